"""The published features against a plain version in scipy and PyWavelets."""

import numpy as np
import pytest
import pywt
from scipy import signal, stats

from reviewer.detection.recipes.published import zscores
from reviewer.detection.recipes.published.features import FEATURES, denoise, describe, raw_windows
from reviewer.features.windows import join_windows
from reviewer.support.job import Job
from tests.builders import memory_recording, noise

LABELS = ["F7-T7", "T7-P7"]
TIME_S = np.arange(1000) / 200


def plain_denoise(window):
    levels = pywt.wavedec(window, "db4", level=5)
    for level in levels:
        spread = stats.median_abs_deviation(level, scale="normal")
        level[np.abs(level - np.median(level)) > 3 * spread] = 0
    return pywt.waverec(levels, "db4")


def plain_features(x):
    def mobility(y):
        return np.diff(y).std() / y.std()

    length = np.abs(np.diff(x)).sum()
    steps = np.log10(len(x) - 1)
    hz, density = signal.periodogram(x, 200, "hann", detrend=False)
    bands = (1, 3), (4, 7), (8, 12), (13, 30), (30, 40)
    return [
        x.mean(),
        x.std(),
        stats.kurtosis(x),
        length,
        np.log(np.mean(x**2)),
        mobility(np.diff(x)) / mobility(x),
        mobility(x),
        np.mean(x**2),
        len(signal.find_peaks(x)[0]) / 5,
        steps / (steps + np.log10(np.abs(x - x[0]).max() / length)),
        np.count_nonzero(np.diff(np.sign(x))),
        *(density[(hz > low - 0.1) & (hz < high + 0.1)].sum() * 0.2 for low, high in bands),
    ]


def table(recording, threads=1):
    return join_windows(list(raw_windows(recording, Job(threads=threads))))


def test_the_whole_chain_equals_the_plain_version_also_where_tables_meet():
    samples = noise(2, 330, 200).cumsum(axis=1) / 10
    samples[:, ::777] += 400
    band = signal.butter(4, (1, 40), "bandpass", fs=200, output="sos")
    filtered = signal.sosfiltfilt(band, samples.astype(float))
    rows = range(5, 126, 3)  # the first table ends after 120; the file's own ends are mirrored
    theirs = np.array(
        [[plain_features(plain_denoise(x[500 * row :][:1000])) for x in filtered] for row in rows]
    )
    ours = table(memory_recording(samples, LABELS, 200))
    np.testing.assert_allclose(ours.onset_s, np.arange(131) * 2.5)
    error = np.abs(ours.values[rows] - theirs) / theirs.std(axis=0)
    # A coefficient that lies right on the limit may fall either way in single precision.
    assert (error.max(axis=2) < 0.02).mean() > 0.9
    assert np.median(error) < 0.002


def test_denoising_and_each_feature_equal_the_plain_version_exactly():
    windows = noise(8, 5, 200).astype(float).cumsum(axis=1)
    windows[:, 500] += 3000
    np.testing.assert_allclose(denoise(windows), list(map(plain_denoise, windows)), atol=1e-6)
    np.testing.assert_allclose(describe(windows), list(map(plain_features, windows)), rtol=1e-5)


def test_a_sine_has_the_features_of_its_closed_form():
    found = dict(zip(FEATURES, describe(40 * np.sin(20 * np.pi * TIME_S + 0.1)), strict=True))
    expected = {
        "power": 800,
        "alpha": 800,
        "kurtosis": -1.5,
        "mobility": 2 * np.sin(np.pi / 20),
        "complexity": 1,
        "peak_count": 10,
        "zero_crossings": 100,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=0.011)
    assert found["theta"] + found["beta"] < 0.01


def test_denoising_removes_a_pop_and_keeps_a_rhythm():
    rhythm = 50 * np.sin(12 * np.pi * TIME_S) + noise(1, 5, 200, size_uv=5)[0]
    popped = rhythm + 1000 * (np.abs(TIME_S - 2.5) < 0.02)
    assert np.abs(denoise(popped)).max() < 150
    assert np.corrcoef(denoise(rhythm), rhythm)[0, 1] > 0.97


@pytest.mark.parametrize("rate_hz", [100, 250, 256, 512])
def test_any_rate_gives_the_same_power_without_mains_or_drift(rate_hz):
    time_s = np.arange(30 * rate_hz) / rate_hz
    trace = 40 * np.sin(20 * np.pi * time_s) + 200 * np.sin(0.2 * np.pi * time_s)
    trace += 20 * np.sin(120 * np.pi * time_s) * (rate_hz > 120)
    values = table(memory_recording(trace[None], LABELS[:1], rate_hz)).values[3:-3, 0]
    assert values[:, FEATURES.index("power")] == pytest.approx(800, rel=0.06)


def test_flat_windows_give_no_nan_and_are_not_used():
    assert np.isfinite(describe(np.zeros((1, 1000), np.float32))).all()
    samples = noise(2, 100, 200)
    samples[0, : 60 * 200] = 12
    recording = memory_recording(samples, LABELS, 200)
    [scaled] = zscores.z_scored(raw_windows(recording, Job(threads=1)))
    assert np.isfinite(table(recording).values).all()
    assert np.isfinite(scaled.values).all()
    assert scaled.usable.sum(axis=0).tolist() == pytest.approx([16, 39], abs=1)


def test_no_window_crosses_a_gap():
    windows = table(memory_recording(None, LABELS, 200, spans=[(0, 11), (50, 4), (100, 8)]))
    assert windows.onset_s.tolist() == [0, 2.5, 5, 100, 102.5]


def test_z_scores_are_scipys_per_channel_and_file_also_when_they_wait_on_disk(monkeypatch):
    monkeypatch.setattr(zscores, "_IN_MEMORY_BYTES", 100)
    recording = memory_recording(noise(2, 400, 200) * [[1], [30]], LABELS, 200)
    scaled = list(zscores.z_scored(raw_windows(recording, Job(threads=2))))
    assert len(scaled) == 2
    expected = stats.zscore(table(recording).values.astype(float))
    np.testing.assert_allclose(join_windows(scaled).values, expected, atol=1e-4)
