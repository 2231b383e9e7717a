"""Random draws that keep training data bounded, for recipes that judge one channel at a time."""

from collections.abc import Iterable, Sequence

import numpy as np

from reviewer.detection.classifiers.search import Rows
from reviewer.detection.recipe import Labels, Sample, within
from reviewer.features.windows import Windows, join_windows
from reviewer.support.arrays import Bools, Ints


def draw_windows(
    tables: Iterable[Windows], labels: Labels, most_seizure: int, most_other: int, seed: int
) -> list[Sample]:
    """A uniform draw from each class in one pass. A window has the class of its centre."""
    random = np.random.default_rng(seed)
    kept: list[Windows] = []
    lots = np.empty(0)
    for table in tables:
        usable = table.take(table.usable.any(axis=1) & is_known(table, labels))
        windows = join_windows([*kept, usable])
        lots = np.r_[lots, random.random(len(usable))]
        positive = within(windows.centre_s, labels.seizures)
        lucky = lowest_lots(lots, positive, most_seizure) | lowest_lots(lots, ~positive, most_other)
        kept, lots = [windows.take(lucky)], lots[lucky]
    return [
        Sample(windows, within(windows.centre_s, labels.seizures), np.ones(len(windows)))
        for windows in kept
    ]


def is_known(windows: Windows, labels: Labels) -> Bools:
    """Which windows have a class."""
    return within(windows.centre_s, labels.seizures) | ~within(windows.centre_s, labels.unknown)


def lowest_lots(lots: np.typing.NDArray[np.float64], among: Bools, count: int) -> Bools:
    """The `count` of `among` that drew the lowest numbers."""
    rows = np.flatnonzero(among)
    lucky = np.zeros(len(lots), bool)
    lucky[rows[np.argsort(lots[rows])[:count]]] = True
    return lucky


def draw_rows(
    samples: Sequence[Sample], most: int, seed: int
) -> tuple[Rows, Ints, tuple[str, ...]]:
    """A row for each usable channel of each window, thinned to about `most` of each class.

    Also gives each row's channel, as an index into the labels that come last.
    """
    totals = np.zeros(2)
    for sample in samples:
        totals += np.bincount(sample.positive, _used(sample).sum(axis=1), minlength=2)
    shares = most / np.maximum(totals, 1)
    random = np.random.default_rng(seed)
    groups: dict[str, int] = {}
    labels: dict[str, int] = {}
    parts = []
    for sample in samples:
        used = _used(sample)
        lucky = random.random(used.shape) < shares[sample.positive.astype(int), None]
        window, channel = np.nonzero(used & lucky)
        group = np.full(len(window), groups.setdefault(sample.patient, len(groups)))
        places = np.array([labels.setdefault(one, len(labels)) for one in sample.windows.channels])
        values = sample.windows.values[window, channel]
        parts.append((values, sample.positive[window], group, places[channel]))
    values, positive, group, channel = map(np.concatenate, zip(*parts, strict=True))
    return Rows(values, positive, np.ones(len(positive)), group), channel, tuple(labels)


def _used(sample: Sample) -> Bools:
    return sample.windows.usable & (sample.weight > 0)[:, None]
