"""Files as other programs and data sets write them."""

from datetime import date

import h5py
import mne
import numpy as np
import pytest

from reviewer.export.copying import write_copy
from reviewer.recording.opening import open_recording
from reviewer.recording.patient import Patient
from reviewer.recording.recording import SignalKind
from reviewer.support.errors import ReviewerError
from tests.builders import memory_recording, noise, patch, physical_values, write_edf

LABELS = ["Fp1", "F7", "T3"]
SAMPLES = noise(3, 10, 100).round(1)


@pytest.mark.parametrize(
    ("code_page", "name", "text"),
    [
        ("cp932", "山田太郎", "発作開始、左手の痙攣"),
        ("gbk", "王小明", "患者癫痫发作开始"),
        ("cp1251", "Иванов", "Начало приступа"),
        ("cp1254", "Işık", "Nöbet başladı"),  # noqa: RUF001
    ],
)
def test_notes_and_names_in_a_national_code_page_are_read_and_copied(
    tmp_path, code_page, name, text
):
    content, patient = text.encode(code_page), name.encode(code_page).decode("latin-1")
    blank = "?" * len(content)
    path = write_edf(
        tmp_path / "a.edf", SAMPLES, LABELS, 100, notes=[(2, 0, blank)], patient=f"1 M X {patient}"
    )
    path.write_bytes(path.read_bytes().replace(blank.encode(), content))
    recording = open_recording(path)
    assert (recording.source.notes()[0].text, recording.patient.name) == (text, name)
    write_copy([], tmp_path / "copy.edf", recording)
    assert text.encode() in (tmp_path / "copy.edf").read_bytes()


@pytest.mark.parametrize(("unit", "code_page"), [("μV", "gbk"), ("μV", "cp932"), ("мкВ", "cp1251")])
def test_microvolts_are_known_in_a_national_code_page(tmp_path, unit, code_page):
    spelt = unit.encode(code_page).decode("latin-1")
    recording = open_recording(write_edf(tmp_path / "a.edf", SAMPLES, LABELS, 100, unit=spelt))
    assert (recording.channels[0].unit, recording.notices) == ("uV", ())


@pytest.mark.parametrize(
    ("bdf", "version"),
    [(False, b"20150301"), (False, b"        "), (True, b"1.0     "), (True, b"0       ")],
)
def test_an_odd_version_field_opens_with_a_warning_if_the_rest_agrees(tmp_path, bdf, version):
    path = write_edf(tmp_path / "a.edf", SAMPLES, LABELS, 100, bdf=bdf)
    recording = open_recording(patch(path, 0, version))
    np.testing.assert_allclose(physical_values(recording), SAMPLES, atol=1e-3)
    assert [notice.code for notice in recording.notices] == ["version"]


@pytest.mark.parametrize("first", [b"", b"?", "\xff".encode(), "\ufffd".encode()])
def test_a_bdf_whose_first_byte_was_written_as_text_opens(tmp_path, first):
    path = write_edf(tmp_path / "a.bdf", SAMPLES, LABELS, 100, bdf=True)
    path.write_bytes(first + path.read_bytes()[1:])
    np.testing.assert_allclose(physical_values(open_recording(path)), SAMPLES, atol=1e-3)


@pytest.mark.parametrize(
    "eeg", [["AF3", "T7", "Pz"], ["EXG Channel 0", "EEG 2"], ["\u04211", "\u041e2"]]
)
def test_a_headsets_housekeeping_is_not_eeg(eeg):
    housekeeping = [
        *("TIME_STAMP_ms", "OR_TIME_STAMP_s", "EEG.Counter", "INTERPOLATED", "BATTERY_PERCENT"),
        *("EQ_OVERALL", "CQ_AF3", "MOT.Q0", "POW.AF3.Theta", "FwBufferSize", "MarkerIndex"),
        *("Sample Index", "Accel X", "Analog Channel 0", "Other", "Timestamp", "Aux 1"),
        *("PM.Stress.Raw", "FE.BlinkWink", "HSI_TP9", "Gyr X", "VBAT", "Fp1 imp", "GSR"),
    ]
    channels = memory_recording(labels=[*housekeeping, *eeg], seconds=1).channels
    assert [channel.label for channel in channels if channel.kind is SignalKind.EEG] == eeg


