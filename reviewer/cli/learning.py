"""The options that `train`, `evaluate` and `study` share."""

from typing import Annotated

import typer

from reviewer.detection.recipe import RECIPE_NAMES

RECIPE_HELP = f"One of {', '.join(RECIPE_NAMES)}."
Classes = Annotated[
    str | None,
    typer.Option(metavar="SETS:SETS", help="For Bonn: seizure-free and seizure sets, as in Z:S."),
]
Seed = Annotated[
    int, typer.Option(metavar="N", min=0, max=2**31 - 1, help="A seed gives the same result.")
]
MarksOnly = Annotated[
    bool, typer.Option("--marks-only", help="Take the marks alone, without your saved reviews.")
]
