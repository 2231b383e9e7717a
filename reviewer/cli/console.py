"""Progress and warnings on stderr, shared by all commands."""

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from reviewer.recording.recording import Recording
from reviewer.support.job import Job, available_cores
from reviewer.support.log import log_notice
from reviewer.support.notices import Notice
from reviewer.support.text import counted

_REPEATS = 2  # of one warning about different files, before the rest are only counted


def warn(notice: Notice) -> None:
    log_notice(notice)
    print(f"warning: {notice}", file=sys.stderr)


@contextmanager
def console_job(title: str, threads: int | None = None) -> Iterator[Job]:
    """A job with a progress bar on a terminal, and a line for each tenth in a log."""
    threads = threads or available_cores()
    if not sys.stderr.isatty():
        yield Job(_LogProgress(title), warn, threads=threads)
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeRemainingColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(title, total=1)

        def show(fraction: float, stage: str) -> None:
            bar.update(task, completed=fraction, description=stage or title)

        yield Job(show, warn, threads=threads)


@contextmanager
def recording_job(title: str, recording: Recording) -> Iterator[Job]:
    """A console job that first says what is odd about the recording, and says nothing twice."""
    said: set[tuple[str, str]] = set()
    with console_job(title) as console:

        def warn(notice: Notice) -> None:
            if (notice.code, notice.cause) not in said:
                said.add((notice.code, notice.cause))
                console.on_warning(notice.about(recording.name))

        for notice in recording.notices:
            warn(notice)
        yield replace(console, on_warning=warn)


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


class _LogProgress:
    def __init__(self, title: str) -> None:
        self._title = title
        self._tenths = 0

    def __call__(self, fraction: float, stage: str) -> None:
        if int(fraction * 10) > self._tenths:
            self._tenths = int(fraction * 10)
            print(f"{stage or self._title}: {fraction:.0%}", file=sys.stderr)
