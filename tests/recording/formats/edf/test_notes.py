from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reviewer.annotations.read.marks import load_marks
from reviewer.recording import limits
from reviewer.recording.formats.edf.notes import parse_lists
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Note
from reviewer.support.errors import ReviewerError
from tests.builders import noise, patch, write_edf

texts = st.text(st.characters(categories=["L", "N"]), min_size=1, max_size=60)
notes = st.tuples(st.integers(-(10**6), 10**9), st.integers(0, 10**6), texts).map(
    lambda note: (note[0] / 1000, note[1] / 1000, note[2])
)


@pytest.mark.parametrize(
    ("content", "wanted"),
    [
        (b"+0\x14\x14\0+1\x14a\x14b\x14\0", [Note(1, 0, "a"), Note(1, 0, "b")]),
        (b"+3\x14\x14first\x14\0", [Note(3, 0, "first")]),
        (
            b"+1.000\x14\x14+1.14\x14off\x14+1.5\x14on\x14",
            [Note(1.14, 0, "off"), Note(1.5, 0, "on")],
        ),
        (b"+1\x14dose\x14+5\x14\0", [Note(1, 0, "dose"), Note(1, 0, "+5")]),
        (b"+1,5\x152,25\x14comma\x14\0", [Note(1.5, 2.25, "comma")]),
        (b"1\x15-1\x14unsigned\x14\0", [Note(1, 0, "unsigned")]),
        (b"+1e-05\x15\x14cut short", [Note(1e-5, 0, "cut short")]),
        (b"+2\x14spike@@F7-T7\x14\0", [Note(2, 0, "spike", ("F7-T7",))]),
        (b"+2\x14l\xe9g\xe8re\x14\0\0\0", [Note(2, 0, "légère")]),
    ],
)
def test_lists_are_read_as_their_writers_meant_them(content, wanted):
    assert list(parse_lists(content)) == wanted


@settings(max_examples=300)
@given(st.lists(st.sampled_from([bytes([byte]) for byte in b"+-19.,e\x14\x14\x15\0a@\xff "])))
def test_any_bytes_give_only_sound_notes(parts):
    for note in parse_lists(b"".join(parts)):
        assert abs(note.onset_s) < 1e40
        assert 0 <= note.duration_s < 1e40
        assert note.text


@given(st.lists(notes, max_size=20), st.sampled_from([1, 40]), st.integers(0, 999_999))
def test_any_notes_come_back_in_order(tmp_path, written, channels, microsecond):
    start = datetime(2020, 1, 1, 8, microsecond=microsecond)
    path = write_edf(
        tmp_path / "a.edf", noise(channels, 3), ["Cz"] * channels, notes=written, start=start
    )
    recording = open_recording(path)
    found = [(note.onset_s, note.duration_s, note.text) for note in recording.source.notes()]
    assert (sorted(found), recording.start) == (sorted(written), start)
    assert found == sorted(found, key=lambda note: note[0])


def test_notes_in_a_second_annotation_signal_are_read(tmp_path):
    path = write_edf(
        tmp_path / "a.edf", [[0] * 20] * 2, ["Cz", "EDF Annotations"], 10, notes=[(1, 0, "a")]
    )
    patch(path, 1024 + 20, b"+0\x14\x14\0+0.5\x14b\x14\0")
    recording = open_recording(path)
    assert [note.text for note in recording.source.notes()] == ["b", "a"]
    assert len(recording.channels) == 1


def test_100_000_notes_load_and_more_than_the_limit_are_refused(tmp_path, monkeypatch):
    many = [(number / 100, 0, "spike" if number % 1000 else "sz") for number in range(100_000)]
    path = write_edf(tmp_path / "a.edf", None, ["Cz"], 10, seconds=1000, notes=many)
    marks = load_marks(open_recording(path))
    assert (len(marks.events), len(marks.seizures)) == (100_000, 100)
    monkeypatch.setattr(limits, "MAX_NOTES", 1000)
    with pytest.raises(ReviewerError, match="more annotations than the limit"):
        open_recording(path).source.notes()
