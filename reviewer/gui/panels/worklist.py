"""A folder of recordings: whose each is, what is flagged, and how far its review has come."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableView, QWidget

from reviewer.archive.worklist import WorkItem
from reviewer.gui.menus import Menus
from reviewer.gui.panels.event_table import Index
from reviewer.gui.widgets import ElidedLabel, column, label, row, sentence, tooltip
from reviewer.support.clock import format_duration
from reviewer.support.text import counted

_TOP = QModelIndex()
_COLUMNS = (
    "Recording",
    "Patient",
    "Length",
    "Flagged",
    "Seizures",
    "Review",
    "Remaining",
    "Warnings",
)
_FIGURES = ("Length", "Flagged", "Seizures")
_OPTIONAL = ("Patient", "Remaining", "Warnings")  # they take no room where no recording has any
_WIDEST_EMS = 24  # of a column that fits its text; the last two share the rest
_Role = Qt.ItemDataRole


class WorklistPage(QWidget):
    chosen = Signal(object)  # the paths of a recording

    def __init__(self, menus: Menus) -> None:
        super().__init__()
        self.folder = ElidedLabel(role="muted")
        self.details = label(wrap=True)
        self.summary = label(role="heading")
        self.model = _WorkModel(self)
        self.table = table = QTableView(showGrid=False, wordWrap=False)
        table.setTabKeyNavigation(False)
        table.setObjectName("recordings")
        table.setAccessibleName("Recordings")
        table.setModel(self.model)
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 14)
        header = table.horizontalHeader()
        header.setHighlightSections(False)
        header.setStretchLastSection(True)
        for title in ("Remaining", "Warnings"):
            header.setSectionResizeMode(_COLUMNS.index(title), QHeaderView.ResizeMode.Stretch)
        table.selectionModel().currentRowChanged.connect(self._show_details)
        table.activated.connect(lambda at: self.chosen.emit(self.model.items[at.row()].paths))
        onward = menus.button("next_recording", "Review the next recording", "primary")
        others = menus.button("close", "Close"), menus.button("analyse_all", "Analyse all")
        top = row(label("Worklist", "title"), None, *others, onward)
        hint = label("Enter or a double click opens a recording; Ctrl+L comes back here.", "muted")
        layout = column(top, self.folder, table, self.details, row(self.summary, None, hint))
        layout.setContentsMargins(24, 16, 24, 12)
        self.setLayout(layout)
        self.setFocusProxy(table)

    def show_items(self, items: Sequence[WorkItem], current: Path | None, hidden: bool) -> None:
        """The highlighted row stays, unless `current` names another. `hidden` shows no name."""
        place = max(self.table.currentIndex().row(), 0)
        place = next((n for n, item in enumerate(items) if item.path == current), place)
        scrolled = self.table.verticalScrollBar().value()
        self.model.beginResetModel()
        self.model.items = tuple(items)
        self.model.cells = [_cells(item, number, hidden) for number, item in enumerate(items, 1)]
        self.model.endResetModel()
        self._fit_columns()
        self.table.selectRow(place)
        if current is None:
            self.table.verticalScrollBar().setValue(scrolled)
        self._show_details()
        finished = sum(bool(item.finished) for item in items)
        self.summary.setText(f"{finished:,} of {counted(len(items), 'recording')} reviewed")

    def _fit_columns(self) -> None:
        metrics = self.table.fontMetrics()
        em_px = metrics.horizontalAdvance("M")
        for place, title in enumerate(_COLUMNS):
            longest = max((cells[title] for cells in self.model.cells), key=len, default="")
            self.table.setColumnHidden(place, title in _OPTIONAL and not longest)
            width_px = max(map(metrics.horizontalAdvance, (title, longest))) + 2 * em_px
            self.table.setColumnWidth(place, min(width_px, _WIDEST_EMS * em_px))

    def _show_details(self) -> None:
        """Give the highlighted row in full, since its cells may be cut short."""
        place, lines = self.table.currentIndex().row(), []
        if 0 <= place < len(self.model.cells):
            cells = self.model.cells[place]
            lines = [" · ".join(filter(None, (cells["Recording"], cells["Patient"])))]
            lines += [
                f"{title}: {cells[title]}" for title in ("Remaining", "Warnings") if cells[title]
            ]
        self.details.setText("\n".join(lines))


class _WorkModel(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.items: tuple[WorkItem, ...] = ()
        self.cells: list[dict[str, str]] = []

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.items)

    def columnCount(self, parent: Index = _TOP) -> int:
        return len(_COLUMNS)

    def headerData(self, section: int, _: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.TextAlignmentRole:
            return _alignment(section)
        return _COLUMNS[section] if role == _Role.DisplayRole else None

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.TextAlignmentRole:
            return _alignment(index.column())
        if role not in (_Role.DisplayRole, _Role.ToolTipRole):
            return None
        text = self.cells[index.row()][_COLUMNS[index.column()]]
        return tooltip(text) if role == _Role.ToolTipRole else text


def _alignment(place: int) -> Qt.AlignmentFlag:
    flags = Qt.AlignmentFlag
    return flags.AlignVCenter | (
        flags.AlignHCenter if _COLUMNS[place] in _FIGURES else flags.AlignLeft
    )


def _cells(item: WorkItem, number: int, hidden: bool) -> dict[str, str]:
    """A file's name is often the patient's, and a warning may quote it, so `hidden` hides both."""
    warnings = [*filter(None, (item.error, item.failure)), *item.warnings]
    if hidden and warnings:
        warnings = [counted(len(warnings), "warning")]
    return {
        "Recording": f"Recording {number}" if hidden else item.name,
        "Patient": "" if hidden else str(item.patient),
        "Length": "" if item.error else format_duration(item.duration_s),
        "Flagged": "" if item.flagged is None else f"{item.flagged:,}",
        "Seizures": f"{item.seizures:,}" if item.progress.decided or item.finished else "",
        "Review": f"✓ {item.state}" if item.finished else item.state,
        "Remaining": ", ".join(item.remaining),
        "Warnings": " ".join(map(sentence, warnings)),
    }
