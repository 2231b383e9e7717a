"""Showing the review: the list, the bars on traces and trends, and which event is selected."""

from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.drawing.marks import Mark, MarkIndex, MarkKind
from reviewer.gui.panels.event_bars import RowMarks
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.review.listing.patient_events import has_eeg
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
        self._marks = RowMarks()
        self._notes: object = None  # those that are drawn, with the reader's own marks
        self._follow = self.delay(_FOLLOW_MS, self._select_on_page)
        self.traces.page_changed.connect(lambda: self._follow.start())
        self.traces.mark_clicked.connect(self._clicked)
        sidebar.table.chosen.connect(self.go_to)
        sidebar.filter.chosen.connect(self._arrange)
        sidebar.order.chosen.connect(self.sort)
        self.settings.changed.connect(self._show_times)
        session.closed.connect(self._clear)
        session.review_opened.connect(self._arrange)
        session.rows_changed.connect(self._show_rows)
        session.selection_changed.connect(self._show_selected)
        session.visit_wanted.connect(self.go_to)
        self.menus.bind(next=self._next, previous=self._previous, sort=self._toggle_order)

    def go_to(self, row: ReviewRow) -> None:
        self.menus["auto_page"].setChecked(False)
        self.traces.show_event(row.opening_s)
        self._follow.stop()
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
            self.session.review.filter(*self._sidebar.filter.value)
            self._show_rows()
            self._sidebar.table.highlight(self.session.selected, reveal=True)

    def _next(self) -> None:
        """With nothing selected, as after reopening, begin at the first undecided row."""
        review, selected = self.session.review, self.session.selected
        waiting = None if selected else next((row for row in review.rows if not row.decided), None)
        self._step(waiting or review.next(selected.id if selected else None), "later")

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

    def _select_on_page(self) -> None:
        """Keys decide the selected event, so it must be the one that the reader is looking at."""
        start_s, end_s = self.traces.start_s, self.traces.start_s + self.traces.page_s
        rows, selected = self._marks.rows_between(start_s, end_s), self.session.selected
        # The lead-in to a press belongs to it, whatever else lies there.
        held = selected and selected.opening_s <= end_s and selected.end_s >= start_s
        if rows and not (held or selected in rows):
            self.session.select(rows[0])

    def _clear(self) -> None:
        self._marks, self._notes = RowMarks(), None
        self._sidebar.clear()

    def _show_rows(self) -> None:
        review, sidebar = self.session.review, self._sidebar
        chosen = sidebar.filter.value
        sidebar.show_review(review)
        if sidebar.filter.value != chosen:  # disagreements can no longer be shown
            review.filter(*sidebar.filter.value)
        rows = review.all_rows
        empty = _NOTHING_FLAGGED if review.ended else "No events so far."
        sidebar.table.placeholder = "No event passes this filter." if rows else empty
        sidebar.table.show_rows(review.rows, self.clock)
        self._show_times()
        self._marks = RowMarks(rows)
        self.traces.set_marks(self._marks)
        self.station.trends.set_marks(self._marks)
        if (review.notes, review.own_marks) != self._notes:
            self._show_notes()

    def _show_notes(self) -> None:
        review = self.session.review
        self._notes = review.notes, review.own_marks
        notes = [(note, MarkKind.NOTE) for note in review.notes]
        notes += [(mark.event, MarkKind.OWN) for mark in review.own_marks]
        index = MarkIndex(
            Mark(number, note.onset_s, note.duration_s, kind, note.text)
            for number, (note, kind) in enumerate(notes)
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
            row, review = self.session.selected, self.session.review
            seizures = review.seizures_near(row) if row and row.is_patient_event else ()
            recorded = row is None or has_eeg(row, review.recording)
            self._sidebar.details.show_row(row, self.clock, seizures, recorded)
            self._sidebar.table.set_clock(self.clock)
