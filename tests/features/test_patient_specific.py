import numpy as np
import pytest
from scipy import stats

from reviewer.features.patient_specific import FEATURES, describe, filtered_windows
from reviewer.features.windows import join_windows
from reviewer.support.job import SILENT
from tests.builders import memory_recording, noise


def sine(hz, seconds=5, rate_hz=256, size_uv=100):
    return size_uv * np.sin(2 * np.pi * hz * np.arange(seconds * rate_hz) / rate_hz)


def features_of(trace):
    return dict(zip(FEATURES, describe(trace), strict=True))


def windows_of(traces, rate_hz=256, described=False, **more):
    recording = memory_recording(np.atleast_2d(traces), ["F7-T7"], rate_hz, **more)
    return join_windows(list(filtered_windows(recording, SILENT, described)))


def test_the_moments_are_those_of_scipy():
    trace = np.random.default_rng(0).gamma(2, 10, 1280)
    expected = trace.mean(), trace.std(), stats.skew(trace), stats.kurtosis(trace), trace.var()
    assert describe(trace)[:5] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("band", "hz"), [("delta", 2), ("theta", 6), ("alpha", 10), ("beta", 20), ("gamma", 35)]
)
def test_a_sine_has_its_power_in_its_band_and_hjorth_parameters_in_closed_form(band, hz):
    features = features_of(sine(hz))
    assert len(features) == 12
    assert features[band] == pytest.approx(100**2 / 2, rel=0.01)
    assert sum(features[name] for name in FEATURES[-5:]) == pytest.approx(features[band], rel=0.01)
    assert features["mobility"] == pytest.approx(2 * np.sin(np.pi * hz / 256), rel=0.01)
    assert features["complexity"] == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize("rate_hz", [200, 256, 500])
def test_drift_and_mains_are_removed_and_the_eeg_kept_at_any_rate(rate_hz):
    mixed = 300 + sum(sine(hz, 60, rate_hz) for hz in (0.05, 10, 50, 60))
    window = windows_of(mixed, rate_hz).values[10, 0]
    assert np.abs(window - sine(10)).max() < 3


def test_windows_overlap_by_half_and_agree_across_tables():
    values = windows_of(noise(1, 400)).values[:, 0]
    assert len(values) == 159
    assert np.abs(values[1:, :640] - values[:-1, 640:]).max() < 0.01


def test_no_window_crosses_a_gap():
    windows = windows_of(noise(1, 21), spans=[(0, 11), (100, 10)])
    assert windows.onset_s.tolist() == [0, 2.5, 5, 100, 102.5, 105]


def test_a_flat_stretch_is_unusable_and_has_finite_features():
    trace = noise(1, 120)
    trace[:, 30 * 256 : 90 * 256] = 0
    windows = windows_of(trace, described=True)
    assert np.isfinite(windows.values).all()
    assert windows.usable[[0, 24, -1], 0].tolist() == [True, False, True]
