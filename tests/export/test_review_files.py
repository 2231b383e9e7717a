import csv
from datetime import datetime

import edfio
import mne
import numpy as np
import pyedflib
import pytest

from reviewer.annotations.read.marks import import_marks, load_marks
from reviewer.detection.recipe import Output
from reviewer.export.review_files import ExportOptions, export_review, suggested_name
from reviewer.recording.opening import open_recording
from reviewer.review.review import Review
from reviewer.review.rows import PatientVerdict, SeizureType, Status
from reviewer.review.saved import saved_review
from tests.builders import write_edf
from tests.review.fakes import analysis_of, ids, spans

EVERYTHING = "--include", "undecided", "--include", "unsure", "--include", "rejected"
RAISED = (20, 45, 0.9), (60, 70, 0.8), (100, 110, 0.7), (130, 140, 0.6), (160, 170, 0.6)


@pytest.fixture
def night(tmp_path):
    """Accepted at 25 s (also marked) and 60 s; rejected at 100; unsure at 130; 160 is open."""
    notes = [(25.25, 15.5, "sz"), (2, 0, "Mrs Smith awake")]
    path = tmp_path / "in" / "night.edf"
    write_edf(path, None, ["C3", "C4"], 100, seconds=200, notes=notes, patient="7 F X Smith")
    with reviewing(path) as review:
        rows = ids(review)
        review.accept(rows[0])
        review.decide(rows[1], Status.ACCEPTED, seizure_type=SeizureType.FOCAL)
        review.comment(rows[1], "seizure seen by Mr Smith")
        review.reject(rows[2], "Movement")
        review.decide(rows[3], Status.UNSURE)
        review.comment(rows[4], "ask Smith")
    return path


def reviewing(path):
    recording = open_recording(path)
    review = Review(recording, load_marks(recording).events)
    review.show(analysis_of(*RAISED, duration_s=200))
    return review


def notes_in(path):
    return [(one.onset, one.duration or 0, one.text) for one in edfio.read_edf(path).annotations]


def table_in(path):
    separator = "\t" if path.suffix == ".tsv" else ","
    return list(csv.DictReader(path.read_text().splitlines(), delimiter=separator))


def test_three_other_readers_find_exactly_the_accepted_events(cli, night, tmp_path):
    out = tmp_path / "out.edf"
    result = cli("export", night, "-o", out)
    assert (result.status, result.out) == (0, f"{out}: 2 accepted seizures\n")
    assert "still undecided: 1 event" in result.err
    remark = "Reviewer's note: focal onset; seizure seen by Mr Smith"
    expected = [(25.25, 15.5, "Seizure"), (60, 0, remark), (60, 10, "Seizure")]
    assert sorted(notes_in(out)) == expected
    read = mne.read_annotations(out)
    assert sorted(zip(read.onset, read.duration, read.description, strict=True)) == expected
    with pyedflib.EdfReader(str(out)) as reader:
        onsets, durations, texts = reader.readAnnotations()
    assert sorted(zip(onsets, np.maximum(durations, 0), texts, strict=True)) == expected


@pytest.mark.parametrize("suffix", [".edf", ".tsv", ".csv"])
def test_of_all_that_can_be_exported_only_accepted_events_read_back_as_seizures(
    cli, night, tmp_path, suffix
):
    out = tmp_path / f"out{suffix}"
    result = cli("export", night, "-o", out, *EVERYTHING)
    marks = import_marks(open_recording(night), out)
    assert spans(marks.seizures) == [(25.25, 40.75), (60, 70)]
    others = {event.onset_s for event in marks.events if event.duration_s and not event.seizure}
    assert others == ({160} if suffix == ".tsv" else {100, 130, 160})
    assert ("no place for unsure or rejected" in result.err) == (suffix == ".tsv")


