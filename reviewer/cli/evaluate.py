"""`seizure-reviewer evaluate`."""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.console import archive_job
from reviewer.cli.learning import RECIPE_HELP, Classes, MarksOnly, Seed
from reviewer.cli.options import Jobs, Overwrite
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
    marks_only: MarksOnly = False,
    seed: Seed = 0,
    jobs: Jobs = None,
    overwrite: Overwrite = False,
) -> None:
    """Cross-validate a recipe by patient, or test a model."""
    from reviewer.detection.model import load_model
    from reviewer.learning.metrics.summary import summarise
    from reviewer.learning.runs import evaluate

    if recipe and model:
        raise ReviewerError("give --recipe or --model, not both")
    with archive_job("Evaluating", jobs) as (job, _):
        metrics = evaluate(
            paths,
            load_model(model) if model else recipe or "default",
            output=output,
            classes=classes,
            half_electrodes=half_electrodes,
            seed=seed,
            marks_only=marks_only,
            overwrite=overwrite,
            job=job,
        )
    print(summarise(metrics))
