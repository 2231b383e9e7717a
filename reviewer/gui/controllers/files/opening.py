"""Opening a recording: its first page comes at once, and all else waits for it."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Signal

from reviewer.gui.controllers.base import Controller
from reviewer.gui.controllers.files.recent import Recent
from reviewer.gui.dialogs.base import choose_files, file_filter
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.recording.opening import RECORDING_SUFFIXES, open_recording
from reviewer.recording.recording import Recording

_AFTER_PAINT_MS = 30  # for the page to reach the screen
_PAINT_PATIENCE_MS = 1000  # a minimised window is never painted


class Opening(Controller):
    paths_chosen = Signal(list)
    first_page_shown = Signal()

    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self.worker = shell.worker("Opening")
        self.recent = Recent(shell, session, station)
        self._after_paint = self.delay(_PAINT_PATIENCE_MS, self.first_page_shown.emit)
        self.menus.bind(open=self._choose, demo=self.open_demo)

    def open(self, path: Path, join: bool = False) -> None:
        """Open a file or, with `join`, its whole study. The open recording stays if that fails."""
        self.worker.start(lambda job: open_recording(path.absolute(), join=join), self.show)

    def open_parts(self, paths: Sequence[Path]) -> None:
        self.worker.start(lambda job: open_recording(paths), self.show)

    def open_demo(self) -> None:
        from reviewer.recording.demo.file import demo_recording_path

        show = partial(self.show, synthetic=True)
        self.worker.start(lambda job: open_recording(demo_recording_path()), show)

    def show(self, recording: Recording, synthetic: bool = False) -> None:
        """Put an opened recording in place of the present one."""
        if not (recording.channels and recording.duration_s):
            advice = "If it holds marks, open their recording and use File > Import marks"
            self.worker.failed.emit(f"{recording.path}: the file holds no signals. {advice}")
            return
        self.session.open(recording, synthetic)
        if recording.paths and not synthetic:
            self.remember(*recording.paths)
        self.station.toolbar.installEventFilter(self)
        self.station.toolbar.update()
        self._after_paint.start(_PAINT_PATIENCE_MS)

    def remember(self, *paths: Path) -> None:
        """Put a file, a folder or the parts of a joined recording first among the recent ones."""
        self.recent.add(paths)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint:
            watched.removeEventFilter(self)
            if self._after_paint.isActive():
                self._after_paint.start(_AFTER_PAINT_MS)
        return False

    def _choose(self) -> None:
        title, kinds = "Open a recording, or its parts", ("EEG recordings", RECORDING_SUFFIXES)
        if paths := choose_files(self.shell.window, title, self.shell.folder, file_filter(*kinds)):
            self.paths_chosen.emit(paths)