def test_a_recording_that_nobody_reviewed_exports_nothing_and_says_why(cli, tmp_path):
    path = write_edf(tmp_path / "new.edf", labels=["Cz"], notes=[(5, 5, "Seizure")])
    result = cli("export", path, "-o", tmp_path / "out.tsv")
    assert [row["eventType"] for row in table_in(tmp_path / "out.tsv")] == ["bckg"]
    assert "still undecided: 1 event" in result.err
    assert "no finished detection" in result.err


def test_a_copy_does_not_claim_to_leave_out_a_mark_that_it_holds(cli, tmp_path):
    path = write_edf(tmp_path / "new.edf", labels=["Cz"], notes=[(5, 5, "Seizure")])
    result = cli("export", path, "-o", out := tmp_path / "copy.edf", "--with-signals")
    assert notes_in(out) == [(5, 5, "Seizure")]
    assert "still undecided, and copied as the recording has it: 1 mark" in result.err
    assert "left out" not in result.err


def test_a_copy_keeps_its_samples_and_notes_and_has_each_seizure_once(cli, night, tmp_path):
    out = tmp_path / "copy.edf"
    assert cli("export", night, "-o", out, "--with-signals").status == 0
    pairs = zip(edfio.read_edf(out).signals, edfio.read_edf(night).signals, strict=True)
    assert all(np.array_equal(copy.digital, source.digital) for copy, source in pairs)
    assert (2, 0, "Mrs Smith awake") in notes_in(out)
    assert spans(load_marks(open_recording(out)).seizures) == [(25.25, 40.75), (60, 70)]


@pytest.mark.parametrize("more", [["--with-signals"], ["--clip", "30"]])
def test_a_moved_mark_is_written_once_with_its_new_edges(cli, night, tmp_path, more):
    with reviewing(night) as review:
        review.set_edges(ids(review)[0], 22, 44)
    cli("export", night, "-o", tmp_path / "copy.edf", *more)
    written = notes_in(tmp_path / "copy.edf")
    assert [note for note in written if note[0] < 50 and note[1]] == [
        (22, 22, "Seizure"),
        (25.25, 15.5, "Superseded mark: sz"),
    ]
    assert spans(load_marks(open_recording(tmp_path / "copy.edf")).seizures)[0] == (22, 44)


@pytest.mark.parametrize("more", [[], ["--anonymize"]])
def test_no_note_of_a_rejected_mark_stays_a_seizure_and_other_notes_stay(cli, tmp_path, more):
    texts = {20: "Seizure onset", 24: "clinical seizure", 26: "nurse in", 30: "Seizure end"}
    notes = [*((onset_s, 0, text) for onset_s, text in texts.items()), (100, 5, "Seizure")]
    path = write_edf(tmp_path / "a.edf", None, ["C3"], 100, seconds=200, notes=notes)
    with reviewing(path) as review:
        review.reject(ids(review)[0])
    cli("export", path, "-o", tmp_path / "copy.edf", "--with-signals", *more)
    assert spans(load_marks(open_recording(tmp_path / "copy.edf")).seizures) == [(100, 105)]
    assert ((26, 0, "nurse in") in notes_in(tmp_path / "copy.edf")) == (not more)


def verdicts(path):
    rows = saved_review(open_recording(path)).rows
    return [(row.onset_s, row.end_s, row.status, row.seizure_type, row.reason) for row in rows]


@pytest.mark.parametrize("name", ["night.annotations.edf", "night.csv", "copy.edf"])
def test_an_export_reopens_with_its_verdicts_where_the_review_is_not(
    cli, night, tmp_path, monkeypatch, name
):
    expected = verdicts(night)
    more = ["--with-signals"] if name == "copy.edf" else []
    cli("export", night, "-o", night.with_name(name), *EVERYTHING, *more)
    monkeypatch.setenv("SEIZURE_REVIEWER_HOME", str(tmp_path / "a colleague"))
    reopened = verdicts(night.with_name(name) if more else night)
    assert [row for row in reopened if row[2] is not Status.UNDECIDED] == expected[:4]
    assert all(row[0] == 160 for row in reopened[4:])  # a copy lists its unreviewed detection


