"""Say what each channel is, which are bad, and which traces to draw."""

from collections.abc import Collection, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QCompleter,
    QGridLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QScrollArea,
    QWidget,
)

from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.widgets import Chooser, column, label, row
from reviewer.recording.adjustments import Adjustments
from reviewer.recording.electrodes import ELECTRODES
from reviewer.recording.recording import MICROVOLTS_PER_UNIT, Channel, SignalKind

_HEADINGS = ("In the file", "Rate", "Bad", "Electrode or kind", "Unit")
_KINDS = {kind: "Other" if kind is SignalKind.OTHER else kind.upper() for kind in SignalKind}
_ADVICE = (
    "A bad channel is left out of montages, of the average and of detection. To correct a name, "
    "type an electrode (Fp1), a pair (Fp1-F7) or a kind (ECG); it is remembered for every "
    "recording with these labels."
)


class ChannelsDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        channels: Sequence[Channel],
        adjustments: Adjustments,
        traces: Sequence[str],
        hidden: Collection[str],
    ) -> None:
        """`channels` are as the file has them, before the `adjustments`."""
        super().__init__(parent, "Channels", "Apply")
        self.bad: list[QCheckBox] = []
        self.names: list[QLineEdit] = []
        self.units: list[Chooser] = []
        self._elsewhere = frozenset(hidden) - frozenset(traces)
        self._completer = QCompleter([*ELECTRODES, *_KINDS.values()], self)
        self._completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        area = QScrollArea(widgetResizable=True)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setWidget(self._table(channels, adjustments))
        self.traces = _checklist(traces, hidden)
        left = column(label("Channels", "heading"), area)
        body = row(left, column(label("Traces shown", "heading"), self.traces), spacing=16)
        self.lay_out(label(_ADVICE, "muted", wrap=True), body, width=760)
        self.resize(780, 600)

    @property
    def adjustments(self) -> Adjustments:
        return Adjustments(
            frozenset(n for n, box in enumerate(self.bad) if box.isChecked() and box.isEnabled()),
            {n: chooser.value for n, chooser in enumerate(self.units) if chooser.value},
            {n: name for n, field in enumerate(self.names) if (name := field.text().strip())},
        )

    @property
    def hidden(self) -> frozenset[str]:
        items = map(self.traces.item, range(self.traces.count()))
        off = (item.text() for item in items if item.checkState() is Qt.CheckState.Unchecked)
        return self._elsewhere.union(off)

    def _table(self, channels: Sequence[Channel], adjustments: Adjustments) -> QWidget:
        table = QWidget()
        grid = QGridLayout(table)
        grid.setVerticalSpacing(3)
        grid.setHorizontalSpacing(14)
        lines = [[label(heading, "muted") for heading in _HEADINGS]]
        for number, line in enumerate([*lines, *(self._line(c, adjustments) for c in channels)]):
            for place, widget in enumerate(line):
                grid.addWidget(widget, number, place)
        grid.setRowStretch(len(channels) + 1, 1)
        return table

    def _line(self, channel: Channel, adjustments: Adjustments) -> Sequence[QWidget]:
        bad = QCheckBox()
        bad.setEnabled(channel.usable)
        bad.setChecked(channel.index in adjustments.bad or not channel.usable)
        bad.setAccessibleName(f"{channel.label} is bad")
        understood = "-".join(filter(None, (channel.electrode, channel.reference)))
        name = QLineEdit(adjustments.labels.get(channel.index, ""))
        name.setPlaceholderText(understood or _KINDS[channel.kind])
        name.setAccessibleName(f"Electrode or kind of {channel.label}")
        name.setCompleter(self._completer)
        others = ((_unit(unit), unit) for unit in MICROVOLTS_PER_UNIT if unit != channel.unit)
        unit = Chooser(f"Unit of {channel.label}", [(_unit(channel.unit), None), *others])
        unit.select(adjustments.units.get(channel.index))
        self.bad.append(bad)
        self.names.append(name)
        self.units.append(unit)
        return label(channel.label), label(f"{channel.rate_hz:g} Hz", "muted"), bad, name, unit


def _unit(unit: str) -> str:
    return {"uV": "µV", "": "none"}.get(unit, unit)


def _checklist(traces: Sequence[str], hidden: Collection[str]) -> QListWidget:
    listing = QListWidget()
    listing.setAccessibleName("Traces shown")
    listing.setFixedWidth(170)
    for trace in dict.fromkeys(traces):
        state = Qt.CheckState.Unchecked if trace in hidden else Qt.CheckState.Checked
        QListWidgetItem(trace, listing).setCheckState(state)
    return listing
