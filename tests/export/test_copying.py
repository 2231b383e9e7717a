import tracemalloc
from datetime import datetime, timedelta

import edfio
import mne
import numpy as np
import pyedflib
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.annotations.event import Event, EventKind
from reviewer.annotations.read.marks import load_marks
from reviewer.annotations.write.files import write_annotations
from reviewer.export.copying import write_copy
from reviewer.recording.opening import open_recording
from reviewer.support.errors import Cancelled, ReviewerError
from reviewer.support.job import Job
from tests.builders import START, noise, patch, physical_values, write_edf

SEIZURE = Event(2, 1.5, "", EventKind.SEIZURE)


def source(folder, suffix=".edf", **more):
    more = {"seconds": 10, "bdf": suffix == ".bdf", **more}
    return open_recording(write_edf(folder / f"in{suffix}", None, ["C3", "C4"], [100, 20], **more))


def copied(recording, events=(SEIZURE,), **options):
    path = recording.path.with_stem("out")
    write_copy(events, path, recording, **options)
    return open_recording(path)


def notes(recording):
    return [(note.onset_s, note.duration_s, note.text) for note in recording.source.notes()]


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
@pytest.mark.parametrize("plus", [True, False])
def test_sample_bytes_are_unchanged_even_beyond_the_declared_range(tmp_path, suffix, plus):
    path = source(tmp_path, suffix, plus=plus).path
    patch(path, 256 + (2 + plus) * 128, b"10      ")  # the first signal's digital maximum
    copy = copied(open_recording(path)).path
    size = 120 * (3 if suffix == ".bdf" else 2)
    before = np.frombuffer(path.read_bytes()[256 * (3 + plus) :], "u1").reshape(10, -1)
    after = np.frombuffer(copy.read_bytes()[256 * 4 :], "u1").reshape(10, -1)
    assert np.array_equal(before[:, :size], after[:, :size])
    assert copy.read_bytes()[:8] == path.read_bytes()[:8]


@pytest.mark.parametrize(("field", "value"), [(128, b"32768   "), (120, b"-40000  ")])
def test_a_digital_range_beyond_16_bits_is_mended_at_the_same_scale(tmp_path, field, value):
    original = open_recording(patch(source(tmp_path).path, 256 + 3 * field, value))
    with pyedflib.EdfReader(str(copied(original).path)) as reader:
        assert reader.readSignal(0) == pytest.approx(physical_values(original)[0], abs=0.01)


def test_a_date_that_was_removed_is_not_exported_as_1985(tmp_path):
    path = source(tmp_path, start=datetime(1985, 1, 1, 23, 59, 55)).path
    original = open_recording(patch(path, 88, b"Startdate X X X X".ljust(80)))
    for span_s in (None, (7, 9)):
        copy = copied(original, span_s=span_s)
        assert (copy.path.read_bytes()[88:100], copy.date_known) == (b"Startdate X ", False)
    for suffix in (".edf", ".tsv", ".csv"):
        write_annotations([SEIZURE], table := tmp_path / f"a{suffix}", original)
        assert b"1985" not in table.read_bytes()
    assert b",23:59:57.000," in table.read_bytes()


def test_short_records_a_late_start_and_many_long_notes_are_read_by_others(tmp_path):
    start = START.replace(microsecond=123_400)
    own = [(number / 100, 0.5, f"note {number:03} " + "long " * 12) for number in range(300)]
    path = copied(source(tmp_path, record_s=0.1, start=start, notes=own)).path
    wanted = sorted([*own, (2, 1.5, "Seizure")])
    with pyedflib.EdfReader(str(path)) as reader:
        by_pyedflib = list(zip(*reader.readAnnotations(), strict=True))
    by_mne = mne.io.read_raw_edf(path, verbose="error").annotations
    by_mne = zip(by_mne.onset, by_mne.duration, by_mne.description, strict=True)
    for found in (by_pyedflib, edfio.read_edf(path).annotations, by_mne):
        assert sorted((round(a, 6), round(b, 6), text) for a, b, text in found) == wanted
    assert edfio.read_edf(path).starttime == start.time()


@given(
    st.lists(st.integers(1, 10**6), max_size=3),
    st.sampled_from([0.1, 0.5, 2]),
    st.integers(0, 999_999),
    st.lists(st.tuples(st.integers(0, 4000), st.text("aé仰 ", max_size=70)), max_size=30),
)
def test_any_copy_keeps_clock_gaps_samples_and_notes(tmp_path, gaps, record_s, microsecond, marks):
    starts = np.cumsum([0, *(4 + gap / 4 for gap in gaps)]).tolist()
    start = START.replace(microsecond=microsecond)
    original = source(tmp_path, spans=[(s, 4) for s in starts], record_s=record_s, start=start)
    added = [(onset / 1000, 0, f"n{text}") for onset, text in marks]
    copy = copied(original, [Event(*note) for note in added])
    assert (copy.start, copy.segments) == (start, original.segments)
    assert sorted(notes(copy)) == sorted(added)
    assert all(map(np.array_equal, physical_values(copy), physical_values(original)))