@pytest.mark.parametrize("more", [["a.edf"], ["a.csv"], ["a.tsv"], ["a.edf", "--with-signals"]])
def test_an_undecided_mark_does_not_come_back_accepted(cli, tmp_path, more):
    notes = [(20, 5, "Seizure"), (100, 5, "Seizure")]
    path = write_edf(tmp_path / "in.edf", None, ["C3"], 100, seconds=200, notes=notes)
    with Review(recording := open_recording(path), load_marks(recording).events) as review:
        review.accept(ids(review)[0])
    cli("export", path, "-o", out := tmp_path / more[0], "--include", "undecided", *more[1:])
    found = [(event.onset_s, event.verdict) for event in import_marks(recording, out).events]
    assert found == [(20, "accepted"), (100, None)]


def test_a_copy_of_a_copy_says_only_what_its_review_says_now(cli, night, tmp_path, monkeypatch):
    cli("export", night, "-o", copy := tmp_path / "1.edf", "--with-signals", *EVERYTHING)
    monkeypatch.setenv("SEIZURE_REVIEWER_HOME", str(tmp_path / "a colleague"))
    with Review(recording := open_recording(copy), load_marks(recording).events) as review:
        first, second, third, _ = (row.id for row in review.all_rows if row.decided)
        review.set_edges(first, 22, 44)
        review.reject(second)
        review.accept(third)
    cli("export", copy, "-o", tmp_path / "2.edf", "--with-signals")
    monkeypatch.setenv("SEIZURE_REVIEWER_HOME", str(tmp_path / "a third"))
    expected = [(22, 44, "accepted"), (100, 110, "accepted"), (130, 140, "unsure")]
    assert [row[:3] for row in verdicts(tmp_path / "2.edf") if row[0] < 150] == expected


def test_patient_events_own_marks_and_the_side_are_written_when_asked_for(cli, tmp_path):
    path = write_edf(tmp_path / "in.edf", labels=["C3"], notes=[(40, 0, "Patient button")])
    with Review(recording := open_recording(path), load_marks(recording).events) as review:
        review.decide_patient_event(ids(review)[0], PatientVerdict.OBSCURED)
        review.set_side(review.add(10, 20).id, "left")
        review.add_mark(5, "Seizure?")
    cli("export", path, "-o", out := tmp_path / "a.csv", *EVERYTHING)
    plain = [("Seizure", "left"), ("Reviewer's note: left side", "")]
    assert [(row["text"], row["side"]) for row in table_in(out)] == plain
    cli("export", path, "-o", out, "--patient-events", "--own-marks")
    first, *_, last = (row["text"] for row in table_in(out))
    assert (first, last) == (
        "Reviewer's mark: Seizure?",
        "Patient event (obscured): Patient button",
    )


def test_the_whole_review_can_be_sent_and_taken_in(cli, night, tmp_path, monkeypatch):
    expected = verdicts(night)
    assert cli("export", night, "-o", tmp_path / "a.review").status == 0
    monkeypatch.setenv("SEIZURE_REVIEWER_HOME", str(tmp_path / "a colleague"))
    assert cli("import", night, tmp_path / "a.review").status == 0
    assert verdicts(night) == expected


def test_an_export_of_a_cut_file_says_so_once(cli, tmp_path):
    path = write_edf(tmp_path / "in.edf", labels=["C3"])
    path.write_bytes(path.read_bytes()[:-2000])
    assert cli("export", path, "-o", tmp_path / "a.tsv").err.count("header claims 60") == 1


def test_szcores_types_are_written_only_when_asked_for(cli, night, tmp_path):
    out = tmp_path / "a.tsv"
    for more, types in ([], ["sz", "sz"]), (["--seizure-types", "--anonymize"], ["sz", "sz_foc"]):
        cli("export", night, "-o", out, *more)
        assert [row["eventType"] for row in table_in(out)] == types


