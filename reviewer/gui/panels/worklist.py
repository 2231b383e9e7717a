"""A folder of recordings: how long each is, what is flagged, and how far its review has come."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableView, QWidget

from reviewer.archive.worklist import WorkItem
from reviewer.gui.menus import Menus
from reviewer.gui.panels.event_table import Index
from reviewer.gui.widgets import ElidedLabel, column, label, row, tooltip
from reviewer.support.clock import format_duration
from reviewer.support.text import counted

_TOP = QModelIndex()
_COLUMNS = ("Recording", "Length", "Flagged", "Seizures", "Review")
_FIGURES = (1, 2, 3)
_Role = Qt.ItemDataRole


class WorklistPage(QWidget):
    chosen = Signal(Path)

    def __init__(self, menus: Menus) -> None:
        super().__init__()
        self.folder = ElidedLabel(role="muted")
        self.summary = label(role="heading")
        self.model = _WorkModel(self)
        self.table = table = QTableView(showGrid=False, wordWrap=False)
        table.setTabKeyNavigation(False)
        table.setObjectName("recordings")
        table.setAccessibleName("Recordings")
        table.setModel(self.model)
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        table.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 14)
        header = table.horizontalHeader()
        header.setHighlightSections(False)
        header.setDefaultSectionSize(120)
        for place in (0, len(_COLUMNS) - 1):
            header.setSectionResizeMode(place, QHeaderView.ResizeMode.Stretch)
        table.activated.connect(lambda at: self.chosen.emit(self.model.items[at.row()].path))
        onward = menus.button("next_recording", "Review the next recording", "primary")
        others = menus.button("close", "Close"), menus.button("analyse_all", "Analyse all")
        top = row(label("Worklist", "title"), None, *others, onward)
        hint = label("Enter or a double click opens a recording; Ctrl+L comes back here.", "muted")
        layout = column(top, self.folder, table, row(self.summary, None, hint))
        layout.setContentsMargins(24, 16, 24, 12)
        self.setLayout(layout)
        self.setFocusProxy(table)

    def show_items(self, items: Sequence[WorkItem], current: Path | None = None) -> None:
        """The highlighted row stays, unless `current` names another."""
        place = max(self.table.currentIndex().row(), 0)
        place = next((n for n, item in enumerate(items) if item.path == current), place)
        scrolled = self.table.verticalScrollBar().value()
        self.model.beginResetModel()
        self.model.items = tuple(items)
        self.model.endResetModel()
        self.table.selectRow(place)
        if current is None:
            self.table.verticalScrollBar().setValue(scrolled)
        finished = sum(item.finished for item in items)
        self.summary.setText(f"{finished:,} of {counted(len(items), 'recording')} reviewed")


class _WorkModel(QAbstractTableModel):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.items: tuple[WorkItem, ...] = ()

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
        text = _cells(self.items[index.row()])[index.column()]
        return tooltip(text) if role == _Role.ToolTipRole else text


def _alignment(place: int) -> Qt.AlignmentFlag:
    flags = Qt.AlignmentFlag
    return flags.AlignVCenter | (flags.AlignHCenter if place in _FIGURES else flags.AlignLeft)


def _cells(item: WorkItem) -> tuple[str, ...]:
    length = "" if item.error else format_duration(item.duration_s)
    flagged = "" if item.flagged is None else f"{item.flagged:,}"
    seizures = f"{item.progress.accepted:,}" if item.progress.decided else ""
    return item.name, length, flagged, seizures, ("✓ " * item.finished) + item.state
