"""Moving through the recording: by key, to a time, and by itself."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from reviewer.gui.controllers.base import Controller
from reviewer.gui.dialogs.text import TextDialog
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.settings import PAGES_PER_S, stepped
from reviewer.gui.shell import Shell
from reviewer.support.clock import parse_time
from reviewer.support.errors import ReviewerError

_CURSOR_STEPS = 40  # across a page
_UNPLUGGED = "If its drive was removed, reconnect it and turn a page. Your decisions are saved."
_EXAMPLES = "For example 14:05, Day 2 03:14:15, or +1:30:00 from the start."


class Paging(Controller):
    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        traces = self.traces
        self.timer = QTimer(self, timerType=Qt.TimerType.PreciseTimer)
        self.timer.timeout.connect(self._turn)
        self.menus["auto_page"].toggled.connect(self._pace)  # also when the code stops it
        self.settings.changed.connect(self._pace)
        session.closed.connect(self._stop)
        traces.read_failed.connect(self._read_failed)
        traces.page_changed.connect(self._page_changed)
        self.menus.bind(
            page_on=lambda: traces.turn_pages(1),
            page_back=lambda: traces.turn_pages(-1),
            second_on=lambda: traces.scroll_by(1),
            second_back=lambda: traces.scroll_by(-1),
            cursor_on=lambda: self._move_cursor(1),
            cursor_back=lambda: self._move_cursor(-1),
            channels_down=lambda: traces.scroll_channels(4),
            channels_up=lambda: traces.scroll_channels(-4),
            start=lambda: traces.go_to(0),
            end=lambda: traces.go_to(session.recording.duration_s),
            go_to=self._ask_time,
            auto_page=self._pace,
            faster=lambda: self._step_pace(1),
            slower=lambda: self._step_pace(-1),
        )

    def _pace(self) -> None:
        if self.menus["auto_page"].isChecked():
            self.timer.start(round(1000 / self.settings.now.pages_per_s))
        else:
            self.timer.stop()

    def _step_pace(self, steps: int) -> None:
        self.settings.change(pages_per_s=stepped(PAGES_PER_S, self.settings.now.pages_per_s, steps))

    def _move_cursor(self, steps: int) -> None:
        """The first press shows it in the middle. At an edge of the page, the page follows."""
        traces, time_s = self.traces, self.cursor_s
        if traces.cursor_s is not None:
            time_s += steps * traces.page_s / _CURSOR_STEPS
        time_s = min(max(time_s, 0), self.session.recording.duration_s)
        if not 0 <= time_s - traces.start_s <= traces.page_s:
            traces.centre_on(time_s)
        traces.clear_pointer()
        traces.pointer.cursor_s = time_s

    def _turn(self) -> None:
        if QApplication.activeModalWidget() or QApplication.activePopupWidget():
            return  # the selection follows the page, and a menu or dialog is about the selection
        self.traces.turn_pages(1)
        if self.traces.at_end:
            self._stop()
            self.shell.status.tell("This is the end of the recording.")

    def _stop(self) -> None:
        self.menus["auto_page"].setChecked(False)

    def _read_failed(self, message: str) -> None:
        self._stop()
        self.shell.fail("reading", f"The EEG cannot be read. {message.rstrip('.')}. {_UNPLUGGED}")

    def _page_changed(self) -> None:
        if self.traces.sheet and not self.traces.sheet.message:
            self.shell.banner.dismiss("reading")

    def _ask_time(self) -> None:
        span = f"The recording runs from {self.clock(0)} to "
        span += self.clock(self.session.recording.duration_s)
        dialog = TextDialog(self.shell.window, "Go to a time", f"{span}.\n{_EXAMPLES}")
        dialog.ask(lambda: self._go_to(dialog.text))

    def _go_to(self, text: str) -> None:
        recording = self.session.recording
        elapsed = self.settings.now.elapsed and not text.lower().startswith("d")
        time_s = parse_time(text, None if elapsed else recording.start)
        if time_s is None:
            raise ReviewerError("That is not a time in one of these forms.")
        if not 0 <= time_s <= recording.duration_s:
            raise ReviewerError("That time is outside the recording.")
        self.traces.show_event(time_s)
