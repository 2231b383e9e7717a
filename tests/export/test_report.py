import shutil
import subprocess
from dataclasses import asdict
from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.annotations.event import Event
from reviewer.detection.recipe import Output
from reviewer.export.report import event_lists
from reviewer.export.report.eeg_page import added_page, seizure_page
from reviewer.export.report.pdf import write_report
from reviewer.export.report.report import PageSettings, Report
from reviewer.export.report.sections import letter_text
from reviewer.export.report.sheet import HEIGHT, WIDTH, Sheet
from reviewer.export.report.trends import draw_trends
from reviewer.features.heart import HeartRate
from reviewer.features.onset import Onset
from reviewer.features.pauses import Pause
from reviewer.recording.montage.filters import UNFILTERED
from reviewer.recording.opening import open_recording
from reviewer.review.burden import burden_of
from reviewer.review.records import ReportPage
from reviewer.review.rows import PatientVerdict, ReviewRow, SeizureType, Status
from reviewer.review.saved import analysed_review
from reviewer.support.errors import Cancelled
from reviewer.support.job import Job
from tests.builders import TEN_TWENTY, memory_recording, noise, write_edf
from tests.review.fakes import analysis_of, ids, mark, press


def pages_of(path):
    """The text of each page, as another program reads it."""
    if not shutil.which("pdftotext"):
        pytest.skip("needs poppler's pdftotext")
    run = subprocess.run(["pdftotext", "-layout", path, "-"], capture_output=True, check=True)
    return [" ".join(page.split()) for page in run.stdout.decode().split("\f")[:-1]]


@pytest.fixture
def night():
    """Three hours from 23:00, with a gap in the second."""
    spans, start = [(0, 4000), (5000, 5800)], datetime(2024, 3, 1, 23)
    return memory_recording(None, ["F3", "C3", "ECG"], 20, spans=spans, start=start)


def test_the_report_holds_the_findings_the_lists_and_a_page_for_each_seizure(
    review_of, night, tmp_path
):
    raised = (100, 130, 0.9), (3500, 3590, 0.8), (3700, 3760, 0.7), (6000, 6010, 0.6)
    review = review_of(recording=night, marks=[mark(100, 130)])
    review.show(analysis_of(*raised, (7000, 7010, 0.6), duration_s=10_800))
    review.show(analysis_of((9000, 9040, 0.8), duration_s=10_800, name="ecg", output=Output("ecg")))
    for row_id in ids(review)[:3]:
        review.decide(row_id, Status.ACCEPTED, seizure_type=SeizureType.FOCAL)
    review.reject(ids(review)[3], "Movement")
    beats_s = np.r_[np.arange(0, 3500.0), np.arange(3500, 4000, 0.5)]
    heart = HeartRate(night.channels[2], 10_800, beats_s, np.diff(beats_s, prepend=np.nan))
    write_report(Report(review.snapshot(), "Dr B", heart=heart), tmp_path / "a.pdf")
    first, _, lists, *seizures = pages_of(tmp_path / "a.pdf")
    for words in (
        "3 accepted seizures",
        "not finished: 2 events still unreviewed",
        "Total duration 3 min",
        "Longest 1 min 30 s, at Day 1 23:58:20",
        "Worst hour 2 min 30 s: 4.2% of the 60 min from Day 1 23:58:20",
        "2024-03-01 23:00:00 to 2024-03-02 02:00:00",
        "16 min 40 s in 1 gap",
        "one (id-one), threshold 0.5",
        "ECG model ecg (id-ecg)",
        "Reviewer: Dr B Signature Date",
        "By day Day 1: 2; Day 2: 1",
        "Impression Not stated.",
        "Decisions by Dr A",
        "not a medical device",
    ):
        assert words in first
    assert "Day 2 01:30:00 40 s ECG (extra) 0.80 unreadable, unreadable" in lists
    assert "Rejected: 1" in lists
    assert "23 Total 1: 2024-03-01 2 2 2: 2024-03-02 1 · 1" in lists  # by day and hour
    assert len(seizures) == 3
    assert "Heart rate: 60 bpm before, 120 bpm during" in seizures[1]
    assert "Day 2 00:01:40, 1 min" in seizures[2]


