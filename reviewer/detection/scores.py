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
    # What `find_events` gave last, by range of windows: a threshold step changes few events.
    last_events: dict[tuple[int, int], Event] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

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
    firsts, stops = _runs(scores, scores.probability >= threshold * rule.sustain, rule)
    if not len(firsts):
        return ()
    peaks = np.fmax.reduceat(np.r_[scores.probability, 0], np.c_[firsts, stops].ravel())[::2]
    reached = peaks.astype(scores.probability.dtype) >= threshold
    runs = list(zip(firsts[reached].tolist(), stops[reached].tolist(), strict=True))
    known = scores.last_events.copy()  # another thread may be here too
    new = [run for run in runs if run not in known]
    known.update(zip(new, _events(scores, new), strict=True))
    events = [known[run] for run in runs]
    scores.last_events.clear()
    scores.last_events.update(zip(runs, events, strict=True))
    return tuple([event for event in events if event.duration_s >= rule.min_duration_s])


def unjudged_spans(scores: Scores, duration_s: float) -> tuple[tuple[float, float], ...]:
    """Where the detector has no opinion: gaps, dead leads, and what it has not reached."""
    onsets_s = scores.onset_s[np.isfinite(scores.probability)]
    starts_s = np.r_[0.0, onsets_s + scores.window_s]
    stops_s = np.r_[onsets_s, duration_s]
    # Less than a step is left over at the end of every segment; that is no blind spot.
    blind = stops_s - starts_s >= min(scores.step_s, duration_s)
    return tuple(zip(starts_s[blind].tolist(), stops_s[blind].tolist(), strict=True))


def _runs(scores: Scores, raised: Bools, rule: EventRule) -> tuple[np.ndarray, np.ndarray]:
    """The firsts and stops of runs of raised windows, joined across short dips within a segment."""
    rows = np.flatnonzero(raised)
    if not len(rows):
        return rows, rows
    segment = np.flatnonzero(~scores.follows_on()).searchsorted(rows)
    pause_s = np.diff(scores.onset_s[rows]) - scores.window_s
    breaks = np.flatnonzero((pause_s > rule.merge_gap_s + 1e-3) | (np.diff(segment) > 0))
    return rows[np.r_[0, breaks + 1]], rows[np.r_[breaks, len(rows) - 1]] + 1


def _events(scores: Scores, runs: Sequence[tuple[int, int]]) -> list[Event]:
    if not runs:
        return []
    firsts, stops = np.array(runs).T
    counts = stops - firsts
    starts = np.cumsum(counts) - counts  # of each run, among the windows of all runs
    windows = np.arange(counts.sum()) + np.repeat(firsts - starts, counts)
    peaks = np.fmax.reduceat(scores.probability[windows], starts).tolist()
    onsets_s = scores.onset_s[firsts].astype(float)
    durations_s = scores.onset_s[stops - 1].astype(float) + scores.window_s - onsets_s
    involved = _involved_channels(scores, windows, starts)
    return [
        Event(onset_s, duration_s, DETECTION_TEXT, EventKind.DETECTION, round(peak, 4), channels)
        for onset_s, duration_s, peak, channels in zip(
            onsets_s.round(6).tolist(), durations_s.round(6).tolist(), peaks, involved, strict=True
        )
    ]


def _involved_channels(
    scores: Scores, windows: np.ndarray, starts: np.ndarray
) -> list[tuple[str, ...]]:
    """For each run, the channels that carry it, strongest first."""
    if not scores.channels:
        return [()] * len(starts)
    probability = scores.channel_probability[windows].astype(np.float32)
    probability[np.isnan(probability)] = 0
    strength = np.add.reduceat(probability, starts)
    counts = (strength >= _INVOLVED_SHARE * strength.max(1, keepdims=True)).sum(1).tolist()
    ranked = np.array(scores.channels, object)[np.argsort(-strength, kind="stable")].tolist()
    return [tuple(labels[:count]) for labels, count in zip(ranked, counts, strict=True)]
