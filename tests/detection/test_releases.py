"""A model from each release must open whole, and judge as it did. Never rewrite those files.

In 0.2.0's, a few trees were fitted to two patients of the Siena set, and the network is random.
"""

import json
from pathlib import Path

import numpy as np
import pytest

from reviewer.detection.analysis import analyse
from reviewer.detection.model import load_model
from tests.builders import memory_recording

RELEASES = Path(__file__).with_name("releases")


def synthetic_recording():
    """Noise with a slowing rhythm in it. RandomState's stream is frozen; Generator's is not."""
    time_s = np.arange(120 * 200) / 200
    samples = 12 * np.random.RandomState(0).standard_normal((3, len(time_s)))
    samples[1] += 90 * np.sin(2 * np.pi * (10 - time_s / 25) * time_s) * (abs(time_s - 60) < 20)
    return memory_recording(samples, ["F7", "T7", "P7"], 200)


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_released_model_opens_whole_and_gives_its_old_probabilities(release):
    expected = json.loads((RELEASES / release / "expected.json").read_text())
    model = load_model(RELEASES / release / "small.model")
    assert (model.identity, model.training) == (expected["identity"], expected["training"])
    probability = analyse(synthetic_recording(), model).scores.probability
    np.testing.assert_allclose(probability, expected["probability"], rtol=0.1)