def test_a_users_text_is_printed_as_it_was_typed(review_of, night, tmp_path):
    typed = r"$5 and $6, \frac{ <b>é</b> (100%) ^_"
    review, warnings = review_of(recording=night), []
    review.comment(review.add(10, 20).id, f"{typed}\n\U0010fffd " + "word " * 200 + "last")
    job = Job(on_warning=warnings.append)
    write_report(Report(review.snapshot(), typed), tmp_path / "a.pdf", job)
    first, _, lists, seizure = pages_of(tmp_path / "a.pdf")
    assert all(typed in page for page in (first, lists, seizure))
    assert (lists.count("word"), "word last" in lists, "<U+10FFFD>" in lists) == (200, True, True)
    assert "no installed font" in warnings[0].cause


def test_a_long_list_runs_over_pages_and_says_what_it_leaves_out(
    review_of, night, tmp_path, monkeypatch
):
    monkeypatch.setattr(event_lists, "MOST_LISTED", 45)
    review = review_of(recording=night, marks=[mark(n * 60, n * 60 + 9) for n in range(50)])
    write_report(Report(review.snapshot()), tmp_path / "a.pdf")
    first, _, *lists = pages_of(tmp_path / "a.pdf")
    assert "No seizure has been accepted The review is not finished: 50 events" in first
    assert [page.count("Still unreviewed: 50") for page in lists] == [1, 1]
    assert "".join(lists).count("expert (missed)") == 45
    assert "and 5 later ones" in lists[1]


def test_the_eeg_is_negative_up_at_the_stated_millimetres(review_of):
    samples = np.zeros((1, 6000))
    samples[0, 2100] = -70
    recording = memory_recording(samples, ["Cz"], 100)
    review, sheet = review_of(recording=recording), Sheet()
    row = review.add(20, 30)
    report = Report(review.snapshot(), settings=PageSettings(filters=UNFILTERED))
    seizure_page(report, 1, row, Onset()).draw(sheet)
    assert any("7 µV/mm, 15 mm/s" in text.get_text() for text in sheet.figure.texts)
    axes = sheet.figure.axes[0]
    trace = max(axes.lines, key=lambda line: len(line.get_xdata())).get_xydata()
    on_paper = (axes.transData + sheet.figure.transFigure.inverted()).transform
    points_mm = on_paper(trace) * (WIDTH, HEIGHT)  # from the foot of the page
    peak = points_mm[:, 1].argmax()
    assert trace[peak, 0] == pytest.approx(21)
    assert points_mm[peak] - points_mm[peak - 100] == pytest.approx((15, 10))


def test_a_rhythm_on_the_left_is_drawn_in_the_left_spectrum(tmp_path):
    samples = noise(seconds=120, size_uv=5)
    for size_uv, name in ((80, "T7"), (60, "C3")):
        samples[TEN_TWENTY.index(name)] += size_uv * np.sin(
            np.arange(120 * 256) * 2 * np.pi * 6 / 256
        )
    review = analysed_review(open_recording(write_edf(tmp_path / "a.edf", samples)))
    draw_trends(Report(review), sheet := Sheet())
    titles = {text.get_text(): text.get_position()[1] for text in sheet.figure.texts}

    def beside(title):
        (axes,) = (a for a in sheet.figure.axes if a.get_position().containsy(titles[title]))
        return axes

    left, right = (beside(f"{side} spectrum").images[0].get_array() for side in ("Left", "Right"))
    assert left.max() > right.max() + 10
    assert beside("Left spectrum").images[0].get_extent()[3] * left.mean(axis=1).argmax() / len(
        left
    ) == pytest.approx(6, abs=1)


