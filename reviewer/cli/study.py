"""`seizure-reviewer study`."""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.console import archive_job
from reviewer.cli.learning import RECIPE_HELP, Classes, MarksOnly, Seed
from reviewer.cli.options import Jobs, Overwrite


def command(
    paths: Annotated[list[Path], typer.Argument(metavar="DIR...", show_default=False)],
    output: Annotated[
        Path, typer.Option("-o", "--output", metavar="OUTDIR", help="Folder for the study.")
    ],
    recipe: Annotated[str, typer.Option(metavar="R", help=RECIPE_HELP)] = "published",
    classes: Classes = None,
    marks_only: MarksOnly = False,
    seed: Seed = 0,
    jobs: Jobs = None,
    overwrite: Overwrite = False,
) -> None:
    """Analyse features and compare classifiers, as one HTML page."""
    from reviewer.detection.recipe import get_recipe
    from reviewer.learning.layouts.folders import describe, find_labelled
    from reviewer.study.page import check_page, write_page
    from reviewer.study.run import require_studiable, run_study

    method = get_recipe(recipe)
    require_studiable(method)
    check_page(output, overwrite)
    with archive_job("Studying", jobs) as (job, warnings):
        sources = find_labelled(
            paths, method, classes, job.part(0, 0.02), need_seizures=False, marks_only=marks_only
        )
        sections = run_study(sources, method, seed, job.part(0.02, 1))
    # A page gets passed on, so it does not say where on the disk the data lie.
    subject = describe([path.resolve().name for path in paths])
    print(write_page(subject, sections, warnings, output, overwrite))
