from datetime import UTC, timedelta

import mne
import numpy as np
import pytest

from reviewer.annotations.event import Event, EventKind
from reviewer.annotations.read.marks import load_marks
from reviewer.annotations.write.files import write_annotations
from reviewer.annotations.write.mne_marks import to_mne_annotations
from reviewer.export.copying import write_copy
from reviewer.recording.opening import is_recording, open_recording
from reviewer.recording.recording import SignalKind
from reviewer.support.errors import ReviewerError
from tests.builders import START, memory_recording, noise, write_edf

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
LABELS = ["Fp1", "F7", "T3", "ECG"]
VALUES = noise(4, 20, 200).round(1)


def make_raw():
    info = mne.create_info(LABELS, 200, ["eeg", "eeg", "eeg", "ecg"])
    raw = mne.io.RawArray(VALUES.astype(float) / 1e6, info, verbose="error")
    raw.set_meas_date(START.replace(tzinfo=UTC))
    return raw.set_annotations(mne.Annotations([12], [3], ["seizure"]))


def exported(path):
    raw = make_raw()
    (raw.save if ".fif" in path.suffixes else raw.export)(path, verbose="error")
    return path


def all_samples(recording):
    parts = [recording.read(range(4), one, 0, one.sample_count(200)) for one in recording.segments]
    return np.hstack(parts)


def seizures(recording):
    return [(event.onset_s, event.duration_s) for event in load_marks(recording).seizures]


def persyst(folder, sample_times="0=28800"):
    np.round(VALUES.T * 10).astype("<i2").tofile(folder / "a.dat")
    lines = [
        "[FileInfo]\nFile=a.dat\nFileType=Interleaved\nSamplingRate=200\nHeaderLength=0",
        "Calibration=0.1\nWaveformCount=4\nDataType=0",
        "[Patient]\nSex=X\nHand=\nBirthDate=1/2\nTestDate=2020.01.01\nTestTime=08:00:00\n[ChannelMap]",
        *(f"{label}-Ref={number}" for number, label in enumerate(LABELS, 1)),
        f"[Comments]\n12.000,3,0,65543,seizure\n[SampleTimes]\n{sample_times}\n",
    ]
    (folder / "a.lay").write_text("\n".join(lines))
    return folder / "a.lay"


@pytest.mark.parametrize("name", ["a_raw.fif", "a_raw.fif.gz", "a.vhdr", "a.set", "a.lay"])
def test_a_file_that_mne_reads_gives_its_microvolts_electrodes_and_marks(tmp_path, capsys, name):
    recording = open_recording(persyst(tmp_path) if name == "a.lay" else exported(tmp_path / name))
    np.testing.assert_allclose(all_samples(recording), VALUES, atol=1e-3)
    assert [channel.electrode for channel in recording.channels] == ["Fp1", "F7", "T7", None]
    assert recording.channels[3].kind is SignalKind.ECG
    assert seizures(recording) == [(12, 3)]
    assert recording.start == (None if name == "a.set" else START)
    assert capsys.readouterr().out == ""


def test_a_nicolet_pair_opens_from_either_half(tmp_path):
    np.round(VALUES.T * 10).astype("<i2").tofile(tmp_path / "a.data")
    (tmp_path / "a.head").write_text(
        "start_ts=2020-01-01 08:00:00.000\nnum_samples=4000\nsample_freq=200\n"
        f"conversion_factor=0.1\nnum_channels=4\nelec_names=[{','.join(LABELS)}]\n"
    )
    for name in ("a.data", "a.head"):
        np.testing.assert_allclose(all_samples(open_recording(tmp_path / name)), VALUES, atol=1e-3)


@pytest.mark.parametrize("times", ["0=28800\n2000=28910", "0=86390\n1000=86395.01\n2000=100"])
def test_a_pause_in_a_persyst_file_keeps_later_seizures_on_the_clock(tmp_path, times):
    recording = open_recording(persyst(tmp_path, times))
    np.testing.assert_allclose(recording.gaps, [(10, 110)], atol=0.02)
    np.testing.assert_allclose(seizures(recording), [(112, 3)], atol=0.02)
    np.testing.assert_allclose(all_samples(recording), VALUES, atol=1e-3)


