"""`seizure-reviewer evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.learning import (
    RECIPE_HELP,
    Classes,
    Jobs,
    Seed,
    about,
    archive_job,
    require_writable,
)
from reviewer.support.errors import ReviewerError


def command(
    paths: Annotated[list[Path], typer.Argument(metavar="DIR...", show_default=False)],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="OUTDIR", help="Folder for the results.")
    ],
    recipe: Annotated[str | None, typer.Option(metavar="R", help=RECIPE_HELP)] = None,
    model: Annotated[
        Path | None, typer.Option(metavar="M", help="Test this model instead of a recipe.")
    ] = None,
    classes: Classes = None,
    half_electrodes: Annotated[
        bool, typer.Option("--half-electrodes", help="Also score with half of the electrodes.")
    ] = False,
    seed: Seed = 0,
    jobs: Jobs = None,
) -> None:
    """Cross-validate a recipe by patient, or test a model."""
    from reviewer.detection.model import load_model
    from reviewer.detection.recipe import get_recipe
    from reviewer.learning.evaluation import evaluate, evaluate_model
    from reviewer.learning.folders import find_labelled
    from reviewer.learning.results import write_results
    from reviewer.learning.summary import summarise

    if recipe and model:
        raise ReviewerError("give --recipe or --model, not both")
    finished = load_model(model) if model else None
    method = finished.recipe if finished else get_recipe(recipe or "default")
    require_writable(output)
    with about(paths), archive_job("Evaluating", jobs) as (job, warnings):
        reading, working = job.part(0, 0.05), job.part(0.05, 1)
        sources = find_labelled(paths, method, classes, reading, need_seizures=not finished)
        if finished:
            evaluation = evaluate_model(sources, finished, seed, half_electrodes, working)
        else:
            evaluation = evaluate(sources, method, seed, half_electrodes, working)
        metrics = evaluation.metrics() | {"warnings": warnings}
    write_results(evaluation, metrics, output)
    print(summarise(metrics))
