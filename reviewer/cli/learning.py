"""What `train`, `evaluate` and `study` share: their options, and warnings fit for an archive."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Annotated

import typer

from reviewer.cli.console import console_job
from reviewer.detection.recipe import RECIPE_NAMES
from reviewer.support.job import Job
from reviewer.support.notices import Notice
from reviewer.support.text import counted

RECIPE_HELP = f"One of {', '.join(RECIPE_NAMES)}."
Classes = Annotated[
    str | None,
    typer.Option(metavar="SETS:SETS", help="For Bonn: seizure-free and seizure sets, as in Z:S."),
]
Seed = Annotated[
    int, typer.Option(metavar="N", min=0, max=2**31 - 1, help="A seed gives the same result.")
]
Jobs = Annotated[int | None, typer.Option(metavar="N", min=1, help="Cores to use; all by default.")]
MarksOnly = Annotated[
    bool, typer.Option("--marks-only", help="Take the marks alone, without your saved reviews.")
]
_REPEATS = 2  # of one warning about different files, before the rest are only counted


@contextmanager
def archive_job(title: str, threads: int | None) -> Iterator[tuple[Job, list[str]]]:
    """A console job, and the list of all its warnings. Every skipped file is named."""
    from reviewer.archive.folder import SKIPPED

    warnings: list[str] = []
    seen: set[str] = set()
    causes: Counter[str] = Counter()
    with console_job(title, threads) as job:

        def note(notice: Notice) -> None:
            message = str(notice)
            if message in seen:
                return
            seen.add(message)
            warnings.append(message)
            cause = message if notice.code == SKIPPED else notice.cause
            causes[cause] += 1
            if causes[cause] <= _REPEATS:
                job.on_warning(notice)

        yield replace(job, on_warning=note), warnings
        for cause, count in causes.items():
            if (more := count - _REPEATS) > 0:
                job.about(counted(more, "more recording")).warn("repeated", cause)
