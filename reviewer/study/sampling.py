"""Choosing windows from cached samples: the lots of a shuffled split, and bounded draws."""

import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reviewer.detection.recipe import Sample
from reviewer.detection.sampling import class_counts, draw_samples
from reviewer.features.windows import join_windows
from reviewer.learning.extraction import Extracted, samples_of
from reviewer.learning.labelled import Labelled
from reviewer.support.arrays import Bools, Floats

Change = Callable[[Labelled, Sample], Sample]


@dataclass(frozen=True, slots=True)
class Changed(Sequence[Sample]):
    """Cached samples, each changed as it is read."""

    samples: Sequence[Sample]
    sources: Sequence[Labelled]
    change: Change

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return Changed(self.samples[index], self.sources[index], self.change)
        return self.change(self.sources[index], self.samples[index])


def changed(extracted: Sequence[Extracted], change: Change) -> Changed:
    sources = [item.source for item in extracted for _ in item.samples]
    return Changed(samples_of(extracted), sources, change)


def only(sample: Sample, kept: Bools | bool) -> Sample:
    """The sample with its other windows left out, by their weight."""
    return replace(sample, weight=sample.weight * kept)


def real(extracted: Sequence[Extracted]) -> Changed:
    """The samples without what a recipe altered or invented."""
    return changed(extracted, lambda _, sample: only(sample, not sample.synthetic))


def lots(source: Labelled, onset_s: Floats, piece_s: float, seed: int) -> Floats:
    """A random number from 0 to 1 for each window, shared by those in one piece of time.

    It is a hash of the window's place, so a window has the same lot in a training sample as in
    the scores of the whole recording.
    """
    places = onset_s // piece_s if piece_s else np.round(onset_s * 1000)
    salt = zlib.crc32(f"{seed} {source.name}".encode(errors="replace")) << 32
    mixed = places.astype(np.uint64) + np.uint64(salt)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB):  # SplitMix64
        mixed = (mixed ^ (mixed >> np.uint64(shift))) * np.uint64(factor)
    return (mixed >> np.uint64(11)) / 2.0**53


def thin(samples: Sequence[Sample], most: int, seed: int) -> list[Sample]:
    """Up to `most` windows with the classes in proportion, but a rare one not below a tenth."""
    totals = class_counts(samples)
    seizure = np.clip(round(most * totals[1] / max(1, totals.sum())), most // 10, most - most // 10)
    return draw_samples(samples, np.array([most - min(seizure, totals[1]), seizure]), seed)


def by_layout(samples: Iterable[Sample]) -> list[Sample]:
    """One sample for each set of channels and features, as a call to a model is costly."""
    layouts = defaultdict(list)
    for sample in samples:
        layouts[sample.windows.channels, sample.windows.names].append(sample)
    return [
        Sample(
            join_windows([sample.windows for sample in alike]),
            np.concatenate([sample.positive for sample in alike]),
            np.concatenate([sample.weight for sample in alike]),
        )
        for alike in layouts.values()
    ]
