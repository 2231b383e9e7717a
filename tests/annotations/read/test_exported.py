"""Our own export, lying beside its recording, comes back with its verdicts."""

from dataclasses import replace

import pytest

from reviewer.annotations.event import OUR_PROGRAM, Event, EventKind, Verdict
from reviewer.annotations.read.marks import load_marks
from reviewer.annotations.vocabulary import patient_event_text
from reviewer.annotations.write.files import write_annotations
from reviewer.recording.opening import open_recording
from tests.builders import write_edf

MARK = Event(5, 4, "Seizure", EventKind.SEIZURE)
ACCEPTED = replace(MARK, onset_s=20, verdict=Verdict.ACCEPTED)
OTHERS = [
    Event(20, 0, "Reviewer's note: focal onset; left side; like her last seizure"),
    Event(30, 5, "Rejected event: Chewing"),
    Event(40, 5, "Unsure event"),
    Event(50, 0, patient_event_text(Verdict.REJECTED, "thought it a seizure")),
]
CSV_OF_0_1_0 = """onset,duration,clock,text,kind,confidence,channels
20.00,4.00,2020-01-01 08:00:20.000,Seizure,seizure,0.9000,"F7-T7, T7-P7"
30.00,5.00,2020-01-01 08:00:30.000,Rejected event: Chewing,note,0.6000,
"""


@pytest.fixture
def recording(tmp_path):
    return open_recording(write_edf(tmp_path / "a.edf", labels=["Cz"]))


def verdicts(recording):
    events = load_marks(recording).events
    return [(e.onset_s, e.seizure, e.verdict) for e in events if e.seizure or e.verdict]


@pytest.mark.parametrize("name", ["a.annotations.edf", "a.csv", "a_events.tsv"])
def test_an_accepted_seizure_is_told_from_a_mark_that_nobody_decided(recording, tmp_path, name):
    write_annotations([MARK, ACCEPTED], tmp_path / name, recording)
    assert verdicts(recording) == [(5, True, None), (20, True, "accepted")]
    assert [event.source for event in load_marks(recording).seizures] == ["", OUR_PROGRAM]


@pytest.mark.parametrize("name", ["a.annotations.edf", "a.csv"])
def test_rejections_doubts_remarks_and_patient_events_come_back(recording, tmp_path, name):
    write_annotations([ACCEPTED, *OTHERS], tmp_path / name, recording)
    marks = load_marks(recording)
    assert [(e.verdict, e.remark, e.side) for e in marks.events if e.verdict] == [
        ("accepted", "focal onset; left side; like her last seizure", "left"),
        ("rejected", "Chewing", None),
        ("unsure", "", None),
        ("rejected", "", None),
    ]
    assert [event.text for event in marks.patient_events] == ["thought it a seizure"]
    assert (len(marks.seizures), marks.doubtful_spans) == (1, ((40, 45),))


def test_a_table_that_the_first_release_exported_has_its_verdicts(recording, tmp_path):
    (tmp_path / "a.csv").write_text(CSV_OF_0_1_0)
    assert verdicts(recording) == [(20, True, "accepted"), (30, False, "rejected")]


def test_an_experts_table_in_the_same_standard_has_no_verdicts(recording, tmp_path):
    headings = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"
    (tmp_path / "a_events.tsv").write_text(headings + "20.00\t4.00\tsz\tn/a\tn/a\tn/a\t60.00\n")
    assert verdicts(recording) == [(20, True, None)]


def test_an_experts_mark_that_was_accepted_counts_once_and_stays_the_experts(tmp_path):
    path = write_edf(tmp_path / "a.edf", labels=["Cz"], notes=[(20, 4, "sz")])
    write_annotations([ACCEPTED], tmp_path / "a.csv", open_recording(path))
    (seizure,) = load_marks(open_recording(path)).seizures
    assert (seizure.text, seizure.verdict, seizure.source) == ("sz", "accepted", "")
