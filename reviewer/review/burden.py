"""How much of a recording is seizure."""

from collections.abc import Sequence
from dataclasses import dataclass

from reviewer.review.rows import ReviewRow, span_of
from reviewer.support.spans import SpanIndex, covered_s

HOUR_S = 3600.0


@dataclass(frozen=True, slots=True)
class Burden:
    total_s: float
    longest: ReviewRow
    worst_hour_onset_s: float  # any 60 minutes, not an hour of the clock
    worst_hour_s: float


def burden_of(seizures: Sequence[ReviewRow]) -> Burden:
    """The burden of these seizures. There must be at least one, and none may overlap another."""
    index = SpanIndex(map(span_of, seizures), lambda span: span)
    # The worst hour can always be taken to begin at some seizure's onset.
    hours = [(row.onset_s, row.onset_s + HOUR_S) for row in seizures]
    shares_s = [covered_s(hour, index.touching(hour)) for hour in hours]
    worst_s = max(shares_s)
    return Burden(
        sum(row.duration_s for row in seizures),
        max(seizures, key=lambda row: row.duration_s),
        hours[shares_s.index(worst_s)][0],
        worst_s,
    )
