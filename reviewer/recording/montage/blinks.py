"""Taking blinks out of a few seconds of EEG.

A blink is a smooth, lone, positive wave at Fp1 and Fp2 together, which has fallen steeply by the
next electrodes. Frontal spike-wave and rhythmic delta repeat and reach further back, so they stay.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from reviewer.recording.montage.wiring import Wiring
from reviewer.recording.recording import Channel
from reviewer.support.arrays import Floats

HALF_S = 0.4  # a blink is taken out within this of its peak
_CHAINS = ((("Fp1", "F3", "C3"), ("Fp2", "F4", "C4")), (("Fp1", "F7", "T7"), ("Fp2", "F8", "T8")))
_SMOOTHING_S = 0.05
_LEAST_UV = 40.0  # at the frontal pole, against the next electrode
_LEAST_BALANCE = 0.4  # the smaller side over the larger
_MOST_SPREAD = 0.7  # the next derivation back, over the frontal one
_LEAST_PROMINENCE = 5.0  # over the block's median amplitude; a rhythm's waves reach 1.5 to 3
_WIDTH_S = (0.08, 0.4)  # at half height
_EXPLAINED = (0.15, 0.5)  # of a channel's variance: by chance, by the blink


@dataclass(frozen=True, slots=True)
class BlinkFinder:
    weights: Floats  # (left front, right front, left behind, right behind; channel)
    rate_hz: float

    @classmethod
    def of(cls, channels: Sequence[Channel]) -> Self | None:
        """For channels of one rate; None without the frontal electrodes of both sides."""
        wiring = Wiring(channels)
        for sides in _CHAINS:
            found = [wiring.against(s[step], [s[step + 1]]) for step in (0, 1) for s in sides]
            if all(found):
                terms = [terms for terms, _ in filter(None, found)]
                weights = [[row.get(channel.index, 0) for channel in channels] for row in terms]
                return cls(np.array(weights, np.float32), channels[0].rate_hz)
        return None

    def blinks_in(self, block: Floats) -> Floats | None:
        """The blinks in a (channel, sample) block, but for those near its ends; None for none."""
        half = round(HALF_S * self.rate_hz)
        traces = self._smoothed(self.weights @ block)
        front = (traces[0] + traces[1]) / 2
        # The height over the line between the two ends, so that drift and eye position drop out.
        height = front[half:-half] - (front[: -2 * half] + front[2 * half :]) / 2
        if height.max() < _LEAST_UV:
            return None
        least_uv = max(_LEAST_UV, _LEAST_PROMINENCE * float(np.median(np.abs(height))))
        blinks = None
        while height[peak := int(height.argmax())] >= least_uv:
            span = slice(peak, peak + 2 * half + 1)
            height[max(peak - half, 0) : peak + half] = 0
            if self._is_blink(waves := _above_ends(traces[:, span])):
                blinks = np.zeros_like(block) if blinks is None else blinks
                blinks[:, span] += _fitted(block[:, span] - blinks[:, span], waves[:2].mean(axis=0))
        return blinks

    def _smoothed(self, traces: Floats) -> Floats:
        """A running mean, through sums: `numpy.convolve` would take most of a page's time."""
        half = max(round(_SMOOTHING_S * self.rate_hz / 2), 1)
        total, smooth = np.cumsum(traces, axis=1, dtype=np.float64), traces.copy()
        smooth[:, half + 1 : -half] = (total[:, 2 * half + 1 :] - total[:, : -2 * half - 1]) / (
            2 * half + 1
        )
        return smooth

    def _is_blink(self, waves: Floats) -> bool:
        left, right, *behind = waves[:, waves.shape[1] // 2]
        front = waves[:2].mean(axis=0)
        width_s = np.count_nonzero(front > (left + right) / 4) / self.rate_hz
        return bool(
            min(left, right) >= _LEAST_BALANCE * max(left, right)
            and abs(sum(behind)) <= _MOST_SPREAD * (left + right)
            and _WIDTH_S[0] <= width_s <= _WIDTH_S[1]
            and front[: len(front) // 2].min() > -(left + right) / 4  # no spike comes before it
        )


def _above_ends(traces: Floats) -> Floats:
    ramp = np.linspace(0, 1, traces.shape[1])
    return traces - traces[:, :1] - (traces[:, -1:] - traces[:, :1]) * ramp


def _fitted(samples: Floats, wave: Floats) -> Floats:
    """Each channel's share of a wave; none where it fits no better than EEG does by chance."""
    ramp = np.linspace(-1, 1, len(wave))
    both = np.vstack([wave, samples])
    both -= both.mean(axis=1, keepdims=True) + np.outer(both @ ramp / (ramp @ ramp), ramp)
    products, energies = both @ both[0], (both**2).sum(axis=1)
    explained = products**2 / np.maximum(energies * energies[0], 1e-12)
    sizes = products / energies[0] * np.interp(explained, _EXPLAINED, (0, 1))
    return np.outer(sizes[1:], wave)
