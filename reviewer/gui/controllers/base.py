"""What every controller works with."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer

from reviewer.gui.dialogs.base import choose_file, file_filter
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.support.clock import DAY_S, format_time, since_midnight_s


class Controller(QObject):
    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell.window)
        self.shell = shell
        self.session = session
        self.station = station
        self.menus = shell.menus
        self.settings = shell.settings
        self.traces = station.traces

    @property
    def cursor_s(self) -> float:
        """Where the reader put the cursor or, with none on this page, the page's middle."""
        placed_s = self.traces.cursor_s
        return self.traces.start_s + self.traces.page_s / 2 if placed_s is None else placed_s

    def delay(self, interval_ms: int, callback: Callable[[], object]) -> QTimer:
        """Make a single-shot timer, which is stopped when the recording closes."""
        timer = QTimer(self, singleShot=True, interval=interval_ms)
        timer.timeout.connect(callback)
        self.session.closing.connect(timer.stop)
        return timer

    def choose_file(self, title: str, kind: str, suffixes: Iterable[str]) -> Path | None:
        return choose_file(self.shell.window, title, self.shell.folder, file_filter(kind, suffixes))

    def beside_recording(self, ending: str) -> Path:
        """A name to suggest for a file that is made from the open recording."""
        return self.shell.target(Path(self.session.recording.name).stem + ending)

    @property
    def clock(self) -> Callable[[float], str]:
        """Writes a time as the traces do, with its day if the recording passes a midnight.

        It outlives the recording, since Qt may paint a list in the middle of closing it.
        """
        recording = self.session.recording
        start = None if self.settings.now.elapsed else recording.start
        day = since_midnight_s(start) + recording.duration_s > DAY_S
        return partial(format_time, start, day=day)
