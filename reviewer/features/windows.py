"""The table that every recipe makes from a recording."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from reviewer.features.trends import Trends
from reviewer.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True, slots=True)
class Windows:
    """Features of windows in time order. No window runs across a gap."""

    onset_s: Floats  # (window,), float64
    window_s: float
    step_s: float
    channels: tuple[str, ...]
    names: tuple[str, ...]
    values: Floats  # (window, channel, feature), float32
    usable: Bools  # (window, channel); False where the signal is dead
    trends: Trends | None = None  # for the same stretch, from a recipe that has them for free
    # The signal under a number of consecutive windows from an onset, for a classifier that needs it
    # only here and there. Like `trends`, it is only on a table fresh from `Recipe.windows`.
    read_traces: Callable[[float, int], Floats] | None = None

    def __len__(self) -> int:
        return len(self.onset_s)

    @property
    def centre_s(self) -> Floats:
        return self.onset_s + self.window_s / 2

    def take(self, rows: Ints | Bools | slice) -> "Windows":
        """Only these windows."""
        return replace(
            self,
            onset_s=self.onset_s[rows],
            values=self.values[rows],
            usable=self.usable[rows],
            trends=None,
            read_traces=None,
        )


def join_windows(tables: list[Windows]) -> Windows:
    """One table from consecutive ones of the same recording; there must be at least one."""
    return replace(
        tables[0],
        onset_s=np.concatenate([table.onset_s for table in tables]),
        values=np.concatenate([table.values for table in tables]),
        usable=np.concatenate([table.usable for table in tables]),
        trends=None,
        read_traces=None,
    )
