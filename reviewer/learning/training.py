"""Fit a recipe to labelled sources."""

from collections.abc import Sequence
from typing import Any

from reviewer.detection.model import Model
from reviewer.detection.recipe import Recipe, Sample
from reviewer.learning.extraction import Extracted, extract, samples_of
from reviewer.learning.labelled import Labelled, TooLittleData, step
from reviewer.support.job import SILENT, Job

FINGERPRINT_DIGITS = 16


def train(
    sources: Sequence[Labelled],
    recipe: Recipe,
    seed: int = 0,
    job: Job = SILENT,
    scheduler: str | None = None,
) -> Model:
    """A model from these sources; a seed gives the same one. `scheduler` is a Dask address."""
    extracted = extract(sources, recipe, seed, job.part(0, 0.5), scheduler)
    return fit(extracted, recipe, seed, step(job, 1, 2, "Fitting"))


def fit(extracted: Sequence[Extracted], recipe: Recipe, seed: int = 0, job: Job = SILENT) -> Model:
    """Fit a model to samples that are ready."""
    samples = samples_of(extracted)
    if not recipe.wraps_general:
        _require_both_classes(samples, recipe)
    classifier = recipe.fit(samples, seed, job)
    scores = classifier.training_scores()
    return Model(recipe, classifier, training=_record(extracted, seed), scores=scores)


def _require_both_classes(samples: Sequence[Sample], recipe: Recipe) -> None:
    classes: set[bool] = set()
    for sample in samples:
        classes.update(sample.positive[sample.weight > 0].tolist())
        if len(classes) == 2:
            return
    lack = {(): "no data", (False,): "no seizures", (True,): "no seizure-free data"}
    raise TooLittleData(f"{lack[tuple(classes)]} that the {recipe.name} recipe can learn from")


def _record(extracted: Sequence[Extracted], seed: int) -> dict[str, Any]:
    """What a model was trained on. Models get shared, so it names no path, file or patient."""
    return {
        "seed": seed,
        "patients": len({item.source.group for item in extracted}),
        "recordings": len(extracted),
        "hours": round(sum(item.recorded_s for item in extracted) / 3600, 2),
        "seizures": sum(item.source.positives for item in extracted),
        "fingerprints": sorted(
            {item.fingerprint[:FINGERPRINT_DIGITS] for item in extracted if item.fingerprint}
        ),
    }
