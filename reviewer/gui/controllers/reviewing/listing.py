"""Showing the review: the list, the bars on traces and trends, and which event is selected."""

from reviewer.annotations.event import Event
from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.drawing.marks import Mark, MarkIndex, MarkKind
from reviewer.gui.panels.event_words import bars
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.review.rows import ReviewRow, SortOrder

_FOLLOW_MS = 120  # the selection waits for paging to pause, so that it never slows a page turn
_NOTHING_FLAGGED = (
    "Nothing is flagged at this sensitivity. That does not rule out seizures: "
    "raise the sensitivity (Ctrl+↑), look at the trends, and page through the EEG."
)


class Listing(Controller):
    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self._sidebar = sidebar = station.sidebar
        self._bars: dict[str, tuple[ReviewRow, tuple[Mark, ...]]] = {}
        self._marks = MarkIndex()
        self._notes: tuple[Event, ...] = ()
        self._follow = self.delay(_FOLLOW_MS, self._select_on_page)
        self.traces.page_changed.connect(self._page_changed)
        self.traces.mark_clicked.connect(self._clicked)
        sidebar.table.chosen.connect(self.go_to)
        sidebar.filter.chosen.connect(self._arrange)
        sidebar.order.chosen.connect(self.sort)
        self.settings.changed.connect(self._show_times)
        session.closed.connect(self._clear)
        session.review_opened.connect(self._arrange)
        session.rows_changed.connect(self._show_rows)
        session.selection_changed.connect(self._show_selected)
        self.menus.bind(next=self._next, previous=self._previous, sort=self._toggle_order)
        self._clear()

    def go_to(self, row: ReviewRow) -> None:
        self.menus["auto_page"].setChecked(False)
        self.traces.show_event(row.onset_s)
        self.session.select(row)
        self._sidebar.table.highlight(row, reveal=True)

    def sort(self, order: SortOrder) -> None:
        self._sidebar.order.select(order)
        self.menus["sort"].setChecked(order is SortOrder.CONFIDENCE)
        self._arrange()

    def _toggle_order(self) -> None:
        self.sort(SortOrder.CONFIDENCE if self.menus["sort"].isChecked() else SortOrder.TIME)

    def _arrange(self) -> None:
        if self.session.level >= Needs.REVIEW:
            self.session.review.sort(self._sidebar.order.value)
            self.session.review.filter(self._sidebar.filter.value)
            self._show_rows()
            self._sidebar.table.highlight(self.session.selected, reveal=True)

    def _next(self) -> None:
        selected = self.session.selected
        self._step(self.session.review.next(selected.id if selected else None), "later")

    def _previous(self) -> None:
        selected = self.session.selected
        self._step(self.session.review.previous(selected.id if selected else None), "earlier")

    def _step(self, row: ReviewRow | None, direction: str) -> None:
        if target := row or self.session.selected:
            self.go_to(target)
        if not row:
            self.shell.status.tell(f"There is no {direction} event in the list.")

    def _clicked(self, key: object) -> None:
        if isinstance(key, str):  # a note's key is its number
            self.session.select(self.session.review.get(key))

    def _page_changed(self) -> None:
        if self._marks.marks:
            self._follow.start()

    def _select_on_page(self) -> None:
        """Keys decide the selected event, so it must be the one that the reader is looking at."""
        start_s, selected = self.traces.start_s, self.session.selected
        keys = [mark.key for mark in self._marks.between(start_s, start_s + self.traces.page_s)]
        if keys and not (selected and selected.id in keys):
            self._clicked(keys[0])

    def _clear(self) -> None:
        self._bars, self._marks, self._notes = {}, MarkIndex(), ()
        self._sidebar.clear()

    def _show_rows(self) -> None:
        review = self.session.review
        rows, progress, ended = review.all_rows, review.progress, review.ended
        self._sidebar.show_progress(progress, review.matches, ended)
        empty = _NOTHING_FLAGGED if ended else "No events so far."
        self._sidebar.table.placeholder = "No event passes this filter." if rows else empty
        self._sidebar.table.show_rows(review.rows, self.clock)
        self._bars = {row.id: self._bars_of(row) for row in rows}
        self._marks = MarkIndex(mark for _, marks in self._bars.values() for mark in marks)
        self.traces.set_marks(self._marks)
        self.station.trends.set_marks(self._marks)
        if review.notes is not self._notes:
            self._show_notes(review.notes)

    def _bars_of(self, row: ReviewRow) -> tuple[ReviewRow, tuple[Mark, ...]]:
        """A decision changes one row of thousands; the others keep their bars."""
        known = self._bars.get(row.id)
        same = known and (known[0] is row or known[0] == row)
        return row, known[1] if known and same else tuple(bars(row))

    def _show_notes(self, notes: tuple[Event, ...]) -> None:
        self._notes = notes
        index = MarkIndex(
            Mark(number, note.onset_s, note.duration_s, MarkKind.NOTE, note.text)
            for number, note in enumerate(notes)
        )
        self.traces.set_notes(index)
        self.station.trends.set_notes(index)

    def _show_selected(self) -> None:
        selected = self.session.selected
        self.traces.set_selected(selected.id if selected else None)
        self.station.trends.set_selected(selected.id if selected else None)
        self._sidebar.table.highlight(selected, reveal=True)
        self._show_times()

    def _show_times(self) -> None:
        if self.session.level >= Needs.REVIEW:
            self._sidebar.details.show_row(self.session.selected, self.clock)
            self._sidebar.table.set_clock(self.clock)
