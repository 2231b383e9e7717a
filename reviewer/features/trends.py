"""Whole-recording summaries for the trend strips."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from reviewer.support.arrays import Floats

TREND_STEP_S = 10.0
SPECTRUM_STEP_HZ = 0.4


@dataclass(frozen=True, slots=True)
class Trends:
    """One row for each `TREND_STEP_S` of a segment; gaps have no rows, and NaN means unknown.

    Axis 1, where there is one, is left then right. Where no derivation has a side, both hold
    the mean of all.
    """

    onset_s: Floats  # (row,)
    spectrum_db: Floats  # (row, 2, bin) re 1 µV²/Hz; bin k starts at k * SPECTRUM_STEP_HZ
    amplitude_uv: Floats  # (row, 2, 2): lower and upper margin of the 2-15 Hz envelope (aEEG)
    asymmetry: Floats  # (row,): (right - left) / (right + left) of the power; NaN without sides


def join_trends(parts: Sequence[Trends]) -> Trends:
    """One series from consecutive ones; there must be at least one."""
    columns = ([getattr(part, column.name) for part in parts] for column in fields(Trends))
    return Trends(*map(np.concatenate, columns))
