"""The facts of the open recording, and what is odd about it."""

from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFormLayout, QPlainTextEdit, QWidget

from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.widgets import ElidedLabel, Item, button, label, row
from reviewer.recording.channels import prefilters
from reviewer.recording.recording import Recording, SignalKind
from reviewer.support.clock import format_duration
from reviewer.support.text import counted


class RecordingDialog(Dialog):
    channels_wanted = Signal()

    def __init__(
        self,
        parent: QWidget,
        recording: Recording,
        remarks: Sequence[str],
        hide_identity: bool = False,
    ) -> None:
        super().__init__(parent, "About this recording", confirm=None)
        facts = QFormLayout()
        facts.setHorizontalSpacing(16)
        facts.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for name, text in _facts(recording, hide_identity):
            facts.addRow(label(name, "muted"), ElidedLabel(text))
        self.remarks = QPlainTextEdit("\n\n".join(remarks), self, readOnly=True)
        self.remarks.setAccessibleName("Remarks on this file")
        self.remarks.setTabChangesFocus(True)
        self.remarks.setVisible(bool(remarks))
        heading = (
            label("Remarks", "heading") if remarks else label("The file itself shows no faults.")
        )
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


def length_in_words(recording: Recording) -> str:
    """The length, and with gaps also the time that is recorded."""
    length = format_duration(recording.duration_s)
    if not recording.gaps:
        return length
    gaps = counted(len(recording.gaps), "gap")
    return f"{length}, of which {format_duration(recording.recorded_s)} is recorded ({gaps})"


def _start(recording: Recording) -> str:
    if recording.start is None:
        return "Start unknown"
    day = f"{recording.start:%Y-%m-%d}" if recording.date_known else "Date unknown,"
    return f"{day} {recording.start:%H:%M:%S}"


def _facts(recording: Recording, hide_identity: bool) -> list[tuple[str, str]]:
    """Each fact's name and text, without those that the file does not give."""
    kinds = Counter(channel.kind for channel in recording.channels)
    names = {kind: "other" if kind is SignalKind.OTHER else kind.upper() for kind in kinds}
    rates_hz = sorted({channel.rate_hz for channel in recording.channels}, reverse=True)
    identity = [
        ("Patient", str(recording.patient)),
        ("Files" if recording.parts else "File", recording.name),
        ("Folder", str(recording.path.parent) if recording.path else ""),
    ]
    facts = [
        *([] if hide_identity else identity),
        ("Start", _start(recording)),
        ("Length", length_in_words(recording)),
        ("Channels", ", ".join(f"{count} {names[kind]}" for kind, count in kinds.items())),
        ("Sampled at", ", ".join(f"{rate_hz:g} Hz" for rate_hz in rates_hz)),
        *(("Prefiltered", text) for text in prefilters(recording.channels)),
    ]
    return [(name, text) for name, text in facts if text]
