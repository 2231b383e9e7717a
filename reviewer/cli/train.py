"""`seizure-reviewer train`."""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.learning import RECIPE_HELP, Classes, Jobs, MarksOnly, Seed, archive_job
from reviewer.cli.options import Overwrite


def command(
    paths: Annotated[list[Path], typer.Argument(metavar="FILE|DIR...", show_default=False)],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="MODEL", help="Model file.")],
    recipe: Annotated[str, typer.Option(metavar="R", help=RECIPE_HELP)] = "default",
    classes: Classes = None,
    marks_only: MarksOnly = False,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Compute features on this Dask cluster.")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Train a model on labelled recordings."""
    from reviewer.detection.model import MODEL_FILE
    from reviewer.learning.runs import train
    from reviewer.support.disk.guard import check_output

    check_output(output, MODEL_FILE, sources=paths, overwrite=overwrite)
    with archive_job("Training", jobs) as (job, _):
        model = train(
            paths,
            recipe,
            classes=classes,
            seed=seed,
            marks_only=marks_only,
            scheduler=scheduler,
            job=job,
        )
    model.save(output, overwrite=overwrite)
    facts = model.training
    print(
        f"{output}: {recipe} recipe, threshold {model.threshold:.3g}; "
        f"recordings: {facts['recordings']}, hours: {facts['hours']:g}"
    )
