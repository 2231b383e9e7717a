"""How much windows resemble a patient's seizures, or the events that a reader rejected.

Two windows are compared derivation by derivation, so a look-alike has the same rhythm in the same
place. Nothing is fitted but a scale, which is why one event is enough to learn from.
"""

import numpy as np

from reviewer.detection.recipes.one_patient import LEAST_SHARED, Kind
from reviewer.detection.recipes.personal.examples import Examples, centre_and_scale
from reviewer.support.arrays import Floats

# Nobody has looked at the background, so it may hold the very events that are sought. This share
# of its examples, the nearest, is passed over. Seizures are rare; an artefact can fill hours.
_PASSED_OVER = {Kind.SEIZURE: 0.05, Kind.REJECTED: 0.5}


class Likeness:
    """To the examples of one kind, on the derivations where those stand out."""

    def __init__(self, examples: Examples, kind: Kind) -> None:
        self._own = examples.kinds == kind
        self._background = examples.kinds == Kind.BACKGROUND
        self._rivals = ~(self._own | self._background)
        self._rank = int(_PASSED_OVER[kind] * self._background.sum())
        self._centre, self._scale = centre_and_scale(examples)
        departure = np.nan_to_num((examples.of_kind(kind) - self._centre) / self._scale)
        self._weight = (departure.mean(axis=0) ** 2).mean(axis=1) + np.float32(1e-6)
        self._examples = self._scaled(examples.values)

    def of(self, values: Floats) -> Floats:
        """For each of (window, channel, feature), arranged like the examples.

        It is 1 on an example of the kind, 0 as far from those as from any other, and negative
        beyond. It is also 0 where too many derivations are dead to tell.
        """
        distances = self._distances(values)
        common = np.partition(distances[:, self._background], self._rank, axis=1)[:, self._rank]
        other = np.minimum(common, distances[:, self._rivals].min(axis=1, initial=np.inf))
        own = distances[:, self._own].min(axis=1)
        known = np.isfinite(own + other)
        own, other = np.where(known, own, 0), np.where(known, other, 0)
        likeness: Floats = (other - own) / (other + own + 1e-9)
        return likeness

    def _distances(self, values: Floats) -> Floats:
        """(window, example): the weighted RMS difference on the derivations alive in both."""
        rows, squares, living = self._scaled(values)
        own_rows, own_squares, own_living = self._examples
        total = squares @ own_living.T + living @ own_squares.T - 2 * (rows @ own_rows.T)
        shared = (living * self._weight) @ own_living.T
        enough = shared >= LEAST_SHARED * (own_living @ self._weight)
        return np.where(enough, np.sqrt(np.maximum(total, 0) / np.maximum(shared, 1e-9)), np.inf)

    def _scaled(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """Flat rows with 0 for no signal; and by derivation, their squares and what is alive."""
        living = np.isfinite(values[:, :, 0]).astype(np.float32)
        gain = np.sqrt(self._weight)[:, None] / self._scale
        scaled = (values - self._centre) * gain
        scaled[living == 0] = 0
        return scaled.reshape(len(values), -1), np.einsum("wcf,wcf->wc", scaled, scaled), living
