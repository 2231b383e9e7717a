"""Making single derivations from a recording's wiring."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from reviewer.recording.electrodes import EARS, position, side_of
from reviewer.recording.montage.derivation import Derivation
from reviewer.recording.montage.wiring import Wiring
from reviewer.recording.recording import Channel

Chains = tuple[tuple[str, ...], ...]


def referential_trace(
    wiring: Wiring, active: str, references: Sequence[str], suffix: str, chain: int
) -> Derivation | None:
    """`active` against the mean of `references`; None if the channels cannot give it."""
    found = wiring.against(active, references)
    if found is None:
        return None
    terms, rate_hz = found
    label, side = f"{active}-{suffix}", side_of(active)
    return Derivation(label, tuple(terms.items()), rate_hz, side, chain, electrodes=(active,))


def pair_trace(wiring: Wiring, active: str, reference: str, chain: int) -> Derivation | None:
    trace = referential_trace(wiring, active, [reference], reference, chain)
    both = active, reference
    return trace and replace(trace, side=side_of(*both), electrodes=both)


def bipolar_traces(wiring: Wiring, chains: Chains) -> list[Derivation]:
    traces = (
        pair_trace(wiring, *pair, number)
        for number, chain in enumerate(chains)
        for pair in pairwise(chain)
    )
    return list(filter(None, traces))


def recorded_trace(channel: Channel, chain: int = 0) -> Derivation:
    scalp = [name for name in (channel.reference,) if name and name not in EARS]
    places = (channel.electrode, *scalp) if channel.electrode else ()
    terms = ((channel.index, 1.0),)
    side = side_of(*places)
    return Derivation(channel.label, terms, channel.rate_hz, side, chain, channel.kind, places)


def recorded_traces(channels: Iterable[Channel]) -> tuple[Derivation, ...]:
    traces: list[Derivation] = []
    for channel in channels:
        chain = traces[-1].chain + (traces[-1].kind is not channel.kind) if traces else 0
        traces.append(recorded_trace(channel, chain))
    return tuple(traces)


def neighbour_pairs(
    wiring: Wiring, placed: list[Channel], traces: list[Derivation], chain: int
) -> list[Derivation]:
    """Pair each electrode that `traces` miss with its nearest neighbour, on its side if it can."""
    covered = {name for trace in traces for name in trace.electrodes}
    extra: list[Derivation] = []
    for name in wiring.electrodes:
        if name in covered or (name in EARS and covered):
            continue
        others = [other for other in wiring.connected(name) if other != name]
        if others:
            nearest = min(others, key=lambda other: _remoteness(name, other))
            front, back = sorted((name, nearest), key=lambda e: (e in EARS, -position(e)[1]))
            trace = pair_trace(wiring, front, back, chain)
        else:
            own = (channel for channel in placed if channel.electrode == name)
            trace = recorded_trace(next(own), chain)
        if trace:
            extra.append(trace)
            covered.update(trace.electrodes)
    return extra


def _remoteness(electrode: str, other: str) -> tuple[bool, bool, float]:
    crosses = position(electrode)[0] * position(other)[0] < 0
    return other in EARS, crosses, math.dist(position(electrode), position(other))
