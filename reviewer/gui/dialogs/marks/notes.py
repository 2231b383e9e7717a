"""List and search the notes, and turn the page to each."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QLineEdit, QWidget

from reviewer.annotations.event import Event
from reviewer.annotations.words import matching
from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.dialogs.marks.cells import Cell, CellTable
from reviewer.gui.widgets import label
from reviewer.support.clock import format_duration
from reviewer.support.text import counted

_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)


class NotesDialog(Dialog):
    """The page follows the chosen note. Typing searches, and the arrows move through the list."""

    chosen = Signal(Event)

    def __init__(
        self, parent: QWidget, notes: Sequence[Event], clock: Callable[[float], str], now_s: float
    ) -> None:
        """`notes` are by onset. The list opens at the first one from `now_s` on."""
        super().__init__(parent, "Notes", "Go to note")
        self.cancel.setText("Close")
        self._notes, self._clock = notes, clock
        self.shown: Sequence[Event] = ()
        self.search = QLineEdit(placeholderText="Search the notes")
        self.search.setAccessibleName("Search the notes")
        self.search.installEventFilter(self)
        self.search.textChanged.connect(self._filter)
        self.table = CellTable("Notes")
        self.table.doubleClicked.connect(self.accept)
        self.count = label(role="muted")
        self.lay_out(self.search, self.table, self.count, width=420)
        self.resize(500, 440)
        self.search.setFocus()
        self._filter()
        if notes:
            ahead = (place for place, note in enumerate(notes) if note.onset_s >= now_s)
            self.table.selectRow(next(ahead, len(notes) - 1))
        self.table.selectionModel().currentRowChanged.connect(self.announce)

    def announce(self) -> None:
        if (place := self.table.current_row) is not None:
            self.chosen.emit(self.shown[place])

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        pressed = event.type() == QEvent.Type.KeyPress
        if pressed and isinstance(event, QKeyEvent) and event.key() in _LIST_KEYS:
            QApplication.sendEvent(self.table, event)
            return True
        return super().eventFilter(watched, event)

    def _filter(self) -> None:
        wanted = matching(self.search.text(), {note.text for note in self._notes})
        self.shown = [note for note in self._notes if note.text in wanted]
        self.table.show_cells(("Time", "Length", "Note"), len(self.shown), self._cell)
        total = counted(len(self._notes), "note")
        self.count.setText(f"{len(self.shown):,} of {total}" if self.search.text() else total)
        self.confirm.setEnabled(bool(self.shown))
        self.table.selectRow(0)

    def _cell(self, row: int, column: int) -> Cell:
        note = self.shown[row]
        length = format_duration(note.duration_s) if note.duration_s else ""
        text = f"{note.text} ({', '.join(note.channels)})" if note.channels else note.text
        return Cell((self._clock(note.onset_s), length, text)[column], bold=note.maybe_seizure)
