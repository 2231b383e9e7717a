import numpy as np
import pyedflib
import pytest
from scipy.signal import find_peaks, welch

from reviewer.annotations.read.marks import load_marks
from reviewer.recording.demo.file import PRESSES_S, SCENE, demo_recording_path
from reviewer.recording.demo.synthetic import RATE_HZ, Scene, synthesise
from reviewer.recording.montage.montages import available_montages
from reviewer.recording.opening import open_recording


@pytest.fixture(scope="module")
def demo():
    return demo_recording_path()


@pytest.fixture(scope="module")
def signals(demo):
    with pyedflib.EdfReader(str(demo)) as reader:
        labels = [label.removeprefix("EEG ") for label in reader.getSignalLabels()]
        return {label: reader.readSignal(number) for number, label in enumerate(labels)}


def during(samples, from_s, to_s):
    return samples[round(from_s * RATE_HZ) : round(to_s * RATE_HZ)]


def peak_hz(samples):
    hz, power = welch(samples, RATE_HZ, nperseg=4 * RATE_HZ)
    return hz[hz > 1.5][power[hz > 1.5].argmax()]


def test_the_demo_says_that_it_is_synthetic_in_its_name_header_and_first_note(demo):
    with pyedflib.EdfReader(str(demo)) as reader:
        words = demo.name, reader.getPatientName(), reader.readAnnotations()[2][0]
    assert all("synthetic" in text.lower() for text in words)


def test_the_demo_opens_without_warnings_as_a_full_montage_with_ecg_and_marks(demo):
    recording = open_recording(demo)
    labels = [each.label for each in available_montages(recording)[0].derivations]
    seizures = [note for note in recording.source.notes() if note.text == "Seizure"]
    assert (recording.warnings, len(labels), labels[-1]) == ((), 19, "ECG")
    assert [note.onset_s for note in seizures] == [each.onset_s for each in SCENE.seizures]


def test_the_demo_has_a_press_just_after_a_seizure_and_one_far_from_any(demo):
    marks = load_marks(open_recording(demo))
    presses_s = [press.onset_s for press in marks.patient_events]
    away_s = [min(abs(press_s - each.end_s) for each in marks.seizures) for press_s in presses_s]
    assert (presses_s, away_s[0] < 20, away_s[1] > 120) == (list(PRESSES_S), True, True)


def test_a_demo_in_the_cache_is_not_written_again(demo, monkeypatch):
    monkeypatch.setenv("SEIZURE_REVIEWER_HOME", str(demo.parents[2]))
    written = demo.stat().st_mtime_ns
    assert demo_recording_path().stat().st_mtime_ns == written


def test_the_signals_are_the_same_each_time_so_that_a_review_finds_them_again():
    scene = Scene(100, 90, (), ())
    first, second = synthesise(scene), synthesise(scene)
    assert all(np.array_equal(first[label], second[label]) for label in first)


def test_alpha_is_posterior_and_blinks_are_frontal_and_positive(signals):
    assert 9 <= peak_hz(during(signals["O1"], 0, 120)) <= 11
    frontal = during(signals["Fp1"], 0, 120)
    assert frontal.max() > 150 > -frontal.min()


@pytest.mark.parametrize("seizure", SCENE.seizures)
def test_each_seizure_stands_out_at_its_focus_and_slows(signals, seizure):
    trace, onset_s = signals[seizure.focus], seizure.onset_s
    end_s = onset_s + seizure.duration_s
    assert during(trace, onset_s, end_s).std() > 2 * during(trace, onset_s - 30, onset_s).std()
    early, late = during(trace, onset_s + 2, onset_s + 10), during(trace, end_s - 9, end_s - 1)
    assert peak_hz(late) < peak_hz(early)


def test_the_heart_races_during_a_seizure(signals):
    onset_s = SCENE.seizures[0].onset_s
    before, ictal = (
        len(find_peaks(during(signals["ECG"], from_s, from_s + 30), height=500)[0])
        for from_s in (onset_s - 30, onset_s + 10)
    )
    assert 30 < before < 42 < 54 < ictal
