"""The column beside the traces: progress, the events, the selected one, and the way on."""

from collections import Counter
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from reviewer.gui.menus import Menus
from reviewer.gui.panels.details import Details
from reviewer.gui.panels.event_table import EventTable
from reviewer.gui.panels.event_words import findings
from reviewer.gui.widgets import Chooser, ElidedLabel, column, label, row, sentence
from reviewer.review.rows import Match, Progress, SortOrder, Status
from reviewer.support.clock import format_elapsed
from reviewer.support.text import counted

if TYPE_CHECKING:
    from reviewer.review.review import Review


class Filter(NamedTuple):
    statuses: frozenset[Status] = frozenset(Status)
    disputed_only: bool = False


_FILTERS = (
    ("All events", Filter()),
    *((status.capitalize(), Filter(frozenset({status}))) for status in Status),
    ("Not rejected", Filter(frozenset(Status) - {Status.REJECTED})),
)
_READERS_FILTERS = (*_FILTERS, ("Disagreements", Filter(disputed_only=True)))


class Sidebar(QWidget):
    def __init__(self, menus: Menus) -> None:
        super().__init__()
        self.progress = label(role="heading")
        self.tally = label(role="muted")
        self.tally.setToolTip("Possible seizures that are accepted, rejected and unsure")
        self.matches = ElidedLabel(role="muted")
        self.readers = label(role="muted", wrap=True)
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
            self.readers,
            row(self.filter, self.order, spacing=4),
            spacing=6,
        )
        head.setContentsMargins(10, 8, 8, 8)
        self.setLayout(column(head, self.table, self.finish, self.details, spacing=0))
        self.setMinimumWidth(300)
        self.clear()

    def clear(self) -> None:
        self._show_progress(Progress(0, 0, 0, 0), Counter())
        self._offer_disagreements(False)
        self.readers.hide()
        self.finish.hide()
        self.table.placeholder = ""
        self.table.show_rows((), format_elapsed)
        self.details.show_row(None, format_elapsed)

    def show_review(self, review: "Review") -> None:
        progress = review.progress
        self._show_progress(progress, review.matches)
        self._offer_disagreements(len(review.readers) > 1 and not review.blind)
        self.readers.setText(_readers_in_words(review))
        self.readers.setVisible(bool(self.readers.text()))
        self.finish.show_review(review, progress)

    def _show_progress(self, progress: Progress, counts: Counter[Match]) -> None:
        self.progress.setText(str(progress) if progress.total else "Events")
        tally = f"✓ {progress.accepted}   ✗ {progress.rejected}   ? {progress.unsure}"
        self.tally.setText(tally if progress.total else "")
        self.bar.setRange(0, max(progress.total, 1))
        self.bar.setValue(progress.decided)
        words = ", ".join(f"{counts[match]} {match}" for match in Match)
        self.matches.setText(f"Expert marks: {words}")
        self.matches.setVisible(any(counts[match] for match in Match))

    def _offer_disagreements(self, offered: bool) -> None:
        filters = _READERS_FILTERS if offered else _FILTERS
        if len(filters) != self.filter.count():
            chosen = self.filter.value
            self.filter.offer(filters)
            self.filter.select(chosen)


def _readers_in_words(review: "Review") -> str:
    """Say who has read it, unless that is the user alone."""
    others = [name for name in review.readers if name != review.reviewer]
    if not others:
        return ""
    if review.blind:
        return f"Verdicts of {' and '.join(others)} are hidden until you finish."
    if len(review.readers) < 2:
        return f"Read by {others[0]}. You are {review.reviewer}."
    names = [f"{name} (final)" if name == review.final_reader else name for name in review.readers]
    disputed = sum(row.disputed for row in review.all_rows)
    return f"{', '.join(names)} · {counted(disputed, 'disagreement')}"


class _Finish(QFrame):
    """Shows once every row is decided. It is green only when a reader has finished."""

    def __init__(self, menus: Menus) -> None:
        super().__init__()
        self.setObjectName("finish")
        self.words = label(wrap=True)
        self._finish = menus.button("finish", "Finish…", "primary")
        onward = menus.button("next_recording", "Next")
        onward.hide()
        menus["next_recording"].enabledChanged.connect(onward.setVisible)
        export, report = menus.button("export", "Export…"), menus.button("report", "Report…")
        self.learn = menus.button("learn", "Learn from my review, to look for more", "link")
        buttons = row(self._finish, export, report, onward, spacing=4)
        layout = column(self.words, buttons, self.learn, spacing=6)
        layout.setContentsMargins(10, 8, 8, 8)
        self.setLayout(layout)
        self.hide()

    def show_review(self, review: "Review", progress: Progress) -> None:
        finished = review.finished
        shown = bool(finished) or (review.ended and progress.decided == progress.total)
        if shown:
            self.words.setText(_state_in_words(review, progress))
            self._finish.setVisible(not (finished and finished.by == review.reviewer))
            self.learn.setVisible(bool(progress.accepted or progress.rejected) and not finished)
            self.setProperty("finished", bool(finished))
            self.style().polish(self)
        self.setVisible(shown)


def _state_in_words(review: "Review", progress: Progress) -> str:
    found = findings(len(review.seizures), progress)
    if finished := review.finished:
        state = f"Finished by {finished.by}. {found}."
    elif progress.total:
        state = f"The list is decided. {found}."
    else:
        state = "There is nothing to decide."
    left = "; ".join(review.left.lines())
    return f"{state} {sentence(f'Left: {left}')}" if left else state
