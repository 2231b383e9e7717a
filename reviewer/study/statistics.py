"""How far apart two classes are. Missing values are left out; what is undefined is None."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from reviewer.support.arrays import Bools, Floats

FEWEST_VALUES = 5  # of each class


@dataclass(frozen=True, slots=True)
class RankTest:
    counts: tuple[int, int]  # other, seizure
    u: float
    p: float

    @property
    def effect(self) -> float:
        """The rank-biserial correlation: 1 if every seizure value is above every other."""
        return 2 * self.u / (self.counts[0] * self.counts[1]) - 1


def sides(values: Floats, positive: Bools) -> tuple[Floats, Floats]:
    """The known values of the other class, and of the seizures."""
    known = np.isfinite(values)
    return values[known & ~positive].astype(float), values[known & positive].astype(float)


def mann_whitney(values: Floats, positive: Bools) -> RankTest | None:
    """Two-sided."""
    other, seizure = sides(values, positive)
    if min(len(other), len(seizure)) < FEWEST_VALUES:
        return None
    counts = len(other), len(seizure)
    if np.ptp(np.r_[other, seizure]) == 0:
        return RankTest(counts, counts[0] * counts[1] / 2, 1.0)
    result = stats.mannwhitneyu(seizure, other)
    return RankTest(counts, float(result.statistic), float(result.pvalue))


def effect_size(values: Floats, positive: Bools) -> float | None:
    test = mann_whitney(values, positive)
    return test.effect if test else None


def holm(p: Floats) -> Floats:
    """p-values adjusted for their number. Holm's method holds however the tests are related."""
    order = np.argsort(p)
    adjusted = np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1)


def fold_change(values: Floats, positive: Bools, logarithmic: bool = False) -> float | None:
    """Seizure over other: of mean magnitudes, or for logarithms of geometric means."""
    other, seizure = sides(values, positive)
    if min(len(other), len(seizure)) < FEWEST_VALUES:
        return None
    if logarithmic:
        return float(np.exp(seizure.mean() - other.mean()))
    top, bottom = np.abs(seizure).mean(), np.abs(other).mean()
    return float(top / bottom) if top and bottom else None


def correlations(rows: Floats) -> Floats:
    """Pearson's r for each pair of columns, from the rows that have both; NaN where undefined."""
    count = rows.shape[1]
    columns, matrix = rows.T.astype(float), np.full((count, count), np.nan)
    known = np.isfinite(columns)
    for first, second in zip(*np.triu_indices(count), strict=True):
        pair = columns[[first, second]][:, known[first] & known[second]]
        if pair.shape[1] >= FEWEST_VALUES and np.ptp(pair, axis=1).all():
            matrix[first, second] = matrix[second, first] = np.corrcoef(pair)[0, 1]
    return matrix
