import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.recording.formats.edf import file as edf_file
from reviewer.recording.opening import open_recording
from reviewer.support.errors import ReviewerError
from tests.builders import TEN_TWENTY, noise, patch, physical_values, write_edf

LABELS, RATES = ["C3", "C4", "Resp", "Cz"], [100, 100, 10, 100]


@given(st.booleans(), st.booleans(), st.permutations([0, 1, 3]), st.integers(0, 700), st.data())
def test_any_range_of_any_channels_is_what_was_written(
    tmp_path, monkeypatch, bdf, huge, channels, first, data
):
    monkeypatch.setattr(edf_file, "_BLOCK_BYTES", 2000)
    monkeypatch.setattr(edf_file, "_HUGE_RECORD_BYTES", 1 if huge else 10**6)
    values = [noise(1, 10, rate, seed)[0] for seed, rate in enumerate(RATES)]
    path = write_edf(tmp_path / "a.edf", values, LABELS, RATES, spans=[(0, 3), (8, 7)], bdf=bdf)
    recording, stop = open_recording(path), data.draw(st.integers(first, 700))
    wanted = [values[index][300 + first : 300 + stop] for index in channels]
    found = recording.read(channels, recording.segments[1], first, stop)
    np.testing.assert_allclose(found, wanted, atol=0.001 if bdf else 0.06)
    np.testing.assert_allclose(physical_values(recording)[2], values[2], atol=0.06)


@given(
    st.lists(st.tuples(st.integers(1, 40), st.integers(1, 10**6)), min_size=1, max_size=8),
    st.sampled_from([0.1, 1, 2]),
)
def test_every_gap_is_found_where_it_is(tmp_path, runs, record_s):
    spans, start_s = [], 0
    for records, gap_tenths in runs:
        spans.append((start_s, round(records * record_s, 1)))
        start_s = round(sum(spans[-1]) + gap_tenths / 10, 1)
    path = write_edf(tmp_path / "a.edf", None, ["Cz"], 10, spans=spans, record_s=record_s)
    assert [(one.start_s, one.duration_s) for one in open_recording(path).segments] == spans


def stamped(folder, *spans):
    return write_edf(folder / "a.edf", None, ["Cz"], 10, spans=spans)


def test_a_clock_that_jitters_makes_no_gaps(tmp_path):
    recording = open_recording(stamped(tmp_path, (0, 3), (3.004, 3), (5.997, 3)))
    assert (recording.gaps, recording.warnings) == ((), ())


def test_gaps_in_a_file_marked_continuous_are_kept_with_a_warning(tmp_path):
    recording = open_recording(patch(stamped(tmp_path, (0, 3), (60, 3)), 192, b"EDF+C"))
    assert recording.gaps == ((3, 60),)
    assert "marked continuous" in recording.warnings[0]


def test_stamps_that_run_backwards_lose_no_samples(tmp_path):
    recording = open_recording(stamped(tmp_path, (0, 5), (2, 5)))
    assert (recording.duration_s, recording.recorded_s) == (10, 10)
    assert "backwards" in recording.warnings[0]


def test_14_days_of_256_channels_open_and_read_in_little_memory(tmp_path):
    labels = [f"G{number}" for number in range(256)]
    path = write_edf(tmp_path / "a.edf", None, labels, 256, seconds=1, plus=False)
    records = 14 * 86_400
    patch(path, 236, str(records).encode())
    if not hasattr(path.stat(), "st_blocks"):
        pytest.skip("needs sparse files")
    with path.open("r+b") as file:
        file.truncate(257 * 256 + records * 256 * 256 * 2)
    tracemalloc.start()
    recording = open_recording(path)
    last = recording.read(range(256), recording.segments[0], records * 256 - 2560, records * 256)
    recording.source.fingerprint()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    path.unlink()
    assert (recording.duration_s, last.shape) == (records, (256, 2560))
    assert peak < 10e6


def test_threads_do_not_disturb_each_other(tmp_path):
    recording = open_recording(write_edf(tmp_path / "a.edf", seconds=20))

    def second(number):
        return recording.read(range(19), recording.segments[0], number * 256, number * 256 + 256)

    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(
            np.hstack(list(pool.map(second, range(20)))), physical_values(recording)
        )


def test_a_file_that_vanishes_gives_a_message_and_works_again_when_it_is_back(tmp_path):
    path = write_edf(tmp_path / "a.edf", seconds=5)
    recording = open_recording(path)
    before = physical_values(recording)
    away = path.rename(tmp_path / "away")
    with pytest.raises(ReviewerError, match=r"a\.edf"):
        physical_values(recording)
    away.rename(path)
    assert np.array_equal(physical_values(recording), before)


@pytest.mark.parametrize(("seconds", "seed"), [(5, 1), (2, 0)])
def test_another_file_in_its_place_is_not_read_as_it(tmp_path, seconds, seed):
    recording = open_recording(write_edf(tmp_path / "a.edf", seconds=5))
    write_edf(tmp_path / "b.edf", seconds=seconds, seed=seed).replace(recording.path)
    with pytest.raises(ReviewerError, match="since it was opened"):
        physical_values(recording)


def test_the_fingerprint_follows_the_samples_and_not_the_name(tmp_path):
    paths = [write_edf(tmp_path / f"{n}.edf", seconds=5, seed=n // 2) for n in range(3)]
    first, twin, other = (open_recording(path).source.fingerprint() for path in paths)
    assert first == twin != other


@pytest.mark.parametrize(
    ("seconds", "digest"), [(2, "372abf3d68536829"), (3500, "2175375c32caa039")]
)
def test_the_fingerprint_is_that_of_every_release_because_saved_reviews_hang_on_it(
    tmp_path, seconds, digest
):
    ramp = np.arange(19 * 256 * seconds).reshape(19, -1) % 1001
    path = write_edf(tmp_path / "a.edf", ramp, TEN_TWENTY)
    assert open_recording(path).source.fingerprint()[:16] == digest
