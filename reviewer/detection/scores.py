"""Probabilities over time, and the rule that turns them into events."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from reviewer.annotations.event import DETECTION_TEXT, Event, EventKind
from reviewer.features.windows import Windows
from reviewer.support.arrays import Bools, Floats

_INVOLVED_SHARE = 0.6  # of the strongest channel's probability


@dataclass(frozen=True, slots=True)
class Scores:
    """A probability for each window; NaN where the detector could not judge."""

    onset_s: Floats  # (window,)
    window_s: float
    step_s: float
    probability: Floats  # (window,)
    channels: tuple[str, ...]
    channel_probability: Floats  # (window, channel); a recipe may have no channels to name
    # The same windows judged by each single classifier or baseline, for comparisons. Not stored.
    members: dict[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        windows: Windows,
        probability: Floats,
        channel_probability: Floats | None = None,
        members: dict[str, Floats] | None = None,
    ) -> "Scores":
        """Scores for a table. Windows with no usable channel become NaN."""
        channels = () if channel_probability is None else windows.channels
        if channel_probability is None:
            channel_probability = np.empty((len(windows), 0))
        return cls(
            windows.onset_s,
            windows.window_s,
            windows.step_s,
            np.where(windows.usable.any(axis=1), probability, np.nan).astype(np.float32),
            channels,
            channel_probability.astype(np.float16),
            members or {},
        )

    @property
    def centre_s(self) -> Floats:
        return self.onset_s + self.window_s / 2

    def follows_on(self) -> Bools:
        """For each window but the first: whether no gap parts it from the one before."""
        return np.diff(self.onset_s) < self.step_s + 1e-3


@dataclass(frozen=True, slots=True)
class EventRule:
    """An event reaches the threshold once, and lasts while it stays above `sustain` times that."""

    sustain: float = 1.0
    merge_gap_s: float = 0.0
    min_duration_s: float = 0.0


def join_scores(parts: Sequence[Scores]) -> Scores:
    """One series from consecutive ones of the same recording; there must be at least one."""
    return replace(
        parts[0],
        onset_s=np.concatenate([part.onset_s for part in parts]),
        probability=np.concatenate([part.probability for part in parts]),
        channel_probability=np.concatenate([part.channel_probability for part in parts]),
        members={
            name: np.concatenate([part.members[name] for part in parts])
            for name in parts[0].members
        },
    )


def find_events(scores: Scores, rule: EventRule, threshold: float) -> tuple[Event, ...]:
    """Events by onset, each with its highest probability as its confidence. None spans a gap."""
    events = (
        _event(scores, first, stop)
        for first, stop in _runs(scores, scores.probability >= threshold * rule.sustain, rule)
        if np.nanmax(scores.probability[first:stop]) >= threshold
    )
    return tuple(event for event in events if event.duration_s >= rule.min_duration_s)


def unjudged_spans(scores: Scores, duration_s: float) -> tuple[tuple[float, float], ...]:
    """Where the detector has no opinion: gaps, dead leads, and what it has not reached."""
    onsets_s = scores.onset_s[np.isfinite(scores.probability)]
    starts_s = np.r_[0.0, onsets_s + scores.window_s]
    stops_s = np.r_[onsets_s, duration_s]
    # Less than a step is left over at the end of every segment; that is no blind spot.
    blind = stops_s - starts_s >= min(scores.step_s, duration_s)
    return tuple(zip(starts_s[blind].tolist(), stops_s[blind].tolist(), strict=True))


def _runs(scores: Scores, raised: Bools, rule: EventRule) -> list[tuple[int, int]]:
    """Index ranges of raised windows, joined across short dips within a segment."""
    rows = np.flatnonzero(raised)
    if not len(rows):
        return []
    segment = np.r_[0, np.cumsum(~scores.follows_on())][rows]
    pause_s = np.diff(scores.onset_s[rows]) - scores.window_s
    breaks = np.flatnonzero((pause_s > rule.merge_gap_s + 1e-3) | (np.diff(segment) > 0))
    firsts, lasts = rows[np.r_[0, breaks + 1]], rows[np.r_[breaks, len(rows) - 1]]
    return list(zip(firsts.tolist(), (lasts + 1).tolist(), strict=True))


def _event(scores: Scores, first: int, stop: int) -> Event:
    onset_s = float(scores.onset_s[first])
    end_s = float(scores.onset_s[stop - 1]) + scores.window_s
    return Event(
        round(onset_s, 6),
        round(end_s - onset_s, 6),
        DETECTION_TEXT,
        EventKind.DETECTION,
        round(float(np.nanmax(scores.probability[first:stop])), 4),
        _involved_channels(scores, first, stop),
    )


def _involved_channels(scores: Scores, first: int, stop: int) -> tuple[str, ...]:
    """The channels that carry the event, strongest first."""
    if not scores.channels:
        return ()
    strength = np.nan_to_num(scores.channel_probability[first:stop].astype(np.float32)).mean(0)
    order = np.argsort(-strength, kind="stable")
    cut = _INVOLVED_SHARE * strength.max()
    return tuple(scores.channels[index] for index in order if strength[index] >= cut)
