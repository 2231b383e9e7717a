"""Where each EEG channel was poor, why, and how much of the recording stayed readable."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields
from enum import StrEnum
from functools import cached_property
from typing import Any, Self

import numpy as np

from reviewer.recording.channels import listed
from reviewer.support.arrays import Bools, Floats, Ints
from reviewer.support.clock import format_duration
from reviewer.support.notices import Notice

MOST_POOR_SHARE = 0.25  # of the channels; with more, that time counts as unreadable
_NOTABLE_S = 30.0  # of one fault in one channel, before it earns a warning


class Cause(StrEnum):
    """A cause is stored as its place in this order."""

    FLAT = "flat"
    CLIPPED = "clipped"
    MAINS = "mains"
    POPS = "pops"
    MUSCLE = "muscle"

    @property
    def words(self) -> str:
        return {Cause.MAINS: "mains hum", Cause.POPS: "electrode pops"}.get(self, self.value)


CAUSES = tuple(Cause)


@dataclass(frozen=True, slots=True)
class PoorSpan:
    channel: str  # its label in the file
    onset_s: float
    duration_s: float
    cause: Cause


@dataclass(frozen=True, slots=True)
class Episode:
    """Overlapping spans with one cause, in any channels."""

    onset_s: float
    duration_s: float
    cause: Cause
    channels: tuple[str, ...]

    @property
    def title(self) -> str:
        return self.cause.words


@dataclass(frozen=True, eq=False)
class SignalQuality:
    """The poor spans of a recording's EEG channels, by onset.

    They are kept as columns, because days of chewing make a hundred thousand.
    """

    labels: tuple[str, ...]  # of the channels that were judged
    indices: tuple[int, ...]  # theirs in the recording
    recorded_s: float
    row: Ints  # (span,): a place in `labels`
    cause: Ints  # (span,): a place in `CAUSES`
    onset_s: Floats
    end_s: Floats

    def spans(self) -> tuple[PoorSpan, ...]:
        columns = self.row, self.onset_s, self.end_s - self.onset_s, self.cause
        return tuple(
            PoorSpan(self.labels[row], round(onset_s, 3), round(duration_s, 3), CAUSES[cause])
            for row, onset_s, duration_s, cause in _records(columns)
        )

    def episodes(self) -> list[Episode]:
        """The spans as a reader would list them: one chewing bout is one entry."""
        episodes = [episode for cause in CAUSES for episode in self._episodes_of(cause)]
        return sorted(episodes, key=lambda episode: episode.onset_s)

    def causes_between(self, from_s: float, to_s: float) -> dict[int, Cause]:
        """Each channel's gravest fault in a stretch, by the channel's index in the recording."""
        inside = (self.onset_s < to_s) & (self.end_s > from_s)
        faults = sorted(_records((self.cause[inside], self.row[inside])), reverse=True)
        return {self.indices[row]: CAUSES[cause] for cause, row in faults}

    def poor_share(self, edges_s: Floats) -> Floats:
        """The highest share of channels that were poor at once, between each edge and the next."""
        time_s, share = self._steps
        starting = share[np.searchsorted(time_s, edges_s[:-1], "right") - 1]
        inside = (time_s >= edges_s[0]) & (time_s < edges_s[-1])
        np.maximum.at(
            starting, np.searchsorted(edges_s, time_s[inside], "right") - 1, share[inside]
        )
        return starting

    @cached_property
    def unreadable_s(self) -> float:
        """Time with over `MOST_POOR_SHARE` of the channels poor. Hum aside: a notch removes it."""
        time_s, share = self._share_over_time(self.cause != CAUSES.index(Cause.MAINS))
        return float(np.diff(time_s)[share[:-1] > MOST_POOR_SHARE].sum())

    @property
    def readable_share(self) -> float:
        """Of the recorded time, from 0 to 1."""
        return 1 - self.unreadable_s / self.recorded_s if self.labels and self.recorded_s else 0.0

    def summary(self) -> list[str]:
        """The readable share and each fault, as sentences."""
        if not self.labels:
            return ["There is no EEG channel whose signal could be judged."]
        faults = (self._fault_words(cause, 0) for cause in CAUSES)
        return [
            f"{words[0].upper()}{words[1:]}." for words in (self._share_words(), *faults) if words
        ]

    def notices(self) -> list[Notice]:
        """What a reader should know before trusting the EEG. Muscle counts where it hides it."""
        least_s = min(_NOTABLE_S, self.recorded_s / 4)
        causes = [cause for cause in CAUSES if cause is not Cause.MUSCLE or self.unreadable_s]
        words = [self._share_words() if self.unreadable_s else ""]
        words += [self._fault_words(cause, least_s) for cause in causes]
        return [Notice("poor-signal", cause) for cause in words if cause]

    def arrays(self) -> dict[str, Any]:
        """Plain arrays for `from_arrays`."""
        return {field.name: np.asarray(getattr(self, field.name)) for field in fields(self)}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any]) -> Self:
        labels, indices, recorded_s, *columns = (arrays[field.name] for field in fields(cls))
        return cls(tuple(labels.tolist()), tuple(indices.tolist()), float(recorded_s), *columns)

    @cached_property
    def _steps(self) -> tuple[Floats, Floats]:
        return self._share_over_time(np.ones(len(self.row), bool))

    def _share_over_time(self, chosen: Bools) -> tuple[Floats, Floats]:
        """The times at which the share of poor channels changes, and the share from then on."""
        count = int(chosen.sum())
        times_s = np.r_[-np.inf, self.onset_s[chosen], self.end_s[chosen]]
        time_s, places = np.unique(times_s, return_inverse=True)
        changes = np.bincount(places, np.repeat([0, 1, -1], [1, count, count]))
        return time_s, np.cumsum(changes) / max(len(self.labels), 1)

    def _episodes_of(self, cause: Cause) -> Iterable[Episode]:
        spans = np.flatnonzero(self.cause == CAUSES.index(cause))
        reach_s = np.maximum.accumulate(self.end_s[spans])
        breaks = np.flatnonzero(self.onset_s[spans][1:] > reach_s[:-1]) + 1
        for group in np.split(spans, breaks) if len(spans) else ():
            onset_s, end_s = float(self.onset_s[group[0]]), float(self.end_s[group].max())
            labels = tuple(self.labels[row] for row in sorted(set(self.row[group].tolist())))
            yield Episode(onset_s, end_s - onset_s, cause, labels)

    def _share_words(self) -> str:
        percent = np.floor(1000 * self.readable_share + 1e-6) / 10  # never rounded up to 100
        words = f"{percent:g}% of the recorded time is readable"
        if not self.unreadable_s:
            return words
        duration = format_duration(self.unreadable_s)
        return f"{words}; for {duration}, over a quarter of the channels are poor"

    def _fault_words(self, cause: Cause, least_s: float) -> str:
        """`flat: T7 (33 min), O1 (12 s)`, the longest first; empty if none lasts `least_s`."""
        chosen = self.cause == CAUSES.index(cause)
        total_s = np.bincount(self.row[chosen], (self.end_s - self.onset_s)[chosen])
        rows = [row for row in np.argsort(-total_s, kind="stable") if total_s[row] > least_s]
        parts = [f"{self.labels[row]} ({format_duration(total_s[row])})" for row in rows]
        return f"{cause.words}: {listed(parts, 4)}" if parts else ""


def _records(columns: Iterable[Ints | Floats]) -> Iterable[tuple[Any, ...]]:
    return zip(*(column.tolist() for column in columns), strict=True)
