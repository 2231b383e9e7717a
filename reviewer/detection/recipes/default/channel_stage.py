"""Stage one: three boosters judge each window of each derivation, knowing nothing of the others.

One model serves every derivation, so any montage works, down to a single channel.
"""

from dataclasses import dataclass

import numpy as np

from reviewer.detection.classifiers.boosters import Booster
from reviewer.features.windows import Windows
from reviewer.support.arrays import Floats

SCREEN = "catboost"  # its trees are several times cheaper than the others'
QUIET_LOG_ODDS = -3.0  # below this the screen decides alone


@dataclass(frozen=True, slots=True)
class ChannelStage:
    boosters: dict[str, Booster]

    def log_odds(self, windows: Windows) -> Floats:
        """The boosters' mean, (window, channel); NaN where the signal is dead."""
        columns = windows.values.T.reshape(len(windows.names), -1)
        log_odds = self.boosters[SCREEN].trees.log_odds(columns)
        doubtful = np.flatnonzero(log_odds > QUIET_LOG_ODDS)
        columns = columns.take(doubtful, axis=1)
        for kind, booster in self.boosters.items():
            if kind != SCREEN:
                log_odds[doubtful] += booster.trees.log_odds(columns)
        log_odds[doubtful] /= len(self.boosters)
        return np.where(windows.usable, log_odds.reshape(-1, len(windows)).T, np.float32("nan"))
