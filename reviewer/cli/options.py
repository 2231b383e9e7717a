"""Options that several commands share."""

from typing import Annotated

import typer

Overwrite = Annotated[
    bool,
    typer.Option("--overwrite", help="Also replace a recording, marks, or any file not ours."),
]
Join = Annotated[
    bool,
    typer.Option(
        "--join", help="Take a folder's files, or a file and its siblings, as one recording."
    ),
]
Jobs = Annotated[int | None, typer.Option(metavar="N", min=1, help="Cores to use; all by default.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Read the recordings on this Dask cluster.")
]
