"""The list of ECG pauses and of poor signal, from which the reader goes to one."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QTreeWidget, QTreeWidgetItem, QWidget

from reviewer.features.heart import HeartRate
from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.widgets import Chooser, label, row
from reviewer.recording.channels import listed
from reviewer.recording.quality.poor_signal import SignalQuality
from reviewer.support.clock import format_duration


class _Entry(NamedTuple):
    onset_s: float
    duration_s: float
    kind: str
    detail: str


class PoorSignalDialog(Dialog):
    """Pauses come first, since one may change the treatment. The result is `onset_s`."""

    def __init__(
        self,
        parent: QWidget,
        quality: SignalQuality | None,
        heart: HeartRate | None,
        clock: Callable[[float], str],
        pending: bool,
    ) -> None:
        super().__init__(parent, "Poor signal and ECG pauses", "Go there")
        self._entries, self._clock = list(_entries(quality, heart)), clock
        kinds = dict.fromkeys(entry.kind for entry in self._entries)
        choices = [("All", ""), *((kind, kind) for kind in kinds)]
        self.kind = Chooser("Which entries to list", choices)
        self.table = QTreeWidget()
        self.table.setRootIsDecorated(False)
        self.table.setUniformRowHeights(True)
        self.table.setAccessibleName("Poor signal and ECG pauses")
        self.table.setHeaderLabels(["Time", "Length", "What", "Where"])
        self.kind.chosen.connect(self._fill)
        self.table.itemDoubleClicked.connect(lambda: self.accept())
        lines = quality.summary() if quality else []
        lines += [heart.describe_pauses()] if heart else []
        lines += ["The recording is still being read; open this list again."] if pending else []
        summary = label("\n".join(lines), wrap=True)
        self.lay_out(summary, row(label("Show", "muted"), self.kind, None), self.table, width=680)
        self.cancel.setText("Close")
        self.resize(680, 520)
        self._fill("")
        self.table.setFocus()

    @property
    def onset_s(self) -> float:
        return float(self.table.currentIndex().siblingAtColumn(0).data(Qt.ItemDataRole.UserRole))

    def _fill(self, kind: str) -> None:
        items = [self._item(entry) for entry in self._entries if kind in ("", entry.kind)]
        self.table.clear()
        self.table.addTopLevelItems(items)
        self.confirm.setEnabled(bool(items))
        if items:
            self.table.setCurrentItem(items[0])
        for column in range(3):
            self.table.setColumnWidth(column, max(self.table.sizeHintForColumn(column) + 16, 70))

    def _item(self, entry: _Entry) -> QTreeWidgetItem:
        when = self._clock(entry.onset_s), format_duration(entry.duration_s)
        item = QTreeWidgetItem([*when, entry.kind, entry.detail])
        item.setData(0, Qt.ItemDataRole.UserRole, entry.onset_s)
        return item


def _entries(quality: SignalQuality | None, heart: HeartRate | None) -> Iterator[_Entry]:
    if heart:
        for pause in heart.pauses:
            doubt = "; the lead may be off" if pause.lead_may_be_off else ""
            yield _Entry(pause.onset_s, pause.duration_s, "ECG pause", heart.lead.label + doubt)
    for episode in quality.episodes() if quality else ():
        where = listed(episode.channels)
        yield _Entry(episode.onset_s, episode.duration_s, episode.title.capitalize(), where)
    if heart:
        for from_s, to_s in heart.unreadable:
            yield _Entry(from_s, to_s - from_s, "ECG unreadable", heart.lead.label)
