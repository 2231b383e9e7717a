"""Preview a file of marks, and let the user say whose it is and how it is to be read."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QAbstractItemView, QLineEdit, QRadioButton, QWidget

from reviewer.annotations.read.preview import CHOICES, Import, Preview, PreviewRow, Taken
from reviewer.annotations.read.sidecars import Owner
from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.dialogs.marks.cells import Cell, CellTable
from reviewer.gui.dialogs.marks.table_form import Change, TableForm, column_names
from reviewer.gui.widgets import Chooser, label, row, sentence
from reviewer.support.clock import format_duration
from reviewer.support.errors import ReviewerError

_UNDERSTOOD = ("Taken as", "Onset", "Length")
_MOST_WARNINGS = 4


class ImportDialog(Dialog):
    def __init__(
        self, parent: QWidget, plan: Import, preview: Preview, clock: Callable[[float], str]
    ) -> None:
        super().__init__(parent, f"Import {plan.sidecar.path.name}", "Import")
        self._plan, self._preview, self._clock = plan, preview, clock
        self._rows: list[PreviewRow] = []
        self.owners = {owner: QRadioButton(owner.value) for owner in Owner}
        # Any table may be a diary, so a table is never an expert's unless the user says so.
        if not plan.sidecar.tables or plan.sidecar.owner is not Owner.EXPERT:
            self.owners[plan.sidecar.owner].setChecked(True)
        for owner, choice in self.owners.items():
            choice.clicked.connect(partial(self._set_owner, owner))
        self.program = QLineEdit(placeholderText="The program’s name", maxLength=40)
        self.program.setMinimumWidth(190)
        self.program.setAccessibleName("The program’s name")
        self.program.editingFinished.connect(self._set_program)
        self.form = TableForm(plan) if plan.sidecar.tables else None
        if self.form:
            self.form.changed.connect(self._change)
        self.table = CellTable("Rows")
        self.table.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        # Queued, since the table must not be rebuilt while its editor is closing.
        self.table.cells.edited.connect(self._edit, Qt.ConnectionType.QueuedConnection)
        choices = [(taken.value, taken) for taken in CHOICES]
        self.taken = Chooser(
            "Take the chosen rows as", [("Take the chosen rows as…", None), *choices]
        )
        self.taken.chosen.connect(self._choose)
        self.summary = label(role="heading")
        self.warnings = label(role="warning", wrap=True)
        hint = label("Double-click a cell to correct it." if self.form else "", "muted")
        self.lay_out(
            row(
                label("Whose marks are these?", "heading"),
                *self.owners.values(),
                self.program,
                None,
            ),
            *([self.form] if self.form else []),
            self.table,
            row(self.taken, hint, None, self.summary),
            self.warnings,
            width=900,
        )
        self.resize(1120, 620)
        self._show()

    def decided(self) -> Preview:
        """What is to be imported. Raises while the user has something left to say."""
        if not any(choice.isChecked() for choice in self.owners.values()):
            raise ReviewerError("Say at the top whose marks these are.")
        self._set_program()
        self._preview.require_decided()
        return self._preview

    def _change(self, change: Change) -> None:
        try:
            plan = change(self._plan)
            self._plan, self._preview = plan, plan.preview()
            self.problem.hide()
        except ReviewerError as error:
            self.problem.setText(str(error))
            self.problem.show()
        self._show()

    def _set_owner(self, owner: Owner) -> None:
        self._change(lambda plan: plan.with_owner(owner=owner))

    def _set_program(self) -> None:
        if (name := self.program.text().strip()) != self._plan.sidecar.program:
            self._change(lambda plan: plan.with_owner(program=name))

    def _choose(self, taken: Taken | None) -> None:
        places = {self._rows[i.row()].place for i in self.table.selectionModel().selectedRows()}
        self.taken.select(None)
        if taken:
            self._change(lambda plan: plan.with_choice(places, taken))

    def _edit(self, number: int, column: int, text: str) -> None:
        place = self._rows[number].place
        self._change(lambda plan: plan.with_cell(place, column - len(_UNDERSTOOD), text))

    def _show(self) -> None:
        sheet, names = 0, ["Text"]
        if self.form:
            self.form.show_plan(self._plan)
            sheet = self.form.sheet
            names = [f"“{name}”" for name in column_names(self._plan.sidecar.tables[sheet])]
        self._rows = [row for row in self._preview.rows if row.place[0] == sheet]
        current = self.table.current_row or 0
        self.table.show_cells([*_UNDERSTOOD, *names], len(self._rows), self._cell)
        self.table.resizeColumnToContents(0)
        open_rows = (n for n, row in enumerate(self._rows) if _needs_answer(row))
        self.table.selectRow(next(open_rows, current))
        self.program.setEnabled(self._plan.sidecar.owner is Owner.PROGRAM)
        self.summary.setText(f"To import: {self._preview.summary}")
        notices = self._preview.marks.warnings[:_MOST_WARNINGS]
        self.warnings.setText(" ".join(sentence(notice.cause) for notice in notices))
        self.warnings.setVisible(bool(notices))

    def _cell(self, number: int, column: int) -> Cell:
        row, event = self._rows[number], self._rows[number].event
        if column == 0:
            return Cell(f"{row.taken}: {row.cause}" if row.cause else row.taken, _needs_answer(row))
        if column == 1:
            return Cell(self._clock(event.onset_s) if event else "")
        if column == 2:
            return Cell(format_duration(event.duration_s) if event and event.duration_s else "")
        if not self.form:
            return Cell(event.text if event else "")
        cells = self._plan.sidecar.tables[row.place[0]].sheet.rows[row.place[1]]
        return Cell("".join(cells[column - len(_UNDERSTOOD) :][:1]), editable=True)


def _needs_answer(row: PreviewRow) -> bool:
    return row.hides_seizure or row.taken is Taken.MAYBE
