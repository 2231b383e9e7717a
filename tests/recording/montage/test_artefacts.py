import numpy as np
import pytest

from reviewer.recording.montage.artefacts import unreduced
from reviewer.recording.montage.samples import longitudinal_traces
from reviewer.recording.opening import open_recording
from reviewer.support.errors import ReviewerError
from tests.benchmarks.artefacts import band, kept
from tests.benchmarks.artefacts import spike_wave as real_spike_wave_kept
from tests.builders import TEN_TWENTY, memory_recording, write_edf
from tests.synthetic_signals import background, muscle, spike_wave

FRONTAL_FIELD = {"Fp1": 1, "Fp2": 1, "F3": 0.35, "F4": 0.35, "Fz": 0.35, "F7": 0.3, "F8": 0.3}


def field(sizes, wave):
    return np.outer([sizes.get(name, 0) for name in TEN_TWENTY], wave).astype(np.float32)


def page(samples, rate_hz=256, reduce=False):
    recording = memory_recording(samples, rate_hz=rate_hz)
    return longitudinal_traces(recording, 5, 10, reduce_artefacts=reduce)[2]


def with_muscle(samples, rate_hz=256):
    for seed, (site, beside) in enumerate([("T7", "F7"), ("T8", "P8"), ("Fp1", "F3")], 1):
        samples = samples + field({site: 1, beside: 0.4}, muscle(20, rate_hz, seed=seed))
    return samples


@pytest.mark.parametrize("rate_hz", [128, 250, 1024])
def test_muscle_goes_and_a_rhythm_at_the_same_electrode_stays(rate_hz):
    rhythm = 40 * np.sin(2 * np.pi * 6 * np.arange(20 * rate_hz) / rate_hz)
    eeg = background(19, 20, rate_hz) + field({"T7": 1}, rhythm)
    clean, noisy = page(eeg, rate_hz), page(with_muscle(eeg, rate_hz), rate_hz)
    reduced = page(with_muscle(eeg, rate_hz), rate_hz, reduce=True)
    assert np.sum((reduced - clean) ** 2) < 0.1 * np.sum((noisy - clean) ** 2)
    assert kept(band(clean[1], rate_hz, 4, 12), band(reduced[1], rate_hz, 4, 12)) > 0.95


@pytest.mark.parametrize("sign", [1, -1])
def test_frontal_spike_wave_is_taken_for_neither_muscle_nor_blinks(sign):
    eeg = background(19, 20) + field(FRONTAL_FIELD, sign * spike_wave(20))
    assert kept(page(eeg), page(eeg, reduce=True)) > 0.999


def test_real_spike_wave_keeps_its_spikes(corpus):
    assert real_spike_wave_kept(corpus) > 0.95


@pytest.mark.parametrize(("sizes", "left"), [(FRONTAL_FIELD, (0, 0.1)), ({"Fp1": 1}, (0.99, 1.01))])
def test_blinks_go_but_a_wave_on_one_side_stays(sizes, left):
    time_s, eeg = np.arange(20 * 256) / 256, background(19, 20)
    blinks = sum(250 * np.exp(-(((time_s - at) / 0.09) ** 2) / 2) for at in (6.3, 9, 12, 13.7))
    blinking = eeg + field(sizes, blinks)
    before, after = (np.sum((page(blinking, reduce=on) - page(eeg)) ** 2) for on in (False, True))
    assert left[0] <= after / before < left[1]


def test_a_sample_is_the_same_on_any_page_and_the_recording_is_unchanged():
    recording = memory_recording(with_muscle(background(19, 20)))
    before = longitudinal_traces(recording, 0, 20)[2]
    whole = longitudinal_traces(recording, 0, 20, reduce_artefacts=True)[2]
    part = longitudinal_traces(recording, 3.25, 4, reduce_artefacts=True)[2]
    np.testing.assert_allclose(part, whole[:, 832 : 832 + 1024], atol=1e-3)
    np.testing.assert_array_equal(longitudinal_traces(recording, 0, 20)[2], before)
    assert whole[1, :256].std() < 0.5 * before[1, :256].std()


def test_scripts_get_plain_differences_with_nan_in_a_gap_and_nothing_past_the_end():
    samples = background(19, 10.5)
    recording = memory_recording(samples, spans=[(0, 10), (12, 0.5)])
    labels, rate_hz, traces = longitudinal_traces(recording, 9, 100)
    assert (labels[0], len(labels), rate_hz, traces.shape[1]) == ("Fp1-F7", 18, 256, 896)
    expected = np.insert((samples[0] - samples[1])[9 * 256 :], [256] * 512, np.nan)
    np.testing.assert_allclose(traces[0], expected, atol=1e-4)
    reduced = longitudinal_traces(recording, 9, 100, reduce_artefacts=True)[2]
    assert (np.isnan(reduced) == np.isnan(traces)).all()


def test_a_flat_or_broken_channel_spoils_no_other():
    samples = with_muscle(background(19, 20))
    samples[TEN_TWENTY.index("O1")], samples[TEN_TWENTY.index("Pz"), 2000] = 0, np.nan
    assert np.isfinite(page(samples, reduce=True)[:17]).all()
    assert not page(0 * background(19, 20), reduce=True).any()


def test_derivations_at_two_rates_come_at_the_faster(tmp_path):
    labels, rates_hz = ["F7", "T7", "F8", "T8"], [256, 256, 128, 128]
    ramp = [
        np.arange(4 * rate_hz) / rate_hz * size
        for rate_hz, size in zip(rates_hz, (100, 0) * 2, strict=True)
    ]
    recording = open_recording(write_edf(tmp_path / "a.edf", ramp, labels, rates_hz))
    _, rate_hz, (left, right) = longitudinal_traces(recording, 1, 2)
    assert rate_hz == 256
    np.testing.assert_allclose(right, left, atol=0.2)


@pytest.mark.parametrize("span", [(-1, 5), (60, 5), (5, 0), (float("nan"), 5)])
def test_a_stretch_outside_the_recording_is_refused(span):
    with pytest.raises(ReviewerError, match="no stretch"):
        longitudinal_traces(memory_recording(), *span)


def test_what_the_channels_do_not_allow_is_named():
    assert unreduced(memory_recording(seconds=1)) == []
    assert unreduced(memory_recording(labels=["T7", "T8"], rate_hz=64)) == ["muscle", "blinks"]
