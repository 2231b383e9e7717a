import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.recording.opening import open_recording
from reviewer.support.errors import ReviewerError


def samples_of(path):
    recording = open_recording(path)
    [segment], [channel] = recording.segments, recording.channels
    return recording.read([0], segment, 0, segment.sample_count(channel.rate_hz))[0]


@pytest.mark.parametrize("name", ["Z/Z001.txt", "N/N100.TXT", "S/S042.txt"])
def test_a_real_segment_reads_as_numpy_reads_it(corpus, name):
    [path] = [one for one in (corpus / "bonn").glob("*/*") if one.stem == name[2:6]]
    assert np.array_equal(samples_of(path), np.loadtxt(path))
    assert open_recording(path).duration_s == pytest.approx(23.6, abs=0.01)


@given(
    st.lists(st.integers(-2048, 2047), min_size=8, max_size=40),
    st.sampled_from(["\n", "\r\n", "\r", " \n\n"]),
    st.sampled_from(["ascii", "utf-8-sig", "utf-16"]),
    st.sampled_from(["{}", "{}.0", "{},00", '"{}"', "\t{}"]),
)
def test_a_segment_reads_the_same_however_it_was_saved(tmp_path, values, end, encoding, style):
    path = tmp_path / "N001.TXT"
    path.write_bytes(end.join(map(style.format, values)).encode(encoding))
    assert samples_of(path).tolist() == values


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("Z001.txt", "1\n2\nnan\n", "line 3 is not one number"),
        ("Z001.txt", "1\t2\n", "line 1 is not one number"),
        ("Z001.txt", "\n\n", "no samples"),
        ("notes.txt", "1\n2\n", "no sampling rate"),
    ],
)
def test_other_text_is_refused_with_its_cause(tmp_path, name, text, cause):
    (tmp_path / name).write_text(text)
    with pytest.raises(ReviewerError, match=f"{name}: .*{cause}"):
        open_recording(tmp_path / name)
