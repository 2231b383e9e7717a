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
    skip,
    skipping,
    step,
)
from reviewer.learning.sample_cache import LazySamples
from reviewer.recording.content import content_digest
from reviewer.support.errors import ReviewerError, from_os_error
from reviewer.support.job import SILENT, Job
from reviewer.support.notices import Notice
from reviewer.support.parallel.cluster import map_items

_LOOKUP_SHARE = 0.05


@dataclass(frozen=True, slots=True)
class Extracted:
    """A source whose samples are ready."""

    source: Labelled
    samples: tuple[Path | Sample, ...]
    recorded_s: float
    fingerprint: str | None = None  # None for a table


@dataclass(frozen=True, slots=True)
class _Task:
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
    waiting: list[tuple[int, Extracted, Path, _Task]] = []
    for place, source in enumerate(sources):
        job.report(_LOOKUP_SHARE * place / len(sources), "Looking for cached features")
        if isinstance(content := source.content, Sample):
            covered_s = len(content.windows) * content.windows.step_s
            ready[place] = Extracted(source, (content,), covered_s)
            continue
        with skipping(source.name, job):
            recording = content()
            found = Extracted(source, (), recording.recorded_s, recording.source.fingerprint())
            entry = sample_cache.entry_for(
                content_digest(recording, job), source.labels, recipe, seed
            )
            if stored := sample_cache.stored(entry):
                ready[place] = _with_samples(found, *stored, job)
                continue
            # Each recording draws its own numbers, whatever it is called and wherever it runs.
            own_seed = zlib.crc32(f"{seed} {found.fingerprint}".encode()) >> 1
            task = _Task(source.name, content, source.labels, own_seed)
            waiting.append((place, found, entry, task))
    sample_cache.prune()
    tasks = [task for *_, task in waiting]
    computing = step(job.part(_LOOKUP_SHARE, 1), 0, 1, "Computing features")
    for index, result in map_items(partial(_compute, recipe), tasks, computing, scheduler):
        place, found, entry, task = waiting[index]
        if isinstance(result, ReviewerError):
            skip(task.name, result, job)
        else:  # stored here and not by the worker, whose cache may be on another machine
            ready[place] = _with_samples(found, sample_cache.store(entry, *result), result[1], job)
    if not ready:
        raise TooLittleData(f"the {recipe.name} recipe can use none of the recordings")
    return [ready[place] for place in sorted(ready)]


def samples_of(extracted: Sequence[Extracted]) -> LazySamples:
    """All their samples as one sequence, each with its source's group as its patient."""
    return LazySamples(
        tuple((sample, item.source.group) for item in extracted for sample in item.samples)
    )


def _compute(recipe: Recipe, task: _Task, job: Job) -> tuple[list[Sample], list[Notice]]:
    warnings: list[Notice] = []
    noting = replace(job, on_warning=warnings.append)
    try:
        samples = recipe.samples(task.opener(), task.labels, task.seed, noting)
    except OSError as error:
        raise from_os_error(task.name, error) from error
    if not samples:
        raise ReviewerError(f"too short for the {recipe.name} recipe")
    return samples, warnings


def _with_samples(
    found: Extracted, files: list[Path], warnings: list[Notice], job: Job
) -> Extracted:
    for warning in warnings:
        job.about(found.source.name).on_warning(warning)
    return replace(found, samples=tuple(files))
