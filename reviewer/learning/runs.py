"""`train` and `evaluate` from paths to results, for scripts and the command line alike."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from reviewer.detection.model import Model
from reviewer.detection.recipe import get_recipe
from reviewer.learning import training
from reviewer.learning.labelled import TooLittleData
from reviewer.learning.layouts.folders import describe, find_labelled
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job
from reviewer.support.notices import Notice

Place = str | PathLike[str]
_READING_SHARE = 0.05


def train(
    paths: Place | Sequence[Place],
    recipe: str = "default",
    *,
    classes: str | None = None,
    seed: int = 0,
    marks_only: bool = False,
    scheduler: str | None = None,
    job: Job = SILENT,
) -> Model:
    """A model from labelled files or folders; the same seed gives the same one."""
    method = get_recipe(recipe)
    with _about(paths) as places:
        sources = find_labelled(
            places, method, classes, job.part(0, _READING_SHARE), True, marks_only
        )
        return training.train(sources, method, seed, job.part(_READING_SHARE, 1), scheduler)


def evaluate(
    paths: Place | Sequence[Place],
    method: str | Model = "default",
    *,
    output: Place | None = None,
    classes: str | None = None,
    half_electrodes: bool = False,
    seed: int = 0,
    marks_only: bool = False,
    overwrite: bool = False,
    job: Job = SILENT,
) -> dict[str, Any]:
    """Cross-validate the recipe of this name, or test a model; gives what metrics.json holds.

    That file and the detections are written if `output` names a folder for them.
    """
    # These bring in scipy.stats and scikit-learn, which training may not need.
    from reviewer.learning import evaluation
    from reviewer.learning.metrics.results import ResultFolder, amendments_of

    recipe = get_recipe(method) if isinstance(method, str) else method.recipe
    folder = None if output is None else ResultFolder(Path(output), overwrite)
    if folder:
        folder.check()
    warnings: dict[str, None] = {}

    def note(warning: Notice) -> None:
        warnings[str(warning)] = None
        job.on_warning(warning)

    noting = replace(job, on_warning=note)
    reading, working = noting.part(0, _READING_SHARE), noting.part(_READING_SHARE, 1)
    with _about(paths) as places:
        sources = find_labelled(
            places, recipe, classes, reading, isinstance(method, str), marks_only
        )
        if folder:
            folder.check(sources)
        if isinstance(method, str):
            result = evaluation.evaluate(sources, recipe, seed, half_electrodes, working)
        else:
            result = evaluation.evaluate_model(sources, method, seed, half_electrodes, working)
        metrics = result.metrics() | amendments_of(result.outcomes)
        metrics |= {"marks_only": marks_only, "warnings": list(warnings)}
    if folder:
        folder.write(result.outcomes, metrics)
    return metrics


@contextmanager
def _about(paths: Place | Sequence[Place]) -> Iterator[Sequence[Place]]:
    """Gives the paths as a sequence, and names them in an error that concerns them as a whole."""
    places = [paths] if isinstance(paths, str | PathLike) else list(paths)
    if not places:
        raise ReviewerError("no files or folders were named")
    try:
        yield places
    except TooLittleData as error:
        raise ReviewerError(f"{describe(places)}: {error}") from error
