"""Recognise a recording by its samples, whatever has happened to its header or its format.

A signature holds a few dozen probes. Each notes whether one channel rises or falls in 128 steps
of 40 ms, which survives a new gain and rounding to 16 bits, and from which no EEG can be rebuilt.
"""

from bisect import bisect_right
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from enum import IntEnum
from functools import cached_property
from itertools import accumulate
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from reviewer.recording.recording import Recording

Rises = NDArray[np.bool_]

_STEPS = 128
_STEPS_PER_S = 25  # a mean over 40 ms cancels 50 Hz mains, and most of 60 Hz
_MOST_CHANNELS = 32
_EVEN_PROBES = 24
_LEAST_PROBES = 2
_MOST_DIFFERENCES = 19  # unrelated signals differ in about half of the steps
_MOST_SELF_LIKENESS = 0.6  # a flat line or a calibration wave has 1


@dataclass(frozen=True, slots=True)
class Probe:
    time_s: float
    sample: int  # the same place, counted with the gaps closed
    rises: int  # a bit for each step


@dataclass(frozen=True)
class Signature:
    """It is false if the recording has too little but flat or calibration signal to be known by."""

    start: datetime | None
    recorded_s: float
    step_samples: int
    probes: tuple[Probe, ...]

    def __bool__(self) -> bool:
        return len(self.probes) >= _LEAST_PROBES

    @cached_property
    def screening_probes(self) -> tuple[Probe, ...]:
        """A few probes at places that all signatures share, so that one read serves them all."""
        width = (_STEPS + 1) * self.step_samples
        places = _doubling_places(width, self.probes[-1].sample)
        shared = [probe for probe in self.probes if probe.sample in places]
        probes = shared if len(shared) >= _LEAST_PROBES else list(self.probes)
        return tuple(probes[:: max(1, len(probes) // 3)])

    def to_json(self) -> dict[str, Any]:
        return {
            "start": self.start and self.start.isoformat(),
            "recorded_s": self.recorded_s,
            "step_samples": self.step_samples,
            "probes": [
                [probe.time_s, probe.sample, f"{probe.rises:032x}"] for probe in self.probes
            ],
        }

    @classmethod
    def from_json(cls, stored: Any) -> Self:
        """Read what `to_json` gave. Anything else gives a signature that matches nothing."""
        with suppress(KeyError, TypeError, ValueError, OverflowError):
            probes = tuple(
                Probe(float(time_s), int(sample), int(rises, 16))
                for time_s, sample, rises in stored["probes"]
            )
            start = datetime.fromisoformat(stored["start"]) if stored["start"] else None
            whole = all(0 < probe.rises < 1 << _STEPS for probe in probes)
            if whole and (step := int(stored["step_samples"])) > 0 and not (start and start.tzinfo):
                return cls(start, float(stored["recorded_s"]), step, probes)
        return cls(None, 0.0, 1, ())


class MatchKind(IntEnum):
    """How a recording relates to the one that a signature was made from, closest first."""

    SAME = 0
    GROWN = 1  # all of it is there, and more
    SHORTER = 2  # only some of it is there
    RETIMED = 3  # its samples are there, at other times
    ALTERED = 4  # some of its samples are there, and some have changed
    OTHER = 5


@dataclass(frozen=True, slots=True)
class Match:
    kind: MatchKind
    shift_s: float = 0.0  # added to the earlier recording's times, it gives this one's

    @property
    def sure(self) -> bool:
        """Whether what was said about the earlier recording holds for this one."""
        return self.kind <= MatchKind.GROWN


def signature_of(recording: Recording) -> Signature:
    """Probe the start densely, so that a cut copy is known too, and the rest evenly."""
    sampler = Sampler(recording)
    step = max(1, round(sampler.rate_hz / _STEPS_PER_S))
    width = (_STEPS + 1) * step
    last = sampler.sample_count - width
    even = (last * number // _EVEN_PROBES for number in range(_EVEN_PROBES + 1))
    probes = []
    for number, sample in enumerate(sorted({*_doubling_places(width, last), *even})):
        rises = sampler.rises(sample, step)
        if rises is not None and (telling := _telling_row(rises, number)) is not None:
            probes.append(Probe(sampler.time_of(sample), sample, _bits(telling)))
    return Signature(recording.start, recording.recorded_s, step, tuple(probes))


def compare(signature: Signature, recording: Recording) -> Match:
    """Look for the signature's probes in the recording."""
    return Sampler(recording).compare(signature)


class Sampler:
    """Reads probes from a recording and keeps them, so that many signatures compare quickly."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        # Kinds and labels are not used, because the user can correct them.
        rates = Counter(channel.rate_hz for channel in recording.channels if channel.rate_hz)
        self.rate_hz = max(rates, key=lambda rate_hz: (rates[rate_hz], rate_hz), default=0.0)
        rows = [channel.index for channel in recording.channels if channel.rate_hz == self.rate_hz]
        self._rows = rows[:_MOST_CHANNELS]
        counts = (segment.sample_count(self.rate_hz) for segment in recording.segments)
        self._firsts = (0, *accumulate(counts))
        self.sample_count = self._firsts[-1]
        self._starts_s = [segment.start_s - 1e-6 for segment in recording.segments]
        self._known: dict[tuple[int, int], list[int]] = {}
        self._shifts_s: dict[datetime | None, list[float]] = {}
        for part in recording.parts[1:]:
            self._shifts_s.setdefault(part.recording.start, []).append(part.offset_s)

    def compare(self, signature: Signature) -> Match:
        if not signature:
            return Match(MatchKind.OTHER)
        best = Match(MatchKind.OTHER)
        for shift_s in (0.0, *self._shifts_s.get(signature.start, ())):
            if (
                self._screen(signature, shift_s)
                and (kind := self._kind(signature, shift_s)) < best.kind
            ):
                best = Match(kind, shift_s)
        return best

    def rises(self, sample: int, step: int) -> Rises | None:
        """(channel, step) from `sample` on, or None if no segment holds all of it."""
        index = bisect_right(self._firsts, sample) - 1
        stop = sample + (_STEPS + 1) * step
        if not 0 <= index < len(self._recording.segments) or stop > self._firsts[index + 1]:
            return None
        segment, base = self._recording.segments[index], self._firsts[index]
        values = self._recording.source.read(self._rows, segment, sample - base, stop - base)
        sums = values.reshape(len(self._rows), -1, step).sum(axis=2, dtype=float)
        rises: Rises = np.diff(sums) > 0
        return rises

    def time_of(self, sample: int) -> float:
        index = bisect_right(self._firsts, sample) - 1
        start_s = self._recording.segments[index].start_s
        return round(start_s + (sample - self._firsts[index]) / self.rate_hz, 7)

    def _screen(self, signature: Signature, shift_s: float) -> bool:
        """Whether there is any sign of the signature. Most are dismissed here."""
        for probe in signature.screening_probes:
            samples = {probe.sample, self._sample_at(probe.time_s + shift_s)}
            if any(self._found(probe, sample, signature.step_samples) for sample in samples):
                return True
        return False

    def _kind(self, signature: Signature, shift_s: float) -> MatchKind:
        on_time: list[bool | None] = []
        moved = 0
        for probe in signature.probes:
            on_time.append(self._found_on_time(signature, probe, shift_s))
            if not on_time[-1]:
                moved += bool(self._found(probe, probe.sample, signature.step_samples))
        if all(on_time):
            extra_s = self._recording.recorded_s - signature.recorded_s
            # A copy fills up the last record of each segment.
            if shift_s or extra_s >= len(self._recording.segments):
                return MatchKind.GROWN
            return MatchKind.SAME if extra_s > -1e-3 else MatchKind.SHORTER
        if moved + on_time.count(True) < _LEAST_PROBES:
            return MatchKind.OTHER
        if moved:
            return MatchKind.RETIMED
        return MatchKind.ALTERED if False in on_time else MatchKind.SHORTER

    def _found_on_time(self, signature: Signature, probe: Probe, shift_s: float) -> bool | None:
        time_s, step = probe.time_s + shift_s, signature.step_samples
        found = self._found(probe, self._sample_at(time_s), step)
        if found or not signature.start:
            return found
        # A part that fills a gap can move the parts after it by a fraction of a second.
        for part in self._recording.parts:
            if start := part.recording.start:
                into_s = probe.time_s - (start - signature.start).total_seconds()
                near = abs(part.offset_s + into_s - time_s) < 1
                if near and 0 <= into_s < part.recording.duration_s:
                    return self._found(probe, self._sample_at(part.offset_s + into_s), step)
        return found

    def _found(self, probe: Probe, sample: int, step: int) -> bool | None:
        """Whether any channel has the probe there; None if nothing was recorded there."""
        if (sample, step) not in self._known:
            rises = self.rises(sample, step)
            self._known[sample, step] = [] if rises is None else list(map(_bits, rises))
        differences = [(bits ^ probe.rises).bit_count() for bits in self._known[sample, step]]
        return min(differences) <= _MOST_DIFFERENCES if differences else None

    def _sample_at(self, time_s: float) -> int:
        """The sample's number with the gaps closed, or -1 if there is none at that time."""
        segments = self._recording.segments
        index = bisect_right(self._starts_s, time_s) - 1
        if index < 0 or not time_s < segments[index].end_s:
            return -1
        return self._firsts[index] + round((time_s - segments[index].start_s) * self.rate_hz)


def _doubling_places(width: int, last: int) -> set[int]:
    return {width * (2**power - 1) for power in range(max(0, last // width + 1).bit_length())}


def _bits(rises: Rises) -> int:
    return int.from_bytes(np.packbits(rises).tobytes())


def _telling_row(rises: Rises, turn: int) -> Rises | None:
    """A channel that no other recording would have: not flat, periodic, or fed to all inputs."""
    signs = np.where(rises, 1.0, -1.0)
    spectrum = np.fft.rfft(signs, 2 * _STEPS)
    lags = np.arange(1, _STEPS * 5 // 8)
    likeness = np.fft.irfft(np.abs(spectrum) ** 2)[:, lags] / (_STEPS - lags)
    irregular = rises[np.abs(likeness).max(axis=1) < _MOST_SELF_LIKENESS]
    if not len(irregular) or (len(irregular) > 2 and (irregular == irregular[0]).all()):
        return None
    row: Rises = irregular[turn % len(irregular)]
    return row
