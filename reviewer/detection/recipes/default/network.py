"""A small convolutional network that judges the waveform itself, evaluated with numpy alone.

One encoder serves every derivation, and only their mean and maximum go on, so any montage works.
`training/network_fitting.py` is the same network in PyTorch; the tests hold the two equal.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from reviewer.detection.recipes.default.waveform import RATE_HZ, STEP
from reviewer.support.arrays import Bools, Floats
from reviewer.support.kernels import kernel


class Convolution(NamedTuple):
    inputs: int
    outputs: int
    taps: int
    stride: int
    dilation: int = 1


# From two bands at 80 Hz to 32 features at 10 Hz, each of which has seen 1.2 s.
CONVOLUTIONS = Convolution(2, 16, 12, 4), Convolution(16, 24, 6, 2), Convolution(24, 32, 5, 1, 2)
FRAMES = STEP // 8  # in a block: the 2.5 s around a window's centre
CONTEXT_BLOCKS = 5  # a window is judged on 12.5 s
REACH = CONTEXT_BLOCKS // 2 * STEP + 52  # samples needed on each side of the blocks judged
DENSE = (4 * 32, 48), (2 * 48, 32), (32, 1)  # one layer for a derivation, then two for the head
VARIANCE_FLOOR = 1e-3

_SHAPES = (*((layer.taps * layer.inputs, layer.outputs) for layer in CONVOLUTIONS), *DENSE)
_LOW_PASS = np.sinc(np.arange(-8, 9) * 2 * 11 / RATE_HZ) * np.hamming(17)  # to 11 Hz
_LOW_PASS = (_LOW_PASS / _LOW_PASS.sum()).astype(np.float32)
_SAMPLES_AT_ONCE = 40_000  # so that the layers stay in the processor's cache
_ROWS_AT_ONCE = 64  # for a larger product OpenBLAS starts threads, which compete with ours


@dataclass(frozen=True, slots=True)
class Network:
    """The convolutions, then the `DENSE` layers: (input, output), with the bias as a last row."""

    layers: tuple[Floats, ...] = field(repr=False)

    @classmethod
    def from_bytes(cls, content: bytes) -> "Network":
        values = np.frombuffer(content, "<f4").astype(np.float32)
        ends = np.cumsum([(inputs + 1) * outputs for inputs, outputs in _SHAPES])
        if len(values) != ends[-1] or not np.isfinite(values).all():
            raise ValueError("the network's weights are not whole")
        pairs = zip(np.split(values, ends[:-1]), _SHAPES, strict=True)
        return cls(tuple(layer.reshape(-1, outputs) for layer, (_, outputs) in pairs))

    def to_bytes(self) -> bytes:
        return b"".join(layer.astype("<f4").tobytes() for layer in self.layers)

    def log_odds(self, traces: Floats, usable: Bools) -> Floats:
        """Judge consecutive windows. `usable` is (window, derivation).

        `traces` holds their blocks, with `REACH` samples on each side, as `read_traces` gives them.
        """
        count = max(1, _SAMPLES_AT_ONCE // traces.shape[1])
        groups = (traces[first : first + count] for first in range(0, len(traces), count))
        encoded = np.concatenate([self._encode(group) for group in groups]) * usable.T[:, :, None]
        living = np.maximum(usable.sum(axis=1, dtype=np.float32), 1)
        pooled = np.c_[encoded.sum(axis=0) / living[:, None], encoded.max(axis=0)]
        hidden, last = self.layers[-2:]
        log_odds: Floats = _rectified(pooled, hidden) @ last[:-1, 0] + last[-1, 0]
        return log_odds

    def _encode(self, traces: Floats) -> Floats:
        """Describe each derivation alone: (derivation, window, feature), never negative."""
        frames = two_bands(traces)
        for shape, layer in zip(CONVOLUTIONS, self.layers, strict=False):
            frames = _convolved(frames, shape, layer)
        blocks = frames.reshape(len(frames), -1, FRAMES, frames.shape[2])
        means = np.full(FRAMES, 1 / FRAMES, np.float32) @ blocks
        mean = _over_context(means)
        squares = np.einsum("dbtf,dbtf->dbf", blocks, blocks) / FRAMES
        spreads = [  # from frame to frame, and from block to block
            np.sqrt(np.maximum(_over_context(square) - mean**2, 0) + VARIANCE_FLOOR)
            for square in (squares, means**2)
        ]
        own = means[:, CONTEXT_BLOCKS // 2 :][:, : mean.shape[1]]
        described = np.concatenate([own, mean, *spreads], axis=2)
        return _rectified(described, self.layers[len(CONVOLUTIONS)])


def two_bands(traces: Floats) -> Floats:
    """The network's input, (trace, sample, band), 8 samples shorter at each end.

    One band lies below 11 Hz, where muscle is weak. The other is the slope, which shows spikes.
    Both are compressed, so that one artefact cannot outweigh everything else.
    """
    bands = np.empty((len(traces), traces.shape[1] - len(_LOW_PASS) + 1, 2), np.float32)
    _two_bands(np.ascontiguousarray(traces, np.float32), _LOW_PASS, bands)
    return bands


def _convolved(frames: Floats, shape: Convolution, layer: Floats) -> Floats:
    """One rectified convolution of (trace, frame, feature), as a product of matrices."""
    count = (frames.shape[1] - (shape.taps - 1) * shape.dilation - 1) // shape.stride + 1
    rows = len(frames) * count
    patches = np.empty((rows + -rows % _ROWS_AT_ONCE, len(layer)), np.float32)
    patches[rows:] = 0
    steps = shape.inputs, shape.taps, shape.stride, shape.dilation
    out = patches[:rows].reshape(len(frames), count, -1)
    _cut_patches(frames.reshape(len(frames), -1), *steps, out)
    result: Floats = patches.reshape(-1, _ROWS_AT_ONCE, len(layer)) @ layer
    np.maximum(result, 0, out=result)
    return result.reshape(-1, shape.outputs)[:rows].reshape(len(frames), count, -1)


def _rectified(rows: Floats, layer: Floats) -> Floats:
    result: Floats = rows @ layer[:-1]
    result += layer[-1]
    np.maximum(result, 0, out=result)
    return result


def _over_context(blocks: Floats) -> Floats:
    count = blocks.shape[1] - CONTEXT_BLOCKS + 1
    total = blocks[:, :count].copy()
    for first in range(1, CONTEXT_BLOCKS):
        total += blocks[:, first : first + count]
    return total / CONTEXT_BLOCKS


@kernel
def _cut_patches(
    frames: Floats, inputs: int, taps: int, stride: int, dilation: int, out: Floats
) -> None:
    # Without dilation a patch is one piece. It ends in a 1, which takes up the bias.
    pieces, length = (1, taps * inputs) if dilation == 1 else (taps, inputs)
    for trace in range(len(frames)):
        for frame in range(out.shape[1]):
            for piece in range(pieces):
                source = np.uint64((frame * stride + piece * dilation) * inputs)
                target = np.uint64(piece * length)
                for n in range(np.uint64(length)):
                    out[trace, frame, target + n] = frames[trace, source + n]
            out[trace, frame, taps * inputs] = 1


@kernel
def _two_bands(traces: Floats, low_pass: Floats, out: Floats) -> None:
    low = np.empty(out.shape[1], np.float32)
    for trace in range(len(traces)):
        for n in range(len(low)):
            low[n] = 0
        for tap in range(len(low_pass)):
            shifted, weight = traces[trace, tap:], low_pass[tap]
            for n in range(len(low)):
                low[n] += weight * shifted[n]
        now, before = traces[trace, len(low_pass) // 2 :], traces[trace, len(low_pass) // 2 - 1 :]
        for n in range(len(low)):
            out[trace, n, 0] = _compressed(np.float32(0.3) * low[n])
            out[trace, n, 1] = _compressed(np.float32(0.5) * (now[n] - before[n]))


@kernel
def _compressed(value: np.float32) -> np.float32:
    root: np.float32 = value / np.sqrt(np.float32(1) + abs(value))
    return max(np.float32(-8), min(np.float32(8), root))
