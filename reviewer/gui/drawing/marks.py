"""What the traces and the trends are told about events."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from reviewer.gui.theme import Theme
from reviewer.support.arrays import Floats
from reviewer.support.spans import Span, SpanIndex


class MarkKind(StrEnum):
    """Each has a lane of its own, in this order."""

    NOTE = "note"
    OWN = "own"  # a reader's mark that is no seizure: a spike, sleep, the clinical onset
    PATIENT = "patient"  # a button press, or an entry of the diary
    EXPERT = "expert"
    DETECTION = "detection"
    ADDED = "added"  # an event that the reviewer drew, or whose edges the reviewer set

    @property
    def lane(self) -> str:
        return _LANE_NAMES[self]


NOTE_KINDS = frozenset({MarkKind.NOTE, MarkKind.OWN})  # which cannot be selected
FLAG_KINDS = NOTE_KINDS | {MarkKind.PATIENT}  # drawn as a flag with its text beside it


class MarkStatus(StrEnum):
    UNDECIDED = "undecided"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    UNSURE = "unsure"


_LANE_NAMES = dict(
    zip(MarkKind, ("Notes", "Marks", "Patient", "Expert", "Detector", "Reviewer"), strict=True)
)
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
    colours = theme.note, theme.added, theme.warning, theme.expert, theme.detection, theme.added
    colour = colours[list(MarkKind).index(kind)]
    return theme.muted if status is MarkStatus.REJECTED else colour


def as_array(spans_s: Sequence[Span]) -> Floats:
    """Spans as (span, start or end)."""
    return np.array(spans_s, float).reshape(-1, 2)


class MarkIndex:
    """Marks sorted once for all who draw them, so that a page turn costs the same at any count."""

    def __init__(self, marks: Iterable[Mark] = ()) -> None:
        self.marks = sorted(marks, key=lambda mark: mark.onset_s)
        self._by_key: dict[Hashable, list[Mark]] = defaultdict(list)
        alike: dict[tuple[MarkKind, MarkStatus], list[Span]] = defaultdict(list)
        for mark in self.marks:
            self._by_key[mark.key].append(mark)
            alike[mark.kind, mark.status].append((mark.onset_s, mark.end_s))
        self._by_time = SpanIndex(self.marks, lambda mark: (mark.onset_s, mark.end_s))
        self.alike = {look: as_array(spans_s) for look, spans_s in alike.items()}
        self.kinds = frozenset(kind for kind, _ in alike)

    def between(self, start_s: float, end_s: float) -> list[Mark]:
        return self._by_time.touching((start_s, end_s))

    def with_key(self, key: Hashable) -> Sequence[Mark]:
        return self._by_key.get(key, ())
