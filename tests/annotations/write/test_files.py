import csv
import os
from contextlib import suppress
from datetime import datetime

import edfio
import mne
import pyedflib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.annotations.event import Event, EventKind
from reviewer.annotations.read.marks import import_marks
from reviewer.annotations.write.files import write_annotations
from reviewer.export.copying import write_copy
from reviewer.recording.opening import open_recording
from reviewer.support.errors import ReviewerError
from tests.builders import START, memory_recording, write_edf

SEIZURE = Event(12.5, 30.25, "sz, Ann's third", EventKind.SEIZURE, 0.9, ("F7-T7", "T7-P7"))
DETECTION = Event(100, 10, "", EventKind.DETECTION, 0.75)
NOTE = Event(252_000.123, 0, "A note 70 h in, of more than forty bytes: légère, 仰卧")
PATIENT = "MRN-4711 F 02-MAY-1951 Ann_Example"


def long_recording(start=START):
    return memory_recording([[0] * 3000], ["Cz"], 0.01, start=start)


def rows(path, delimiter=","):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file, delimiter=delimiter))


def read_by_others(path):
    with pyedflib.EdfReader(str(path)) as reader:
        yield zip(*reader.readAnnotations(), strict=True)
    yield edfio.read_edf(path).annotations
    yield ((a["onset"], a["duration"], a["description"]) for a in mne.read_annotations(path))


@pytest.mark.parametrize("start", [START, START.replace(microsecond=394_531), None])
@pytest.mark.parametrize("count", [0, 1, 900])
def test_pyedflib_edfio_and_mne_read_the_annotations_back_exactly(tmp_path, start, count):
    write_annotations([NOTE, DETECTION, SEIZURE] * count, tmp_path / "a.edf", long_recording(start))
    wanted = [
        (12.5, 30.25, "Seizure"),
        (100, 10, "Unreviewed detection"),
        (NOTE.onset_s, 0, NOTE.text),
    ]
    for found in read_by_others(tmp_path / "a.edf"):
        plain = [(round(onset, 7), max(duration or 0, 0), text) for onset, duration, text in found]
        assert plain == sorted(wanted * count)
    assert open_recording(tmp_path / "a.edf").start == start


events = st.builds(
    Event,
    st.integers(0, 2 * 10**11).map(lambda microseconds: microseconds / 10**6),
    st.integers(0, 10**6).map(lambda milliseconds: milliseconds / 1000),
    st.sampled_from(["Seizure", "spike", "no seizure", "", "a,b;c", '"', "=1"]).filter(bool),
    st.sampled_from([EventKind.SEIZURE, EventKind.DETECTION]),
    st.none() | st.floats(0, 1),
)


@given(st.lists(events, max_size=6), st.sampled_from([".edf", ".tsv", ".csv"]), st.booleans())
def test_any_events_come_back_with_their_times_and_kinds(tmp_path, written, suffix, anonymize):
    recording, path = long_recording(START.replace(microsecond=250)), tmp_path / f"a{suffix}"
    write_annotations(written, path, recording, anonymize=anonymize, overwrite=True)
    found = import_marks(recording, path).events
    assert sorted((e.onset_s, e.duration_s, e.kind) for e in found) == sorted(
        (e.onset_s, e.duration_s, e.kind) for e in written
    )


@given(
    st.lists(st.sampled_from(["\x14", "\x15", "\0", "\n", "+5", "+5.0", "Seizure", "@@", "\ud800"]))
)
def test_no_text_can_forge_another_annotation(tmp_path, parts):
    write_annotations([Event(1, 0, "".join(parts))], tmp_path / "a.edf", long_recording())
    assert [note.onset for note in edfio.read_edf(tmp_path / "a.edf").annotations] == [1]
    notes = open_recording(tmp_path / "a.edf").source.notes()
    assert [(note.onset_s, note.channels) for note in notes] == [(1, ())]


