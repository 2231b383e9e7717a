import numpy as np
import pytest
from scipy import signal

from reviewer.features.resample import read_resampled
from reviewer.recording.montage.derivation import Derivation
from tests.builders import memory_recording, noise


def resampled(samples, from_hz, first, stop, to_hz=80):
    recording = memory_recording(np.atleast_2d(samples), ["Cz"], from_hz)
    trace = Derivation("Cz", ((0, 1.0),), from_hz)
    return read_resampled(recording, [trace], recording.segments[0], first, stop, to_hz)[0]


def sine(hz, rate_hz, seconds=20):
    return 100 * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate_hz)) / rate_hz)


@pytest.mark.parametrize("rate_hz", [100, 128, 173.61, 200, 250, 256, 500, 1024, 2048])
@pytest.mark.parametrize("hz", [1, 11, 31])
def test_a_rhythm_in_the_passband_keeps_its_size_and_its_time(rate_hz, hz):
    got = resampled(sine(hz, rate_hz), rate_hz, 400, 1200)
    np.testing.assert_allclose(got, sine(hz, 80)[400:1200], atol=0.3)


@pytest.mark.parametrize("rate_hz", [128, 200, 256, 500])
@pytest.mark.parametrize("mains_hz", [50, 60])
def test_mains_hum_leaves_no_alias(rate_hz, mains_hz):
    assert np.abs(resampled(sine(mains_hz, rate_hz), rate_hz, 400, 1200)).max() < 0.1


def test_band_limited_noise_comes_out_as_scipy_resamples_it():
    samples = signal.sosfiltfilt(signal.butter(12, 25, fs=256, output="sos"), noise(1, 30)[0])
    expected = signal.resample_poly(samples, 5, 16, window=("kaiser", 9))
    np.testing.assert_allclose(resampled(samples, 256, 80, 2300), expected[80:2300], atol=0.05)


def test_a_stretch_is_the_same_wherever_it_was_cut():
    samples = noise(1, 30, 250)[0]
    pieces = [resampled(samples, 250, *span) for span in [(-50, 333), (333, 334), (334, 2450)]]
    np.testing.assert_array_equal(np.concatenate(pieces), resampled(samples, 250, -50, 2450))


def test_an_offset_makes_no_step_at_the_ends():
    np.testing.assert_allclose(resampled(np.full(512, 900.0), 256, -200, 400), 900, rtol=1e-5)
