from datetime import datetime

import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

from reviewer.recording.opening import open_recording
from reviewer.recording.recording import SignalKind
from reviewer.support.errors import ReviewerError

DIGITAL = np.random.default_rng(0).integers(-2000, 2000, (1000, 2))


def write_record(folder, name="rec", first_line="2 250 1000", per_frame=""):
    """Format 16, written by hand: 200 steps a mV, the second signal with a baseline of 100."""
    folder.mkdir(exist_ok=True)
    (folder / f"{name}.dat").write_bytes(DIGITAL.astype("<i2").tobytes())
    lines = [
        f"{name} {first_line}",
        f"{name}.dat 16{per_frame} 200 12 0 0 0 0 MLII",
        f"{name}.dat 16 200(100)/mV 12 0 0 0 0 EEG C3-A2",
    ]
    (folder / f"{name}.hea").write_text("\n".join(lines) + "\n")
    return folder / f"{name}.hea"


def seizures(header):
    return [(note.onset_s, note.duration_s) for note in open_recording(header).source.notes()]


@given(first=st.integers(0, 1000), count=st.integers(0, 1000), rows=st.permutations([0, 1]))
def test_any_range_reads_as_microvolts(tmp_path, first, count, rows):
    recording = open_recording(write_record(tmp_path))
    stop = min(first + count, 1000)
    found = recording.read(rows, recording.segments[0], first, stop)
    np.testing.assert_allclose(found, 5 * (DIGITAL - [0, 100]).T[rows, first:stop], atol=0.01)


def test_a_record_has_its_start_length_and_kinds_of_signal(tmp_path):
    recording = open_recording(write_record(tmp_path, first_line="2 250 1000 23:10:05 02/03/1999"))
    assert (recording.start, recording.duration_s) == (datetime(1999, 3, 2, 23, 10, 5), 4)
    assert [one.kind for one in recording.channels] == [SignalKind.ECG, SignalKind.EEG]


def test_signals_may_differ_in_rate(tmp_path):
    recording = open_recording(write_record(tmp_path, first_line="2 100 500", per_frame="x3"))
    assert [one.rate_hz for one in recording.channels] == [300, 100]
    fast = DIGITAL.reshape(500, 4)[:, :3].ravel()
    found = recording.read([0], recording.segments[0], 7, 101)[0]
    np.testing.assert_allclose(found, 5 * fast[7:101], atol=0.01)


@pytest.mark.parametrize("folder", ["night [2]", "Müller 李", "v1.0.0", "100% & more"])
def test_any_folder_name_will_do(tmp_path, folder):
    recording = open_recording(write_record(tmp_path / folder))
    assert recording.read([0], recording.segments[0], 0, 1)[0, 0] == pytest.approx(
        5 * DIGITAL[0, 0]
    )


def test_a_packed_record_reads_in_part_as_the_library_reads_it_whole(corpus):
    header = corpus / "ecg" / "mitdb" / "100.hea"
    recording = open_recording(header)
    whole = wfdb.rdrecord(str(header.with_suffix("")), sampto=5000).p_signal.T
    found = recording.read([0, 1], recording.segments[0], 1001, 4002)
    np.testing.assert_allclose(found, 1000 * whole[:, 1001:4002], atol=0.01)


@pytest.mark.parametrize(
    "content",
    [
        b"other 00:00:01 00:00:02\nrec 01:02:43 01:03:43\nrec 00:14:36 00:16:12\n",
        b"\xef\xbb\xbf# by hand\r\nREC.hea,876,972\r\n\r\nrec;62:43;63:43 # second\r\n",
        "rec\t0:14:36\t0:16:12\nrec\t3763.0\t3823".encode("utf-16"),
    ],
)
def test_seizures_come_from_the_list_beside_the_record(tmp_path, content):
    header = write_record(tmp_path)
    assert seizures(header) == []
    (tmp_path / "times.seize").write_bytes(content)
    assert seizures(header) == [(876, 96), (3763, 60)]


@pytest.mark.parametrize("line", ["rec 00:14:36", "rec 00:16:12 00:14:36", "rec noon 12:01:00"])
def test_a_bad_line_of_the_list_is_named(tmp_path, line):
    (tmp_path / "times.seize").write_text(f"rec 1 2\n{line}\n")
    with pytest.raises(ReviewerError, match=r"times\.seize: line 2"):
        seizures(write_record(tmp_path))


@pytest.mark.parametrize(
    ("first_line", "cause"),
    [
        ("2 250 1001", "cut short"),
        ("2 250 999999999999", "cut short"),
        ("2 250", "number of samples"),
        ("3 250 1000", "not all of them"),
        ("two", "not a readable WFDB record"),
    ],
)
def test_a_wrong_header_gets_its_cause(tmp_path, first_line, cause):
    with pytest.raises(ReviewerError, match=cause):
        open_recording(write_record(tmp_path, first_line=first_line))


def test_a_missing_signal_file_is_named(tmp_path):
    header = write_record(tmp_path)
    (tmp_path / "rec.dat").unlink()
    with pytest.raises(ReviewerError, match=r"its signal file rec\.dat is missing"):
        open_recording(header)


@given(place=st.integers(0, 100), letter=st.sampled_from("09 \n#x/(.-e:"))
def test_a_mistyped_header_opens_or_gets_a_message(tmp_path, place, letter):
    header = write_record(tmp_path)
    text = header.read_text()
    header.write_text(text[:place] + letter + text[place + 1 :])
    try:
        recording = open_recording(header)
    except ReviewerError as error:
        outcome = "rec.hea" in str(error) and "\n" not in str(error)
    else:
        outcome = recording.read([0], recording.segments[0], 0, 1).shape == (1, 1)
    assert outcome


def test_the_fingerprint_follows_the_samples_and_not_the_name(tmp_path):
    one, two = (open_recording(write_record(tmp_path, name)).source for name in ("one", "two"))
    assert one.fingerprint() == two.fingerprint()
    (tmp_path / "two.dat").write_bytes(bytes(4000))
    assert one.fingerprint() != two.fingerprint()