def test_a_heart_that_stops_is_drawn_flat_and_listed(review_of):
    samples = noise(2, 120, 256, size_uv=10)
    samples[1, : 50 * 256 : 256] = samples[1, 70 * 256 :: 256] = 1000
    recording = memory_recording(samples, ["Cz", "ECG"])
    beats_s = np.r_[0.0:50, 70:120]
    intervals_s = np.where(beats_s == 70, np.nan, 1.0)
    heart = HeartRate(recording.channels[1], 120, beats_s, intervals_s, (Pause(49, 21, False),))
    review, sheet = review_of(recording=recording), Sheet()
    row = review.add(54, 68)
    report = Report(review.snapshot(), heart=heart)
    seizure_page(report, 1, row, Onset()).draw(sheet)
    *_, ecg = (line for line in sheet.figure.axes[0].lines if len(line.get_xdata()) > 100)
    assert np.ptp(ecg.get_ydata()) < 2  # millimetres
    assert any("no beat for 21 s" in text.get_text() for text in sheet.figure.texts)
    assert "1 pause of 3 s or more" in letter_text(report)


def test_a_study_with_presses_two_readers_and_text_is_reported_whole(review_of, tmp_path):
    path = write_edf(
        tmp_path / "a.edf", None, ["F3", "C3"], 64, seconds=2000, patient="77 F 02-MAY-1951 Ann_Lee"
    )
    presses = [Event(time_s, 0, "felt odd", patient_event=True) for time_s in (150, 900, 1900)]
    review = review_of(
        (100, 130, 0.9), (1200, 1230, 0.8), marks=presses, recording=open_recording(path)
    )
    first, second = (row.id for row in review.snapshot().rows)
    review.accept(first)
    review.reject(second, "Movement")
    review.reviewer = "Dr B"
    review.accept(first)
    review.accept(second)
    review.set_side(first, "left")
    for row, verdict in zip(review.snapshot().patient_events[:2], PatientVerdict, strict=False):
        review.decide_patient_event(row.id, verdict)
    review.mark_seen((0, 500))
    review.set_report_texts(
        {"history": "Blank spells.\nOn lamotrigine.", "impression": "Abnormal."}
    )
    reduced = asdict(PageSettings(artefacts_reduced=True, uv_per_mm=10))
    review.add_report_page(ReportPage(600, 10, "A sharp wave", reduced))
    review.finish()
    write_report(Report(review.snapshot()), tmp_path / "a.pdf")
    pages = pages_of(tmp_path / "a.pdf")
    assert all("Ann Lee · ID 77 · born 1951-05-02" in page for page in pages)
    *text, _, lists, sided, unsided, added = pages
    for words in (
        "The review is finished, with 1 patient event still unreviewed",
        "History Blank spells. On lamotrigine. Technical description Digital recording of 33 min",
        "Age then 68 years",
        "1 with a patient event, 1 without",
        "3 from the button or the diary Their verdicts seizure: 1; no EEG change: 1; unreviewed: 1",
        "Pages seen 25% of the recorded time",
        "Dr B and Dr A agree on 1 of 2 events",
        "Impression Abnormal. Clinical correlation Not stated. Reviewer: Dr B Signature",
    ):
        assert words in " ".join(text)
    assert "08:02:30 seizure no. 1 1 felt odd" in lists
    assert "Dr A: Rejected: movement" in lists
    assert ("Side: left" in sided, "Side" in unsided, "reduced" in sided) == (True, False, False)
    assert all(words in added for words in ("A sharp wave", "blinks reduced", "10 µV/mm, 24 mm/s"))
    letter = letter_text(Report(review.snapshot()))
    assert "HISTORY\nBlank spells.\nOn lamotrigine.\n" in letter
    assert "SLEEP" not in letter


