"""`seizure-reviewer [FILE] [--join] [--demo]`: the window."""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.options import Join
from reviewer.support.errors import ReviewerError


def command(
    file: Annotated[
        Path | None,
        typer.Argument(
            metavar="[FILE]", readable=False, help="A recording, or a folder for a worklist."
        ),
    ] = None,
    demo: Annotated[bool, typer.Option("--demo", help="Open a synthetic recording.")] = False,
    join: Join = False,
) -> None:
    """Open the window. The word `view` may be left out."""
    if file and demo:
        raise ReviewerError(f"{file}: give either a file or --demo, not both")
    if join and not file:
        raise ReviewerError("--join needs a folder, or one file of the study")
    from reviewer.gui.launch import launch

    raise typer.Exit(launch(file, demo, join))