@pytest.mark.parametrize("more", [["a.edf"], ["a.csv"], ["a.tsv"], ["a.edf", "--with-signals"]])
def test_an_anonymous_export_has_no_name_and_no_date(cli, night, tmp_path, more):
    out = tmp_path / more[0]
    assert cli("export", night, "--anonymize", *EVERYTHING, "-o", out, *more[1:]).status == 0
    assert b"Smith" not in out.read_bytes()
    assert b"2020" not in out.read_bytes()[:1000]
    assert (b"Rejected event" in out.read_bytes()) == (out.suffix != ".tsv")


def test_an_anonymous_export_keeps_free_text_when_asked(cli, night, tmp_path):
    cli("export", night, "-o", tmp_path / "a.edf", "--anonymize", "--keep-text")
    assert any("Mr Smith" in text for *_, text in notes_in(tmp_path / "a.edf"))
    assert "Smith" not in edfio.read_edf(tmp_path / "a.edf").local_patient_identification


def test_a_clip_holds_its_event_at_the_true_clock_time_whatever_its_status(cli, night, tmp_path):
    out = tmp_path / "clip.edf"
    assert cli("export", night, "-o", out, "--clip", "08:01:45").status == 0
    clip = edfio.read_edf(out)
    assert (clip.startdatetime, clip.duration) == (datetime(2020, 1, 1, 8, 1, 10), 70)
    assert notes_in(out) == [(30, 10, "Rejected event: Movement@@Cz")]  # EDF+ for one channel
    source = edfio.read_edf(night).signals[0].digital
    assert np.array_equal(clip.signals[0].digital, source[7000:14000])


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["-o", "in/../in/night.edf"], "the recording itself"),
        (["-o", "in/night.edf", "--with-signals"], "the recording itself"),
        (["-o", "in/other.edf"], "another recording"),
        (["-o", "in/night_events.tsv"], "would be lost"),
        (["-o", "out.pdf"], "unknown format"),
        (["-o", "out.tsv", "--with-signals"], "ends in .edf"),
        (["-o", "out.edf", "--clip", "85"], "no event at 85 s"),
        (["-o", "out.edf", "--clip", "soon"], "give seconds"),
    ],
)
def test_a_wrong_target_is_one_line_and_no_file_changes(cli, night, monkeypatch, words, cause):
    monkeypatch.chdir(night.parents[1])
    write_edf(night.with_name("other.edf"), labels=["Cz"], seconds=2)
    night.with_name("night_events.tsv").write_text("onset\tduration\teventType\n180\t5\tsz\n")
    before = {path: path.read_bytes() for path in night.parents[1].rglob("*.*")}
    result = cli("export", night, *words)
    assert (result.status, len(result.err.splitlines())) == (1, 1)
    assert cause in result.err
    assert {path: path.read_bytes() for path in night.parents[1].rglob("*.*")} == before


def test_an_export_beside_the_recording_can_be_repeated_and_doubles_nothing(cli, night):
    out = night.with_name("night.annotations.edf")
    for _ in range(2):
        assert cli("export", night, "-o", out).out == f"{out}: 2 accepted seizures\n"


def test_a_suggested_name_is_not_found_as_expert_marks_and_can_be_neutral(night):
    with reviewing(night) as review:
        for suffix in (".edf", ".tsv", ".csv"):
            name = suggested_name(review.recording, ExportOptions(), suffix)
            export_review(review.snapshot(), night.with_name(name))
        assert load_marks(review.recording).sidecars == ()
        assert "night" not in suggested_name(review.recording, ExportOptions(anonymize=True))


def test_an_unreviewed_event_from_the_ecg_says_so(night, tmp_path):
    with reviewing(night) as review:
        review.show(analysis_of((180, 190, 0.9), name="ecg", output=Output.ECG_SEIZURE))
        export_review(
            review.snapshot(), tmp_path / "a.edf", ExportOptions(statuses=frozenset(Status))
        )
    assert notes_in(tmp_path / "a.edf")[-1] == (180, 10, "Unreviewed detection (from the ECG)")
