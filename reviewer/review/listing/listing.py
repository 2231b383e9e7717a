"""The event list: its rows as they stand, their order and filter, and moving through them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from math import inf

from reviewer.review.progress import progress_of
from reviewer.review.rows import Match, Progress, ReviewRow, SortOrder, Status, reach, row_order
from reviewer.support.errors import ReviewerError
from reviewer.support.spans import overlap_s


class Listing:
    """The part of `Review` that only reads. Rows are values: ask again after every action."""

    def __init__(self, reviewer: str) -> None:
        self._reviewer = reviewer
        self.order = SortOrder.TIME
        self.statuses = frozenset(Status)
        self.disputed_only = False
        self._all: tuple[ReviewRow, ...] = ()
        self._by_id: dict[str, ReviewRow] | None = None
        self._shown: tuple[ReviewRow, ...] | None = None

    @property
    def all_rows(self) -> tuple[ReviewRow, ...]:
        """Possible seizures and patient events by onset, whatever the order and the filter."""
        return self._all

    @property
    def rows(self) -> tuple[ReviewRow, ...]:
        """As the list shows them."""
        if self._shown is None:
            unfiltered = len(self.statuses) == len(Status) and not self.disputed_only
            rows = self._ordered()
            self._shown = tuple(rows if unfiltered else filter(self._passes, rows))
        return self._shown

    @property
    def progress(self) -> Progress:
        return progress_of(self._all)

    @property
    def matches(self) -> Counter[Match]:
        """How many rows are matched, extra and missed; empty where there are no marks."""
        return Counter(row.match for row in self._all if row.match)

    def sort(self, order: SortOrder) -> None:
        self.order, self._shown = order, None

    def filter(
        self, statuses: Iterable[Status] = tuple(Status), disputed_only: bool = False
    ) -> None:
        self.statuses, self.disputed_only, self._shown = frozenset(statuses), disputed_only, None

    def get(self, row_id: str | None) -> ReviewRow | None:
        if self._by_id is None:
            self._by_id = {row.id: row for row in self._all}
        return self._by_id.get(row_id or "")

    def row(self, row_id: str) -> ReviewRow:
        if not (row := self.get(row_id)):
            raise ReviewerError("that event is no longer in the list; select it again")
        return row

    def follow(self, row: ReviewRow) -> ReviewRow | None:
        """What an earlier row has become, say at another threshold; None if it has gone."""
        if same := self.get(row.id):
            return same
        alike = (other for other in self._all if other.is_patient_event == row.is_patient_event)
        best = max(alike, key=lambda other: overlap_s(reach(other), reach(row)), default=None)
        return best if best and overlap_s(reach(best), reach(row)) > 0 else None

    def next(self, row_id: str | None = None) -> ReviewRow | None:
        """The shown row after this one, or the first; None at the end."""
        after, _ = self._around(row_id)
        return next(filter(self._passes, after), None)

    def previous(self, row_id: str | None = None) -> ReviewRow | None:
        """The shown row before this one, or the last; None at the start."""
        after, before = self._around(row_id)
        rows = before if self.get(row_id) else after
        return next(filter(self._passes, reversed(rows)), None)

    def next_undecided(self, row_id: str | None = None) -> ReviewRow | None:
        """Onward in the list's order and round to its top, whatever the filter; never this row.

        A reader who has just given a second opinion goes on to the next row that lacks theirs.
        """
        after, before = self._around(row_id)
        rows, last = (*after, *before), self.get(row_id)
        if last and last.verdict_by(self._reviewer) and len(last.readings) > 1:
            return next((row for row in rows if not row.verdict_by(self._reviewer)), None)
        return next((row for row in rows if not row.decided), None)

    def _around(self, row_id: str | None) -> tuple[Sequence[ReviewRow], Sequence[ReviewRow]]:
        # Unfiltered, since a decision may have just taken the row out of the shown ones.
        rows = self._ordered()
        place = next((index for index, row in enumerate(rows) if row.id == row_id), None)
        return (rows, []) if place is None else (rows[place + 1 :], rows[:place])

    def _ordered(self) -> Sequence[ReviewRow]:
        if self.order is SortOrder.TIME:
            return self._all
        return sorted(
            self._all, key=lambda row: -inf if row.confidence is None else -row.confidence
        )

    def _passes(self, row: ReviewRow) -> bool:
        return row.status in self.statuses and (not self.disputed_only or row.disputed)

    def _set_rows(self, rows: Iterable[ReviewRow]) -> None:
        self._all = tuple(sorted(rows, key=row_order))
        self._by_id = self._shown = None
