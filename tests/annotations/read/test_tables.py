from contextlib import suppress
from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reviewer.annotations.read.marks import import_marks
from reviewer.support.errors import ReviewerError
from tests.builders import START, memory_recording

SAME_SEIZURE = [
    "onset,duration,trial_type\n5000,0,spike\n2670.5,171,seizure",
    "Onset;Duration;Annotation\n+2670,5;171;seizure",
    "Onset\tDuration\tAnnotation\n08:44:30.5\t171\tseizure",
    "Onset,Duration,Annotation\n2020-01-01T08:44:30.500,171,seizure, left arm",
    '"onset"\t"duration"\t"eventType"\n"2670.5"\t"171"\t"sz"\n"0"\t"9"\t"bckg"',
    "sep=;\nEEG log of 1 Jan\n\nStart;End;Event\n(clock);(clock);\n8:44:30,5;8:47:21,5;Sz",
    "Start time,End time,Type\n8:44:30.5 AM,8:47:21.5 AM,Seizure",
    "Elapsed time,Duration,Event\n00:44:30.5,2:51,Seizure",
    "start,stop,label\n00:44:30.5,00:47:21.5,Seizure",
    "Date,Time,Length (min),Event\n01/01/2020,08:44:30.5,2.85,Seizure",
    "Date,Time,Duration,Event\n1 Jan 2020,08:44:30.5,171 s,Seizure",
    "Date,Time,Duration,Event\n43831,08:44:30.5,171,Seizure",
    "Start date/time,Duration,Event\n1.1.2020 08:44:30.5,171,Seizure",
    "onset_ms,duration_ms,label\n2670500,171000,Seizure",
    "#,Seizure start (s),Seizure end (s)\n#1,2670.5,2841.5\nTotal,,171",
    "onset,duration\n2670.5,171",
    "onset,duration,seizure\n2670.5,171,1\n10,5,0",
    "onset,duration,what\n2670.5,171,seizure\n10,5,blink",
    "Onset,Duration,Description,Type\n2670.5,171,left arm jerks,Seizure\n10,5,eyes,Artefact",
    "Onset,Duration,Type,Comment\n2670.5,171,Seizure,\n10,5,Artefact,mimics a seizure",
    "file,onset,duration,label\nC:\\eeg\\Night.edf,2670.5,171,sz\nday.edf,10,5,sz",
    "Time,Text\n08:44:30.5,sz start\n08:47:21.5,sz end",
    "# version = csv_v1.0.0\n#\nchannel,start_time,stop_time,label,confidence\n"
    "TERM,0.0000,2670.5000,bckg,1.0000\nTERM,2670.5000,2841.5000,seiz,1.0000",
    "channel,start_time,stop_time,label\nFP1-F7,2670.5,2800,fnsz\nF7-T3,2680,2841.5,fnsz",
    "# MNE-Annotations\n# orig_time : 2020-01-01 08:10:00\n# onset, duration, description\n"
    "2070.5,171.0,seizure",
]


def marks_in(path, hours=2, start=START):
    samples = [[0] * hours * 36]
    recording = memory_recording(samples, ["Cz"], 0.01, start=start, path=Path("night.edf"))
    return import_marks(recording, path)


def spans(folder, text, encoding="utf-8", **recording):
    (folder / "marks.csv").write_bytes(text.encode(encoding))
    marks = marks_in(folder / "marks.csv", **recording)
    return [(event.onset_s, event.duration_s) for event in marks.seizures]


@pytest.mark.parametrize("text", SAME_SEIZURE)
def test_a_table_gives_its_seizure_however_it_is_laid_out(tmp_path, text):
    assert spans(tmp_path, text) == [(2670.5, 171)]


@given(
    st.sampled_from(SAME_SEIZURE),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
    st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
)
def test_a_table_gives_its_seizure_however_it_was_saved(tmp_path, text, encoding, line_end):
    assert spans(tmp_path, f"{text}\n".replace("\n", line_end), encoding) == [(2670.5, 171)]


def test_clock_times_cross_midnight(tmp_path):
    text = "start,end,label\n23:59:50,00:00:20,sz\n00:30:00,00:31:00,sz"
    assert spans(tmp_path, text, start=datetime(2020, 1, 1, 23)) == [(3590, 30), (5400, 60)]


def test_clock_times_in_a_recording_of_days_follow_their_order_with_a_warning(tmp_path):
    text = "start,duration,label\n22:00:00,9,sz\n09:00:00,9,sz"
    assert spans(tmp_path, text, hours=72) == [(14 * 3600, 9), (25 * 3600, 9)]
    assert "no date" in marks_in(tmp_path / "marks.csv", 72).warnings[-1].cause


