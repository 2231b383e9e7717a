import numpy as np
import pytest

from reviewer.detection.recipes.one_patient import Kind
from reviewer.detection.recipes.personal.examples import MOST_OF_A_KIND, Examples, join_examples
from reviewer.detection.recipes.personal.likeness import Likeness


def examples(kinds, channels=("a", "b", "c"), seed=0):
    """Noise; seizures stand out on the first channel."""
    kinds = np.array(kinds)
    values = np.random.default_rng(seed).normal(size=(len(kinds), len(channels), 6))
    values[kinds == Kind.SEIZURE, 0] += 5
    return Examples(channels, tuple("uvwxyz"), values.astype(np.float16), kinds, 0 * kinds)


def plain_likeness(known, window):
    """One window, in loops."""
    values, kinds = known.values.astype(float), known.kinds
    background, own = values[kinds == 0], values[kinds == 1]
    scale = np.concatenate([values[kinds == k] - values[kinds == k].mean(0) for k in range(3)])
    scale = scale.std(axis=(0, 1))
    weight = (((own.mean(0) - np.median(background, axis=0)) / scale) ** 2).mean(axis=1)
    alive = np.isfinite(window[:, 0])

    def distances(kind):
        squares = (((values[kinds == kind] - window) / scale) ** 2).sum(axis=2)
        return sorted(np.sqrt(np.average(squares[:, alive], axis=1, weights=weight[alive])))

    other = min(distances(0)[len(background) // 20], distances(2)[0])
    return (other - distances(1)[0]) / (other + distances(1)[0])


def test_likeness_equals_a_plain_computation_also_with_a_dead_derivation():
    known = examples([0] * 60 + [1] * 5 + [2] * 5)
    windows = examples([0, 1] * 5, seed=1).values.astype(np.float32)
    windows[:4, 2] = np.nan
    expected = [plain_likeness(known, window) for window in windows]
    assert Likeness(known, Kind.SEIZURE).of(windows) == pytest.approx(expected, abs=1e-3)


def test_nothing_is_said_where_the_telling_derivation_is_dead():
    windows = examples([1, 1], seed=1).values.astype(np.float32)
    windows[0, 0] = np.nan
    dead, alive = Likeness(examples([0] * 60 + [1] * 5), Kind.SEIZURE).of(windows)
    assert dead == 0
    assert alive > 0.4


def test_joined_examples_keep_their_channels_apart_and_stay_bounded():
    first, second = examples([1], ("a", "b")), examples([0] * 1000 + [1], ("c", "a"))
    joined = join_examples([first, second])
    assert np.bincount(joined.kinds).tolist() == [MOST_OF_A_KIND, 2]
    assert joined.channels == ("a", "b", "c")
    last = joined.of_kind(Kind.SEIZURE)[1]
    assert np.array_equal(last[[2, 0]], second.values[-1])
    assert np.isnan(last[1]).all()
