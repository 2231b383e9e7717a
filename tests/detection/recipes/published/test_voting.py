import numpy as np
import pytest

from reviewer.detection.recipes.published.voting import THRESHOLD, channel_vote, majority


@pytest.mark.parametrize(
    ("usable", "needed"), [(19, 12), (18, 12), (14, 9), (6, 4), (1, 1), (24, 12)]
)
def test_the_probability_passes_exactly_when_enough_channels_have_two_votes(usable, needed):
    random = np.random.default_rng(usable)
    boosters = random.random((3, 2000, 24)) ** random.uniform(0.1, 1, (2000, 1))
    alive = np.tile(np.arange(24) < usable, (2000, 1))
    votes = (((boosters >= 0.6).sum(axis=0) >= 2) & alive).sum(axis=1)
    passed = channel_vote(majority(list(boosters)), alive) >= THRESHOLD
    assert 0 < passed.sum() < len(passed)
    np.testing.assert_array_equal(passed, votes >= needed)
