"""The event list: its rows as they stand, their order and filter, and moving through them."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping
from math import inf

from reviewer.review.listing.matching import Matcher, seen_spans
from reviewer.review.rows import Match, Progress, ReviewRow, SortOrder, Status, reach
from reviewer.support.errors import ReviewerError
from reviewer.support.spans import Span, hull, overlap_s


class Listing:
    """The reading half of `Review`. Rows are values: ask again after every action."""

    def __init__(self) -> None:
        self.order = SortOrder.TIME
        self.statuses = frozenset(Status)
        self._all: list[ReviewRow] = []
        self._by_id: dict[str, ReviewRow] = {}
        self._shown: tuple[ReviewRow, ...] | None = None
        self._saved_spans: dict[str, Span] = {}

    @property
    def all_rows(self) -> tuple[ReviewRow, ...]:
        """By onset, whatever the order and the filter."""
        return tuple(self._all)

    @property
    def rows(self) -> tuple[ReviewRow, ...]:
        """As the list shows them."""
        if self._shown is None:
            self._shown = tuple(row for row in self._ordered() if row.status in self.statuses)
        return self._shown

    @property
    def progress(self) -> Progress:
        counts = Counter(row.status for row in self._all)
        order = Status.ACCEPTED, Status.REJECTED, Status.UNSURE, Status.UNDECIDED
        return Progress(*(counts[status] for status in order))

    @property
    def matches(self) -> Counter[Match]:
        """How many rows are matched, extra and missed; empty where there are no marks."""
        return Counter(row.match for row in self._all if row.match)

    def sort(self, order: SortOrder) -> None:
        self.order, self._shown = order, None

    def filter(self, statuses: Iterable[Status] = tuple(Status)) -> None:
        self.statuses, self._shown = frozenset(statuses), None

    def get(self, row_id: str | None) -> ReviewRow | None:
        return self._by_id.get(row_id or "")

    def row(self, row_id: str) -> ReviewRow:
        if row_id not in self._by_id:
            raise ReviewerError("that event is no longer in the list; select it again")
        return self._by_id[row_id]

    def follow(self, row: ReviewRow) -> ReviewRow | None:
        """What an earlier row has become, say at another threshold; None if it has gone."""
        if row.id in self._by_id:
            return self._by_id[row.id]
        best = max(self._all, key=lambda one: overlap_s(reach(one), reach(row)), default=None)
        return best if best and overlap_s(reach(best), reach(row)) > 0 else None

    def next(self, row_id: str | None = None) -> ReviewRow | None:
        """The shown row after this one, or the first; None at the end."""
        after, _ = self._around(row_id)
        return next((row for row in after if row.status in self.statuses), None)

    def previous(self, row_id: str | None = None) -> ReviewRow | None:
        """The shown row before this one, or the last; None at the start."""
        after, before = self._around(row_id)
        rows = before if self.get(row_id) else after
        return next((row for row in reversed(rows) if row.status in self.statuses), None)

    def next_undecided(self, row_id: str | None = None) -> ReviewRow | None:
        """Onward in the list's order and round to its top, whatever the filter; never this row."""
        after, before = self._around(row_id)
        return next((row for row in after + before if not row.decided), None)

    def _around(self, row_id: str | None) -> tuple[list[ReviewRow], list[ReviewRow]]:
        # Unfiltered, since a decision may have just taken the row out of the shown ones.
        rows = self._ordered()
        place = next((index for index, row in enumerate(rows) if row.id == row_id), None)
        return (rows, []) if place is None else (rows[place + 1 :], rows[:place])

    def _ordered(self) -> list[ReviewRow]:
        if self.order is SortOrder.TIME:
            return self._all
        return sorted(
            self._all, key=lambda row: -inf if row.confidence is None else -row.confidence
        )

    def _rebuild(self, matcher: Matcher, saved: Mapping[str, ReviewRow]) -> None:
        self._matcher = matcher
        self._saved_spans = {key: hull(seen_spans(row)) for key, row in saved.items()}
        self._all = matcher.rows(saved.values())
        self._by_id = {row.id: row for row in self._all}
        self._shown = None

    def _patch(self, changed: Iterable[str], saved: Mapping[str, ReviewRow]) -> None:
        """Join again only around the changed rows, so that a key press is quick in any list."""
        spans = []
        for key in changed:
            if key in self._saved_spans:
                spans.append(self._saved_spans.pop(key))
            if key in saved:
                self._saved_spans[key] = hull(seen_spans(saved[key]))
                spans.append(self._saved_spans[key])
        if not spans:
            return
        from_s, to_s = self._matcher.neighbourhood(hull(spans), self._saved_spans.values())
        inside = (
            saved[key] for key, span in self._saved_spans.items() if from_s <= span[0] <= to_s
        )
        rows = self._matcher.rows(inside, (from_s, to_s))
        first = bisect_left(self._all, from_s, key=lambda row: row.onset_s)
        stop = bisect_right(self._all, to_s, key=lambda row: row.onset_s)
        for row in self._all[first:stop]:
            del self._by_id[row.id]
        self._all[first:stop] = rows
        self._by_id.update((row.id, row) for row in rows)
        self._shown = None
