import numpy as np
import pytest

from reviewer.recording.quality.poor_signal import Cause, SignalQuality
from reviewer.recording.quality.scan import QualityWatch, scan_quality
from tests.builders import TEN_TWENTY, memory_recording
from tests.synthetic_signals import background, muscle, spike_wave

T7 = TEN_TWENTY.index("T7")


def spoilt(cause, eeg, rate_hz):
    time_s = np.arange(len(eeg)) / rate_hz
    return {
        Cause.FLAT: 0 * eeg + 7,
        Cause.CLIPPED: np.clip(eeg + 900 * np.sin(4 * np.pi * time_s), -500, 500),
        Cause.MAINS: eeg + 60 * np.sin(2 * np.pi * 50.03 * time_s),
        Cause.POPS: eeg + 300 * np.exp(-((time_s - 0.4) % 2.1) / 0.2),
        Cause.MUSCLE: eeg + muscle(len(eeg) / rate_hz, rate_hz),
    }[cause]


def with_fault(cause, rows=(T7,), rate_hz=256, **more):
    """Two minutes, with the fault from 40 s to 80 s."""
    samples = background(19, 120, rate_hz)
    first, stop = round(40 * rate_hz), round(80 * rate_hz)
    for row in rows:
        samples[row, first:stop] = spoilt(cause, samples[row, first:stop], rate_hz)
    return memory_recording(samples, rate_hz=rate_hz, **more)


@pytest.mark.parametrize("rate_hz", [128, 173.61, 256, 1024])
@pytest.mark.parametrize("cause", Cause)
def test_a_fault_is_found_in_its_channel_at_its_time_whatever_the_rate(cause, rate_hz):
    (span,) = scan_quality(with_fault(cause, rate_hz=rate_hz)).spans()
    assert (span.channel, span.cause) == ("T7", cause)
    assert (span.onset_s, span.onset_s + span.duration_s) == pytest.approx((40, 80), abs=2.5)


@pytest.mark.parametrize("rate_hz", [128, 256, 512])
def test_spike_wave_and_a_fast_seizure_are_not_poor_signal(rate_hz):
    samples = background(19, 30, rate_hz)
    samples[:9] += spike_wave(30, rate_hz, 500)
    samples[9:] += 150 * np.sin(2 * np.pi * 22 * np.arange(30 * rate_hz) / rate_hz)
    quality = scan_quality(memory_recording(samples, rate_hz=rate_hz))
    assert (quality.spans(), quality.readable_share, quality.notices()) == ((), 1, [])


def test_one_dead_electrode_is_named_but_leaves_the_recording_readable():
    quality = scan_quality(with_fault(Cause.FLAT))
    assert quality.readable_share == 1
    assert [notice.cause for notice in quality.notices()] == ["flat: T7 (40 s)"]
    assert quality.causes_between(70, 90) == {T7: Cause.FLAT}
    assert quality.poor_share(np.array([0, 30, 45, 60, 90, 120.0])) * 19 == pytest.approx(
        [0, 1, 1, 1, 0]
    )


@pytest.mark.parametrize(("cause", "share"), [(Cause.MUSCLE, 2 / 3), (Cause.MAINS, 1)])
def test_muscle_over_much_of_the_head_is_unreadable_and_hum_is_not(cause, share):
    quality = scan_quality(with_fault(cause, range(8)))
    assert quality.readable_share == pytest.approx(share)
    (episode,) = quality.episodes()
    assert episode.channels == tuple(TEN_TWENTY[:8])
    assert cause.words in quality.notices()[-1].cause


def test_a_span_after_a_gap_keeps_its_time_and_never_crosses_it():
    quality = scan_quality(with_fault(Cause.FLAT, spans=[(0, 60), (1000, 60)]))
    assert [(span.onset_s, span.duration_s) for span in quality.spans()] == [(40, 20), (1000, 20)]


def test_missing_samples_count_as_flat():
    samples = background(19, 30)
    samples[T7, 2560:5120] = np.nan
    (span,) = scan_quality(memory_recording(samples)).spans()
    assert (span.onset_s, span.duration_s, span.cause) == (10, 10, Cause.FLAT)


def test_what_another_pass_has_read_is_not_read_again(monkeypatch):
    recording = with_fault(Cause.POPS)
    alone, watch = scan_quality(recording), QualityWatch(recording)
    for first, stop in ((0, 16_000), (15_000, 120 * 256)):
        watch.recording.read(range(1, 19), recording.segments[0], first, stop)
    asked, read = [], type(recording.source).read

    def spy(source, channels, *span):
        asked.extend(channels)
        return read(source, channels, *span)

    monkeypatch.setattr(type(recording.source), "read", spy)
    assert watch.finish().spans() == alone.spans()
    assert asked == [0]


@pytest.mark.parametrize("rows", [(), (T7,)])
def test_it_survives_the_cache_without_pickles(tmp_path, rows):
    quality = scan_quality(with_fault(Cause.FLAT, rows))
    np.savez(tmp_path / "quality.npz", **quality.arrays())
    with np.load(tmp_path / "quality.npz", allow_pickle=False) as arrays:
        restored = SignalQuality.from_arrays(arrays)
    assert (restored.spans(), restored.summary()) == (quality.spans(), quality.summary())


def test_without_eeg_nothing_is_called_readable():
    quality = scan_quality(memory_recording(labels=["ECG"]))
    assert (quality.readable_share, quality.spans()) == (0, ())
    assert "no EEG" in quality.summary()[0]
