"""How long work reports progress, learns that it should stop, and how many cores it may use."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from reviewer.support.errors import Cancelled
from reviewer.support.notices import Notice


def available_cores() -> int:
    """The cores that this process may run on."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@dataclass(frozen=True, slots=True)
class Job:
    """The caller's side of long work. The default reports nothing and never cancels."""

    on_progress: Callable[[float, str], None] = lambda fraction, stage: None
    on_warning: Callable[[Notice], None] = lambda notice: None
    is_cancelled: Callable[[], bool] = lambda: False
    threads: int = field(default_factory=available_cores)

    def check(self) -> None:
        """Raise `Cancelled` if the caller has asked to stop."""
        if self.is_cancelled():
            raise Cancelled

    def report(self, fraction: float, stage: str = "") -> None:
        """Say how much is done, from 0 to 1. Every report is also a chance to cancel."""
        self.check()
        self.on_progress(fraction, stage)

    def warn(self, code: str, cause: str) -> None:
        """Report something odd that does not stop the work; see `Notice`."""
        self.on_warning(Notice(code, cause))

    def about(self, subject: object) -> "Job":
        """A job whose warnings name `subject`, usually the path of the recording in hand."""
        return replace(self, on_warning=lambda notice: self.on_warning(notice.about(subject)))

    def part(self, start: float, stop: float) -> "Job":
        """A job whose whole progress fills `start` to `stop` of this one's."""

        def scaled(fraction: float, stage: str) -> None:
            self.on_progress(start + fraction * (stop - start), stage)

        return replace(self, on_progress=scaled)


SILENT = Job()
