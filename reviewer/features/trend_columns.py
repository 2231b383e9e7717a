"""Series of any length reduced to the columns of the screen, losing no brief peak."""

import numpy as np

from reviewer.support.arrays import Bools, Floats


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
