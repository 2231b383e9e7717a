import numpy as np
import pytest

from reviewer.detection.recipes.default import waveform
from reviewer.detection.recipes.default.context import FEATURES, with_context
from reviewer.detection.recipes.default.measures import LEAD, measure, measure_traces
from reviewer.features.trends import SPECTRUM_STEP_HZ, join_trends
from reviewer.features.windows import join_windows
from reviewer.recording.montage.derivation import Derivation
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job
from tests.builders import TEN_TWENTY, memory_recording, noise
from tests.detection.recipes.default import plain

CHAIN = ["Fp1", "F7", "T7"]


def varied_trace(windows):
    """Noise of drifting size, with a rhythm that speeds up."""
    time_s = np.arange(LEAD + windows * 200 + 200 + waveform.MARGIN) / 80
    rhythm = 30 * np.sin(2 * np.pi * (3 * time_s + 4 * time_s**2 / time_s[-1]))
    size = 1.5 + np.sin(time_s / 40)
    return (size * noise(1, len(time_s) / 80, 80)[0] + rhythm + 200).astype(np.float32)


def features(recording, threads=1, **more):
    return join_windows(list(with_context(measure(recording, Job(threads=threads), **more))))


def trends(recording):
    return join_trends([chunk.trends for chunk in measure(recording, SILENT)])


def test_every_measure_is_what_plain_scipy_gives():
    trace = varied_trace(30)
    got = dict(zip(waveform.MEASURES, waveform.measure_windows(trace[None])[0][:, 0], strict=True))
    expected = plain.measures(trace, waveform.MARGIN)
    assert got.keys() == expected.keys()
    for name, values in got.items():
        np.testing.assert_allclose(values, expected[name], atol=2e-3, err_msg=name)


def test_every_feature_is_what_plain_numpy_gives():
    chunk = measure_traces(varied_trace(1400)[None], [Derivation("Cz", (), 80)], 0)
    series = dict(zip(waveform.MEASURES, chunk.values[:, 0], strict=True))
    got = join_windows(list(with_context([chunk]))).values[:, 0]
    for feature, values in zip(FEATURES, got.T, strict=True):
        expected = plain.mean(series, *feature.mean)
        if feature.against:
            expected = expected - plain.mean(series, *feature.against)
        np.testing.assert_allclose(values, expected, atol=1e-4, err_msg=feature.name)


@pytest.mark.parametrize(("chunk_windows", "threads"), [(4, 1), (52, 3), (5000, 2)])
def test_features_depend_on_neither_chunk_size_nor_threads(chunk_windows, threads):
    recording = memory_recording(labels=CHAIN, rate_hz=128, spans=[(0, 3300), (3400, 77)])
    got = features(recording, threads, chunk_windows=chunk_windows)
    np.testing.assert_allclose(got.values, features(recording).values, atol=2e-5)


def test_no_window_runs_across_a_gap():
    windows = features(memory_recording(labels=CHAIN, spans=[(0, 11), (20, 4), (100, 7.5)]))
    assert windows.onset_s.tolist() == [0, 2.5, 5, 100, 102.5]


def test_a_dead_stretch_is_unusable_and_gives_no_nan():
    samples = noise(3, 120)
    samples[:2, 40 * 256 : 80 * 256] = 17
    windows = features(memory_recording(samples, CHAIN))
    dead = (windows.onset_s >= 41) & (windows.onset_s <= 74)
    assert not windows.usable[dead, 0].any()
    assert windows.usable[windows.onset_s < 35].all()
    assert windows.usable[:, 1].all()
    assert np.isfinite(windows.values).all()


def test_eeg_below_100_hz_is_refused_by_name():
    with pytest.raises(ReviewerError, match="sampled at 64 Hz"):
        features(memory_recording(labels=CHAIN, rate_hz=64))


def test_a_right_sided_rhythm_shows_in_the_right_trends():
    samples = noise(19, 60, size_uv=2)
    samples[TEN_TWENTY.index("T8")] += 80 * np.sin(2 * np.pi * 6.1 * np.arange(60 * 256) / 256)
    found = trends(memory_recording(samples))
    assert (found.asymmetry > 0.9).all()
    assert (found.spectrum_db[:, 1].argmax(axis=1) == int(6.1 / SPECTRUM_STEP_HZ)).all()
    assert (found.amplitude_uv[:, 1, 0] > 5 * found.amplitude_uv[:, 0, 1]).all()


def test_a_dense_montage_is_measured_and_read_in_small_pieces(monkeypatch):
    recording = memory_recording(noise(19, 90), TEN_TWENTY)
    whole = features(recording)
    monkeypatch.setattr("reviewer.detection.recipes.default.measures._MOST_CELLS", 150)
    monkeypatch.setattr("reviewer.features.resample._MOST_READ", 20_000)
    sizes, read = [], type(recording.source).read

    def noting(source, channels, segment, first, stop):
        sizes.append(len(channels) * (stop - first))
        return read(source, channels, segment, first, stop)

    monkeypatch.setattr(type(recording.source), "read", noting)
    np.testing.assert_allclose(features(recording).values, whole.values, atol=1e-4)
    assert max(sizes) < 22_000
    assert max(len(chunk.onset_s) for chunk in measure(recording, SILENT)) == 8
