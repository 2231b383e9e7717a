"""Opening a recording: its first page at once, and only then its marks and its review."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Signal

from reviewer.annotations.read.marks import Marks, load_marks
from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.controllers.files.recent import Recent
from reviewer.gui.controllers.marks.notes import remark_on
from reviewer.gui.dialogs.base import choose_files, file_filter
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.recording.demo.file import demo_recording_path
from reviewer.recording.opening import RECORDING_SUFFIXES, open_recording
from reviewer.recording.recording import Recording
from reviewer.review.review import Review
from reviewer.support.job import Job

_PAINT_PATIENCE_MS = 1000  # a minimised window is never painted


class Opening(Controller):
    paths_chosen = Signal(list)

    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self.worker = shell.worker("Opening")
        self.recent = Recent(shell, session, station)
        self._marks = shell.worker("Reading marks", stoppable=False)
        self._after_paint = self.delay(_PAINT_PATIENCE_MS, self._read_marks)
        self._marks.failed.connect(self._go_on_without_marks)
        self.menus.bind(open=self._choose, demo=self.open_demo)

    def open(self, path: Path, join: bool = False) -> None:
        """Open a file or, with `join`, its whole study. The open recording stays if that fails."""
        self.worker.start(lambda job: open_recording(path.absolute(), join=join), self.show)

    def open_parts(self, paths: Sequence[Path]) -> None:
        self.worker.start(lambda job: open_recording(paths), self.show)

    def open_demo(self) -> None:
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
                self._after_paint.start(0)
        return False

    def _read_marks(self) -> None:
        self._marks.start(partial(_marks_of, self.session.recording), self._review)

    def _go_on_without_marks(self) -> None:
        if self.session.level < Needs.REVIEW:
            self._review(Marks((), ()))

    def _review(self, marks: Marks) -> None:
        session = self.session
        remark_on(session, marks)
        with self.shell.attempt("saved review", "This recording cannot be reviewed. "):
            session.attach(Review(session.recording, marks.events, self.settings.now.reviewer))
            if session.review.read_only:
                self.shell.fail("review", session.review.read_only)

    def _choose(self) -> None:
        title, kinds = "Open a recording, or its parts", ("EEG recordings", RECORDING_SUFFIXES)
        if paths := choose_files(self.shell.window, title, self.shell.folder, file_filter(*kinds)):
            self.paths_chosen.emit(paths)


def _marks_of(recording: Recording, job: Job) -> Marks:
    recording.source.fingerprint()  # the review asks for it next, on the window's thread
    return load_marks(recording)