def test_the_tsv_is_szcores(tmp_path):
    write_annotations([NOTE, DETECTION, SEIZURE], tmp_path / "a.tsv", long_recording())
    shared = ["2020-01-01 08:00:00", "300000.0000000"]
    assert rows(tmp_path / "a.tsv", "\t") == [
        [
            "onset",
            "duration",
            "eventType",
            "confidence",
            "channels",
            "dateTime",
            "recordingDuration",
        ],
        ["12.50", "30.25000000", "sz", "n/a", "F7-T7,T7-P7", *shared],
        ["100.00", "10.00", "sz", "0.7500", "n/a", *shared],
    ]


def test_a_tsv_without_seizures_has_one_background_row(tmp_path):
    write_annotations([NOTE], tmp_path / "a.tsv", long_recording(None))
    only = ["0.00", "300000.00", "bckg", "n/a", "n/a", "n/a", "300000.0000000"]
    assert rows(tmp_path / "a.tsv", "\t")[1:] == [only]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", " =1", "a\r\n=1", "a;=1"])
def test_no_csv_cell_can_run_as_a_formula(tmp_path, text):
    write_annotations([Event(1, 0, text, channels=(text,))], tmp_path / "a.csv", long_recording())
    for delimiter in ",;":  # where the comma is the decimal mark, spreadsheets split at semicolons
        _, row = rows(tmp_path / "a.csv", delimiter)
        assert not any(cell.strip().startswith(tuple("=+-@")) for cell in row)


@pytest.mark.parametrize("suffix", [".edf", ".tsv", ".csv"])
def test_anonymizing_leaves_no_name_date_or_free_text(tmp_path, suffix):
    source = write_edf(
        tmp_path / "in.edf", seconds=1, patient=PATIENT, start=datetime(2021, 7, 9, 8)
    )
    rejected = Event(50, 5, "Rejected event: Ann was chewing")
    path, recording = tmp_path / f"a{suffix}", open_recording(source)
    write_annotations([SEIZURE, rejected, Event(3, 0, "Ann")], path, recording, anonymize=True)
    content = path.read_bytes()
    assert [
        word
        for word in (b"Ann", b"4711", b"1951", b"2021", b"09.07.21")
        if word in content.replace(b"Annotations", b"")
    ] == []
    assert (b"Rejected event" in content) == (suffix != ".tsv")
    write_annotations([Event(3, 0, "Ann's aura")], path, recording, anonymize=True, keep_text=True)
    assert (b"Ann's aura" in path.read_bytes()) == (suffix != ".tsv")


@pytest.mark.parametrize("write", [write_annotations, write_copy])
@pytest.mark.parametrize("spelling", ["same", "dots", "symlink", "link", "another"])
def test_no_recording_is_overwritten_under_any_spelling(tmp_path, write, spelling):
    path = write_edf(tmp_path / "a.edf", seconds=1)
    target = {"same": path, "dots": tmp_path / "new" / ".." / "a.edf"}.get(
        spelling, tmp_path / "b.edf"
    )
    if spelling == "another":
        write_edf(target, seconds=2)
    elif spelling.endswith("link"):
        with suppress(OSError):
            getattr(os, spelling)(path, target)
        if not os.path.lexists(target):
            pytest.skip("no link was made: Windows wants a privilege, and Wine only pretends")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with pytest.raises(ReviewerError, match="recording.*choose another name"):  # noqa: RUF043
        write([SEIZURE], target, open_recording(path))
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


@pytest.mark.parametrize(
    ("event", "name"),
    [(SEIZURE, "a.xls"), (Event(float("nan"), 0, "a"), "a.edf"), (Event(1, -1, "a"), "a.csv")],
)
def test_what_cannot_be_written_is_refused_and_leaves_no_file(tmp_path, event, name):
    with pytest.raises(ReviewerError, match=name):
        write_annotations([event], tmp_path / name, long_recording())
    assert list(tmp_path.iterdir()) == []