def test_unsorted_clock_times_stay_within_a_recording_of_one_day(tmp_path):
    text = "start,end,label\n07:59:00,08:00:30,sz\n08:05:00,08:06:00,sz"
    assert spans(tmp_path, text, hours=24) == [(300, 60), (86_340, 60)]


@pytest.mark.parametrize(
    "text",
    [
        "Day,Time,Event\n2,09:00:00,sz",
        "Day,Time,Event\nDay 2,09:00,sz",
        "Time\tTitle\nd2 09:00:00\tsz",
        "Time,Event\n25:00:00,sz",
    ],
)
def test_a_diary_may_count_its_days(tmp_path, text):
    assert spans(tmp_path, text, hours=72) == [(25 * 3600, 0)]


def test_minutes_and_seconds_with_a_fraction_are_no_time_of_day(tmp_path):
    assert spans(tmp_path, "start,duration,label\n14:30.5,9,sz", hours=24) == [(870.5, 9)]


@pytest.mark.parametrize("day", ["03/04/2020", "04/03/2020"])
def test_day_and_month_are_told_by_the_recordings_date(tmp_path, day):
    text = f"start,duration,label\n{day} 08:01:00,9,sz"
    assert spans(tmp_path, text, start=datetime(2020, 4, 3, 8)) == [(60, 9)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("2670,171,seizure", "no column headed onset"),
        ("time,Fp1,F7\n0.004,12,13", "no column of labels, durations or ends"),
        ("onset,duration,label\n#REF!,171,seizure", "mark 1: '#REF!' is not a time"),
        ("onset,duration,label\n,171,seizure", "mark 1: it has no onset"),
        ("onset,duration,label\n1,-4,seizure", "'-4' is not a duration"),
        ("onset,end,label\n1,2,sz\n9,4,sz", "mark 2: the end '4' is before the onset"),
        ("onset,duration,label\n2670,5,171,seizure", "decimal mark"),
        ("file,onset,duration,label\nday.edf,1,2,sz", "none of its rows is for this recording"),
        ("\0\1\2\3 binary", "not a text file"),
    ],
)
def test_a_table_that_could_hide_a_seizure_is_refused_with_the_cause(tmp_path, text, cause):
    with pytest.raises(ReviewerError, match=rf"marks\.csv: .*{cause}"):
        spans(tmp_path, text)


def test_signals_saved_as_a_table_are_not_marks(tmp_path):
    text = "time,Fp1,seizure\n" + "".join(f"{n / 256},12.5,1\n" for n in range(300))
    with pytest.raises(ReviewerError, match="a row for each sample"):
        spans(tmp_path, text)


def test_dated_times_need_the_recordings_clock(tmp_path):
    with pytest.raises(ReviewerError, match="date is unknown"):
        spans(tmp_path, "onset,duration,label\n2020-01-01 08:01:00,9,sz", start=None)


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (b"onset,duration,label\n1,2,1\n5,2,0", "none of its labels is a seizure word"),
        ("onset,duration,label\n1,2,приступ".encode("cp1251"), "Cyrillic code page"),
        (b"onset,duration\n1,2", "every row is taken for a seizure"),
    ],
)
def test_a_reading_that_may_not_be_what_was_meant_is_pointed_out(tmp_path, content, warning):
    (tmp_path / "marks.csv").write_bytes(content)
    assert warning in marks_in(tmp_path / "marks.csv").warnings[0].cause


@pytest.mark.parametrize(
    "row",
    [
        (2670, 171),
        (time(8, 44, 30), timedelta(seconds=171)),
        (datetime(2020, 1, 1, 8, 44, 30), time(0, 2, 51)),
    ],
)
def test_a_workbook_gives_its_seizure_from_the_sheet_that_has_it(tmp_path, row):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the patient"])
    sheet = book.create_sheet()
    for cells in (["Onset", "Duration", "Event"], [], [*row, "Seizure"]):
        sheet.append(cells)
    book.save(tmp_path / "marks.xlsx")
    (event,) = marks_in(tmp_path / "marks.xlsx").seizures
    assert (event.onset_s, event.duration_s) == (2670, 171)


@settings(max_examples=200)
@given(
    st.sampled_from(SAME_SEIZURE), st.integers(0, 120), st.text('09:,;.-e"\n\t/ #²٣', max_size=12)
)
def test_any_slip_of_the_keys_gives_marks_inside_the_recording_or_a_message(
    tmp_path, text, place, slip
):
    with suppress(ReviewerError):
        for onset_s, duration_s in spans(tmp_path, text[:place] + slip + text[place:]):
            assert 0 <= onset_s <= onset_s + duration_s <= 7200.001
