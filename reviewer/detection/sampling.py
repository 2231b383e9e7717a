"""Random draws that keep training data bounded. Every draw keeps the lowest lots of each class."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from reviewer.detection.classifiers.search import Rows
from reviewer.detection.recipe import Labels, Sample, within
from reviewer.features.windows import Windows, join_windows
from reviewer.support.arrays import Bools, Floats, Ints

Limits = int | Ints  # one for all classes, or one for each
Entrants = tuple[Windows, Ints | Bools, Floats]  # windows, with the class and lot of each


def lowest_lots(lots: Floats | Ints, classes: Ints | Bools, limits: Limits) -> Bools:
    """Mark, in each class, as many rows as its limit allows, those with the lowest lots first."""
    kept = np.zeros(len(lots), bool)
    for number in np.unique(classes).astype(int):
        rows = np.flatnonzero(classes == number)
        limit = limits if isinstance(limits, int) else limits[number]
        kept[rows[np.argsort(lots[rows])[:limit]]] = True
    return kept


def draw_mask(classes: Ints | Bools, limits: Limits, seed: int) -> Bools:
    """Mark a uniform draw from each class."""
    lots = np.argsort(np.random.default_rng(seed).permutation(len(classes)))
    return lowest_lots(lots, classes, limits)


def draw_in_one_pass(tables: Iterable[Entrants], limits: Limits) -> Entrants | None:
    """Draw from a recording's tables, holding only the current winners. None if it has none."""
    kept = None
    for windows, classes, lots in tables:
        if kept:
            windows = join_windows([kept[0], windows])
            classes, lots = np.r_[kept[1], classes], np.r_[kept[2], lots]
        rows = lowest_lots(lots, classes, limits)
        kept = windows.take(rows), classes[rows], lots[rows]
    return kept


def draw_windows(
    tables: Iterable[Windows], labels: Labels, most_seizure: int, most_other: int, seed: int
) -> list[Sample]:
    """Draw uniformly from each class of a recording. A window has the class of its centre."""
    random = np.random.default_rng(seed)

    def entrants() -> Iterator[Entrants]:
        for table in tables:
            positive = within(table.centre_s, labels.seizures)
            known = table.usable.any(axis=1) & (positive | ~within(table.centre_s, labels.unknown))
            yield table.take(known), positive[known], random.random(known.sum())

    if not (drawn := draw_in_one_pass(entrants(), np.array([most_other, most_seizure]))):
        return []
    windows, positive, _ = drawn
    return [Sample(windows, positive.astype(bool), np.ones(len(windows)))]


def class_counts(samples: Iterable[Sample]) -> Ints:
    """How many windows there are to learn from: (other, seizure)."""
    counts = np.zeros(2, int)
    for sample in samples:
        counts += np.bincount(sample.positive[sample.weight > 0], minlength=2)
    return counts


def draw_samples(samples: Sequence[Sample], limits: Limits, seed: int) -> list[Sample]:
    """Draw uniformly from each class of all the samples together, and hold the result in memory."""
    if not (classes := [sample.positive[sample.weight > 0] for sample in samples]):
        return []
    positive, random = np.concatenate(classes), np.random.default_rng(seed)
    lots = np.empty(len(positive))
    for side in ~positive, positive:
        lots[side] = random.permutation(side.sum())
    kept = lowest_lots(lots, positive, limits)
    masks = np.split(kept, np.cumsum([len(part) for part in classes])[:-1])
    return [
        sample.take(np.flatnonzero(sample.weight > 0)[mask])
        for sample, mask in zip(samples, masks, strict=True)
        if mask.any()
    ]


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
        kept = random.random(used.shape) < shares[sample.positive.astype(int), None]
        window, channel = np.nonzero(used & kept)
        group = np.full(len(window), groups.setdefault(sample.patient, len(groups)))
        places = np.array(
            [labels.setdefault(label, len(labels)) for label in sample.windows.channels]
        )
        values = sample.windows.values[window, channel]
        parts.append((values, sample.positive[window], group, places[channel]))
    values, positive, group, channel = map(np.concatenate, zip(*parts, strict=True))
    return Rows(values, positive, np.ones(len(positive)), group), channel, tuple(labels)


def _used(sample: Sample) -> Bools:
    return sample.windows.usable & (sample.weight > 0)[:, None]
