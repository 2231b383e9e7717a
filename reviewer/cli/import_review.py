"""`import`: take a colleague's review into the saved one."""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.console import console_job
from reviewer.cli.options import Join
from reviewer.support.errors import ReviewerError


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The recording.")],
    sent: Annotated[Path, typer.Argument(metavar="NAME.review", help="The review to take in.")],
    join: Join = False,
    anyway: Annotated[
        bool, typer.Option("--anyway", help="Take it although the recording has changed since.")
    ] = False,
) -> None:
    """Add a sent review to a recording's saved review. Neither loses a decision."""
    from reviewer.annotations.read.marks import load_marks
    from reviewer.recording.opening import open_recording
    from reviewer.review.edits import NeedsConfirming
    from reviewer.review.review import Review

    recording = open_recording(file, join=join)
    with console_job("Importing") as job, Review(recording, load_marks(recording).events) as review:
        for notice in review.notices:
            job.about(file).on_warning(notice)
        try:
            outcome = review.import_review(sent, confirmed=anyway)
        except NeedsConfirming as doubt:
            raise ReviewerError(f"{doubt} Then add --anyway") from None
    print(f"{sent}: {outcome}")
