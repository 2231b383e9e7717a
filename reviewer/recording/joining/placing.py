"""Where each part lies on the joined timeline, from the parts' clocks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np

from reviewer.recording.joining.layout import counterparts
from reviewer.recording.recording import Channel, Recording, SignalKind
from reviewer.support.arrays import Floats
from reviewer.support.clock import DAY_S, format_duration, since_midnight_s
from reviewer.support.notices import Notice

# Headers give the start in whole seconds, so parts closer than this follow each other directly.
SEAMLESS_S = 0.999
CLOCK_CHANGE_S = 3600
_SAME_CORRELATION = 0.99

_Timed = list[tuple[Recording, float]]  # each part with its start on one clock, in seconds


@dataclass(frozen=True, slots=True)
class Placement:
    recording: Recording
    offset_s: float
    repeated_s: float = 0.0  # at its start, which the part before holds too
    notice: Notice | None = None
    clock_put_back: bool = False

    @property
    def end_s(self) -> float:
        return self.offset_s + self.recording.duration_s

    @property
    def redundant(self) -> bool:
        return self.repeated_s > self.recording.duration_s - 1e-6


def place(recordings: Sequence[Recording]) -> list[Placement]:
    """Lay out parts that are given in the order of their names. No EEG is dropped but repeats."""
    starts = [recording.start for recording in recordings if recording.start]
    if not starts:
        ends_s = accumulate((recording.duration_s for recording in recordings), initial=0.0)
        return _lay_out(list(zip(recordings, ends_s, strict=False)))
    starts_s = [(start - starts[0]).total_seconds() for start in starts]
    by_name = list(zip(recordings, starts_s, strict=True))
    layouts = [_lay_out(sorted(by_name, key=lambda timed: timed[1]))]
    if not recordings[0].date_known:
        layouts.append(_lay_out(_over_midnights(recordings)))
    elif _oddness(layouts[0])[0] and _longest_step_back_s(by_name) <= CLOCK_CHANGE_S + 60:
        # A clock that is put back shows the same times twice, and only the names tell the order.
        layouts.append(_lay_out(by_name))
    return min(layouts, key=_oddness)


def _lay_out(order: _Timed) -> list[Placement]:
    (first, origin_s), *later = order
    placements = [before := Placement(first, 0.0)]
    for recording, start_s in later:
        placement, origin_s = _after(before, recording, start_s, origin_s)
        placements.append(placement)
        if not placement.redundant:
            before = placement
    return placements


def _after(
    before: Placement, recording: Recording, start_s: float, origin_s: float
) -> tuple[Placement, float]:
    """Place one part, and give the clock's reading at time 0, which a clock change moves."""
    offset_s = round(start_s - origin_s, 6)
    gap_s = offset_s - before.end_s
    if abs(gap_s) < SEAMLESS_S:
        return Placement(recording, before.end_s), origin_s
    if gap_s > 0:
        return Placement(recording, offset_s, notice=_gap_notice(gap_s)), origin_s
    lag_s = _lag_of_repeat(before.recording, recording, offset_s - before.offset_s)
    if lag_s is None:
        cause = (
            f"the clock steps back by {format_duration(-gap_s)}, and the overlap holds other EEG: "
            "the clock was changed, or this is another recording; it is placed after the part "
            "before, so clock times from there on are that much later than the file's"
        )
        notice = Notice("clock-change", cause)
        return Placement(recording, before.end_s, 0.0, notice, True), origin_s + gap_s
    repeated_s = min(before.end_s - offset_s - lag_s, recording.duration_s)
    cause = f"{format_duration(repeated_s)} of EEG overlaps the part before, and is used once"
    return Placement(recording, offset_s + lag_s, repeated_s, Notice("overlap", cause)), origin_s


def _gap_notice(gap_s: float) -> Notice | None:
    if abs(gap_s - CLOCK_CHANGE_S) < 5:
        cause = "one hour is missing before it: a file is absent, or the clock was put forward"
        return Notice("clock-change", cause)
    if gap_s > DAY_S:
        cause = f"{format_duration(gap_s)} is missing before it, so it may be another study"
        return Notice("long-gap", cause)
    return None


