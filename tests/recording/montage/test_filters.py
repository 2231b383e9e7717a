import numpy as np
import pytest
from scipy import signal

from reviewer.recording.montage.filters import NOTCH_WIDTH_HZ, Filters, apply_filters
from tests.builders import noise


def plain_scipy(samples, rate_hz, filters):
    low, high, notch = filters.low_hz, filters.high_hz, filters.notch_hz
    if low:
        samples = signal.lfilter(*signal.butter(1, low, "highpass", fs=rate_hz), samples)
    if high:
        samples = signal.lfilter(*signal.butter(2, high, fs=rate_hz), samples)
    if notch:
        samples = signal.lfilter(*signal.iirnotch(notch, notch / NOTCH_WIDTH_HZ, rate_hz), samples)
    return samples


def sine(hz, rate_hz=256, seconds=30):
    return 100 * np.sin(2 * np.pi * hz * np.arange(seconds * rate_hz) / rate_hz, dtype="f4")[None]


@pytest.mark.parametrize("rate_hz", [173.61, 256, 2048])
@pytest.mark.parametrize(
    "filters",
    [Filters(), Filters(0.1, 15, 50), Filters(5, None, 60), Filters(None, 35, None)],
    ids=str,
)
def test_a_stretch_with_its_lead_in_equals_scipy_run_over_the_whole_signal(rate_hz, filters):
    whole = noise(2, 60, rate_hz) + np.float32(3000)
    first, lead = round(45 * rate_hz), filters.lead_in(rate_hz)
    ours = apply_filters(whole[:, first - lead :], rate_hz, filters, lead)
    assert np.abs(ours - plain_scipy(whole, rate_hz, filters)[:, first:]).max() < 0.05


@pytest.mark.parametrize(
    ("filters", "hz", "gain"),
    [
        (Filters(1, None), 1, 0.707),
        (Filters(None, 35), 35, 0.707),
        (Filters(None, None, 50), 50, 0),
        (Filters(None, None, 60), 60, 0),
        (Filters(1, 70, 50), 10, 1),
    ],
)
def test_each_setting_means_what_it_does_on_an_eeg_machine(filters, hz, gain):
    settled = apply_filters(sine(hz), 256, filters)[0, 2560:]
    assert settled.std() / sine(hz).std() == pytest.approx(gain, abs=0.01)


def test_a_recording_that_begins_on_a_peak_and_an_offset_starts_without_a_swing():
    wave = sine(16)[:, 4:] + np.float32(5000)
    filtered = apply_filters(wave, 256, Filters(0.3, 70))[0]
    assert np.abs(filtered[:64] - filtered[-252:-188]).max() < 0.5


def test_nothing_rings_ahead_of_a_spike():
    spike = np.zeros((1, 2560), np.float32)
    spike[0, 2000] = 500
    assert np.abs(apply_filters(spike, 256, Filters(1, 15, 50))[0, :2000]).max() < 0.01


def test_settings_that_the_rate_cannot_carry_are_skipped():
    samples = noise(1, 10, 100)
    skipped = apply_filters(samples, 100, Filters(1, 70, 50))
    assert np.array_equal(skipped, apply_filters(samples, 100, Filters(1, None, None)))


def test_missing_samples_stay_missing_and_spoil_no_others():
    samples = np.full((1, 2560), 4000, np.float32)
    samples[0, :10] = samples[0, 900:950] = np.nan
    filtered = apply_filters(samples, 256, Filters())
    assert np.array_equal(np.isnan(filtered), np.isnan(samples))
    assert np.nanmax(np.abs(filtered)) < 0.01
