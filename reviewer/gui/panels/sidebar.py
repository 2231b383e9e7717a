"""The column beside the traces: progress, the events, the selected one, and the way on."""

from collections import Counter

from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from reviewer.gui.menus import Menus
from reviewer.gui.panels.details import Details
from reviewer.gui.panels.event_table import EventTable
from reviewer.gui.widgets import Chooser, ElidedLabel, column, label, row
from reviewer.review.rows import Match, Progress, SortOrder, Status
from reviewer.support.clock import format_elapsed
from reviewer.support.text import counted

_FILTERS = (
    ("All events", frozenset(Status)),
    *((status.capitalize(), frozenset({status})) for status in Status),
    ("Not rejected", frozenset(Status) - {Status.REJECTED}),
)


class Sidebar(QWidget):
    def __init__(self, menus: Menus) -> None:
        super().__init__()
        self.progress = label(role="heading")
        self.tally = label(role="muted")
        self.matches = ElidedLabel(role="muted")
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName("Share of the events decided")
        self.filter = Chooser("Show only these events", _FILTERS)
        self.order = Chooser("Order of the events", ((f"By {order}", order) for order in SortOrder))
        self.table = EventTable()
        self.finish = _Finish(menus)
        self.details = Details(menus)
        head = column(
            row(self.progress, None, self.tally),
            self.bar,
            self.matches,
            row(self.filter, self.order, spacing=4),
            spacing=6,
        )
        head.setContentsMargins(10, 8, 8, 8)
        self.setLayout(column(head, self.table, self.finish, self.details, spacing=0))
        self.setMinimumWidth(300)

    def clear(self) -> None:
        self.show_progress(Progress(0, 0, 0, 0), Counter(), ended=False)
        self.table.placeholder = ""
        self.table.show_rows((), format_elapsed)
        self.details.show_row(None, format_elapsed)

    def show_progress(self, progress: Progress, counts: Counter[Match], ended: bool) -> None:
        """`ended` says that the detector has seen the whole recording."""
        self.progress.setText(str(progress) if progress.total else "Events")
        tally = f"✓ {progress.accepted}   ✗ {progress.rejected}   ? {progress.unsure}"
        self.tally.setText(tally if progress.total else "")
        self.bar.setRange(0, max(progress.total, 1))
        self.bar.setValue(progress.decided)
        words = ", ".join(f"{counts[match]} {match}" for match in Match)
        self.matches.setText(f"Expert marks: {words}")
        self.matches.setVisible(any(counts[match] for match in Match))
        self.finish.show_progress(progress, ended)


class _Finish(QFrame):
    def __init__(self, menus: Menus) -> None:
        super().__init__()
        self.setObjectName("finish")
        self.words = label(wrap=True)
        onward = menus.button("next_recording", "Next")
        onward.hide()
        menus["next_recording"].enabledChanged.connect(onward.setVisible)
        buttons = row(
            menus.button("export", "Export…", "primary"),
            menus.button("report", "Report…"),
            onward,
            spacing=4,
        )
        self.learn = menus.button("learn", "Learn from my review, to look for more", "link")
        layout = column(self.words, buttons, self.learn, spacing=6)
        layout.setContentsMargins(10, 8, 8, 8)
        self.setLayout(layout)
        self.hide()

    def show_progress(self, progress: Progress, ended: bool) -> None:
        unsure = f", {progress.unsure} unsure" if progress.unsure else ""
        done = f"Review complete: {counted(progress.accepted, 'seizure')}{unsure}."
        self.words.setText(done if progress.total else "There is nothing to decide.")
        self.learn.setVisible(bool(progress.accepted or progress.rejected))
        self.setVisible(ended and not progress.undecided)
