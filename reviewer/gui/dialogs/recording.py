"""The facts of the open recording, and what is odd about it."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QPlainTextEdit, QWidget

from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.widgets import ElidedLabel, Item, button, label, row
from reviewer.recording.recording import Recording, SignalKind
from reviewer.review.words import counted
from reviewer.support.clock import format_duration


class RecordingDialog(Dialog):
    channels_wanted = Signal()

    def __init__(self, parent: QWidget, recording: Recording, remarks: Sequence[str]) -> None:
        super().__init__(parent, "About this recording", confirm=None)
        facts = QFormLayout()
        facts.setHorizontalSpacing(16)
        facts.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for name, text in _facts(recording):
            facts.addRow(label(name, "muted"), ElidedLabel(text))
        self.remarks = QPlainTextEdit("\n\n".join(remarks), self, readOnly=True)
        self.remarks.setAccessibleName("Remarks on this file")
        self.remarks.setTabChangesFocus(True)
        self.remarks.setVisible(bool(remarks))
        heading = label("Remarks", "heading") if remarks else label("Nothing odd was found.")
        channels: Item = row(button("Channels…", self._ask_for_channels), None)
        self.lay_out(facts, heading, self.remarks, channels, width=600)

    def _ask_for_channels(self) -> None:
        self.accept()
        self.channels_wanted.emit()


def facts_in_brief(recording: Recording) -> str:
    """One line for the status bar."""
    gaps = counted(len(recording.gaps), "gap") if recording.gaps else ""
    parts = _start(recording), format_duration(recording.duration_s), gaps
    return " · ".join(filter(None, (*parts, counted(len(recording.channels), "channel"))))


def _start(recording: Recording) -> str:
    return f"{recording.start:%Y-%m-%d %H:%M:%S}" if recording.start else "Start unknown"


def _facts(recording: Recording) -> list[tuple[str, str]]:
    length = format_duration(recording.duration_s)
    if recording.gaps:
        gaps = counted(len(recording.gaps), "gap")
        length += f", of which {format_duration(recording.recorded_s)} is recorded ({gaps})"
    kinds = Counter(channel.kind for channel in recording.channels)
    names = {kind: "other" if kind is SignalKind.OTHER else kind.upper() for kind in kinds}
    rates_hz = sorted({channel.rate_hz for channel in recording.channels}, reverse=True)
    return [
        ("File", recording.name),
        ("Folder", str(recording.path.parent) if recording.path else ""),
        ("Start", _start(recording)),
        ("Length", length),
        ("Channels", ", ".join(f"{count} {names[kind]}" for kind, count in kinds.items())),
        ("Sampled at", ", ".join(f"{rate_hz:g} Hz" for rate_hz in rates_hz)),
    ]
