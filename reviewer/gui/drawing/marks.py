"""What the traces and the trends are told about events."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from reviewer.gui.theme import Theme


class MarkKind(StrEnum):
    """Each has a lane of its own, in this order, and a colour of the same name in the theme."""

    NOTE = "note"
    EXPERT = "expert"
    DETECTION = "detection"
    ADDED = "added"  # an event that the reviewer drew, or whose edges the reviewer set

    @property
    def lane(self) -> str:
        return _LANE_NAMES[self]


class MarkStatus(StrEnum):
    UNDECIDED = "undecided"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    UNSURE = "unsure"


_LANE_NAMES = dict(zip(MarkKind, ("Notes", "Expert", "Detector", "Reviewer"), strict=True))
_SYMBOLS = {MarkStatus.ACCEPTED: "✓ ", MarkStatus.REJECTED: "✗ ", MarkStatus.UNSURE: "? "}


@dataclass(frozen=True, slots=True)
class Mark:
    """A bar in a lane. A detection and the expert mark that it matches may share a `key`."""

    key: Hashable
    onset_s: float
    duration_s: float
    kind: MarkKind
    text: str = ""
    status: MarkStatus = MarkStatus.UNDECIDED
    channels: tuple[str, ...] = ()  # labels of the derivations involved
    editable: bool = False  # whether its edges can be dragged

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    @property
    def caption(self) -> str:
        """One line of text behind a sign for the status, so that colour is not the only cue."""
        return _SYMBOLS.get(self.status, "") + " ".join(self.text[:200].split())

    def colour(self, theme: Theme) -> str:
        return colour_of(self.kind, self.status, theme)


def colour_of(kind: MarkKind, status: MarkStatus, theme: Theme) -> str:
    colour: str = getattr(theme, kind)
    return theme.muted if status is MarkStatus.REJECTED else colour


class Spans:
    """Stretches of time in the order of their onsets, searched without visiting each one."""

    def __init__(self, spans_s: Sequence[tuple[float, float]] = ()) -> None:
        self.onsets_s, self.ends_s = np.array(spans_s, float).reshape(-1, 2).T.copy()
        self._reach_s = np.maximum.accumulate(self.ends_s)

    def touching(self, start_s: float, end_s: float) -> list[int]:
        first = int(self._reach_s.searchsorted(start_s))
        stop = int(self.onsets_s.searchsorted(end_s, "right"))
        rows: list[int] = (first + np.flatnonzero(self.ends_s[first:stop] >= start_s)).tolist()
        return rows

    def between(self, start_s: float, end_s: float) -> tuple[tuple[float, float], ...]:
        """Those with more than an edge in the range."""
        spans_s = ((self.onsets_s[row], self.ends_s[row]) for row in self.touching(start_s, end_s))
        return tuple((float(a), float(b)) for a, b in spans_s if a < end_s and b > start_s)


class MarkIndex:
    """Marks sorted once for all who draw them, so that a page turn costs the same at any count."""

    def __init__(self, marks: Iterable[Mark] = ()) -> None:
        self.marks = sorted(marks, key=lambda mark: mark.onset_s)
        self._by_key: dict[Hashable, list[Mark]] = defaultdict(list)
        alike: dict[tuple[MarkKind, MarkStatus], list[tuple[float, float]]] = defaultdict(list)
        spans_s = [(mark.onset_s, mark.end_s) for mark in self.marks]
        for mark, span_s in zip(self.marks, spans_s, strict=True):
            self._by_key[mark.key].append(mark)
            alike[mark.kind, mark.status].append(span_s)
        self._spans = Spans(spans_s)
        self.alike = {look: Spans(group) for look, group in alike.items()}
        self.kinds = frozenset(kind for kind, _ in alike)

    def between(self, start_s: float, end_s: float) -> list[Mark]:
        return [self.marks[row] for row in self._spans.touching(start_s, end_s)]

    def with_key(self, key: Hashable) -> Sequence[Mark]:
        return self._by_key.get(key, ())
