"""A table of plain texts that are made only when they come into view."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QFont
from PySide6.QtWidgets import QAbstractItemView, QTableView

from reviewer.gui.widgets import tooltip
from reviewer.support.text import printable

Index = QModelIndex | QPersistentModelIndex
_NO_INDEX = QModelIndex()
_ROLES = Qt.ItemDataRole
_WIDEST = 260


@dataclass(frozen=True, slots=True)
class Cell:
    text: str
    bold: bool = False
    editable: bool = False


class _Cells(QAbstractTableModel):
    edited = Signal(int, int, str)

    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.headings: Sequence[str] = ()
        self.count = 0
        self.cell: Callable[[int, int], Cell] = lambda row, column: Cell("")

    def rowCount(self, parent: Index = _NO_INDEX) -> int:
        return 0 if parent.isValid() else self.count

    def columnCount(self, parent: Index = _NO_INDEX) -> int:
        return 0 if parent.isValid() else len(self.headings)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        across = orientation is Qt.Orientation.Horizontal and section < len(self.headings)
        return self.headings[section] if across and role == _ROLES.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> Any:
        if role not in (_ROLES.DisplayRole, _ROLES.EditRole, _ROLES.ToolTipRole, _ROLES.FontRole):
            return None
        cell = self.cell(index.row(), index.column())
        if role == _ROLES.FontRole:
            font = QFont()
            font.setBold(cell.bold)
            return font
        return tooltip(cell.text) if role == _ROLES.ToolTipRole else printable(cell.text)

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        editable = index.isValid() and self.cell(index.row(), index.column()).editable
        return flags | Qt.ItemFlag.ItemIsEditable if editable else flags

    def setData(self, index: Index, value: Any, role: int = _ROLES.EditRole) -> bool:
        self.edited.emit(index.row(), index.column(), str(value))
        return True


class CellTable(QTableView):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.cells = _Cells(self)
        self.setModel(self.cells)
        self.setAccessibleName(name)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setStretchLastSection(True)
        header.setHighlightSections(False)
        header.setResizeContentsPrecision(50)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter)

    @property
    def current_row(self) -> int | None:
        index = self.currentIndex()
        return index.row() if index.isValid() else None

    def show_cells(
        self, headings: Sequence[str], count: int, cell: Callable[[int, int], Cell]
    ) -> None:
        self.cells.beginResetModel()
        self.cells.headings, self.cells.count, self.cells.cell = headings, count, cell
        self.cells.endResetModel()
        for column in range(len(headings) - 1):
            self.resizeColumnToContents(column)
            self.setColumnWidth(column, min(self.columnWidth(column) + 12, _WIDEST))

    def text(self, row: int) -> list[str]:
        return [self.cells.cell(row, column).text for column in range(len(self.cells.headings))]
