"""The heart rate of a whole recording, from its ECG lead."""

from dataclasses import dataclass

import numpy as np

from reviewer.recording.recording import Channel, Recording, Segment, SignalKind
from reviewer.support.arrays import Bools, Floats
from reviewer.support.job import SILENT, Job

HEART_STEP_S = 5.0
BEFORE_S = 60.0
MIN_RATE_HZ = 64.0  # the beat detector's band reaches 30 Hz
_CHUNK_S = 300.0
_MARGIN_S = 10.0
_MIN_INTERVAL_S = 0.2
_MAX_INTERVAL_S = 3.0  # a longer pause cannot be told from a lead that has come off
_MIN_READABLE_SHARE = 0.4


@dataclass(frozen=True, slots=True)
class HeartRate:
    """Beats on the recording's timeline. Gaps and unreadable stretches have no rate."""

    lead: Channel
    duration_s: float
    beat_s: Floats  # (beat,), ascending
    interval_s: Floats  # (beat,): since the beat before; NaN after a gap and where unreadable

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

    def trend(self, step_s: float = HEART_STEP_S) -> tuple[Floats, Floats]:
        """The centres of even steps over the whole timeline, and their beats a minute or NaN."""
        count = int(np.ceil(self.duration_s / step_s))
        known = np.isfinite(self.interval_s)
        steps = (self.beat_s[known] // step_s).astype(np.int64)
        beats = np.bincount(steps, minlength=count)[:count]
        covered_s = np.bincount(steps, self.interval_s[known], count)[:count]
        readable = covered_s >= _MIN_READABLE_SHARE * step_s
        bpm = np.divide(60 * beats, covered_s, out=np.full(count, np.nan), where=readable)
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
    found: list[tuple[Floats, Floats]] = [(np.empty(0), np.empty(0))]
    for segment, from_s in _chunks(recording):
        job.report((segment.start_s + from_s) / recording.duration_s, "Finding heartbeats")
        found.append(_chunk_beats(recording, lead, segment, from_s))
    beat_s, interval_s = (np.concatenate(column) for column in zip(*found, strict=True))
    # Two chunks may place the beat at their border a sample apart.
    distinct = np.diff(beat_s, prepend=-np.inf) > _MIN_INTERVAL_S / 2
    return HeartRate(lead, recording.duration_s, beat_s[distinct], interval_s[distinct])


def _chunks(recording: Recording) -> list[tuple[Segment, float]]:
    return [
        (segment, float(from_s))
        for segment in recording.segments
        for from_s in np.arange(0, segment.duration_s, _CHUNK_S)
    ]


def _most_readable(recording: Recording, leads: tuple[Channel, ...], job: Job) -> Channel:
    """Judged on a few chunks spread over the recording. The first lead wins a near tie."""
    chunks = _chunks(recording)
    probes = chunks[:: -(-len(chunks) // 6)]
    readable_s = np.zeros(len(leads))
    for row, lead in enumerate(leads):
        for chunk in probes:
            job.check()
            readable_s[row] += np.nansum(_chunk_beats(recording, lead, *chunk)[1])
    return leads[int(np.argmax(readable_s >= 0.95 * readable_s.max()))]


def _chunk_beats(
    recording: Recording, lead: Channel, segment: Segment, from_s: float
) -> tuple[Floats, Floats]:
    """Times and intervals of the beats in one chunk of a segment."""
    from reviewer.features.beats import find_beats  # scipy and sleepecg take seconds to import

    rate_hz = lead.rate_hz
    first = max(0, round((from_s - _MARGIN_S) * rate_hz))
    stop = min(segment.sample_count(rate_hz), round((from_s + _CHUNK_S + _MARGIN_S) * rate_hz))
    ecg = recording.read([lead.index], segment, first, stop)[0]
    beats, readable = find_beats(np.nan_to_num(ecg, posinf=0, neginf=0), rate_hz)
    beat_s = (first + beats) / rate_hz
    own = (beat_s >= from_s) & (beat_s < from_s + _CHUNK_S)
    return segment.start_s + beat_s[own], _intervals(beat_s, readable)[own]


def _intervals(beat_s: Floats, readable: Bools) -> Floats:
    interval_s = np.diff(beat_s, prepend=np.nan)
    plausible = (interval_s >= _MIN_INTERVAL_S) & (interval_s <= _MAX_INTERVAL_S)
    return np.where(plausible & readable & np.roll(readable, 1), interval_s, np.nan)