def test_an_unknown_word_among_named_electrodes_is_not_eeg():
    channels = memory_recording(
        labels=["T7", "T8", "HighBitFlex", "Channel 3", "LH1"], seconds=1
    ).channels
    assert [channel.kind is SignalKind.EEG for channel in channels] == [
        True,
        True,
        False,
        True,
        True,
    ]


@pytest.mark.parametrize(
    "table", ["eeg/sub-1_task-a_run-2_channels.tsv", "sub-1_task-a_channels.tsv"]
)
def test_bids_bad_channels_are_left_out_and_named(tmp_path, table):
    path = write_edf(tmp_path / "sub-1/eeg/sub-1_task-a_run-2_eeg.edf", SAMPLES, LABELS, 100)
    (path.parent / "sub-1_task-a_run-3_channels.tsv").write_text("name\tstatus\nFp1\tbad\n")
    rows = "name\ttype\tstatus\r\nFp1\tEEG\tgood\r\n\r\nF7\tEEG\tn/a\r\nEEG T7\tEEG\tBad\r\n"
    (tmp_path / "sub-1" / table).write_bytes(rows.encode("utf-8-sig"))
    recording = open_recording(path)
    assert [channel.usable for channel in recording.channels] == [True, True, False]
    assert recording.warnings == ("Channels marked as bad in its _channels.tsv are left out: T3.",)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("in_fdt", [False, True])
@pytest.mark.parametrize("group_name", ["/", "EEG"])
def test_eeglab_in_matlabs_format_7_3_opens(tmp_path, in_fdt, group_name):
    def put(group, name, value):
        text = isinstance(value, str)
        content = (
            np.array([[ord(c)] for c in value], "u2") if text else np.atleast_2d(value).T * 1.0
        )
        group[name] = content
        group[name].attrs["MATLAB_class"] = np.bytes_("char" if text else "double")

    SAMPLES[:1].T.astype("<f4").tofile(tmp_path / "a.fdt")
    with h5py.File(tmp_path / "a.set", "w", userblock_size=512) as file:
        eeg = file.require_group(group_name)
        fields = {"nbchan": 1, "trials": 1, "pnts": 1000, "srate": 100, "xmin": 0}
        for name, value in (fields | {"data": "a.fdt" if in_fdt else SAMPLES[0]}).items():
            put(eeg, name, value)
        put(eeg.create_group("chanlocs"), "labels", "C3")
        event = eeg.create_group("event")
        for name, value in {"type": "Seizure", "latency": 501, "duration": 200}.items():
            put(event, name, value)
        eeg.create_group("chaninfo")
    patch(tmp_path / "a.set", 0, b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    recording = open_recording(tmp_path / "a.set")
    np.testing.assert_allclose(physical_values(recording), SAMPLES[:1], atol=1e-3)
    assert [(note.onset_s, note.duration_s) for note in recording.source.notes()] == [(5, 2)]
    if in_fdt:
        (tmp_path / "a.fdt").write_bytes(bytes(400))
        with pytest.raises(ReviewerError, match=r"a\.fdt is cut short"):
            open_recording(tmp_path / "a.set")


def test_a_fif_file_gives_its_patient_and_is_noticed_when_replaced(tmp_path):
    def save(samples):
        raw = mne.io.RawArray(samples / 1e6, mne.create_info(LABELS, 100, "eeg"), verbose="error")
        born = date(1951, 5, 2)
        raw.info["subject_info"] = {"his_id": "17", "last_name": "Doe", "birthday": born, "sex": 2}
        raw.save(tmp_path / "new_raw.fif", verbose="error")
        return (tmp_path / "new_raw.fif").replace(tmp_path / "a_raw.fif")

    recording = open_recording(save(SAMPLES))
    assert recording.patient == Patient("17", "Doe", date(1951, 5, 2), "F")
    save(-SAMPLES)
    with pytest.raises(ReviewerError, match="has changed since it was opened"):
        physical_values(recording)
