"""Pauses of the heart, told where possible from an ECG lead that has come off.

A pause begins at a beat and lasts while nothing reaches a third of the size of the readable
complexes before it. The beat detector is not asked: left without beats, it finds some in noise.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.recording.recording import Channel, Recording, Segment
from reviewer.support.arrays import Bools, Floats
from reviewer.support.clock import format_duration

PAUSE_S = 3.0
CELL_S = 0.125  # the step of the envelope
_AFTER_BEAT_S = 0.5  # the complex and most of its T wave
_COMPLEX_SHARE = 0.3  # of the usual height; P and T waves stay below it in the QRS band
_USUAL_BEATS = 16
_BEFORE_S = 5.0
_UNREADABLE_PAUSE_S = 4.0  # after an unreadable beat, where a small one may hide in the noise
_TRUSTED_S = 30.0  # for how long the size of the last readable beats holds
_LONGEST_SURE_S = 60.0  # asystole in a seizure ends by itself well within this
_NEAR_S = 60.0  # a pause this close to an event is told with it
_HISS_RATIO = (0.25, 4.0)  # the lead's noise against what it was; beyond these its contact changed


@dataclass(frozen=True, slots=True)
class Pause:
    """From one heartbeat to the next, `PAUSE_S` or more later."""

    onset_s: float
    duration_s: float
    lead_may_be_off: bool  # the signal cannot tell this pause from a lost contact

    @property
    def end_s(self) -> float:
        return self.onset_s + self.duration_s

    def __str__(self) -> str:
        return self.words()

    def words(self, when: str = "") -> str:
        doubt = "(or the lead is off)" if self.lead_may_be_off else ""
        return " ".join(
            filter(None, ("no beat for", format_duration(self.duration_s), when, doubt))
        )


@dataclass(frozen=True, slots=True)
class SegmentBeats:
    """One lead over one segment. Times count from the segment's start."""

    beat_s: Floats
    readable: Bools
    envelope: Floats  # the highest amplitude of the QRS band in each `CELL_S`


def pause_near(pauses: Iterable[Pause], onset_s: float, end_s: float) -> str:
    """Word the longest pause in or around an event; empty if there is none.

    One that comes before it matters too: a faint from the heart can pass for a seizure.
    """
    near = (p for p in pauses if p.onset_s < end_s + _NEAR_S and p.end_s > onset_s - _NEAR_S)
    if (pause := max(near, key=lambda pause: pause.duration_s, default=None)) is None:
        return ""
    if pause.end_s <= onset_s:
        return pause.words("beforehand")
    return pause.words("afterwards" if pause.onset_s >= end_s else "")


def find_pauses(
    recording: Recording, lead: Channel, segment: Segment, beats: SegmentBeats
) -> Iterator[Pause]:
    """The pauses of a segment, without the silences in which the lead is plainly off."""
    readable_s = beats.beat_s[beats.readable]
    for onset_s, end_s in _silences(beats):
        first, stop = np.searchsorted(readable_s, (onset_s + _AFTER_BEAT_S, end_s - _AFTER_BEAT_S))
        small_beats = stop - first > 2  # P waves alone, or complexes that have shrunk
        resumes = stop < len(readable_s) and readable_s[stop] < end_s + _BEFORE_S
        follows_beats = readable_s[first - 1] > onset_s - _BEFORE_S
        long = end_s - onset_s > _LONGEST_SURE_S
        before, during = _samples(recording, lead, segment, onset_s, end_s)
        swing, hiss = _swing(before, during), _hiss(during) / max(_hiss(before), 1e-12)
        like_off = swing > 1 or small_beats or not 0 < hiss < _HISS_RATIO[1]
        # A line also grows quieter when a seizure's muscle stops, so that alone rules nothing out.
        doubtful = like_off or hiss <= _HISS_RATIO[0]
        if swing < 2 and hiss < _HISS_RATIO[1] ** 2 and not (long and like_off):
            unsure = bool(doubtful or long or not (resumes and follows_beats))
            yield Pause(round(segment.start_s + onset_s, 3), round(end_s - onset_s, 3), unsure)


def _silences(beats: SegmentBeats) -> Iterator[tuple[float, float]]:
    """From each beat that no complex follows in time, to the next complex or the segment's end."""
    beat_s, envelope, readable = beats.beat_s, beats.envelope, beats.readable
    if readable.sum() < _USUAL_BEATS // 4:
        return
    after, reach = round(_AFTER_BEAT_S / CELL_S), round(PAUSE_S / CELL_S) - 1
    padded, cells = np.pad(envelope, (1, reach + 2)), (beat_s / CELL_S).astype(np.int64)
    heights = sliding_window_view(padded, 3)[cells].max(axis=1)
    known = np.pad(heights[readable], (_USUAL_BEATS - 1, 0), "edge")
    # The lower quartile, since ectopic beats may be several times the size of the normal ones.
    usual = np.sort(sliding_window_view(known, _USUAL_BEATS), axis=1)[:, _USUAL_BEATS // 4]
    # The last beats before a pause are often unreadable themselves, in a seizure above all.
    latest = np.cumsum(readable) - 1
    trusted = (latest >= 0) & (beat_s - beat_s[readable][latest] <= _TRUSTED_S)
    least = np.where(trusted, _COMPLEX_SHARE * usual[latest], 0)
    following = sliding_window_view(padded, reach - after)[cells + after + 1].max(axis=1)
    end_s = 0.0
    for beat in np.flatnonzero((following < least) & (heights >= least)):
        if (onset_s := float(beat_s[beat])) >= end_s:
            loud = np.r_[envelope[cells[beat] + after :] >= least[beat], True]
            end_s = _nearest_beat(beats.beat_s, (cells[beat] + after + loud.argmax()) * CELL_S)
            if end_s - onset_s >= (PAUSE_S if readable[beat] else _UNREADABLE_PAUSE_S):
                yield onset_s, end_s


def _nearest_beat(beat_s: Floats, time_s: float) -> float:
    """The beat whose complex starts in the cell at `time_s`; without one, that time itself."""
    first, stop = np.searchsorted(beat_s, (time_s, time_s + 2 * CELL_S))
    return float(beat_s[first] if stop > first else time_s)


def _samples(
    recording: Recording, lead: Channel, segment: Segment, onset_s: float, end_s: float
) -> tuple[Floats, Floats]:
    """The lead just before a silence, and in up to the first minute of it."""
    to_s = min(end_s - _AFTER_BEAT_S, onset_s + _LONGEST_SURE_S)
    times_s = max(onset_s - _BEFORE_S, 0), onset_s, onset_s + 2 * _AFTER_BEAT_S, to_s
    first, onset, quiet, stop = (round(time_s * lead.rate_hz) for time_s in times_s)
    ecg = np.nan_to_num(recording.read([lead.index], segment, first, stop)[0], posinf=0, neginf=0)
    return ecg[: onset - first + 2], ecg[quiet - first :]


def _swing(before: Floats, during: Floats) -> float:
    """How far the line strays from its old baseline, against how far the beats did."""
    baseline = np.median(before)
    return float(np.abs(during - baseline).max() / max(np.abs(before - baseline).max(), 1e-12))


def _hiss(ecg: Floats) -> float:
    """The typical noise from sample to sample, leaving out the complexes."""
    bends = np.sort(np.abs(np.diff(ecg, 2)))
    return float(bends[: round(0.75 * len(bends)) + 1].mean())
