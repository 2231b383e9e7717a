"""New rows from old: moving edges, splitting and merging, and when to refuse or to ask."""

import secrets
from collections.abc import Iterable, Sequence
from dataclasses import replace

from reviewer.review.rows import ReviewRow, Status, span_of
from reviewer.support.clock import format_duration
from reviewer.support.errors import ReviewerError
from reviewer.support.spans import Span, gaps, hull, overlap, overlap_s

MIN_DURATION_S = 0.1
NEARBY_S = 120.0  # a reader may page this far past an event before giving a verdict
LONG_PAUSE_S = 30.0  # events further apart are seldom one seizure
LONG_REACH_S = 120.0  # an edge that moves further outwards is often a slip
_DEEP_CUT_S, _DEEP_CUT_SHARE = 10.0, 0.8  # and so is one that cuts off more than both of these


class NotInView(ReviewerError):
    """The action was meant for a row far from the page on the screen."""

    def __init__(self, row: ReviewRow, message: str) -> None:
        super().__init__(message)
        self.row = row


class NeedsConfirming(ReviewerError):
    """The action is possible but doubtful. The message is the question to ask."""


def distance_s(row: ReviewRow, view: Span) -> float:
    """How far the row lies from the page; 0 if some of it is on it."""
    return max(0.0, -overlap_s((row.opening_s, row.end_s), view))


def doubt_merging(rows: Sequence[ReviewRow], view: Span | None) -> None:
    """Raise `NeedsConfirming` at a rejection, a long pause, or if it would accept a row unseen."""
    span = hull(map(span_of, rows))
    pause_s = max((b - a for a, b in gaps(span, map(span_of, rows))), default=0.0)
    doubts = []
    if pause_s > LONG_PAUSE_S:
        doubts.append(f"they are {format_duration(pause_s)} apart")
    if len({row.status is Status.REJECTED for row in rows}) > 1:
        doubts.append("one of them was rejected")
    elif view and any(row.status is Status.ACCEPTED for row in rows):
        others = (row for row in rows if row.status is not Status.ACCEPTED)
        if any(distance_s(row, view) for row in others):
            doubts.append("this would accept an event that is not on the page")
    if doubts:
        length = format_duration(span[1] - span[0])
        raise NeedsConfirming(
            f"{' and '.join(doubts).capitalize()}. Merge {len(rows)} events into one of {length}?"
        )


def doubt_edges(row: ReviewRow, moved: ReviewRow, others: Iterable[ReviewRow]) -> None:
    """Raise `NeedsConfirming` if the row would grow or shrink a lot, or cover a rejection."""
    gained = gaps(span_of(moved), [span_of(row)])
    change = f"from {format_duration(row.duration_s)} to {format_duration(moved.duration_s)}"
    rejected = (other for other in others if other.status is Status.REJECTED)
    if row.status is not Status.REJECTED and any(
        overlap(span_of(other), span) for other in rejected for span in gained
    ):
        raise NeedsConfirming(f"It would cover a rejected event. Change this event {change}?")
    lost_s = row.duration_s - moved.duration_s
    cut_deeply = lost_s > max(_DEEP_CUT_S, _DEEP_CUT_SHARE * row.duration_s)
    if cut_deeply or any(to_s - from_s > LONG_REACH_S for from_s, to_s in gained):
        raise NeedsConfirming(f"Change this event {change}?")


def added(onset_s: float, end_s: float, recording_s: float) -> ReviewRow:
    """A seizure drawn by the reader. It starts as accepted."""
    row = ReviewRow(new_id(), 0.0, 0.0, added=True, status=Status.ACCEPTED)
    return with_edges(row, onset_s, end_s, recording_s)


def with_edges(row: ReviewRow, onset_s: float, end_s: float, recording_s: float) -> ReviewRow:
    """The row with new edges. They may come in either order, and are kept inside the recording."""
    from_s, to_s = (min(max(edge, 0.0), recording_s) for edge in sorted((onset_s, end_s)))
    if not round(to_s - from_s, 3) >= MIN_DURATION_S:  # also refuses NaN
        raise ReviewerError(f"an event must last at least {MIN_DURATION_S} s, inside the recording")
    return _spanning(row, round(from_s, 3), round(to_s, 3))


def split(row: ReviewRow, at_s: float) -> tuple[ReviewRow, ReviewRow]:
    """Two rows that abut, alike in all else."""
    at_s = round(at_s, 3)
    if not row.onset_s + MIN_DURATION_S <= at_s <= row.end_s - MIN_DURATION_S:
        raise ReviewerError("to split an event, choose a time inside it")
    return _spanning(row, row.onset_s, at_s), replace(_spanning(row, at_s, row.end_s), id=new_id())


def merged(rows: Sequence[ReviewRow]) -> ReviewRow:
    """One row from the first onset to the last end.

    Part of it being a seizure makes it one. Other decisions carry over only if they agree.
    """
    statuses = {row.status for row in rows}
    status = rows[0].status if len(statuses) == 1 else Status.UNDECIDED
    types = {row.seizure_type for row in rows if row.seizure_type}
    sides = {row.side for row in rows if row.side}
    rated = max(rows, key=lambda row: row.confidence or 0.0)
    return replace(
        _spanning(rows[0], *hull(map(span_of, rows))),
        marks=tuple(dict.fromkeys(mark for row in rows for mark in row.marks)),
        detections=tuple(dict.fromkeys(found for row in rows for found in row.detections)),
        confidence=rated.confidence,
        reranked=rated.reranked,
        added=any(row.added for row in rows),
        status=Status.ACCEPTED if Status.ACCEPTED in statuses else status,
        seizure_type=types.pop() if len(types) == 1 else None,
        side=sides.pop() if len(sides) == 1 else None,
        cuts_s=tuple(cut_s for row in rows for cut_s in row.cuts_s),
        answers=tuple(dict.fromkeys(span for row in rows for span in row.answers)),
        reason=_joined([row.reason for row in rows]) if status is Status.REJECTED else "",
        comment=_joined([row.comment for row in rows]),
    )


def _spanning(row: ReviewRow, from_s: float, to_s: float) -> ReviewRow:
    return replace(row, onset_s=float(from_s), duration_s=round(float(to_s - from_s), 6))


def _joined(texts: Sequence[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, texts)))


def new_id() -> str:
    return f"reviewer-{secrets.token_hex(6)}"
