import pytest

from reviewer.recording.electrodes import parse_label
from reviewer.recording.recording import SignalKind
from tests.builders import TEN_TWENTY, memory_recording


def channels(labels):
    return memory_recording(labels=labels, seconds=1).channels


@pytest.mark.parametrize(
    ("labels", "electrode", "reference"),
    [
        (["EEG Fp1-REF", "FP1-LE", "Fp1-Avg", "Fp1.", "EEG FP1_G2", "EEG.Fp1"], "Fp1", None),
        (["Fp1Ref", "POL Fp1", "EEGFp1", "Fp1-A1+A2", "Fp1:Ref", "FP1-CS2"], "Fp1", None),
        (["EEG CZ", "cz"], "Cz", None),
        (["T3", "EEG T3-Ref", "T3/T7"], "T7", None),
        (["01", "EEG 01-REF"], "O1", None),
        (["EEG Fp1 - CPz"], "Fp1", "CPz"),
        (["P7-T7", "T5-T3", "P7-T7-1", "EEG P7–T7"], "P7", "T7"),
        (["C3-A2", "C3A2", "C3:A2"], "C3", "A2"),
        (["POL X1", "EEG 26-REF", "LAH1", "POL $A1", ""], None, None),
    ],
)
def test_a_label_gives_its_electrode_and_reference(labels, electrode, reference):
    found = {
        label: (parse_label(label).electrode, parse_label(label).reference) for label in labels
    }
    assert found == dict.fromkeys(labels, (electrode, reference))


@pytest.mark.parametrize(
    ("labels", "kind"),
    [
        (["ECG", "EKG 1", "EEG EKG1-REF", "POL ECG", "ECGL"], SignalKind.ECG),
        (["EOG horizontal", "EEG ROC-REF", "E1-M2"], SignalKind.EOG),
        (["EMG submental", "CHIN1"], SignalKind.EMG),
        (["POL X1", "PHOTIC-REF", "SpO2", "Status", "DC01", "Temp rectal", "-"], SignalKind.OTHER),
    ],
)
def test_other_signals_beside_the_eeg_are_told_from_it(labels, kind):
    assert [channel.kind for channel in channels([*TEN_TWENTY, *labels])[19:]] == [kind] * len(
        labels
    )


@pytest.mark.parametrize(
    "labels",
    [
        [f"{bank}{number}" for bank in "ABC" for number in range(1, 33)],
        [f"{number:02}" for number in range(1, 20)],
        [f"{site}{number}" for site in ("ACC", "TEMP", "O") for number in range(1, 9)],
    ],
)
def test_numbered_inputs_are_eeg_without_a_place(labels):
    assert {(one.kind, one.electrode) for one in channels(labels)} == {(SignalKind.EEG, None)}


@pytest.mark.parametrize("form", ["{:02} {}", "Ch{}-{}", "EEG {}: {}"])
def test_a_running_number_in_front_is_passed_over(form):
    labels = [form.format(number, name) for number, name in enumerate(TEN_TWENTY, 1)]
    assert [(one.electrode, one.reference) for one in channels(labels)] == [
        (name, None) for name in TEN_TWENTY
    ]


def test_a_label_that_comes_twice_gives_two_channels_and_a_warning():
    recording = memory_recording(labels=["T8-P8", "T8-P8"], seconds=1)
    assert [channel.index for channel in recording.channels] == [0, 1]
    assert recording.warnings == ("More than one channel is labelled T8-P8.",)
