import numpy as np
import pytest

from reviewer.detection.recipes.ecg.features import (
    RATE_HZ,
    ecg_windows,
    heart_features,
    over_baseline,
    waveform_features,
)
from reviewer.features.heart import HeartRate
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT
from tests.builders import memory_recording, noise
from tests.synthetic_signals import beat_times, ecg


def windows_of(lead, rate_hz=256, **more):
    return ecg_windows(memory_recording(lead[None], ["EKG"], rate_hz, **more), SILENT)


def column(windows, name):
    return windows.values[:, 0, windows.names.index(name)]


def test_a_sine_has_its_closed_form_features():
    hertz, size = 12, 100
    sine = size * np.cos(2 * np.pi * hertz * np.arange(10 * RATE_HZ) / RATE_HZ + 0.1)
    found = {name: value[0] for name, value in waveform_features(sine[None]).items()}
    step = 2 * np.sin(np.pi * hertz / RATE_HZ)
    expected = {
        "Time_Std": size / np.sqrt(2),
        "Time_MeanAbs": 2 * size / np.pi,
        "Time_Kurtosis": 1.5,
        "Time_Range": 2 * size,
        "Time_LineLength": step * 2 * size / np.pi,
        "Time_ZeroCrossings": 2 * hertz / RATE_HZ,
        "Time_Mobility": step,
        "Time_Complexity": 1,
        "Freq_Peak": hertz,
        "Freq_Centroid": hertz,
        "Freq_Edge50": hertz,
        "Freq_Power8to15Hz": size**2 / 2,
        "Freq_RelativePower8to15Hz": 1,
        # Hann's window shares a line out over three bins.
        "Freq_SpectralEntropy": -(2 / 3 * np.log(2 / 3) + 1 / 3 * np.log(1 / 6)),
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=0.01)
    assert found["Wavelet_Detail3_RelativeEnergy"] > 0.75  # 8 to 16 Hz


def test_heart_rate_variability_of_alternating_intervals():
    interval_s = np.tile([0.7, 0.9], 200)
    heart = HeartRate(None, 320, interval_s.cumsum(), interval_s)
    found = {name: value[0] for name, value in heart_features(heart, np.array([160.0])).items()}
    expected = {
        "Heart_Rate_60s": 75,
        "Heart_SDNN_60s": 100,
        "Heart_RMSSD_60s": 200,
        "Heart_MedianChange_60s": 200,
        "Heart_Variation_60s": 0.125,
        "Heart_Rise": 1,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=0.015)


def test_the_baseline_follows_the_day_but_not_a_ten_minute_seizure():
    onset_s = np.arange(0, 4 * 3600, 5.0)
    seizure = (onset_s >= 3000) & (onset_s < 3600)
    values = np.where(onset_s < 7200, 60.0, 90.0) * np.where(seizure, 2, 1)
    ratio = over_baseline(onset_s, values[:, None])[:, 0]
    assert ratio[seizure] == pytest.approx(2)
    assert ratio[~seizure] == pytest.approx(1)


@pytest.mark.parametrize("resting_bpm", [50, 100])
def test_the_rate_is_measured_against_the_patients_own(resting_bpm):
    windows = windows_of(ecg(beat_times(300, resting_bpm, [(150, 200, 1.5 * resting_bpm)]), 300))
    ratio = column(windows, "Heart_Rate_10s_OverBaseline")
    assert ratio[(windows.onset_s > 150) & (windows.onset_s < 190)] == pytest.approx(1.5, rel=0.04)
    assert ratio[windows.onset_s < 140] == pytest.approx(1, rel=0.04)


def test_features_do_not_depend_on_the_leads_polarity():
    lead = ecg(beat_times(90), 90)
    np.testing.assert_allclose(windows_of(-lead).values, windows_of(lead).values, rtol=1e-4)


def test_features_hardly_depend_on_the_sampling_rate():
    slow, fast = (windows_of(ecg(beat_times(60), 60, hz, noise_uv=1), hz) for hz in (200, 512))
    for name in "Time_LineLength", "Wavelet_Detail2_Std", "Freq_Centroid", "Heart_Rate_30s":
        assert column(fast, name) == pytest.approx(column(slow, name), rel=0.01)


def test_no_window_spans_a_gap_and_a_dead_lead_is_not_judged():
    lead = np.r_[ecg(beat_times(60), 60), np.zeros(30 * 256)]
    windows = windows_of(lead, spans=[(0, 60), (100, 30)])
    assert windows.onset_s.tolist() == [*range(0, 55, 5), *range(100, 125, 5)]
    assert windows.usable[:, 0].tolist() == (windows.onset_s < 100).tolist()


def test_a_recording_without_ecg_or_too_short_says_so():
    with pytest.raises(ReviewerError, match="has no ECG lead"):
        ecg_windows(memory_recording(seconds=20), SILENT)
    with pytest.raises(ReviewerError, match="no stretch fills a window of 10 s"):
        windows_of(noise(1, 8)[0])
