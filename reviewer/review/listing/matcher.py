"""Keeping the rows up to date. Only those near a change are made again, so any list is quick."""

from collections.abc import Sequence
from itertools import chain, compress
from operator import attrgetter

import numpy as np

from reviewer.annotations.event import Event
from reviewer.review.listing.matching import Context, match_rows
from reviewer.review.rows import Detection, ReviewRow, reach, seen_spans
from reviewer.support.arrays import Bools, Floats
from reviewer.support.spans import Span, hull

Item = ReviewRow | Event | Detection


class Matcher:
    """Rows depend only on the saved rows, marks and detections of their own cluster: a stretch
    of time that none of these crosses the edges of. A change is known by the objects' identity.
    """

    def __init__(self) -> None:
        self._context = Context()
        self._rows: list[ReviewRow] = []
        self._items: list[Item] = []  # kept alive, so that no other object takes their ids
        self._ids = np.empty(0, np.uint64)
        self._spans: Floats = np.empty((0, 2))

    def rows(
        self,
        saved: Sequence[ReviewRow],
        marks: Sequence[Event],
        detections: Sequence[Detection],
        context: Context,
    ) -> list[ReviewRow]:
        """The rows in no order. Those that nothing has affected are the same objects as before."""
        items: list[Item] = [*saved, *marks, *detections]
        ids = np.fromiter(map(id, items), np.uint64, len(items))
        spans, changed = self._compare(items, ids)
        clusters = _Clusters(np.r_[spans, self._spans], changed)
        kept: list[ReviewRow] = []
        stale = [True] * len(items)
        if context == self._context:
            onsets_s = np.fromiter(map(attrgetter("onset_s"), self._rows), float, len(self._rows))
            kept = list(compress(self._rows, (~clusters.changed_at(onsets_s)).tolist()))
            stale = clusters.changed_at(spans[:, 0]).tolist()
        self._rows = kept + match_rows(
            compress(saved, stale),
            list(compress(marks, stale[len(saved) :])),
            compress(detections, stale[len(saved) + len(marks) :]),
            context,
            {row.id for row in saved},
        )
        self._context, self._items, self._ids, self._spans = context, items, ids, spans
        return self._rows

    def _compare(self, items: Sequence[Item], ids: np.ndarray) -> tuple[Floats, Floats]:
        """The spans of all items, and of those that have come or gone."""
        _, now, before = np.intersect1d(ids, self._ids, return_indices=True)
        spans, new = np.empty((len(items), 2)), np.ones(len(items), bool)
        spans[now], new[now] = self._spans[before], False
        extents = map(_extent, compress(items, new.tolist()))
        spans[new] = np.fromiter(chain.from_iterable(extents), float).reshape(-1, 2)
        return spans, np.r_[spans[new], np.delete(self._spans, before, axis=0)]


class _Clusters:
    def __init__(self, spans: Floats, changed: Floats) -> None:
        spans = spans[np.argsort(spans[:, 0], kind="stable")]
        ended_s = np.r_[-np.inf, np.maximum.accumulate(spans[:, 1])][:-1]
        self._onsets_s = spans[spans[:, 0] > ended_s, 0]
        self._changed = np.zeros(len(self._onsets_s), bool)
        self._changed[self._at(changed[:, 0])] = True

    def changed_at(self, times_s: Floats) -> Bools:
        changed: Bools = self._changed[self._at(times_s)]
        return changed

    def _at(self, times_s: Floats) -> np.ndarray:
        return np.asarray(self._onsets_s.searchsorted(times_s, "right") - 1)


def _extent(item: Item) -> Span:
    if isinstance(item, Detection):
        return reach(item.event)
    return hull(seen_spans(item)) if isinstance(item, ReviewRow) else reach(item)
