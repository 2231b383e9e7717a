"""Each feature against its closed form, or against the paper's formula written out plainly."""

import numpy as np
import pytest
from scipy import signal, stats

from reviewer.detection.recipes.preictal.features import (
    NAMES,
    SUBSETS,
    epoch_features,
    epoch_windows,
)
from reviewer.features.windows import join_windows
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT
from tests.builders import memory_recording
from tests.synthetic_signals import ieeg

COUNT = 12_000
TIME_S = np.arange(COUNT) / 400
WHITE = np.random.default_rng(0).standard_normal((3, COUNT))
EDGES_HZ = np.array([0, 4, 8, 15, 30, 45, 70, 180])


def sine(hertz, size=1.0):
    return size * np.sin(2 * np.pi * hertz * TIME_S)


def features(*channels):
    """Those of the first channel, by name."""
    return dict(zip(NAMES, epoch_features(np.array(channels))[0], strict=True))


def series(found, name):
    return [found[f"{name}_{band}"] for band in range(7)]


def epochs(samples, rate_hz=400, **more):
    recording = memory_recording(samples, ["LA1", "LA2"], rate_hz, **more)
    return join_windows(list(epoch_windows(recording, SILENT)))


def test_there_are_the_papers_78_features_in_its_three_subsets():
    assert [len(subset) for subset in SUBSETS] == [14, 32, 32]
    assert sorted(column for subset in SUBSETS for column in subset) == list(range(78))


def test_half_of_the_features_are_the_squares_of_the_rest():
    found = features(*ieeg(30))
    for name in NAMES[:39]:
        assert found[f"{name}_squared"] == found[name] ** 2


def test_relative_power_is_the_share_of_squared_amplitudes_below_180_hz():
    sizes = np.arange(1, 8)
    mixture = sum(map(sine, [2, 6, 10, 20, 40, 60, 100], sizes)) + sine(190, 50) + 1000
    assert series(features(mixture), "relative_power") == pytest.approx(sizes**2 / 140)


def test_the_entropy_of_n_equal_lines_in_a_band_is_log_n():
    lines = [low + 0.3 * (n + 1) for band, low in enumerate(EDGES_HZ[:7]) for n in range(band + 1)]
    entropies = series(features(sum(map(sine, lines))), "entropy")
    assert entropies == pytest.approx(np.log(np.arange(1, 8)), abs=1e-6)


def test_the_spectral_edge_halves_the_power_below_50_hz():
    assert features(sine(5) + sine(12) + sine(40) + sine(60, 30))["spectral_edge"] == 12
    assert features(WHITE[0])["spectral_edge"] == pytest.approx(25, abs=1.5)


def test_white_noise_has_wavelet_energy_in_proportion_to_each_octave():
    shares = series(features(WHITE[0]), "wavelet_energy")
    assert shares == pytest.approx(1 / np.array([64, 64, 32, 16, 8, 4, 2]), abs=0.012)
    assert sum(shares) == pytest.approx(1)


@pytest.mark.parametrize(("level", "hertz"), list(enumerate([1, 4.4, 8.8, 17.7, 35, 71, 141])))
def test_a_sine_has_its_wavelet_energy_in_its_own_octave(level, hertz):
    assert features(sine(hertz))[f"wavelet_energy_{level}"] > 0.8


def test_moments_and_hjorths_parameters_of_a_sine():
    found = features(sine(10, 20) + 7)
    expected = {
        "mean": 7,
        "std": 20 / np.sqrt(2),
        "skewness": 0,
        "kurtosis": -1.5,
        "activity": 200,
        "mobility": 2 * np.sin(np.pi * 10 / 400),
        "complexity": 1,
    }
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=1e-3)


def test_hjorths_parameters_of_white_noise():
    found = features(WHITE[0])
    assert (found["mobility"], found["complexity"]) == pytest.approx((2**0.5, 1.5**0.5), abs=0.02)


