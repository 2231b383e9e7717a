"""The choices on how one sheet of a table is read."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QGridLayout, QWidget

from reviewer.annotations.read.preview import Import
from reviewer.annotations.read.sidecars import Owner
from reviewer.annotations.read.tables.columns import Role
from reviewer.annotations.read.tables.table import Labels, Table
from reviewer.annotations.read.tables.times import DurationFormat, TimeFormat
from reviewer.gui.widgets import Chooser, label
from reviewer.support.text import printable

Change = Callable[[Import], Import]
_ROLES = (
    *(Role.ONSET, Role.END, Role.DURATION, Role.DATE),
    *(Role.LABEL, Role.COMMENT, Role.FLAG, Role.RECORDING),
)
_FORMATS: dict[str, tuple[str, list[tuple[str, object]]]] = {
    "times": ("Times are", [(form.value, form) for form in TimeFormat]),
    "durations": ("Durations are", [(form.value, form) for form in DurationFormat]),
    "day_first": ("Dates are", [("Day, then month", True), ("Month, then day", False)]),
}
_HEADING_ROWS, _MOST_NAMES, _ACROSS = 20, 500, 4


def column_names(table: Table) -> list[str]:
    width = max(map(len, table.sheet.rows[: table.first_row + 200]))
    headings = [*table.headings, *[""] * width]
    return [printable(headings[place])[:30] or f"Column {place + 1}" for place in range(width)]


class TableForm(QWidget):
    changed = Signal(object)  # a `Change`

    def __init__(self, plan: Import) -> None:
        super().__init__()
        tables = plan.sidecar.tables
        self.sheets = Chooser("Sheet", [(t.sheet.name, n) for n, t in enumerate(tables)])
        self.sheets.select(next(number for number, table in enumerate(tables) if table.used))
        self.sheets.chosen.connect(lambda: self.changed.emit(lambda plan: plan))
        self.used = QCheckBox("Read this sheet")
        self.used.clicked.connect(lambda used: self._set("used", used))
        self.headings = Chooser("Headings")
        self.headings.chosen.connect(
            lambda row: self.changed.emit(lambda plan: plan.with_headings(self.sheet, row))
        )
        self.columns = {role: Chooser(role.value) for role in _ROLES}
        for role, chooser in self.columns.items():
            chooser.chosen.connect(partial(self._set_column, role))
        self.formats = {name: Chooser(*choices) for name, choices in _FORMATS.items()}
        self.formats["own_name"] = Chooser("Rows for")
        for name, chooser in self.formats.items():
            chooser.chosen.connect(partial(self._set, name))
        self.all_seizures = QCheckBox("Every row is a seizure")
        self.all_seizures.clicked.connect(
            lambda ticked: self._set("labels", Labels.DESCRIBE if ticked else Labels.DECIDE)
        )
        several = [self.sheets, self.used] if len(tables) > 1 else []
        self._lay_out(
            [*several, self.headings, self.all_seizures],
            list(self.columns.values())[:_ACROSS],
            list(self.columns.values())[_ACROSS:],
            list(self.formats.values()),
        )

    @property
    def sheet(self) -> int:
        return int(self.sheets.value)

    def show_plan(self, plan: Import) -> None:
        table = plan.sidecar.tables[self.sheet]
        self.used.setChecked(table.used)
        self.all_seizures.setChecked(table.labels is Labels.DESCRIBE)
        self.all_seizures.setEnabled(plan.sidecar.owner is not Owner.DIARY)
        first_rows = enumerate(table.sheet.rows[:_HEADING_ROWS])
        rows = [(printable(", ".join(filter(None, row)))[:40], n) for n, row in first_rows]
        self.headings.offer([("None", None), *rows])
        self.headings.select(table.heading_row)
        names = [(name, place) for place, name in enumerate(column_names(table))]
        for role, chooser in self.columns.items():
            chooser.offer([("—", None), *names])
            chooser.select(table.columns.get(role))
        owners = sorted(set(table.values(Role.RECORDING, None)))[:_MOST_NAMES]
        choices = [(printable(name), name) for name in owners]
        self.formats["own_name"].offer([("This recording", None), *choices])
        self.formats["own_name"].setEnabled(bool(owners))
        self.formats["durations"].setEnabled(Role.DURATION in table.columns)
        for name, chooser in self.formats.items():
            chooser.select(getattr(table, name))

    def _set(self, name: str, value: object) -> None:
        self.changed.emit(lambda plan: plan.with_layout(self.sheet, **{name: value}))

    def _set_column(self, role: Role, column: int | None) -> None:
        self.changed.emit(lambda plan: plan.with_column(self.sheet, role, column))

    def _lay_out(self, *rows: Sequence[QWidget]) -> None:
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for down, widgets in enumerate(rows):
            for across, widget in enumerate(widgets):
                if isinstance(widget, Chooser):
                    policy = QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
                    widget.setSizeAdjustPolicy(policy)
                    widget.setMinimumContentsLength(12)
                    grid.addWidget(label(widget.accessibleName(), "muted"), down, 2 * across)
                grid.addWidget(widget, down, 2 * across + 1)
                grid.setColumnStretch(2 * across + 1, 1)
