"""Turn labelled sources into samples, through the cache."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from reviewer.detection.recipe import Labels, Recipe, Sample
from reviewer.learning import sample_cache
from reviewer.learning.labelled import (
    Labelled,
    Opener,
    TooLittleData,
    job_for,
    skip,
    skipping,
    step,
)
from reviewer.learning.sample_cache import LazySamples
from reviewer.support.cluster import map_items
from reviewer.support.errors import ReviewerError, from_os_error
from reviewer.support.job import SILENT, Job

_LOOKUP_SHARE = 0.05


@dataclass(frozen=True, slots=True)
class Extracted:
    """A source whose samples are ready."""

    source: Labelled
    samples: tuple[Path | Sample, ...]
    recorded_s: float
    fingerprint: str | None = None  # None for a table


@dataclass(frozen=True, slots=True)
class _Order:
    """All that a worker needs to know of one recording."""

    name: str
    opener: Opener
    labels: Labels
    seed: int


def extract(
    sources: Sequence[Labelled],
    recipe: Recipe,
    seed: int = 0,
    job: Job = SILENT,
    scheduler: str | None = None,
) -> list[Extracted]:
    """Samples for each source that the recipe can use; the others are named and skipped."""
    ready: dict[int, Extracted] = {}
    waiting: list[tuple[int, Extracted, Path, _Order]] = []
    for place, source in enumerate(sources):
        job.report(_LOOKUP_SHARE * place / len(sources), "Looking for cached features")
        if isinstance(content := source.content, Sample):
            covered_s = len(content.windows) * content.windows.step_s
            ready[place] = Extracted(source, (content,), covered_s)
            continue
        with skipping(source.name, job):
            recording = content()
            found = Extracted(source, (), recording.recorded_s, recording.source.fingerprint())
            entry = sample_cache.entry_for(recording, source.labels, recipe, seed)
            if stored := sample_cache.stored(entry):
                ready[place] = _with_samples(found, *stored, job)
                continue
            # Each recording draws its own numbers, whatever it is called and wherever it runs.
            own_seed = zlib.crc32(f"{seed} {found.fingerprint}".encode()) >> 1
            order = _Order(source.name, content, source.labels, own_seed)
            waiting.append((place, found, entry, order))
    sample_cache.prune()
    orders = [order for *_, order in waiting]
    computing = step(job.part(_LOOKUP_SHARE, 1), 0, 1, "Computing features")
    for index, result in map_items(partial(_compute, recipe), orders, computing, scheduler):
        place, found, entry, order = waiting[index]
        if isinstance(result, ReviewerError):
            skip(order.name, result, job)
        else:  # stored here and not by the worker, whose cache may be on another machine
            ready[place] = _with_samples(found, sample_cache.store(entry, *result), result[1], job)
    if not ready:
        raise TooLittleData(f"the {recipe.name} recipe can use none of the recordings")
    return [ready[place] for place in sorted(ready)]


def samples_of(extracted: Sequence[Extracted]) -> LazySamples:
    """All their samples as one sequence, each with its source's group as its patient."""
    return LazySamples(
        tuple((sample, one.source.group) for one in extracted for sample in one.samples)
    )


def _compute(recipe: Recipe, order: _Order, job: Job) -> tuple[list[Sample], list[str]]:
    warnings: list[str] = []
    noting = replace(job, on_warning=warnings.append)
    try:
        samples = recipe.samples(order.opener(), order.labels, order.seed, noting)
    except OSError as error:
        raise from_os_error(order.name, error) from error
    if not samples:
        raise ReviewerError(f"too short for the {recipe.name} recipe")
    return samples, warnings


def _with_samples(found: Extracted, files: list[Path], warnings: list[str], job: Job) -> Extracted:
    for warning in warnings:
        job_for(found.source.name, job).on_warning(warning)
    return replace(found, samples=tuple(files))
