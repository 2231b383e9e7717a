"""The dialog in which a user builds a montage."""

from collections.abc import Iterable, Sequence
from itertools import pairwise

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QKeyEvent, QPalette
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from reviewer.recording.electrodes import EARS, electrode_name
from reviewer.recording.montage.derivation import Derivation
from reviewer.recording.montage.montages import available_montages, custom_montage
from reviewer.recording.recording import Recording

Pair = tuple[str, str]  # active and reference; an empty reference is the channel as recorded
_EAR_PAIRS = (EARS[:2], EARS[2:])
_PAIR = Qt.ItemDataRole.UserRole


class MontageEditor(QDialog):
    """Its result is `name` and `pairs`, as `custom_montage` takes them."""

    def __init__(
        self,
        recording: Recording,
        name: str = "",
        pairs: Iterable[Sequence[str]] = (),
        parent: QWidget | None = None,
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle("Montage editor")
        self._recording = recording
        self._standard = available_montages(recording)
        self.name_field = QLineEdit(name or "My montage", maxLength=60)
        self.template, self.active, self.reference = QComboBox(), QComboBox(), QComboBox()
        self.chain = QLineEdit(placeholderText="Fp1-F7-T7-P7-O1")
        self.traces = QListWidget()
        self.traces.setAccessibleName("Traces of the montage")
        self.traces.setDragDropMode(QAbstractItemView.DragDropMode.InternalMove)
        self.traces.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.message = QLabel(textFormat=Qt.TextFormat.PlainText, wordWrap=True)
        choices = QDialogButtonBox.StandardButton
        self._buttons = QDialogButtonBox(choices.Save | choices.Cancel)
        self._fill_choices()
        self._lay_out()
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        self.name_field.textChanged.connect(self._check)
        self.template.activated.connect(self.copy_template)
        self._insert((active, reference) for active, reference in pairs)

    @property
    def name(self) -> str:
        return self.name_field.text().strip()

    @property
    def pairs(self) -> tuple[Pair, ...]:
        stored = (self.traces.item(row).data(_PAIR) for row in range(self.traces.count()))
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
        row = self.traces.currentRow()
        if row >= 0 and 0 <= row + rows < self.traces.count():
            self.traces.insertItem(row + rows, self.traces.takeItem(row))
            self.traces.clearSelection()
            self.traces.setCurrentRow(row + rows)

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
        def button(text: str, action: object) -> QPushButton:
            made = QPushButton(text, autoDefault=False)
            made.clicked.connect(action)
            return made

        def line(*widgets: QWidget) -> QHBoxLayout:
            box = QHBoxLayout()
            for widget in widgets:
                box.addWidget(widget, int(not isinstance(widget, QPushButton | QLabel)))
            return box

        form = QFormLayout()
        form.addRow("&Name", self.name_field)
        form.addRow("&Start from", self.template)
        add_pair = button("Add &pair", self.add_pair)
        form.addRow("Pair", line(self.active, QLabel("minus"), self.reference, add_pair))
        form.addRow("Chain", line(self.chain, button("Add &chain", self.add_chain)))
        side = QVBoxLayout()
        side.addWidget(button("Move &up", lambda: self.move_current(-1)))
        side.addWidget(button("Move &down", lambda: self.move_current(1)))
        side.addWidget(button("&Remove", self.remove_selected))
        side.addStretch()
        middle = line(self.traces)
        middle.addLayout(side)
        layout = QVBoxLayout(self)
        layout.addLayout(form)
        layout.addLayout(middle, 1)
        layout.addWidget(self.message)
        layout.addWidget(self._buttons)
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
        """After the current row. A pair that this file lacks is kept: another file may have it."""
        row = self.traces.currentRow() + 1 or self.traces.count()
        muted: QColor = self.palette().color(QPalette.ColorRole.PlaceholderText)
        for offset, pair in enumerate(pairs):
            item = QListWidgetItem("-".join(filter(None, pair)))
            item.setData(_PAIR, pair)
            if not self._available(pair):
                item.setText(f"{item.text()}  (not in this recording)")
                item.setForeground(muted)
            self.traces.insertItem(row + offset, item)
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
        self._buttons.button(QDialogButtonBox.StandardButton.Save).setEnabled(not problem)