def test_a_seizure_that_the_file_already_marks_is_not_doubled(tmp_path):
    copy = copied(source(tmp_path, notes=[(2, 1.5, "Seizure"), (5, 0, "blink")]))
    assert notes(copy) == [(2, 1.5, "Seizure"), (5, 0, "blink")]


def test_a_detection_in_a_copy_is_not_an_expert_mark(tmp_path):
    copy = copied(source(tmp_path), [Event(2, 1, "Seizure", EventKind.DETECTION, 0.9)])
    assert [event.kind for event in load_marks(copy).events] == [EventKind.DETECTION]


def test_a_clip_has_its_own_clock_its_gap_and_the_marks_that_reach_into_it(tmp_path):
    own = [(1, 0, "before"), (2, 2, "into"), (101, 0, "inside"), (104.5, 0, "after")]
    original = source(tmp_path, spans=[(0, 5), (100, 5)], notes=own)
    clip = copied(original, [Event(101.5, 9, "", EventKind.SEIZURE)], span_s=(3.4, 102.1))
    assert (clip.start, clip.gaps, clip.duration_s) == (
        START + timedelta(seconds=3),
        ((2, 97),),
        100,
    )
    assert notes(clip) == [(0, 1, "into"), (98, 0, "inside"), (98.5, 1.5, "Seizure")]
    assert np.array_equal(physical_values(clip)[0], physical_values(original)[0][300:800])


def test_a_clip_of_a_gap_is_refused(tmp_path):
    with pytest.raises(ReviewerError, match="no samples in that span"):
        copied(source(tmp_path, spans=[(0, 5), (100, 5)]), span_s=(20, 30))


@pytest.mark.parametrize("patient", ["MRN-4711 F 02-MAY-1951 Ann_Example", "Ann Example, 4711"])
def test_a_copy_says_who_was_recorded_unless_it_is_anonymized(tmp_path, patient):
    own = [(1, 0, "Ann wakes"), (6, 1, "Ann has a seizure")]
    original = source(tmp_path, patient=patient, notes=own, start=datetime(2021, 7, 9, 22, 15))
    patch(original.path, 88 + 22, b"Dr_Who")
    original = open_recording(patch(original.path, 256 + 3 * 16, b"Serial 4711"))
    assert patient.encode() in copied(original).path.read_bytes()
    copy = copied(original, anonymize=True)
    content = copy.path.read_bytes().replace(b"Annotations", b"")
    assert [word for word in (b"Ann", b"4711", b"Who", b"2021", b"09.07") if word in content] == []
    assert copy.start == datetime(1985, 1, 1, 22, 15)
    assert notes(copy) == [(2, 1.5, "Seizure"), (6, 1, "Seizure")]
    assert (1, 0, "Ann wakes") in notes(copied(original, anonymize=True, keep_text=True))


@pytest.mark.parametrize("record_s", [1, 10_000])
def test_a_copy_holds_little_in_memory_even_if_the_file_is_one_record(tmp_path, record_s):
    path = write_edf(tmp_path / "in.edf", noise(19, 1), plus=False)
    patch(path, 236, f"{10_000 // record_s:<8}{record_s:<8}".encode())
    patch(path, 256 + 19 * 216, f"{256 * record_s:<8}".encode() * 19)
    with path.open("r+b") as file:
        file.truncate(20 * 256 + 10_000 * 19 * 512)
    tracemalloc.start()
    copy = copied(open_recording(path))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (copy.recorded_s, copy.warnings) == (10_000, ())
    assert peak < path.stat().st_size / 4
    path.unlink()
    copy.path.unlink()


@pytest.mark.parametrize("second_limit", [3276.7, 500])
def test_a_joined_recording_is_copied_and_clipped_as_one(tmp_path, second_limit):
    paths = [
        write_edf(
            tmp_path / f"{seed}.edf",
            labels=["C3", "C4"],
            seconds=10,
            start=START + timedelta(seconds=start_s),
            notes=[(1, 0, f"part {seed}")],
            patient="7 F X Ann",
            limit=second_limit if seed == 1 else 3276.7,
            seed=seed,
        )
        for seed, start_s in enumerate((0, 10, 30))
    ]
    joined, warnings = open_recording(paths), []
    copy = copied(joined, job=Job(on_warning=warnings.append))
    exact = second_limit > 500
    assert (copy.segments, copy.patient, not warnings) == (joined.segments, joined.patient, exact)
    assert [note[0] for note in notes(copy)] == [1, 2, 11, 31]
    whole = np.array(physical_values(joined))
    assert np.array(physical_values(copy)) == pytest.approx(whole, abs=0 if exact else 0.01)
    clip = copied(joined, span_s=(8, 13))
    assert (clip.start, notes(clip)) == (START + timedelta(seconds=8), [(3, 0, "part 1")])
    assert np.array(physical_values(clip)) == pytest.approx(whole[:, 2048:3328], abs=0.01)
    with pytest.raises(ReviewerError, match="recording itself"):
        write_copy([], paths[2], joined, overwrite=True)


def test_a_cancelled_copy_leaves_nothing(tmp_path):
    with pytest.raises(Cancelled):
        copied(source(tmp_path), job=Job(is_cancelled=lambda: True))
    assert [path.name for path in tmp_path.iterdir()] == ["in.edf"]
