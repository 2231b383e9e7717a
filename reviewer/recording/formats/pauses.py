"""The timeline of a file whose samples run on through its pauses."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from reviewer.recording.recording import Note, Segment
from reviewer.support.notices import Notice

Reading = tuple[int, float]  # a sample, and what a clock showed at it, in seconds

UNKNOWN_PAUSES = Notice(
    "unknown-pauses",
    "it is joined from pieces with pauses of unknown length; later clock times may lag",
)
_SHORTEST_PAUSE_S = 1.0  # these clocks are the computer's, and drift against the amplifier's


class PausedTimeline:
    """`count` samples, split into segments wherever the clock ran ahead of them."""

    def __init__(self, rate_hz: float, count: int, readings: Sequence[Reading] = ()) -> None:
        starts, delay_s = [(0, 0.0)], 0.0
        for (before, before_s), (sample, clock_s) in pairwise(readings):
            pause_s = clock_s - before_s - (sample - before) / rate_hz
            if pause_s >= _SHORTEST_PAUSE_S and starts[-1][0] < sample < count:
                delay_s += pause_s
                starts.append((sample, round(sample / rate_hz + delay_s, 6)))
        self.rate_hz, self.count = rate_hz, count
        self._firsts = [*(first for first, _ in starts), count]
        self.segments = tuple(
            Segment(index, start_s, (self._firsts[index + 1] - first) / rate_hz)
            for index, (first, start_s) in enumerate(starts)
        )

    def in_file(self, segment: Segment, first: int, stop: int) -> tuple[int, int]:
        """A range of a segment's samples, counted from the start of the file."""
        base = self._firsts[segment.index]
        if not 0 <= first <= stop <= self._firsts[segment.index + 1] - base:
            raise ValueError("the range is outside the segment")
        return base + first, base + stop

    def placed(self, notes: Sequence[Note]) -> tuple[Note, ...]:
        """Move notes from the file's own times, which leave the pauses out, to true times."""
        return tuple(sorted(map(self._placed, notes), key=lambda note: note.onset_s))

    def _placed(self, note: Note) -> Note:
        # A sample less, so that a mark that ends at a pause does not take the pause in.
        last_s = note.onset_s + max(0.0, note.duration_s - 1 / self.rate_hz)
        delay_s = self._delay_s(note.onset_s)
        duration_s = note.duration_s + self._delay_s(last_s) - delay_s
        return replace(
            note, onset_s=round(note.onset_s + delay_s, 6), duration_s=round(duration_s, 6)
        )

    def _delay_s(self, recorded_s: float) -> float:
        sample = recorded_s * self.rate_hz + 0.5
        index = bisect_right(self._firsts, sample, 1, len(self.segments)) - 1
        return self.segments[index].start_s - self._firsts[index] / self.rate_hz
