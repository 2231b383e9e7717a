"""The `--join` option, which every command that opens a recording has."""

from typing import Annotated

import typer

Join = Annotated[
    bool,
    typer.Option(
        "--join", help="Take a folder's files, or a file and its siblings, as one recording."
    ),
]
