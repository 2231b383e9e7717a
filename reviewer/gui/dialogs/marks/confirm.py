"""Ask, once for each wording, whether a note is a seizure."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from reviewer.annotations.event import Event
from reviewer.annotations.read.doubts import Doubt
from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.dialogs.marks.cells import Cell, CellTable
from reviewer.gui.widgets import button, label, row

_ADVICE = (
    "Until you say so, these notes count neither as seizures nor as EEG without one. "
    "The page follows the chosen row."
)
_HEADINGS = ("Answer", "Wording", "Notes", "First at", "Applies to")
_ANSWERS = {True: "A seizure", False: "Not a seizure", None: "Undecided"}
_KEYS = {True: "A", False: "R", None: "U"}  # as on an event


class ConfirmDialog(Dialog):
    chosen = Signal(Event)

    def __init__(
        self, parent: QWidget, doubts: Sequence[Doubt], clock: Callable[[float], str]
    ) -> None:
        super().__init__(parent, "Notes that might be seizures", "Save")
        self._doubts, self._clock = doubts, clock
        self._answers = [doubt.answer for doubt in doubts]
        self.table = CellTable("Wordings")
        self.table.show_cells(_HEADINGS, len(doubts), self._cell)
        self.table.setColumnWidth(0, self.fontMetrics().horizontalAdvance(_ANSWERS[False]) + 30)
        self.table.selectionModel().currentRowChanged.connect(self.announce)
        buttons = []
        for answer, key in _KEYS.items():
            buttons.append(button(f"{_ANSWERS[answer]} ({key})", partial(self._answer, answer)))
            QShortcut(QKeySequence(key), self).activated.connect(partial(self._answer, answer))
        self.lay_out(label(_ADVICE, "muted", wrap=True), self.table, row(*buttons, None), width=680)
        self.resize(700, 330)
        self.table.selectRow(0)
        self.table.setFocus()

    @property
    def answers(self) -> dict[str, bool | None]:
        """Those that were changed, by a note's text."""
        pairs = zip(self._doubts, self._answers, strict=True)
        return {doubt.text: answer for doubt, answer in pairs if answer is not doubt.answer}

    def announce(self) -> None:
        if (place := self.table.current_row) is not None:
            self.chosen.emit(self._doubts[place].notes[0])

    def _answer(self, answer: bool | None) -> None:
        if (place := self.table.current_row) is not None:
            self._answers[place] = answer
            self.table.selectRow(min(place + 1, len(self._doubts) - 1))
            self.table.viewport().update()

    def _cell(self, place: int, column: int) -> Cell:
        doubt, answer = self._doubts[place], self._answers[place]
        scope = "every recording" if doubt.everywhere else "this recording"
        first = self._clock(doubt.notes[0].onset_s)
        texts = (_ANSWERS[answer], doubt.text, f"{len(doubt.notes):,}", first, scope)
        return Cell(texts[column], bold=answer is None and column < 2)
