"""Stretches of the timeline, and finding those that overlap."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable
from itertools import accumulate
from typing import Generic, TypeVar

Span = tuple[float, float]  # from_s, to_s
T = TypeVar("T")
_ROUNDING_S = 1e-6  # onset plus duration need not give back the end exactly


def overlap_s(first: Span, second: Span) -> float:
    """The time that two spans share; negative if they lie apart."""
    return min(first[1], second[1]) - max(first[0], second[0])


def overlap(first: Span, second: Span) -> bool:
    """Whether they share time. Spans that only abut do not."""
    return first[0] < second[1] - _ROUNDING_S and second[0] < first[1] - _ROUNDING_S


def hull(spans: Iterable[Span]) -> Span:
    starts, ends = zip(*spans, strict=True)
    return min(starts), max(ends)


def overlapping_groups(items: Iterable[T], span: Callable[[T], Span]) -> list[list[T]]:
    """The items by onset, those that overlap (even through a third) together."""
    groups: list[list[T]] = []
    end_s = 0.0
    for item in sorted(items, key=span):
        from_s, to_s = span(item)
        if groups and from_s < end_s - _ROUNDING_S:
            groups[-1].append(item)
            end_s = max(end_s, to_s)
        else:
            groups.append([item])
            end_s = to_s
    return groups


def covered_s(target: Span, spans: Iterable[Span]) -> float:
    """How much of `target` lies in at least one of `spans`."""
    groups = overlapping_groups(spans, lambda span: span)
    return sum(max(0.0, overlap_s(target, hull(group))) for group in groups)


class SpanIndex(Generic[T]):
    """Items by onset; those near a time are found without visiting the rest."""

    def __init__(self, items: Iterable[T], span: Callable[[T], Span]) -> None:
        self._entries = sorted(((span(item), item) for item in items), key=lambda entry: entry[0])
        self._starts = [span[0] for span, _ in self._entries]
        self._ends = list(accumulate((span[1] for span, _ in self._entries), max))

    def __len__(self) -> int:
        return len(self._entries)

    def touching(self, span: Span) -> list[T]:
        """The items that overlap or abut `span`."""
        near = self._entries[bisect_left(self._ends, span[0]) : bisect_right(self._starts, span[1])]
        return [item for (_, to_s), item in near if to_s >= span[0]]