def test_skewness_and_kurtosis_are_scipys():
    skewed = np.exp(WHITE[0])
    found = features(skewed)
    assert found["skewness"] == pytest.approx(stats.skew(skewed))
    assert found["kurtosis"] == pytest.approx(stats.kurtosis(skewed))


def test_katzs_dimension_of_a_line_and_of_a_zigzag():
    assert features(3 * TIME_S)["katz"] == pytest.approx(1)
    zigzag = 5.0 * (np.arange(COUNT) % 2)
    length, reach = (COUNT - 1) * np.hypot(1, 5), np.hypot(COUNT - 1, 5)
    assert features(zigzag)["katz"] == pytest.approx(np.log10(length) / np.log10(reach))


@pytest.mark.parametrize(
    ("curve", "dimension"), [(TIME_S, 1), (WHITE[0].cumsum(), 1.5), (WHITE[0], 2)]
)
def test_higuchis_dimension_of_a_line_a_random_walk_and_noise(curve, dimension):
    assert features(curve)["higuchi"] == pytest.approx(dimension, abs=0.02)


def test_higuchis_dimension_agrees_with_the_sum_over_each_offset():
    [curve] = ieeg(30, 1)
    delays = np.arange(1, 9)
    lengths = [
        np.mean([np.abs(np.diff(curve[m::k])).mean() * (COUNT - 1) / k**2 for m in range(k)])
        for k in delays
    ]
    slope = np.polyfit(np.log(1 / delays), np.log(lengths), 1)[0]
    assert features(curve)["higuchi"] == pytest.approx(slope, abs=1e-4)


def test_correlation_is_the_mean_over_the_other_channels():
    assert features(sine(5), sine(5, 3) + 9, sine(7))["correlation"] == pytest.approx(0.5)
    assert features(sine(5), -sine(5))["correlation"] == pytest.approx(-1)


def test_spectral_correlation_is_pearsons_between_the_spectra_in_a_band():
    channels = WHITE + WHITE[0]
    hertz, power = signal.periodogram(channels, 400)
    power[:, 0] = 0
    bands = np.digitize(hertz + 1e-9, EDGES_HZ) - 1
    expected = [np.corrcoef(power[:, bands == band])[0, 1:].mean() for band in range(7)]
    assert series(features(*channels), "spectral_correlation") == pytest.approx(expected)


def test_a_dead_channel_among_live_ones_gives_numbers():
    assert np.isfinite(epoch_features(np.array([0 * TIME_S, WHITE[0]]))).all()


def test_ten_minutes_make_twenty_epochs():
    windows = epochs(ieeg(600))
    assert windows.values.shape == (20, 2, 78)
    assert windows.onset_s.tolist() == list(range(0, 600, 30))


@pytest.mark.parametrize("filler", [0, -3276.8, np.nan])
def test_an_epoch_needs_80_percent_of_signal_and_is_measured_without_its_drop_out(filler):
    samples = ieeg(90).astype(np.float32)
    samples[:, 13_000:15_280] = filler  # 19% of the second epoch
    samples[:, 25_000:27_520] = filler  # 21% of the third
    windows = epochs(samples)
    assert windows.usable[:, 0].tolist() == [True, True, False]
    rest = np.c_[samples[:, 12_000:13_000], samples[:, 15_280:24_000]]
    np.testing.assert_allclose(windows.values[1], epoch_features(rest), rtol=1e-5)


def test_other_sampling_rates_give_the_same_features():
    time_s = np.arange(30 * 1024) / 1024
    found = epochs(np.sin(2 * np.pi * np.outer([10, 20], time_s)), 1024).values[0, 0]
    assert found[NAMES.index("mobility")] == pytest.approx(2 * np.sin(np.pi / 40), rel=1e-3)


def test_all_drop_out_or_less_than_an_epoch_says_so():
    with pytest.raises(ReviewerError, match="all drop-out"):
        epochs(np.zeros((2, 24_000)))
    with pytest.raises(ReviewerError, match="no stretch fills an epoch of 30 s"):
        epochs(ieeg(20))
