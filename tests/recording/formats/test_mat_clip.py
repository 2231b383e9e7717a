import struct
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat

from reviewer.recording.formats.mat_clip import read_clip
from reviewer.recording.opening import open_recording
from reviewer.support.errors import ReviewerError
from tests.synthetic_signals import ieeg, write_clip

SAMPLES = ieeg(2, 3).astype(np.float32)


@pytest.mark.parametrize("compress", [False, True])
def test_a_clip_opens_as_a_recording(tmp_path, compress):
    path = write_clip(tmp_path / "1_1_0.mat", SAMPLES, 4, compress, channelIndices=[2, 5, 9])
    recording = open_recording(path)
    assert [one.label for one in recording.channels] == ["iEEG 2", "iEEG 5", "iEEG 9"]
    assert (recording.duration_s, read_clip(path).sequence) == (2, 4)
    found = recording.read([2, 0], recording.segments[0], 10, 700)
    np.testing.assert_array_equal(found, SAMPLES[[2, 0], 10:700])


def test_a_test_clip_has_no_sequence(tmp_path):
    assert read_clip(write_clip(tmp_path / "1_1.mat", SAMPLES)).sequence is None


def test_the_later_releases_bare_matrix_is_a_clip_only_at_the_contests_size(tmp_path):
    savemat(tmp_path / "Pat1Train_1_0.mat", {"data": np.zeros((240_000, 16), np.int8)})
    assert open_recording(tmp_path / "Pat1Train_1_0.mat").duration_s == 600
    savemat(tmp_path / "other.mat", {"data": SAMPLES.T})
    with pytest.raises(ReviewerError, match="has no dataStruct"):
        open_recording(tmp_path / "other.mat")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"data": None}, "no numbers in a field data"),
        ({"data": "text"}, "no numbers in a field data"),
        ({"data": SAMPLES}, "3 × 800; a clip has a column for each electrode"),
        ({"iEEGsamplingRate": None}, "no numbers in a field iEEGsamplingRate"),
        ({"iEEGsamplingRate": 0}, "0 Hz is no sampling rate"),
    ],
)
def test_a_wrong_field_is_named(tmp_path, changes, cause):
    with pytest.raises(ReviewerError, match=cause):
        open_recording(write_clip(tmp_path / "1_1_0.mat", SAMPLES, **changes))


@given(length=st.integers(0, 8000), compress=st.booleans())
def test_a_clip_cut_short_gets_a_message(tmp_path, length, compress):
    path = write_clip(tmp_path / f"{length}.mat", SAMPLES, compress=compress)
    path.write_bytes(path.read_bytes()[:length])
    with pytest.raises(ReviewerError, match=rf"{length}\.mat: not a"):
        open_recording(path)


def test_matlabs_hdf5_format_gets_advice(tmp_path):
    (tmp_path / "new.mat").write_bytes(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(512))
    with pytest.raises(ReviewerError, match="save it again with -v7"):
        open_recording(tmp_path / "new.mat")


def test_a_clip_that_would_unpack_to_gigabytes_is_refused_unread(tmp_path):
    path = write_clip(tmp_path / "1_1_0.mat", SAMPLES)
    packed = zlib.compress(struct.pack("<II", 14, 3 * 2**30) + bytes(1000))
    path.write_bytes(path.read_bytes()[:128] + struct.pack("<II", 15, len(packed)) + packed)
    with pytest.raises(ReviewerError, match="larger than the limit"):
        open_recording(path)


def test_the_fingerprint_follows_the_samples_and_not_the_file(tmp_path):
    def fingerprint(name, samples, compress):
        path = write_clip(tmp_path / name, samples, compress=compress)
        return open_recording(path).source.fingerprint()

    assert fingerprint("a.mat", SAMPLES, False) == fingerprint("b.mat", SAMPLES, True)
    assert fingerprint("a.mat", SAMPLES, False) != fingerprint("c.mat", SAMPLES + 1, False)
