"""Progress and warnings on stderr, shared by all commands."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from reviewer.support.job import Job, available_cores
from reviewer.support.log import log_notice
from reviewer.support.notices import Notice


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


class _LogProgress:
    def __init__(self, title: str) -> None:
        self._title = title
        self._tenths = 0

    def __call__(self, fraction: float, stage: str) -> None:
        if int(fraction * 10) > self._tenths:
            self._tenths = int(fraction * 10)
            print(f"{stage or self._title}: {fraction:.0%}", file=sys.stderr)
