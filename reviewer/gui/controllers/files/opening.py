"""Opening a recording: its first page at once, and only then its marks and its review."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, Signal

from reviewer.annotations.event import EventKind
from reviewer.annotations.read.marks import Marks, import_marks, load_marks
from reviewer.annotations.read.sidecars import SIDECAR_SUFFIXES
from reviewer.annotations.vocabulary import load_vocabulary, save_vocabulary
from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.dialogs.recording import RecordingDialog, facts_in_brief
from reviewer.gui.dialogs.vocabulary import VocabularyDialog
from reviewer.gui.menus import Choice
from reviewer.gui.panels.banner import Level
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.recording.demo.file import demo_recording_path
from reviewer.recording.opening import RECORDING_SUFFIXES, open_recording
from reviewer.recording.recording import Recording
from reviewer.review.review import Review
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from reviewer.support.text import counted

_MOST_RECENT = 10
_PAINT_PATIENCE_MS = 1000  # a minimised window is never painted


class Opening(Controller):
    path_chosen = Signal(Path)
    recent_changed = Signal()

    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self.worker = shell.worker("Opening")
        self._marks = shell.worker("Reading marks", stoppable=False)
        self._importer = shell.worker("Importing marks")
        self._told: set[str] = set()  # each remark interrupts once; the status bar keeps them all
        self._after_paint = self.delay(_PAINT_PATIENCE_MS, self._read_marks)
        self._marks.failed.connect(self._go_on_without_marks)
        session.closed.connect(self._closed)
        session.remarks_changed.connect(self._show_remarks)
        shell.status.remarks_wanted.connect(self._about)
        self.menus.bind(
            open=self._choose,
            demo=self.open_demo,
            about_recording=self._about,
            import_marks=self._choose_marks,
            vocabulary=self._edit_vocabulary,
        )
        self.menus.require(recent=lambda: bool(self.recent))
        self.menus["hide_identity"].triggered.connect(self._list_recent)
        self._list_recent()

    @property
    def recent(self) -> list[Path]:
        """The files and folders opened lately. Their names may be patients', so they can hide."""
        now = self.settings.now
        return [] if now.hide_identity else [Path(name) for name in now.recent]

    def open(self, path: Path) -> None:
        """The recording that is open stays so, unless this one opens."""
        self._start(path.absolute, synthetic=False)

    def open_demo(self) -> None:
        self._start(demo_recording_path, synthetic=True)

    def remember(self, path: Path) -> None:
        recent = dict.fromkeys((str(path), *self.settings.now.recent))
        self.settings.change(recent=tuple(recent)[:_MOST_RECENT])
        self._list_recent()

    def import_marks(self, path: Path) -> None:
        recording = self.session.recording
        self._importer.start(lambda job: import_marks(recording, path), partial(self._import, path))

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Paint:
            watched.removeEventFilter(self)
            if self._after_paint.isActive():
                self._after_paint.start(0)
        return False

    def _start(self, find: Callable[[], Path], synthetic: bool) -> None:
        self.worker.start(lambda job: _with_samples(find()), partial(self._show, synthetic))

    def _show(self, synthetic: bool, recording: Recording) -> None:
        self.session.open(recording, synthetic)
        self.shell.status.describe(facts_in_brief(recording), synthetic)
        if recording.path and not synthetic:
            self.remember(recording.path)
        self.station.toolbar.installEventFilter(self)
        self.station.toolbar.update()
        self._after_paint.start(_PAINT_PATIENCE_MS)

    def _closed(self) -> None:
        self._told.clear()
        self.shell.status.describe("", synthetic=False)
        self.shell.status.show_remarks(())

    def _read_marks(self) -> None:
        self._marks.start(partial(_marks_of, self.session.recording), self._review)

    def _go_on_without_marks(self) -> None:
        if self.session.level < Needs.REVIEW:
            self._review(Marks((), ()))

    def _review(self, marks: Marks) -> None:
        session = self.session
        session.remark("marks", marks.warnings)
        if session.level >= Needs.REVIEW:
            session.review.set_marks(marks.events)
            session.refresh()
            return
        with self.shell.attempt("saved review", "This recording cannot be reviewed. "):
            session.attach(Review(session.recording, marks.events, self.settings.now.reviewer))
            session.remark("review", session.review.notices)
            if session.review.read_only:
                self.shell.fail("review", session.review.read_only)

    def _import(self, path: Path, marks: Marks) -> None:
        human = [event for event in marks.events if event.kind is not EventKind.DETECTION]
        seizures = sum(event.seizure for event in human)
        found = f"{counted(seizures, 'seizure')} and {counted(len(human) - seizures, 'note')}"
        left_out = " A program’s detections were left out." * (len(human) < len(marks.events))
        with self.shell.attempt("review", "Nothing was changed: "):
            self.session.review.import_marks(human)
            self.shell.banner.say("imported", f"{path.name}: read {found}.{left_out}", Level.DONE)
        self.session.remark("imported", marks.warnings)
        self.session.refresh()

    def _show_remarks(self) -> None:
        remarks = self.session.remarks
        self.shell.status.show_remarks(remarks)
        if new := [remark for remark in remarks if remark not in self._told]:
            self._told.update(new)
            # Once the reader is under way, the traces must not move to make room for a banner.
            if not (self.traces.start_s or self.session.selected):
                self.shell.banner.say("remarks", new[0], Level.NOTE, self._offer(len(remarks) - 1))
        elif not remarks:
            self.shell.banner.dismiss("remarks")

    def _offer(self, others: int) -> tuple[str, Callable[[], object]]:
        if not any(channel.electrode for channel in self.session.recording.channels):
            return "Name the channels…", self.menus["channels"].trigger
        return f"{others} more…" if others else "Details…", self._about

    def _about(self) -> None:
        dialog = RecordingDialog(self.shell.window, self.session.recording, self.session.remarks)
        dialog.channels_wanted.connect(self.menus["channels"].trigger)
        dialog.open()

    def _choose(self) -> None:
        if path := self.choose_file("Open a recording", "EEG recordings", RECORDING_SUFFIXES):
            self.open(path)

    def _choose_marks(self) -> None:
        if path := self.choose_file("Import marks", "Marks", SIDECAR_SUFFIXES):
            self.import_marks(path)

    def _edit_vocabulary(self) -> None:
        def save() -> None:
            save_vocabulary(dialog.vocabulary)
            if self.session.level >= Needs.REVIEW:
                self._read_marks()

        with self.shell.attempt("vocabulary"):
            dialog = VocabularyDialog(self.shell.window, load_vocabulary())
            dialog.ask(save)

    def _list_recent(self) -> None:
        choices = [Choice(str(path), partial(self.path_chosen.emit, path)) for path in self.recent]
        self.menus.fill("recent", [*choices, Choice("Clear this list", self._forget_recent)])
        self.menus.refresh()
        self.recent_changed.emit()

    def _forget_recent(self) -> None:
        self.settings.change(recent=())
        self._list_recent()


def _with_samples(path: Path) -> Recording:
    recording = open_recording(path)
    if not (recording.channels and recording.duration_s):
        advice = "If it holds marks, open their recording and use File > Import marks"
        raise ReviewerError(f"{path}: the file holds no signals. {advice}")
    return recording


def _marks_of(recording: Recording, job: Job) -> Marks:
    recording.source.fingerprint()  # the review asks for it next, on the window's thread
    return load_marks(recording)
