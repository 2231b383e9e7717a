"""The line at the foot of the window: the recording's facts, passing words, and running work."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QStatusBar, QWidget

from reviewer.gui.widgets import ElidedLabel, button, label, literal, row, sentence
from reviewer.gui.workers import Worker
from reviewer.support.text import counted

_TELL_MS = 6000
_REMARK_PX = 380


class StatusBar(QStatusBar):
    remarks_wanted = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setSizeGripEnabled(False)
        self.setContentsMargins(8, 0, 6, 0)
        self.setMinimumWidth(900)  # many messages at once must not widen the window
        self._facts = ""
        self.synthetic = label("SYNTHETIC DEMO: NOT A PATIENT", "badge")
        self.words = ElidedLabel(role="muted")
        self.remarks = button("", self.remarks_wanted.emit, "link")
        self.remarks.setObjectName("remarks")
        self.model = label(role="muted")
        self.model.setMaximumWidth(420)
        self.addWidget(self.synthetic)
        self.addWidget(self.words, 1)
        self.addPermanentWidget(self.remarks)
        self.addPermanentWidget(self.model)
        self.setFixedHeight(self.remarks.sizeHint().height() + 4)  # else the traces would jump
        self._timer = QTimer(self, singleShot=True, interval=_TELL_MS)
        self._timer.timeout.connect(lambda: self.words.setText(self._facts))
        self.describe("", synthetic=False)
        self.show_remarks(())

    def describe(self, facts: str, synthetic: bool) -> None:
        self._facts = facts
        self.words.setText(facts)
        self.synthetic.setVisible(synthetic)

    def show_remarks(self, remarks: Sequence[str]) -> None:
        """The newest, as a button that leads to them all."""
        newest = sentence(" ".join(remarks[-1].split())).rstrip(".") if remarks else ""
        text = self.fontMetrics().elidedText(newest, Qt.TextElideMode.ElideRight, _REMARK_PX)
        self.remarks.setText(literal(f"{text} (+{len(remarks) - 1})" if remarks[1:] else text))
        self.remarks.setToolTip(f"{counted(len(remarks), 'remark')} on this file (Ctrl+I)")
        self.remarks.setVisible(bool(remarks))

    def name_models(self, names: Sequence[str]) -> None:
        self.model.setText(f"Model: {' + '.join(names)}" if names else "")

    def tell(self, text: str) -> None:
        """Show `text` for a few seconds."""
        self.words.setText(text)
        self._timer.start()

    def watch(self, worker: Worker, stoppable: bool) -> None:
        activity = _Activity(worker, stoppable)
        self.addPermanentWidget(activity)
        activity.hide()


class _Activity(QWidget):
    def __init__(self, worker: Worker, stoppable: bool) -> None:
        super().__init__()
        self._title = worker.title
        self._words = label()
        self._bar = QProgressBar(textVisible=False, maximum=1000)
        self._bar.setAccessibleName(worker.title)
        self._bar.setFixedWidth(110)
        stop = [button("Cancel", worker.stop, "link")] if stoppable else []
        self.setLayout(row(self._words, self._bar, *stop))
        worker.progressed.connect(self._advance)
        worker.busy_changed.connect(self._show)

    def _show(self, busy: bool) -> None:
        self._words.setText(f"{self._title}…")
        self._bar.setValue(0)
        self.setVisible(busy)

    def _advance(self, fraction: float) -> None:
        self._words.setText(f"{self._title}: {fraction:.0%}")
        self._bar.setValue(round(1000 * fraction))
