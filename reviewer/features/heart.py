"""The heart rate of a whole recording, from its ECG lead."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.features.pauses import CELL_S, PAUSE_S, Pause, SegmentBeats, find_pauses, pause_near
from reviewer.recording.recording import Channel, Recording, Segment, SignalKind
from reviewer.support.arrays import Bools, Floats
from reviewer.support.clock import format_duration
from reviewer.support.job import SILENT, Job
from reviewer.support.spans import Span, covered_s, gaps
from reviewer.support.text import counted

HEART_STEP_S = 5.0
BEFORE_S = 60.0
MIN_RATE_HZ = 64.0  # the beat detector's band reaches 30 Hz
_CHUNK_S = 300.0
_MARGIN_S = 10.0
_MIN_INTERVAL_S = 0.2
_MAX_INTERVAL_S = 3.0  # a longer one is a `Pause`, or a lead that has come off
_MIN_READABLE_SHARE = 0.4
_RUN_BEATS = 5  # the extremes are medians of so many, which one missed or early beat cannot move


@dataclass(frozen=True, slots=True)
class HeartRate:
    """Beats on the recording's timeline. Gaps and unreadable stretches have no rate."""

    lead: Channel
    duration_s: float
    beat_s: Floats  # (beat,), ascending
    interval_s: Floats  # (beat,): since the beat before; NaN after a gap and where unreadable
    pauses: tuple[Pause, ...] = ()
    unreadable: tuple[Span, ...] = ()  # recorded, and long enough to hide a pause

    @property
    def readable_s(self) -> float:
        return float(np.nansum(self.interval_s))

    def intervals(self, from_s: float, to_s: float) -> Floats:
        """The intervals that end in the span, NaN included; none if too few are readable."""
        first, stop = np.searchsorted(self.beat_s, (from_s, to_s))
        intervals_s = self.interval_s[first:stop]
        span_s = min(to_s, self.duration_s) - max(from_s, 0.0)
        readable = np.nansum(intervals_s) >= max(_MIN_READABLE_SHARE * span_s, _MIN_INTERVAL_S)
        return intervals_s if readable else intervals_s[:0]

    def during(self, from_s: float, to_s: float) -> float | None:
        """Beats a minute over a span, widened to `HEART_STEP_S`; None where unreadable."""
        intervals_s = self.intervals(from_s, max(to_s, from_s + HEART_STEP_S))
        return 60 / float(np.nanmean(intervals_s)) if len(intervals_s) else None

    def before(self, onset_s: float) -> float | None:
        """Beats a minute in the `BEFORE_S` that end at `onset_s`; None where unreadable."""
        return self.during(onset_s - BEFORE_S, onset_s)

    def extremes(self, from_s: float, to_s: float) -> tuple[float, float] | None:
        """The lowest and highest beats a minute in a span, pauses aside; None where unreadable."""
        first, stop = np.searchsorted(self.beat_s, (from_s, max(to_s, from_s + HEART_STEP_S)))
        beat_s, interval_s = self.beat_s[first:stop], self.interval_s[first:stop]
        known = np.isfinite(interval_s)
        for pause in self.pauses_between(from_s, to_s):
            known &= (beat_s <= pause.onset_s) | (beat_s > pause.end_s)
        if known.sum() < _RUN_BEATS - 2:
            return None
        runs = sliding_window_view(interval_s[known], min(_RUN_BEATS, known.sum()))
        bpm = 60 / np.median(runs, axis=1)
        return float(bpm.min()), float(bpm.max())

    def pauses_between(self, from_s: float, to_s: float) -> list[Pause]:
        return [pause for pause in self.pauses if pause.onset_s < to_s and pause.end_s > from_s]

    def describe(self, onset_s: float, end_s: float) -> str:
        """`Heart: no beat for 15 s; 72 bpm before, 95–130 bpm during`. A pause comes first."""
        before, during = self._rates(onset_s, end_s)
        rates = f"{before} before, {during} during"
        if (unread_s := covered_s((onset_s, end_s), self.unreadable)) and during != "unreadable":
            rates += f" ({format_duration(unread_s)} unreadable)"
        pause = pause_near(self.pauses, onset_s, end_s)
        return f"Heart: {pause}; {rates}" if pause else f"Heart rate: {rates}"

    def describe_briefly(self, onset_s: float, end_s: float) -> str:
        """For a cell of a table: the rates before and during, or else the pause."""
        return pause_near(self.pauses, onset_s, end_s) or ", ".join(self._rates(onset_s, end_s))

    def describe_pauses(self) -> str:
        """One sentence on the whole recording, which says how much of the ECG could be read."""
        if not (self.readable_s or self.pauses):
            return "No heartbeat could be read, so a pause cannot be ruled out."
        read = f"{format_duration(self.readable_s)} of readable ECG"
        if unread_s := sum(to_s - from_s for from_s, to_s in self.unreadable):
            read += f" ({format_duration(unread_s)} unreadable)"
        if not self.pauses:
            return f"No pause of {PAUSE_S:g} s or more was found in {read}."
        unsure = sum(pause.lead_may_be_off for pause in self.pauses)
        longest = format_duration(max(pause.duration_s for pause in self.pauses))
        doubt = f"; in {unsure:,} the lead may be off" if unsure else ""
        found = f"{counted(len(self.pauses), 'pause')} of {PAUSE_S:g} s or more"
        return f"{found} in {read}, the longest {longest}{doubt}."

    def _rates(self, onset_s: float, end_s: float) -> tuple[str, str]:
        before, extremes = self.before(onset_s), self.extremes(onset_s, end_s)
        during = "–".join(dict.fromkeys(f"{bpm:.0f}" for bpm in extremes or ()))
        return (
            f"{before:.0f} bpm" if before else "unreadable",
            f"{during} bpm" if during else "unreadable",
        )

    def trend(self, step_s: float = HEART_STEP_S) -> tuple[Floats, Floats]:
        """The centres of even steps over the whole timeline, and their beats a minute or NaN."""
        count = int(np.ceil(self.duration_s / step_s))
        known = np.isfinite(self.interval_s)
        steps = (self.beat_s[known] // step_s).astype(np.int64)
        beats = np.bincount(steps, minlength=count)[:count]
        known_s = np.bincount(steps, self.interval_s[known], count)[:count]
        readable = known_s >= _MIN_READABLE_SHARE * step_s
        bpm = np.divide(60 * beats, known_s, out=np.full(count, np.nan), where=readable)
        return (np.arange(count) + 0.5) * step_s, bpm


def ecg_leads(recording: Recording) -> tuple[Channel, ...]:
    """The ECG channels in which beats can be sought."""
    return tuple(
        channel
        for channel in recording.channels
        if channel.kind is SignalKind.ECG and channel.usable and channel.rate_hz >= MIN_RATE_HZ
    )


def heart_rate(recording: Recording, job: Job = SILENT) -> HeartRate | None:
    """The beats of the recording's most readable ECG lead; None if it has no such lead."""
    leads = ecg_leads(recording)
    if not leads or not recording.segments:
        return None
    lead = leads[0] if len(leads) == 1 else _most_readable(recording, leads, job)
    nothing = _Beats(np.empty(0), np.empty(0), np.empty(0, bool), np.empty(0))
    found: list[_Beats] = []
    pauses: list[Pause] = []
    unreadable: list[Span] = []
    for segment in recording.segments:
        chunks = [nothing]
        for from_s in _chunks(segment):
            job.report((segment.start_s + from_s) / recording.duration_s, "Finding heartbeats")
            chunks.append(_chunk_beats(recording, lead, segment, from_s))
        beats = _joined(chunks)
        heard = SegmentBeats(beats.beat_s, beats.readable, beats.envelope)
        own_pauses = list(find_pauses(recording, lead, segment, heard))
        found.append(beats._replace(beat_s=segment.start_s + beats.beat_s))
        pauses += own_pauses
        unreadable += _unreadable(segment, found[-1], own_pauses)
    beat_s, interval_s, *_ = _joined(found)
    # Two chunks may place the beat at their border a sample apart.
    distinct = np.diff(beat_s, prepend=-np.inf) > _MIN_INTERVAL_S / 2
    beat_s, interval_s = beat_s[distinct], interval_s[distinct]
    return HeartRate(
        lead, recording.duration_s, beat_s, interval_s, tuple(pauses), tuple(unreadable)
    )


class _Beats(NamedTuple):
    beat_s: Floats
    interval_s: Floats
    readable: Bools
    envelope: Floats  # as in `SegmentBeats`


def _joined(parts: list[_Beats]) -> _Beats:
    return _Beats(*map(np.concatenate, zip(*parts, strict=True)))


def _unreadable(segment: Segment, beats: _Beats, pauses: list[Pause]) -> list[Span]:
    """The stretches of a segment in neither a readable interval nor a pause, if one would fit."""
    known = np.isfinite(beats.interval_s)
    from_s = np.r_[segment.start_s, beats.beat_s[known]]
    to_s = np.r_[(beats.beat_s - beats.interval_s)[known], segment.end_s]
    long = to_s - from_s >= PAUSE_S
    paused = [(pause.onset_s, pause.end_s) for pause in pauses]
    holes = zip(from_s[long].tolist(), to_s[long].tolist(), strict=True)
    return [span for hole in holes for span in gaps(hole, paused) if span[1] - span[0] >= PAUSE_S]


def _chunks(segment: Segment) -> list[float]:
    starts_s: list[float] = np.arange(0, segment.duration_s, _CHUNK_S).tolist()
    return starts_s


def _most_readable(recording: Recording, leads: tuple[Channel, ...], job: Job) -> Channel:
    """Judged on a few chunks spread over the recording. The first lead wins a near tie."""
    chunks = [(segment, from_s) for segment in recording.segments for from_s in _chunks(segment)]
    probes = chunks[:: -(-len(chunks) // 6)]
    readable_s = np.zeros(len(leads))
    for row, lead in enumerate(leads):
        for chunk in probes:
            job.check()
            readable_s[row] += np.nansum(_chunk_beats(recording, lead, *chunk).interval_s)
    return leads[int(np.argmax(readable_s >= 0.95 * readable_s.max()))]


def _chunk_beats(recording: Recording, lead: Channel, segment: Segment, from_s: float) -> _Beats:
    """The beats in one chunk, timed from the segment's start."""
    from reviewer.features.beats import find_beats, qrs_band  # scipy takes seconds to import

    rate_hz = lead.rate_hz
    first = max(0, round((from_s - _MARGIN_S) * rate_hz))
    stop = min(segment.sample_count(rate_hz), round((from_s + _CHUNK_S + _MARGIN_S) * rate_hz))
    ecg = np.nan_to_num(recording.read([lead.index], segment, first, stop)[0], posinf=0, neginf=0)
    beats, readable = find_beats(ecg, rate_hz)
    beat_s = (first + beats) / rate_hz
    own = (beat_s >= from_s) & (beat_s < from_s + _CHUNK_S)
    edges = (np.arange(from_s, from_s + _CHUNK_S + CELL_S / 2, CELL_S) * rate_hz).astype(
        int
    ) - first
    edges = edges[edges < len(ecg)]
    envelope = np.maximum.reduceat(np.abs(qrs_band(ecg, rate_hz)), edges)[:-1] if len(ecg) else ecg
    return _Beats(beat_s[own], _intervals(beat_s, readable)[own], readable[own], envelope)


def _intervals(beat_s: Floats, readable: Bools) -> Floats:
    interval_s = np.diff(beat_s, prepend=np.nan)
    plausible = (interval_s >= _MIN_INTERVAL_S) & (interval_s <= _MAX_INTERVAL_S)
    return np.where(plausible & readable & np.roll(readable, 1), interval_s, np.nan)
