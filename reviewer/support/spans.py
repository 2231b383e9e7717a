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


def union(spans: Iterable[Span]) -> list[Span]:
    """The same time as separate spans by onset. Those that overlap or abut become one."""
    joined: list[Span] = []
    for from_s, to_s in sorted(spans):
        if joined and from_s <= joined[-1][1] + _ROUNDING_S:
            joined[-1] = joined[-1][0], max(joined[-1][1], to_s)
        else:
            joined.append((from_s, to_s))
    return joined


def gaps(target: Span, spans: Iterable[Span]) -> list[Span]:
    """The parts of `target` that lie in none of `spans`."""
    edges = [target[0], *(edge for span in union(spans) for edge in span), target[1]]
    pairs = zip(edges[::2], edges[1::2], strict=True)
    clipped = ((max(from_s, target[0]), min(to_s, target[1])) for from_s, to_s in pairs)
    return [(from_s, to_s) for from_s, to_s in clipped if to_s - from_s > _ROUNDING_S]


def covered_s(target: Span, spans: Iterable[Span]) -> float:
    """How much of `target` lies in at least one of `spans`."""
    return sum(max(0.0, overlap_s(target, span)) for span in union(spans))


class SpanIndex(Generic[T]):
    """Items by onset; those near a time are found without visiting the rest."""

    def __init__(self, items: Iterable[T], span: Callable[[T], Span]) -> None:
        self.items = sorted(items, key=span)
        spans = list(map(span, self.items))
        self.onsets_s = [from_s for from_s, _ in spans]
        self.ends_s = [to_s for _, to_s in spans]
        self._latest_ends_s = list(accumulate(self.ends_s, max))

    def __len__(self) -> int:
        return len(self.items)

    def touching(self, span: Span) -> list[T]:
        """The items that overlap or abut `span`."""
        return [self.items[at] for at in self._near(span) if self.ends_s[at] >= span[0]]

    def overlapping(self, span: Span) -> list[T]:
        """The items that share time with `span`."""
        onsets_s, ends_s = self.onsets_s, self.ends_s
        return [
            self.items[at] for at in self._near(span) if overlap((onsets_s[at], ends_s[at]), span)
        ]

    def _near(self, span: Span) -> range:
        return range(
            bisect_left(self._latest_ends_s, span[0]), bisect_right(self.onsets_s, span[1])
        )
