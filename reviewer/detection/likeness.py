"""Example windows of one patient, and how much other windows resemble them.

Two windows are compared derivation by derivation, so a look-alike has the same rhythm in the same
place. Nothing is fitted but a scale, which is why one event is enough to learn from.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np

from reviewer.features.windows import Windows
from reviewer.support.arrays import Bools, Floats, Ints

_LEAST_SHARED = 0.5  # of an example's derivations; with fewer it says nothing of a window
_LEAST_SCALE = 1e-3


class Kind(IntEnum):
    """The numbers are stored in model files."""

    BACKGROUND = 0
    SEIZURE = 1
    REJECTED = 2


@dataclass(frozen=True)
class Examples:
    channels: tuple[str, ...]
    values: Floats  # (example, channel, feature), float16; NaN where there was no signal
    kinds: Ints  # (example,), each a `Kind`

    def __len__(self) -> int:
        return len(self.kinds)

    @classmethod
    def of(cls, windows: Windows, kinds: Ints) -> "Examples":
        return cls(windows.channels, _living(windows).astype(np.float16), kinds)

    def take(self, rows: Ints | Bools) -> "Examples":
        return Examples(self.channels, self.values[rows], self.kinds[rows])

    def nearest(self, windows: Windows) -> Floats:
        """(kind, window): the distance to the nearest example of each `Kind`, or infinity."""
        distances = self.distances(_arranged(_living(windows), windows.channels, self.channels))
        return np.stack([distances[:, self.kinds == k].min(axis=1, initial=np.inf) for k in Kind])

    def distances(self, values: Floats) -> Floats:
        """(row, example): the root mean square difference on the derivations that both have."""
        (rows, squares, living), (own_rows, own_squares, own_living) = (
            self._scaled(values),
            self._own,
        )
        total = squares @ own_living.T + living @ own_squares.T - 2 * rows @ own_rows.T
        shared = living @ own_living.T
        mean = np.maximum(total, 0) / (np.maximum(shared, 1) * values.shape[2])
        return np.where(shared >= _LEAST_SHARED * own_living.sum(axis=1), np.sqrt(mean), np.inf)

    @cached_property
    def _own(self) -> tuple[Floats, Floats, Floats]:
        return self._scaled(self.values)

    @cached_property
    def _centre_and_scale(self) -> tuple[Floats, Floats]:
        """For each feature; the scale is its spread among examples of one kind and derivation."""
        values = np.ma.masked_invalid(self.values.astype(np.float32))
        groups = [values[self.kinds == kind] for kind in np.unique(self.kinds)]
        spread = np.ma.concatenate([group - group.mean(axis=0) for group in groups]).std((0, 1))
        centre = values.mean(axis=(0, 1))
        return np.float32(centre.filled(0)), np.float32(spread.filled(1).clip(_LEAST_SCALE))

    def _scaled(self, values: Floats) -> tuple[Floats, Floats, Floats]:
        """Flat rows with zero for no signal; and by derivation, their squares and what lives."""
        centre, scale = self._centre_and_scale
        living = np.isfinite(values[:, :, 0])
        scaled = np.where(living[:, :, None], (values - centre) / scale, np.float32(0))
        return scaled.reshape(len(values), -1), (scaled**2).sum(axis=2), living.astype(np.float32)


def join_examples(parts: Sequence[Examples]) -> Examples:
    """On all the derivations that any of them has."""
    channels = tuple(dict.fromkeys(label for part in parts for label in part.channels))
    values = [_arranged(part.values, part.channels, channels) for part in parts]
    return Examples(channels, np.concatenate(values), np.concatenate([one.kinds for one in parts]))


def contrast(near: Floats, far: Floats) -> Floats:
    """1 on top of an example at distance `near`, -1 on one at `far`, and 0 if either is lacking."""
    known = np.isfinite(near) & np.isfinite(far)
    near, far = np.where(known, near, 0), np.where(known, far, 0)
    ratio: Floats = (far - near) / (far + near + 1e-9)
    return ratio


def _living(windows: Windows) -> Floats:
    return np.where(windows.usable[:, :, None], windows.values, np.float32("nan"))


def _arranged(values: Floats, labels: Sequence[str], wanted: Sequence[str]) -> Floats:
    arranged = np.full((len(values), len(wanted), values.shape[2]), np.nan, values.dtype)
    for place, label in enumerate(wanted):
        if label in labels:
            arranged[:, place] = values[:, labels.index(label)]
    return arranged