def test_a_pause_in_a_brainvision_file_keeps_later_seizures_on_the_clock(tmp_path):
    path = exported(tmp_path / "a.vhdr")
    with path.with_suffix(".vmrk").open("a") as markers:
        markers.write("Mk3=New Segment,,2001,1,0,20200101080150000000\n")
    recording = open_recording(path.with_suffix(".eeg"))
    assert (recording.gaps, seizures(recording)) == (((10, 110),), [(112, 3)])


def test_a_join_of_unknown_length_is_pointed_out():
    joined = mne.concatenate_raws([make_raw(), make_raw()], verbose="error")
    assert "pauses of unknown length" in open_recording(joined).warnings[0]


def test_a_cropped_raw_counts_from_its_own_first_sample():
    raw = make_raw().crop(5)
    raw.info["bads"] = ["F7"]
    recording = open_recording(raw)
    assert (recording.start, seizures(recording)) == (START + timedelta(seconds=5), [(7, 3)])
    assert [channel.usable for channel in recording.channels] == [True, False, True, True]
    np.testing.assert_allclose(all_samples(recording), VALUES[:, 1000:], atol=1e-3)
    assert recording.source.fingerprint() != open_recording(make_raw()).source.fingerprint()


def test_events_go_back_onto_the_raw_where_they_were():
    raw = make_raw().crop(5)
    events = [Event(7, 3, "sz", EventKind.SEIZURE), Event(11, 1, "", EventKind.DETECTION)]
    raw.set_annotations(to_mne_annotations(events))
    assert list(raw.annotations.description) == ["Seizure", "Unreviewed detection"]
    assert seizures(open_recording(raw)) == [(7, 3)]


def test_annotations_for_mne_close_the_gaps_as_mne_does():
    recording = memory_recording(spans=[(0, 5), (105, 5)])
    annotations = to_mne_annotations([Event(4, 102, "a"), Event(108, 1, "b")], recording)
    assert (list(annotations.onset), list(annotations.duration)) == ([4, 8], [2, 1])


def test_a_copy_of_another_format_is_edf_to_within_a_step(tmp_path):
    original = open_recording(persyst(tmp_path, "0=28800\n2000=28910"))
    write_copy([], tmp_path / "copy.edf", original)
    copy = open_recording(tmp_path / "copy.edf")
    assert (copy.start, copy.gaps, seizures(copy)) == (START, original.gaps, [(112, 3)])
    np.testing.assert_allclose(all_samples(copy), VALUES, atol=np.abs(VALUES).max() / 32_000)


def test_samples_are_read_lazily_and_a_lost_file_gives_a_message(tmp_path):
    recording = open_recording(exported(tmp_path / "a.vhdr"))
    (tmp_path / "a.eeg").unlink()
    with pytest.raises(ReviewerError, match=r"a\.eeg: No such file"):
        all_samples(recording)


@pytest.mark.parametrize("suffix", [".eeg", ".lay", ".data", ".vhdr", ".set", ".fif"])
def test_a_damaged_file_is_refused_in_one_line(tmp_path, cli, suffix):
    (tmp_path / f"a{suffix}").write_bytes(bytes(range(256)))
    result = cli("info", tmp_path / f"a{suffix}")
    assert (result.status, result.err.count("\n")) == (1, 1)
    assert "not a readable" in result.err


def test_a_search_of_a_folder_takes_each_recording_once(tmp_path):
    exported(tmp_path / "b.vhdr")
    write_edf(tmp_path / "a.edf", seconds=1)
    persyst(tmp_path)
    write_edf(tmp_path / "._a.edf", seconds=1)
    (tmp_path / "damaged.EDF").write_text("?")
    write_annotations([], tmp_path / "marks.edf", memory_recording(seconds=1))
    taken = sorted(path.name for path in tmp_path.iterdir() if is_recording(path))
    assert taken == ["a.edf", "b.vhdr", "damaged.EDF"]
