"""The open recording, its review and the selected event. Controllers meet here."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from reviewer.gui.commands import Needs
from reviewer.recording.recording import Recording
from reviewer.review.rows import ReviewRow
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice

if TYPE_CHECKING:
    from reviewer.review.review import Review


class Session(QObject):
    closing = Signal()  # the recording and its review are still there
    closed = Signal()
    opened = Signal()
    adjusted = Signal()  # the same file with other bad channels, units or electrodes
    review_opened = Signal()
    rows_changed = Signal()
    selection_changed = Signal()
    visit_wanted = Signal(object)
    remarks_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._recording: Recording | None = None
        self._review: Review | None = None
        self._remarks: dict[str, tuple[Notice, ...]] = {}
        self.told: set[str] = set()  # the remarks that need no banner, or have had one
        self.selected: ReviewRow | None = None
        self.hide_names = False  # of files, which are often the patient's
        self.synthetic = False  # the demo

    @property
    def level(self) -> Needs:
        if self._review is None:
            return Needs.NOTHING if self._recording is None else Needs.RECORDING
        return Needs.EVENT if self.selected else Needs.REVIEW

    @property
    def recording(self) -> Recording:
        if self._recording is None:
            raise ReviewerError("no recording is open")
        return self._recording

    @property
    def review(self) -> "Review":
        if self._review is None:
            raise ReviewerError(f"{self.recording.name}: its review is not open")
        return self._review

    @property
    def remarks(self) -> tuple[str, ...]:
        """What is odd about the recording, without its name in front."""
        notices = (notice for group in self._remarks.values() for notice in group)
        return tuple(dict.fromkeys(map(self.words, notices)))

    def words(self, notice: Notice) -> str:
        """Word a notice. It names a part or a sidecar, unless the patient is hidden."""
        return notice.cause if self.hide_names else self.without_name(str(notice))

    def without_name(self, message: str) -> str:
        """The title bar already says which recording a message is about."""
        recording = self.recording
        return message.removeprefix(f"{recording.path}: ").removeprefix(f"{recording.name}: ")

    def open(self, recording: Recording, synthetic: bool) -> None:
        self.close()
        self._recording, self.synthetic = recording, synthetic
        self.opened.emit()
        self.remark("file", recording.notices)

    def adjust(self, recording: Recording) -> None:
        self._recording = recording
        if self._review:
            self._review.recording = recording
        self.adjusted.emit()
        self.remark("file", recording.notices)

    def attach(self, review: "Review") -> None:
        self._review = review
        self.review_opened.emit()
        self.refresh()

    def close(self) -> None:
        self.closing.emit()
        if self._review:
            self._review.close()
        self._recording = self._review = self.selected = None
        self._remarks, self.told = {}, set()
        self.closed.emit()

    def remark(self, topic: str, notices: Iterable[Notice], quiet: bool = False) -> None:
        """Replace the remarks on `topic`. Quiet ones are listed, but raise no banner."""
        remarks = tuple(notices)
        if quiet:
            self.told.update(map(self.words, remarks))
        if remarks != self._remarks.get(topic, ()):
            self._remarks[topic] = remarks
            self.remarks_changed.emit()

    def select(self, row: ReviewRow | None) -> None:
        if row != self.selected:
            self.selected = row
            self.selection_changed.emit()

    def visit(self, row: ReviewRow) -> None:
        """Turn to a row's page, and select it."""
        self.visit_wanted.emit(row)

    def refresh(self) -> None:
        """Tell everyone that the review's rows have changed."""
        before = self.selected
        self.selected = self.review.follow(before) if before else None
        self.rows_changed.emit()
        if self.selected != before:
            self.selection_changed.emit()
