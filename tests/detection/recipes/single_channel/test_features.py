import numpy as np
import pytest

from reviewer.detection.recipes.single_channel.features import FEATURES, describe, epoch_windows
from reviewer.features.windows import join_windows
from reviewer.recording.opening import open_recording
from reviewer.support.job import Job
from tests.builders import memory_recording


def features_of(recording, warnings=None):
    job = Job(on_warning=([] if warnings is None else warnings).append, threads=1)
    return join_windows(list(epoch_windows(recording, job)))


@pytest.mark.parametrize(
    ("hz", "band"), [(6, "theta"), (10.5, "alpha"), (20, "beta"), (50, "gamma")]
)
def test_a_sine_has_its_closed_form_features(hz, band):
    wave = 100 * np.sin(2 * np.pi * hz * np.arange(173) / 173.61 + 0.3)
    found = dict(zip(FEATURES, describe(wave + 5), strict=True))
    step = 4 / np.pi * 100 * np.sin(np.pi * hz / 173.61)
    expected = {"std": 70.7, "rms": 70.9, "max": 105, "min": -95, "line_length": 172 * step}
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=0.03)
    assert found["mean"] == pytest.approx(5, abs=3.1)
    assert found["zero_crossing_rate"] == pytest.approx(2 * hz / 173.61, abs=0.01)
    assert found[band] * 173.61 / 128 == pytest.approx(100**2 / 2, rel=0.05)


def test_a_bonn_segment_gives_23_epochs_of_its_own_samples_and_no_warning(corpus):
    path, warnings = corpus / "bonn" / "S" / "S001.txt", []
    windows = features_of(open_recording(path), warnings)
    epochs = np.loadtxt(path)[: 23 * 173].reshape(23, 173)
    assert np.allclose(windows.values[:, 0], describe(epochs), rtol=2e-3, atol=0.05)
    assert not warnings


def test_another_sampling_rate_gives_the_same_features():
    def at(rate_hz):
        wave = 50 * np.sin(2 * np.pi * 10 * np.arange(10 * rate_hz) / rate_hz)
        return features_of(memory_recording(wave, ["C3-P3"], rate_hz)).values[2:8]

    assert np.allclose(at(256), at(1000), rtol=0.01, atol=0.5)
