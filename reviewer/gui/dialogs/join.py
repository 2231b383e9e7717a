"""The offer to open several files as one recording."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHeaderView, QPlainTextEdit, QTableWidget, QTableWidgetItem, QWidget

from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.dialogs.recording import length_in_words
from reviewer.gui.widgets import label, sentence
from reviewer.recording.recording import Recording
from reviewer.support.clock import format_duration, format_time
from reviewer.support.text import counted

_COLUMNS = ["File", "Start", "Length", "Gap before"]
_SHOWN_ROWS = 8


class JoinDialog(Dialog):
    """Shows what joining would give: the patient, the parts, the gaps and the remarks."""

    def __init__(self, parent: QWidget, joined: Recording, hide_identity: bool = False) -> None:
        super().__init__(parent, "Join files", confirm="Join")
        heading = label(f"Open {counted(len(joined.paths), 'file')} as one recording?", "heading")
        self.summary = label(_summary(joined, hide_identity), wrap=True)
        self.parts = _part_list(joined, hide_identity)
        causes = (sentence(notice.cause) for notice in joined.notices)
        remarks = "\n".join(causes if hide_identity else joined.warnings)
        self.remarks = QPlainTextEdit(remarks, self, readOnly=True)
        self.remarks.setAccessibleName("Remarks on these files")
        self.remarks.setTabChangesFocus(True)
        self.remarks.setMaximumHeight(6 * self.fontMetrics().lineSpacing())
        self.remarks.setVisible(bool(joined.notices))
        self.lay_out(heading, self.summary, self.parts, self.remarks, width=640)
        self.confirm.setFocus()


def _summary(joined: Recording, hide_identity: bool) -> str:
    lines = [f"{length_in_words(joined)}, with one review and one report."]
    if not all(part.recording.patient.id or part.recording.patient.name for part in joined.parts):
        lines.append("Not every file names its patient, so check that they belong together.")
    if joined.patient and not hide_identity:
        lines.insert(0, str(joined.patient))
    return "\n".join(lines)


def _part_list(joined: Recording, hide_identity: bool) -> QTableWidget:
    table = QTableWidget(len(joined.parts), len(_COLUMNS))
    table.setAccessibleName("Files to join")
    table.setHorizontalHeaderLabels(_COLUMNS)
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
    table.setTabKeyNavigation(False)
    table.setShowGrid(False)
    table.verticalHeader().hide()
    header = table.horizontalHeader()
    header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
    header.setHighlightSections(False)
    header.setDefaultSectionSize(table.fontMetrics().horizontalAdvance("Day 10 00:00:00") + 24)
    header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    end_s = 0.0
    for row, part in enumerate(joined.parts):
        gap_s, length_s = part.offset_s - end_s, part.recording.duration_s
        start = format_time(joined.start, part.offset_s, day=True)
        gap = format_duration(gap_s) if gap_s > 1e-3 else ""
        name = f"File {row + 1}" if hide_identity else part.recording.name
        for column, text in enumerate((name, start, format_duration(length_s), gap)):
            table.setItem(row, column, QTableWidgetItem(text))
        end_s = part.offset_s + length_s
    rows = min(len(joined.parts), _SHOWN_ROWS)
    header.setFixedHeight(table.rowHeight(0))
    table.setFixedHeight((rows + 1) * table.rowHeight(0) + 4)
    return table
