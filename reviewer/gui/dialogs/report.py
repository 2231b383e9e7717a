"""Write the report's sections, and remove pages that were added to it."""

from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeyEvent, QTextCursor
from PySide6.QtWidgets import QGridLayout, QListWidget, QListWidgetItem, QPlainTextEdit, QWidget

from reviewer.export.report.report import Report
from reviewer.export.report.sections import TECHNICAL, WRITTEN_SECTIONS, report_texts
from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.dialogs.question import QuestionDialog
from reviewer.gui.widgets import column, label
from reviewer.review.records import ReportPage

_HINTS = {
    "history": "Why the study was ordered; medication; earlier EEGs",
    TECHNICAL: "Left empty, this is filled in from the recording",
    "background": "Posterior dominant rhythm, organisation, symmetry, slowing",
    "sleep": "Drowsiness and the stages of sleep that were seen",
    "interictal": "Epileptiform discharges: where, how often, in which state",
    "events": "What the EEG showed. Counts, times and verdicts are added for you",
    "impression": "Normal or abnormal, and why",
    "correlation": "What the findings mean for the question that was asked",
}


class ReportDialog(Dialog):
    def __init__(self, parent: QWidget, report: Report) -> None:
        super().__init__(parent, "The report’s text", "Save")
        self.original = report_texts(report)
        self.fields = {key: _field(key, text) for key, text in self.original.items()}
        self._added = report.review.report_pages
        self.pages = _page_list(report, self._added)
        grid = QGridLayout()
        grid.setSpacing(10)
        for place, (key, field) in enumerate(self.fields.items()):
            title = label(WRITTEN_SECTIONS[key], "muted")
            grid.addLayout(column(title, field, spacing=2), *divmod(place, 2))
        pages = [label("Added pages: untick one to remove it", "muted"), self.pages]
        self.lay_out(
            label("Tab goes to the next section. Ctrl+Return saves it with the review.", "muted"),
            grid,
            column(*(pages if self._added else ()), spacing=2),
            width=900,
        )
        self.resize(960, min(640, parent.height()))
        self.fields["history"].setFocus()

    @property
    def texts(self) -> Mapping[str, str]:
        return {key: field.toPlainText() for key, field in self.fields.items()}

    @property
    def removed_pages(self) -> list[ReportPage]:
        states = (self.pages.item(place).checkState() for place in range(self.pages.count()))
        pairs = zip(self._added, states, strict=True)
        return [page for page, state in pairs if state is Qt.CheckState.Unchecked]

    def keyPressEvent(self, event: QKeyEvent) -> None:
        entered = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if entered and event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.accept()
        else:
            super().keyPressEvent(event)

    def reject(self) -> None:
        """Escape must not throw away what took minutes to write."""
        if any(field.document().isModified() for field in self.fields.values()):
            question = "Discard what you have just written?"
            QuestionDialog(self, self.windowTitle(), question, "Discard").ask(super().reject)
        else:
            super().reject()


def _field(key: str, text: str) -> QPlainTextEdit:
    field = QPlainTextEdit(text)
    field.setAccessibleName(WRITTEN_SECTIONS[key])
    field.setPlaceholderText(_HINTS[key])
    field.setTabChangesFocus(True)
    field.moveCursor(QTextCursor.MoveOperation.End)
    field.setMinimumHeight(48)
    return field


def _page_list(report: Report, pages: Sequence[ReportPage]) -> QListWidget:
    listing = QListWidget()
    listing.setAccessibleName("Added pages")
    listing.setFixedHeight(64)
    for page in pages:
        item = QListWidgetItem(f"{report.time(page.onset_s)}  {page.caption}", listing)
        item.setCheckState(Qt.CheckState.Checked)
    return listing
