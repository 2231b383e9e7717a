"""`seizure-reviewer train`."""

import zipfile
from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.learning import RECIPE_HELP, Classes, Jobs, Seed, archive_job, require_writable
from reviewer.support.errors import ReviewerError


def command(
    paths: Annotated[list[Path], typer.Argument(metavar="FILE|DIR...", show_default=False)],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="MODEL", help="Model file.")],
    recipe: Annotated[str, typer.Option(metavar="R", help=RECIPE_HELP)] = "default",
    classes: Classes = None,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Compute features on this Dask cluster.")
    ] = None,
) -> None:
    """Train a model on labelled recordings."""
    from reviewer.learning.runs import train

    _require_replaceable(output)
    with archive_job("Training", jobs) as (job, _):
        model = train(paths, recipe, classes=classes, seed=seed, scheduler=scheduler, job=job)
    model.save(output)
    facts = model.training
    print(
        f"{output}: {recipe} recipe, threshold {model.threshold:.3g}; "
        f"recordings: {facts['recordings']}, hours: {facts['hours']:g}"
    )


def _require_replaceable(output: Path) -> None:
    """A slip such as `train -o a.edf b.edf` must not cost a recording."""
    require_writable(output.parent)
    if output.is_dir():
        raise ReviewerError(f"{output}: this is a folder; name the model file")
    if output.exists() and output.suffix != ".model" and output.stat().st_size:
        is_model = zipfile.is_zipfile(output) and zipfile.Path(output, "manifest.json").exists()
        if not is_model:
            raise ReviewerError(f"{output}: this file is not a model, so it is not replaced")
