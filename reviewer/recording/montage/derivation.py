"""A derivation: one trace, made as a weighted sum of channels."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from reviewer.recording.recording import Recording, Segment, SignalKind
from reviewer.support.arrays import Floats
from reviewer.support.notices import Notice


class Side(StrEnum):
    LEFT = "left"
    RIGHT = "right"
    MIDLINE = "midline"  # also a trace that crosses the midline, or whose place is unknown


@dataclass(frozen=True, slots=True)
class Derivation:
    label: str
    terms: tuple[tuple[int, float], ...]  # (channel index, weight); the channels share a rate
    rate_hz: float
    side: Side = Side.MIDLINE
    chain: int = 0  # traces of one chain are drawn together
    kind: SignalKind = SignalKind.EEG
    electrodes: tuple[str, ...] = ()  # where on the head, as far as is known


@dataclass(frozen=True, slots=True)
class Montage:
    name: str
    derivations: tuple[Derivation, ...]
    warnings: tuple[Notice, ...] = ()
    left_out: tuple[str, ...] = ()  # the recording's electrodes that no trace shows


def read_derivations(
    recording: Recording, derivations: Sequence[Derivation], segment: Segment, first: int, stop: int
) -> Floats:
    """Like `Recording.read`, for derivations that share one rate."""
    channels = source_channels(derivations)
    return combine(derivations, channels, recording.read(channels, segment, first, stop))


def source_channels(derivations: Sequence[Derivation]) -> list[int]:
    """The indices of the channels that the derivations are made from."""
    return sorted({index for derivation in derivations for index, _ in derivation.terms})


def combine(derivations: Sequence[Derivation], channels: Sequence[int], samples: Floats) -> Floats:
    """The derivations' traces from `samples`, whose rows are `channels`."""
    rows = dict(zip(channels, samples, strict=True))
    traces = np.empty((len(derivations), samples.shape[1]), np.float32)
    for trace, derivation in zip(traces, derivations, strict=True):
        match derivation.terms:
            case ((plus, 1), (minus, -1)):  # nearly every trace, so it is spared the temporaries
                np.subtract(rows[plus], rows[minus], out=trace)
            case terms:
                trace[:] = sum(np.float32(weight) * rows[index] for index, weight in terms)
    return traces
