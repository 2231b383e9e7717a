"""What the traces and the trends are told about events."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from reviewer.gui.theme import Theme


class MarkKind(StrEnum):
    EXPERT = "expert"
    ADDED = "added"
    DETECTION = "detection"
    NOTE = "note"


class MarkStatus(StrEnum):
    UNDECIDED = "undecided"
    ACCEPTED = "accepted"
    REJECTED = "rejected"
    UNSURE = "unsure"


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
        colour: str = getattr(theme, self.kind)
        return theme.muted if self.status is MarkStatus.REJECTED else colour


class MarkIndex:
    """Marks by onset, searched without visiting each one."""

    def __init__(self, marks: Iterable[Mark] = ()) -> None:
        self.marks = sorted(marks, key=lambda mark: mark.onset_s)
        self.onsets_s = np.array([mark.onset_s for mark in self.marks], float)
        self.ends_s = self.onsets_s + [mark.duration_s for mark in self.marks]
        self._reach_s = np.maximum.accumulate(self.ends_s)

    def between(self, start_s: float, end_s: float) -> list[Mark]:
        first = int(self._reach_s.searchsorted(start_s))
        stop = int(self.onsets_s.searchsorted(end_s, "right"))
        rows = first + np.flatnonzero(self.ends_s[first:stop] >= start_s)
        return [self.marks[row] for row in rows.tolist()]
