"""Trends reduced to the columns of a screen or a printed page, losing no brief peak."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from reviewer.features.trends import SPECTRUM_STEP_HZ, TREND_STEP_S, Trends
from reviewer.support.arrays import Bools, Floats

TOP_HZ = 20
SPECTRUM_RANGE_DB = (-10, 35)  # fixed, so that a colour means the same in every recording


@dataclass(frozen=True)
class TrendColumns:
    """The extremes of each trend in each column, NaN where unknown. Each is made on first use."""

    trends: Trends
    edges_s: Floats

    @cached_property
    def spectrum_db(self) -> Floats:
        """The highest power up to `TOP_HZ`: (column, left or right, bin)."""
        return np.stack([self.side_spectrum_db(side) for side in (0, 1)], axis=1)

    def side_spectrum_db(self, side: int) -> Floats:
        """The left (0) or right (1) half of `spectrum_db`."""
        bins = round(TOP_HZ / SPECTRUM_STEP_HZ)
        return self._reduced(np.fmax, self.trends.spectrum_db[:, side, :bins])

    @cached_property
    def amplitude_uv(self) -> Floats:
        """The aEEG: (column, left or right, lower or upper margin)."""
        lower, upper = np.moveaxis(self.trends.amplitude_uv, 2, 0)
        return np.stack([self._reduced(np.fmin, lower), self._reduced(np.fmax, upper)], axis=2)

    @cached_property
    def asymmetry(self) -> Floats:
        """(column, furthest to the left or to the right), from -1 to 1."""
        return np.stack(
            [self._reduced(how, self.trends.asymmetry) for how in (np.fmin, np.fmax)], 1
        )

    def _reduced(self, how: np.ufunc, values: Floats) -> Floats:
        return reduce_to_columns(how, values, self.trends.onset_s, TREND_STEP_S, self.edges_s)


def trend_columns(trends: Trends, edges_s: Floats) -> TrendColumns:
    """The trends in columns, of which number j runs from `edges_s[j]` to the next edge."""
    return TrendColumns(trends, edges_s)


def heart_columns(centre_s: Floats, bpm: Floats, edges_s: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest rate in each column, from `HeartRate.trend`."""
    step_s = 2 * float(centre_s[0]) if len(centre_s) else 0.0
    rows = bpm, centre_s - step_s / 2, step_s, edges_s
    return reduce_to_columns(np.fmin, *rows), reduce_to_columns(np.fmax, *rows)


def aeeg_height(amplitude_uv: Floats) -> Floats:
    """The aEEG scale from 0 to 1: linear to 10 µV, then logarithmic up to about 300 µV."""
    above = 1 + np.log10(np.maximum(amplitude_uv, 10) / 10)
    return np.where(amplitude_uv < 10, amplitude_uv / 10, above) / 2.5


def reduce_to_columns(
    how: np.ufunc, values: Floats, onset_s: Floats, length_s: float, edges_s: Floats
) -> Floats:
    """Combine, with `np.fmax` or `np.fmin`, all rows that overlap each column; NaN for none.

    Row i covers `length_s` from `onset_s[i]`, and column j runs from `edges_s[j]` to the next.
    """
    firsts = np.searchsorted(onset_s, edges_s[:-1] - length_s, "right")
    stops = np.searchsorted(onset_s, edges_s[1:])
    columns = np.full((len(firsts), *values.shape[1:]), np.nan, np.float32)
    if (filled := firsts < stops).any():
        firsts, lasts = firsts[filled], stops[filled] - 1
        # A column with fewer rows than the fullest repeats its last, which changes no extreme.
        rows = np.minimum(firsts + np.arange((lasts - firsts).max() + 1)[:, None], lasts)
        columns[filled] = how.reduce(values[rows], axis=0)
    return columns


def covered_columns(from_s: Floats, to_s: Floats, edges_s: Floats) -> Bools:
    """The columns that any of the spans touches, however brief it is."""
    count = len(edges_s) - 1
    firsts = np.searchsorted(edges_s[1:], from_s, "right")
    stops = np.maximum(np.searchsorted(edges_s[:-1], to_s), firsts + (from_s >= edges_s[0]))
    opened = np.bincount(firsts, minlength=count + 2) - np.bincount(stops, minlength=count + 2)
    return np.cumsum(opened)[:count] > 0


def runs(columns: Bools) -> list[tuple[int, int]]:
    """(first, stop) of each stretch of true columns."""
    changes = np.flatnonzero(np.diff(columns, prepend=False, append=False)).tolist()
    return list(zip(changes[::2], changes[1::2], strict=True))
