"""The dialog in which a user builds a montage."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QKeyEvent, QPalette
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QFormLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QWidget,
)

from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.widgets import button, column, label, row
from reviewer.recording.electrodes import EARS, electrode_name
from reviewer.recording.montage.derivation import Derivation
from reviewer.recording.montage.montages import available_montages, custom_montage
from reviewer.recording.recording import Recording

Pair = tuple[str, str]  # active and reference; an empty reference is the channel as recorded
_EAR_PAIRS = (EARS[:2], EARS[2:])
_PAIR = Qt.ItemDataRole.UserRole


class MontageEditor(Dialog):
    """Its result is `name` and `pairs`, as `custom_montage` takes them."""

    def __init__(
        self,
        parent: QWidget,
        recording: Recording,
        name: str = "",
        pairs: Iterable[Sequence[str]] = (),
    ) -> None:
        super().__init__(parent, "Montage editor", "Save")
        self._recording = recording
        self._standard = available_montages(recording)
        self.name_field = QLineEdit(name or "My montage", maxLength=60)
        self.template, self.active, self.reference = QComboBox(), QComboBox(), QComboBox()
        self.chain = QLineEdit(placeholderText="Fp1-F7-T7-P7-O1")
        self.traces = QListWidget()
        self.traces.setAccessibleName("Traces of the montage")
        self.traces.setDragDropMode(QAbstractItemView.DragDropMode.InternalMove)
        self.traces.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.message = label(wrap=True)
        self._fill_choices()
        self._lay_out()
        self.name_field.textChanged.connect(self._check)
        self.template.activated.connect(self.copy_template)
        self._insert((active, reference) for active, reference in pairs)

    @property
    def name(self) -> str:
        return self.name_field.text().strip()

    @property
    def pairs(self) -> tuple[Pair, ...]:
        stored = (self.traces.item(place).data(_PAIR) for place in range(self.traces.count()))
        return tuple((active, reference) for active, reference in stored)

    def copy_template(self, index: int) -> None:
        if index:
            self.traces.clear()
            self._insert(map(self._pair_of, self._standard[index - 1].derivations))

    def add_pair(self) -> None:
        self._insert([(self.active.currentText(), self.reference.currentData())])

    def add_chain(self) -> None:
        names = [
            electrode_name(word) or word for word in self.chain.text().replace("-", " ").split()
        ]
        self._insert(pairwise(names))
        if len(names) > 1:
            self.chain.clear()

    def remove_selected(self) -> None:
        for item in self.traces.selectedItems():
            self.traces.takeItem(self.traces.row(item))
        self._check()

    def move_current(self, rows: int) -> None:
        place = self.traces.currentRow()
        if place >= 0 and 0 <= place + rows < self.traces.count():
            self.traces.insertItem(place + rows, self.traces.takeItem(place))
            self.traces.clearSelection()
            self.traces.setCurrentRow(place + rows)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # Enter after typing a chain means "add it", and must not close the dialog without it.
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and self.chain.text().strip():
            self.add_chain()
        else:
            super().keyPressEvent(event)

    def accept(self) -> None:
        self.add_chain()  # one that was typed and not yet added
        super().accept()

    def _fill_choices(self) -> None:
        usable = [channel for channel in self._recording.channels if channel.usable]
        electrodes = [
            name for channel in usable for name in (channel.electrode, channel.reference) if name
        ]
        labels = [channel.label for channel in usable if channel.reference or not channel.electrode]
        names = list(dict.fromkeys(electrodes + labels))
        self.template.addItems(["Choose a montage to copy", *(m.name for m in self._standard)])
        self.active.addItems(names)
        references = {"As recorded": "", "Average": "Avg"}
        references |= {f"{a} and {b}": a + b for a, b in _EAR_PAIRS if {a, b} <= set(names)}
        for text, value in (references | {name: name for name in names}).items():
            self.reference.addItem(text, value)
        self.active.setAccessibleName("Active electrode")
        self.reference.setAccessibleName("Reference")
        self.chain.setAccessibleName("Chain of electrodes")

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.addRow("&Name", self.name_field)
        form.addRow("&Start from", self.template)
        add_pair = button("Add pair", self.add_pair)
        form.addRow("Pair", row(self.active, label("minus"), self.reference, add_pair))
        form.addRow("Chain", row(self.chain, button("Add chain", self.add_chain)))
        side = column(
            button("Move up", lambda: self.move_current(-1)),
            button("Move down", lambda: self.move_current(1)),
            button("Remove", self.remove_selected),
            None,
        )
        self.lay_out(form, row(self.traces, side), self.message, width=520)
        self.resize(520, 580)

    def _pair_of(self, derivation: Derivation) -> Pair:
        channel = self._recording.channels[derivation.terms[0][0]]
        if derivation.label == channel.label:
            own = channel.electrode and (channel.electrode, channel.reference or "")
            return own or (channel.label, "")
        active, _, reference = derivation.label.partition("-")
        return active, reference

    def _available(self, pair: Pair) -> bool:
        return bool(custom_montage(self._recording, "", [pair]).derivations)

    def _insert(self, pairs: Iterable[Pair]) -> None:
        """Insert after the current row. A pair that this file lacks is kept, for other files."""
        place = self.traces.currentRow() + 1 or self.traces.count()
        muted: QColor = self.palette().color(QPalette.ColorRole.PlaceholderText)
        for offset, pair in enumerate(pairs):
            item = QListWidgetItem("-".join(filter(None, pair)))
            item.setData(_PAIR, pair)
            if not self._available(pair):
                item.setText(f"{item.text()}  (not in this recording)")
                item.setForeground(muted)
            self.traces.insertItem(place + offset, item)
            self.traces.clearSelection()
            self.traces.setCurrentItem(item)
        self._check()

    def _check(self) -> None:
        count = len(custom_montage(self._recording, self.name, self.pairs).derivations)
        if not self.name or self.name in (montage.name for montage in self._standard):
            problem = "Give the montage a name of its own."
        else:
            problem = "" if count else "Add a trace that this recording can give."
        summary = f"Traces: {count}. Neighbours that share an electrode are drawn as a chain."
        self.message.setText(problem or summary)
        self.confirm.setEnabled(not problem)
