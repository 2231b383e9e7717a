"""New rows from old: moving edges, splitting and merging."""

import secrets
from collections.abc import Sequence
from dataclasses import replace

from reviewer.review.rows import ReviewRow, Status, span_of
from reviewer.support.errors import ReviewerError
from reviewer.support.spans import hull

MIN_DURATION_S = 0.1


def added(onset_s: float, end_s: float, recording_s: float) -> ReviewRow:
    """Whoever marks a seizure has accepted it."""
    row = ReviewRow(_new_id(), 0.0, 0.0, added=True, status=Status.ACCEPTED)
    return with_edges(row, onset_s, end_s, recording_s)


def with_edges(row: ReviewRow, onset_s: float, end_s: float, recording_s: float) -> ReviewRow:
    """The edges may come in either order, and are kept inside the recording."""
    from_s, to_s = (min(max(edge, 0.0), recording_s) for edge in sorted((onset_s, end_s)))
    if not round(to_s - from_s, 3) >= MIN_DURATION_S:  # also refuses NaN
        raise ReviewerError(f"an event must last at least {MIN_DURATION_S} s, inside the recording")
    return _spanning(row, round(from_s, 3), round(to_s, 3))


def split(row: ReviewRow, at_s: float) -> tuple[ReviewRow, ReviewRow]:
    """Two rows that abut, alike in all else."""
    at_s = round(at_s, 3)
    if not row.onset_s + MIN_DURATION_S <= at_s <= row.end_s - MIN_DURATION_S:
        raise ReviewerError("to split an event, choose a time inside it")
    return _spanning(row, row.onset_s, at_s), replace(_spanning(row, at_s, row.end_s), id=_new_id())


def merged(rows: Sequence[ReviewRow]) -> ReviewRow:
    """One row from the first onset to the last end.

    Part of it being a seizure makes it one. Other decisions carry over only if they agree.
    """
    statuses = {row.status for row in rows}
    status = rows[0].status if len(statuses) == 1 else Status.UNDECIDED
    types = {row.seizure_type for row in rows if row.seizure_type}
    rated = max(rows, key=lambda row: row.confidence or 0.0)
    return replace(
        _spanning(rows[0], *hull(map(span_of, rows))),
        marks=tuple(dict.fromkeys(mark for row in rows for mark in row.marks)),
        detections=tuple(dict.fromkeys(one for row in rows for one in row.detections)),
        confidence=rated.confidence,
        reranked=rated.reranked,
        added=any(row.added for row in rows),
        status=Status.ACCEPTED if Status.ACCEPTED in statuses else status,
        seizure_type=types.pop() if len(types) == 1 else None,
        reason=_joined([row.reason for row in rows]) if status is Status.REJECTED else "",
        comment=_joined([row.comment for row in rows]),
    )


def _spanning(row: ReviewRow, from_s: float, to_s: float) -> ReviewRow:
    return replace(row, onset_s=float(from_s), duration_s=round(float(to_s - from_s), 6))


def _joined(texts: Sequence[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, texts)))


def _new_id() -> str:
    return f"reviewer-{secrets.token_hex(6)}"