def _over_midnights(recordings: Sequence[Recording]) -> _Timed:
    """Parts with a time of day but no date: each starts when the clock next shows that time."""
    timed: _Timed = []
    earliest_s = 0.0
    for recording in recordings:
        start_s = since_midnight_s(recording.start)
        start_s += DAY_S * math.ceil((earliest_s - start_s) / DAY_S)
        timed.append((recording, start_s))
        earliest_s = start_s + max(0.0, recording.duration_s - CLOCK_CHANGE_S)
    return timed


def _longest_step_back_s(order: _Timed) -> float:
    steps_s = (from_s + part.duration_s - next_s for (part, from_s), (_, next_s) in pairwise(order))
    return max(steps_s, default=0.0)


def _oddness(placements: list[Placement]) -> tuple[int, float]:
    """Of two layouts, the one with fewer clock changes is likelier, and then the shorter."""
    end_s = max(placement.end_s for placement in placements)
    return sum(placement.clock_put_back for placement in placements), round(end_s, 3)


def _lag_of_repeat(earlier: Recording, later: Recording, offset_s: float) -> float | None:
    """If both hold the same samples where they overlap, the error of `offset_s`; else None."""
    pairs = [
        (channel, other)
        for channel, other in zip(
            earlier.channels, counterparts(earlier.channels, later.channels), strict=True
        )
        if other and other.rate_hz == channel.rate_hz
    ]
    pairs.sort(key=lambda pair: pair[0].kind is not SignalKind.EEG)
    from_s, to_s = max(0.0, -offset_s), min(earlier.duration_s - offset_s, later.duration_s)
    length_s = min(1.0, (to_s - from_s) / 4)
    for channel, other in pairs[:8]:
        lags_s = []
        for share in (0.25, 0.7):
            at_s = from_s + share * (to_s - from_s)
            piece, piece_s = _excerpt(later, other, at_s, 0, length_s)
            around, around_s = _excerpt(earlier, channel, offset_s + at_s, 1, length_s + 1)
            expected = (offset_s + piece_s - around_s) * channel.rate_hz
            if (found := _find(piece, around)) is not None:
                lags_s.append((found - expected) / channel.rate_hz)
        if len(lags_s) == 2 and abs(lags_s[0] - lags_s[1]) < 1e-4:
            return round(lags_s[0], 7)
    return None


def _excerpt(
    recording: Recording, channel: Channel, at_s: float, before_s: float, after_s: float
) -> tuple[Floats, float]:
    """The samples around a time, as far as its segment reaches, and the time of the first."""
    for segment in recording.segments:
        if segment.start_s <= at_s < segment.end_s:
            into_s, rate_hz = at_s - segment.start_s, channel.rate_hz
            first = max(0, round((into_s - before_s) * rate_hz))
            stop = min(segment.sample_count(rate_hz), round((into_s + after_s) * rate_hz))
            samples = recording.read([channel.index], segment, first, stop)[0]
            return samples, segment.start_s + first / rate_hz
    return np.empty(0, np.float32), at_s


def _find(piece: Floats, around: Floats) -> int | None:
    """Where `piece` lies in `around`. Flat and periodic signals lie nowhere in particular."""
    if not 16 <= len(piece) <= len(around):
        return None
    wanted, steps = np.diff(piece.astype(float)), np.diff(around.astype(float))
    energy = np.convolve(steps**2, np.ones(len(wanted)), "valid") * (wanted @ wanted)
    correlation = np.correlate(steps, wanted) / np.sqrt(np.maximum(energy, 1e-30))
    best = int(correlation.argmax())
    rivals = np.flatnonzero(correlation > _SAME_CORRELATION)
    return best if len(rivals) and np.ptp(rivals) < len(piece) / 16 + 1 else None
