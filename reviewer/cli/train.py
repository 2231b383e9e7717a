"""`seizure-reviewer train`."""

from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.console import archive_job
from reviewer.cli.learning import RECIPE_HELP, Classes, MarksOnly, Seed
from reviewer.cli.options import Jobs, Overwrite, Scheduler


def command(
    paths: Annotated[list[Path], typer.Argument(metavar="FILE|DIR...", show_default=False)],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="MODEL", help="Model file.")],
    recipe: Annotated[str, typer.Option(metavar="R", help=RECIPE_HELP)] = "default",
    classes: Classes = None,
    marks_only: MarksOnly = False,
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
) -> None:
    """Train a model on labelled recordings."""
    from reviewer.archive.folder import files_under
    from reviewer.detection.model import MODEL_FILE
    from reviewer.learning.runs import train
    from reviewer.recording.formats.readers import main_file
    from reviewer.recording.opening import is_recording
    from reviewer.support.disk.guard import check_output

    below = (file for path in paths for file in files_under(path) if is_recording(main_file(file)))
    check_output(output, MODEL_FILE, sources=chain(paths, below), overwrite=overwrite)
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
