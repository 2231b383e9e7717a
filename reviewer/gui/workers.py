"""Long work off the window's thread. The newest request wins, and no failure is swallowed."""

import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from reviewer.support.errors import Cancelled
from reviewer.support.job import Job, available_cores
from reviewer.support.log import explain_failure, log_notice
from reviewer.support.notices import Notice

Result = TypeVar("Result")

_PROGRESS_INTERVAL_S = 0.1
# A page turn lets go of the interpreter hundreds of times, in numpy and Qt, and each time waits
# this long to get it back from a worker that is importing or compiling. Python's default is 5 ms.
_SWITCH_INTERVAL_S = 0.0002


class Worker(QObject):
    """Runs one kind of work. Its signals and callbacks all arrive on the window's thread."""

    progressed = Signal(float, str)
    warned = Signal()  # `notices` has grown
    failed = Signal(str)
    stopped = Signal()
    busy_changed = Signal(bool)
    _posted = Signal(object, object)

    def __init__(self, title: str, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.title = title
        self.notices: tuple[Notice, ...] = ()  # the warnings of the latest request
        self._current: _Request | None = None
        self._requests: list[_Request] = []
        self._posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        return self._current is not None

    def start(self, work: Callable[[Job], Result], done: Callable[[Result], object]) -> None:
        """Run `work` in a thread and hand its result to `done`, dropping any earlier request."""
        if self._current:
            self._current.cancelled.set()
        self.notices = ()
        self._requests = [request for request in self._requests if request.is_alive()]
        self._current = _Request(partial(self._run, work, done), self.title)
        self._requests.append(self._current)
        sys.setswitchinterval(_SWITCH_INTERVAL_S)
        self._current.start()
        self.busy_changed.emit(True)

    def post(self, callback: Callable[[], object]) -> None:
        """From inside the work: run `callback` on the window's thread, unless dropped by then."""
        self._posted.emit(_THREAD.request, callback)

    def cancel(self) -> None:
        """Drop the request at once; its thread ends at its next check."""
        if self._current:
            self._current.cancelled.set()
            self._rest()

    def stop(self) -> None:
        """Cancel because the user says so."""
        if self.busy:
            self.cancel()
            self.stopped.emit()

    def wait(self) -> None:
        """Block until every thread has ended."""
        for request in self._requests:
            request.join()

    def _run(self, work: Callable[[Job], Result], done: Callable[[Result], object]) -> None:
        outcome: Callable[[], object]
        try:
            outcome = partial(done, work(self._job(_THREAD.request)))
        except Cancelled:
            return
        except Exception as error:
            outcome = partial(self.failed.emit, explain_failure(error))
        self.post(partial(self._finish, outcome))

    def _job(self, request: "_Request") -> Job:
        def progress(fraction: float, stage: str) -> None:
            if time.monotonic() - request.reported_at > _PROGRESS_INTERVAL_S:
                request.reported_at = time.monotonic()
                self._posted.emit(request, partial(self.progressed.emit, fraction, stage))

        def warn(notice: Notice) -> None:
            self._posted.emit(request, partial(self._keep, notice))

        # One core stays free, so that pages turn as fast as when nothing runs.
        threads = max(1, available_cores() - 1)
        return Job(progress, warn, request.cancelled.is_set, threads)

    def _keep(self, notice: Notice) -> None:
        if notice not in self.notices:
            self.notices += (notice,)
            log_notice(notice)
            self.warned.emit()

    def _deliver(self, request: "_Request", callback: Callable[[], object]) -> None:
        if request is self._current:
            callback()

    def _finish(self, outcome: Callable[[], object]) -> None:
        self._rest()
        outcome()

    def _rest(self) -> None:
        self._current = None
        self.busy_changed.emit(False)


_THREAD = threading.local()


class _Request(threading.Thread):
    def __init__(self, body: Callable[[], None], title: str) -> None:
        super().__init__(target=body, name=f"worker: {title}")
        self.cancelled = threading.Event()
        self.reported_at = 0.0

    def run(self) -> None:
        _THREAD.request = self
        super().run()
