"""The key help, made from the table of commands."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QWidget

from reviewer.gui.commands import MENUS, Command
from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.menus import key_text
from reviewer.gui.widgets import label, row

_COLUMNS = (("&Review", "&Help"), ("&Go", "&File"), ("&View", "&Detector"))


class KeysDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Keys", confirm=None)
        self.lay_out(row(*(_column(titles) for titles in _COLUMNS), spacing=28))


def _column(titles: tuple[str, ...]) -> QGridLayout:
    grid = QGridLayout()
    grid.setVerticalSpacing(1)
    grid.setHorizontalSpacing(10)
    for title in titles:
        grid.addWidget(label(title.replace("&", ""), "heading"), grid.rowCount(), 0, 1, 2)
        for entry in MENUS[title]:
            if entry and entry.keys:
                keys = key_text(entry.keys[0]) if isinstance(entry, Command) else entry.keys
                line = grid.rowCount()
                grid.addWidget(label(keys, "key"), line, 0, Qt.AlignmentFlag.AlignLeft)
                grid.addWidget(label(entry.text.rstrip("…")), line, 1)
        grid.setRowMinimumHeight(grid.rowCount(), 10)
    grid.setRowStretch(grid.rowCount(), 1)
    return grid
