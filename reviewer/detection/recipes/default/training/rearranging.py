"""An episode as it would look in a file with little or no background, for training only.

Features compare each window with its surroundings. A clip of a seizure, or one that lasts a
quarter of an hour, has none that are normal, and the public recordings hold no such file.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.random import Generator

from reviewer.detection.recipes.default.context import with_context
from reviewer.detection.recipes.default.measures import STEP_S, Measured
from reviewer.detection.recipes.default.waveform import LEVELS
from reviewer.features.windows import Windows, join_windows
from reviewer.support.arrays import Ints

_SHORTEST = 7  # windows: 20 s
_PROLONGED = 120, 480  # 5 to 20 minutes
_KEPT = 24  # of a prolonged episode, whose windows only repeat


def excerpts(
    measured: Measured, start_s: float, end_s: float, random: Generator
) -> Iterator[Windows]:
    """The episode alone, with short margins, and 20 s of it. Windows keep their times."""
    first, stop = _rows(measured, start_s, end_s)
    if stop - first >= _SHORTEST:
        before, after = (random.uniform(0, 0.5, 2) * (stop - first)).astype(int)
        piece = (first + stop - _SHORTEST) // 2
        for low, high in (first, stop), (first - before, stop + after), (piece, piece + _SHORTEST):
            yield _as_a_file(measured, np.arange(len(measured.onset_s))[max(low, 0) : high])


def prolonged(
    measured: Measured, start_s: float, end_s: float, random: Generator
) -> Iterator[Windows]:
    """A minute of the episode's middle, repeated for long: alone, and amid its surroundings."""
    first, stop = _rows(measured, start_s, end_s)
    if stop - first < _SHORTEST:
        return
    rows, edge = np.arange(len(measured.onset_s)), (stop - first) // 5
    for share in 0, random.uniform(0.3, 1), random.uniform(1, 3):  # of surroundings to episode
        length = int(random.integers(*_PROLONGED))
        side = round(share * length / 2)
        lead, tail = _repeated(rows[:first], side), _repeated(rows[stop:], side)
        core = _repeated(rows[first + edge : stop - edge], length)
        kept = len(lead) + int(random.integers(length - _KEPT))
        yield _as_a_file(measured, np.r_[lead, core, tail]).take(np.arange(kept, kept + _KEPT))


def as_a_change_of_state(
    measured: Measured, start_s: float, end_s: float, random: Generator
) -> Measured:
    """With all around the episode made smaller, as waking EEG is beside that of sleep."""
    first, stop = _rows(measured, start_s, end_s)
    drop = random.uniform(0.2, 1.2) + random.normal(0, 0.2, (len(LEVELS), 1, 1))
    values = measured.values.copy()
    for around in slice(first), slice(stop, None):
        values[: len(LEVELS), :, around] -= drop
    return replace(measured, values=values)


def _rows(measured: Measured, start_s: float, end_s: float) -> list[int]:
    return [int(row) for row in np.searchsorted(measured.onset_s, [start_s, end_s - STEP_S])]


def _repeated(rows: Ints, length: int) -> Ints:
    return np.resize(rows, length) if len(rows) else rows


def _as_a_file(measured: Measured, rows: Ints) -> Windows:
    file = replace(
        measured, onset_s=np.arange(len(rows)) * STEP_S, values=measured.values[:, :, rows]
    )
    return replace(join_windows(list(with_context([file]))), onset_s=measured.onset_s[rows])
