"""What `train`, `evaluate` and `study` share: their options, and warnings fit for an archive."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryFile
from typing import Annotated

import typer

from reviewer.cli.console import console_job
from reviewer.detection.recipe import RECIPE_NAMES
from reviewer.support.errors import ReviewerError, from_os_error
from reviewer.support.job import Job
from reviewer.support.text import printable

RECIPE_HELP = f"One of {', '.join(RECIPE_NAMES)}."
Classes = Annotated[
    str | None,
    typer.Option(metavar="SETS:SETS", help="For Bonn: seizure-free and seizure sets, as in Z:S."),
]
Seed = Annotated[
    int, typer.Option(metavar="N", min=0, max=2**31 - 1, help="A seed gives the same result.")
]
Jobs = Annotated[int | None, typer.Option(metavar="N", min=1, help="Cores to use; all by default.")]
_REPEATS = 2  # of one warning about different files, before the rest are only counted


@contextmanager
def archive_job(title: str, threads: int | None) -> Iterator[tuple[Job, list[str]]]:
    """A console job, and the list of all its warnings. Every skipped file is named."""
    warnings: list[str] = []
    seen: set[str] = set()
    causes: Counter[str] = Counter()
    with console_job(title, threads) as job:

        def note(message: str) -> None:
            if message in seen:
                return
            seen.add(message)
            warnings.append(message)
            cause = message if message.startswith("skipped ") else message.split(": ", 1)[-1]
            causes[cause] += 1
            if causes[cause] <= _REPEATS:
                job.on_warning(printable(message))

        yield replace(job, on_warning=note), warnings
        for cause, count in causes.items():
            if (more := count - _REPEATS) > 0:
                job.on_warning(printable(f"{more} more recording{'s' * (more > 1)}: {cause}"))


def require_writable(folder: Path) -> None:
    """Fail now, and not after hours of work."""
    existing = next(one for one in (folder, *folder.absolute().parents) if one.exists())
    if not existing.is_dir():
        raise ReviewerError(f"{existing}: this is a file, where a folder is needed")
    try:
        TemporaryFile(dir=existing).close()
    except OSError as error:
        raise from_os_error(existing, error) from error