def test_a_cancelled_report_leaves_no_file(review_of, night, tmp_path):
    review, seen = review_of(recording=night), []
    review.add(10, 20)
    job = Job(lambda fraction, stage: seen.append(stage), is_cancelled=lambda: len(seen) > 0)
    with pytest.raises(Cancelled):
        write_report(Report(review.snapshot()), tmp_path / "a.pdf", job)
    assert list(tmp_path.iterdir()) == []


def test_the_command_detects_first_and_shows_the_trends(cli, tmp_path):
    path = write_edf(tmp_path / "new.edf", notes=[(5, 5, "Seizure")], start=None)
    assert cli("report", path, "-o", tmp_path / "a.pdf", "--reviewer", "Dr C").status == 0
    first = " ".join(pages_of(tmp_path / "a.pdf")[:2])
    for words in (
        "default.model",
        "100% of the recorded time is readable",
        "Left spectrum",
        "aEEG",
        "Dr C",
        "unknown time",
        "not finished",
    ):
        assert words in first


def test_a_recording_without_eeg_gets_a_report_that_says_nothing_was_analysed(cli, tmp_path):
    path = write_edf(tmp_path / "oxygen.edf", labels=["SpO2"], unit="%", rate_hz=1)
    assert "no usable EEG" in cli("report", path, "-o", tmp_path / "a.pdf").err
    assert "No detector has been through" in pages_of(tmp_path / "a.pdf")[0]
    assert "ends in .pdf" in cli("report", path, "-o", tmp_path / "a.edf").err


@given(st.lists(st.tuples(st.integers(0, 3000), st.integers(1, 4000)), min_size=1, max_size=6))
def test_the_worst_hour_is_the_worst_of_all_sliding_hours(pauses_and_lengths):
    rows, end_s = [], 0
    for pause_s, length_s in pauses_and_lengths:
        rows.append(ReviewRow("", end_s + pause_s, length_s))
        end_s = rows[-1].end_s
    ictal = np.zeros(end_s + 3601)
    for row in rows:
        ictal[row.onset_s + 1 : row.end_s + 1] = 1
    running = ictal.cumsum()
    assert burden_of(rows).worst_hour_s == (running[3600:] - running[:-3600]).max()


def test_what_was_not_recorded_or_is_unsure_never_reads_as_no_seizure(review_of, tmp_path):
    spans, start = [(0, 600), (2 * 86_400, 600)], datetime(2024, 3, 1, 12)
    recording = memory_recording(None, ["F3", "C3"], 20, spans=spans, start=start)
    review = review_of(recording=recording, marks=[mark(300, 320), press(86_400, "a fall")])
    review.decide(ids(review)[0], Status.UNSURE)
    review.reject(ids(review)[1])
    review.add(10, 20)
    letter = letter_text(Report(review.snapshot()))
    assert "1 accepted seizure; 1 unsure event; 1 patient event." in letter
    assert "47 h 50 min of the study was not recorded." in letter
    assert "Day 1: 1; Day 2: not recorded; Day 3: 0" in letter
    assert "Day 2 12:00:00 (“a fall”): not recorded" in letter


def test_a_readers_mark_is_on_the_page_that_they_added(review_of, night):
    review, sheet = review_of(recording=night), Sheet()
    review.add_mark(105, "Spike")
    added_page(Report(review.snapshot()), ReportPage(100, 10)).draw(sheet)
    assert "Spike" in [text.get_text() for text in sheet.figure.texts]


@pytest.mark.parametrize("side", [None, "left"])
def test_where_a_seizure_begins_is_printed_only_once_its_side_is_confirmed(review_of, night, side):
    review, sheet = review_of(recording=night), Sheet()
    row = review.set_side(review.add(20, 30).id, side)
    seizure_page(Report(review.snapshot()), 1, row, Onset(derivations=("F3-C3",))).draw(sheet)
    assert any("Begins at" in text.get_text() for text in sheet.figure.texts) == bool(side)
