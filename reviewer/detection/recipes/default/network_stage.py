"""Stage three: the network's second opinion, wherever the boosters suspect a seizure.

The constants were chosen by cross-validation on the twenty development patients of
docs/detector.md, and `DOUBT_LOG_ODDS` with the other six in view. Only `NetworkStage.bias`, the
operating point, is fitted to the training data.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reviewer.detection.recipes.default.network import CONTEXT_BLOCKS, Network
from reviewer.detection.scores import Scores
from reviewer.support.arrays import Bools, Floats

# In log-odds of stage two. The network is asked above the first, and EEG is plain below the second.
DOUBT_LOG_ODDS, PLAIN_LOG_ODDS = -3.0, -4.0
_ORDINARY_LOG_ODDS = -2.5  # what the network says of plain EEG
# Between the two can lie a quarter of a day, too much to ask about, so the network's opinion is
# guessed: this much at the lower bound, rising with stage two at this slope.
_GUESS_LOG_ODDS, _GUESS_SLOPE = -1.5, 0.8
_NETWORK_SHARE = 0.5
# The network knows nothing of the patient, so a pattern that fills their EEG raises it throughout.
# This share of its median over the surrounding 50 minutes is taken off.
_USUAL_SHARE = 0.5
_USUAL_REACH, _USUAL_STRIDE = 600, 120  # in windows
# Both opinions rest on the strongest derivations, so both are lower where there are few. This,
# divided by their number, wins back most of their seizures, at the cost of more false rows.
_FEW_DERIVATIONS_LIFT = 1.2


@dataclass(frozen=True, slots=True)
class NetworkStage:
    network: Network
    bias: float

    def log_odds(self, booster_log_odds: Floats, opinion: Floats, scores: Scores) -> Floats:
        return blend(booster_log_odds, opinion, scores) + np.float32(self.bias)


def second_opinion(
    network: Network,
    booster_log_odds: Floats,
    scores: Scores,
    read: Callable[[int, int], Floats],
    doubt_log_odds: float = DOUBT_LOG_ODDS,
) -> Floats:
    """The network's log-odds for each window. `read` gives the traces of rows `first` to `stop`."""
    asked = booster_log_odds > doubt_log_odds
    usable = np.isfinite(scores.channel_probability)
    opinion = np.empty(len(asked), np.float32)
    for first, stop in _runs(asked, scores.follows_on()):
        opinion[first:stop] = network.log_odds(read(first, stop), usable[first:stop])
    excess = booster_log_odds - PLAIN_LOG_ODDS
    guess = np.where(excess > 0, _GUESS_LOG_ODDS + _GUESS_SLOPE * excess, _ORDINARY_LOG_ODDS)
    return np.where(asked, opinion, guess.astype(np.float32))


def blend(booster_log_odds: Floats, opinion: Floats, scores: Scores) -> Floats:
    """The weighted mean of both opinions, before the operating point is set."""
    network = _smoothed(opinion, scores.follows_on()) - _USUAL_SHARE * _usual_excess(opinion)
    living = np.isfinite(scores.channel_probability).sum(axis=1)
    mean = _NETWORK_SHARE * network + (1 - _NETWORK_SHARE) * booster_log_odds
    return np.asarray(mean + _FEW_DERIVATIONS_LIFT / np.maximum(living, 2), np.float32)


def _runs(asked: Bools, follows_on: Bools) -> list[tuple[int, int]]:
    """Ranges of rows that cover those asked for. Rows that share context share a range."""
    rows = np.flatnonzero(asked)
    if not len(rows):
        return []
    segment = np.r_[0, np.cumsum(~follows_on)][rows]
    breaks = np.flatnonzero((np.diff(rows) > CONTEXT_BLOCKS) | (np.diff(segment) > 0))
    firsts, lasts = rows[np.r_[0, breaks + 1]], rows[np.r_[breaks, -1]]
    return list(zip(firsts.tolist(), (lasts + 1).tolist(), strict=True))


def _smoothed(opinion: Floats, follows_on: Bools) -> Floats:
    before = np.r_[opinion[:1], np.where(follows_on, opinion[:-1], opinion[1:])]
    after = np.r_[np.where(follows_on, opinion[1:], opinion[:-1]), opinion[-1:]]
    smoothed: Floats = (before + 2 * opinion + after) / 4
    return smoothed


def _usual_excess(opinion: Floats) -> Floats:
    """How far the median around each window lies above ordinary EEG.

    It is capped at even odds, so that a seizure which fills the recording still stands out.
    """
    middles = np.arange(_USUAL_STRIDE // 2, len(opinion) + _USUAL_STRIDE, _USUAL_STRIDE)
    medians = [np.median(opinion[max(0, n - _USUAL_REACH) : n + _USUAL_REACH]) for n in middles]
    usual = np.interp(np.arange(len(opinion)), middles, medians)
    return np.asarray(usual.clip(_ORDINARY_LOG_ODDS, 0) - _ORDINARY_LOG_ODDS)
