"""The rows that the analyses of features share: a row is one channel of one window."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from reviewer.detection.recipe import Sample
from reviewer.detection.sampling import class_counts, draw_rows, draw_samples
from reviewer.features.shape import quotient
from reviewer.learning.extraction import Extracted, extract
from reviewer.study.comparison.trials import FEWEST_WINDOWS, Study
from reviewer.study.content import TooLittle
from reviewer.study.sampling import changed, only, real
from reviewer.study.statistics import effect_size
from reviewer.support.arrays import Bools, Floats, Ints
from reviewer.support.job import Job
from reviewer.support.text import counted

MOST_SHOWN = 16  # features in one figure
_MOST_WINDOWS = 5000  # of each class
_MOST_VALUES = 4_000_000  # of each class, for recipes with many channels and features


@dataclass(frozen=True, slots=True)
class Observations:
    names: tuple[str, ...]
    measured: Floats  # (row, feature), in their units; NaN where a recipe has no value
    normalised: Floats  # the same as z-scores within each channel of each file
    seen: Floats  # whichever of the two the recipe learns from
    positive: Bools
    group: Ints
    channel: Ints
    channels: tuple[str, ...]
    shown: Ints  # the features that fit in a figure
    one_file: tuple[str, Floats, Bools] | None  # name, normalised rows and their classes
    sampling: str

    @property
    def shown_names(self) -> list[str]:
        return [self.names[column] for column in self.shown]


def observe(study: Study, job: Job) -> Observations:
    """Raises `TooLittle` unless there are windows of both classes."""
    counts = {item.source.name: class_counts(real([item])) for item in study.extracted}
    chosen, scope = _comparable(study, counts)
    totals = np.sum([counts[item.source.name] for item in chosen], axis=0)
    if totals.min() < FEWEST_WINDOWS:
        name = study.plan.classes[totals.argmin()]
        raise TooLittle(f"it needs {FEWEST_WINDOWS} {name} windows, and there are {totals.min()}")
    first = real(chosen)[0].windows
    most = min(_MOST_WINDOWS, _MOST_VALUES // (len(first.channels) * len(first.names)))
    measured, normalised = _both_scales(study, chosen, first.names, job)
    drawn = [draw_samples(samples, most, study.seed) for samples in (measured, normalised)]
    (rows, channel, channels), (scaled, _, _) = (draw_rows(samples, 10**9, 0) for samples in drawn)
    seen = scaled.values if study.plan.unscaled else rows.values
    sizes = [abs(effect_size(column, rows.positive) or 0) for column in seen.T]
    shown = np.sort(np.argsort(-np.array(sizes), kind="stable")[:MOST_SHOWN])
    return Observations(
        first.names,
        rows.values,
        scaled.values,
        seen,
        rows.positive,
        rows.group,
        channel,
        channels,
        shown,
        _one_file(chosen, counts, normalised),
        _sampling(study, class_counts(drawn[0]), totals, scope, len(first.names)),
    )


def _comparable(study: Study, counts: dict[str, Ints]) -> tuple[list[Extracted], str]:
    """Groups with both classes, if any: else a difference may be one of people or amplifiers."""
    groups: dict[str, Ints] = {}
    for item in study.extracted:
        groups[item.source.group] = groups.get(item.source.group, 0) + counts[item.source.name]
    both = {group for group, count in groups.items() if count.all()}
    if not both:
        return list(study.extracted), counted(len(groups), study.group_word)
    chosen = [item for item in study.extracted if item.source.group in both]
    return chosen, f"{counted(len(both), study.group_word)} with both classes"


def _both_scales(
    study: Study, chosen: Sequence[Extracted], names: tuple[str, ...], job: Job
) -> tuple[Sequence[Sample], Sequence[Sample]]:
    if unscaled := study.plan.unscaled:
        quiet = replace(job, on_warning=lambda _: None)  # they were given for the recipe itself
        again = extract([item.source for item in chosen], unscaled, study.seed, quiet)
        return real(again), real(chosen)

    def usable(_: object, sample: Sample) -> Sample:
        # Ready-made tables need not all have the same columns.
        return only(sample, not sample.synthetic and sample.windows.names == names)

    return changed(chosen, usable), changed(chosen, lambda _, sample: _z_scored(usable(_, sample)))


def _z_scored(sample: Sample) -> Sample:
    windows = sample.windows
    values = np.where(windows.usable[..., None], windows.values, np.nan).astype(float)
    known = np.ma.masked_invalid(values)
    scores = quotient(values - known.mean(axis=0).filled(0), known.std(axis=0).filled(0))
    return replace(sample, windows=replace(windows, values=scores.astype(np.float32)))


def _one_file(
    chosen: Sequence[Extracted], counts: dict[str, Ints], normalised: Sequence[Sample]
) -> tuple[str, Floats, Bools] | None:
    """The file with the most windows of its rarer class."""
    names = [item.source.name for item in chosen for _ in item.samples]
    name = max(names, key=lambda name: int(counts[name].min()))
    samples = [normalised[place] for place, other in enumerate(names) if other == name]
    if class_counts(samples).min() < FEWEST_WINDOWS:
        return None
    rows, _, _ = draw_rows(samples, 10 * _MOST_WINDOWS, 0)
    return name, rows.values, rows.positive


def _sampling(study: Study, drawn: Ints, totals: Ints, scope: str, features: int) -> str:
    classes = study.plan.classes
    parts = [
        f"{'all' if used == total else f'a random {used:,} of'} {total:,} {name} windows"
        for used, total, name in zip(drawn[::-1], totals[::-1], classes[::-1], strict=True)
    ]
    text = (
        f"These analyses use {' and '.join(parts)} that the recipe keeps for training, from "
        f"{scope}. Each channel of a window is one observation."
    )
    if features > MOST_SHOWN:
        text += f" Figures show the {MOST_SHOWN} of {features} features with the largest effect."
    return text
