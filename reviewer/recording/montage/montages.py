"""The montages that a recording allows, for the eye and for the detector."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from reviewer.recording.channels import listed
from reviewer.recording.electrodes import EARS, TEN_TWENTY, electrode_name, position, side_of
from reviewer.recording.montage.derivation import Derivation, Montage, Side
from reviewer.recording.montage.wiring import Wiring
from reviewer.recording.quality.amplitude import scale_warnings
from reviewer.recording.quality.flatness import flat_channels
from reviewer.recording.recording import Channel, Recording, SignalKind
from reviewer.support.errors import ReviewerError

LONGITUDINAL = "Longitudinal bipolar"
TRANSVERSE = "Transverse bipolar"
AVERAGE = "Common average"
VERTEX = "Cz reference"
EAR = "Ear reference"
AS_RECORDED = "As recorded"

Chains = tuple[tuple[str, ...], ...]
LONGITUDINAL_CHAINS: Chains = (
    ("Fp1", "F7", "T7", "P7", "O1"),
    ("Fp2", "F8", "T8", "P8", "O2"),
    ("Fp1", "F3", "C3", "P3", "O1"),
    ("Fp2", "F4", "C4", "P4", "O2"),
    ("Fz", "Cz", "Pz"),
)
TRANSVERSE_CHAINS: Chains = (
    ("F7", "Fp1", "Fp2", "F8"),
    ("F7", "F3", "Fz", "F4", "F8"),
    ("T7", "C3", "Cz", "C4", "T8"),
    ("P7", "P3", "Pz", "P4", "P8"),
    ("P7", "O1", "O2", "P8"),
)
_REFERENTIAL_CHAINS: Chains = (
    *LONGITUDINAL_CHAINS[:2],
    ("F3", "C3", "P3"),
    ("F4", "C4", "P4"),
    ("Fz", "Cz", "Pz"),
)
_SLOW_HZ = 100  # the detectors refuse less, and one such channel must not stop the rest
_FULL = 18  # derivations in the longitudinal montage
_ENOUGH = 12  # with fewer, the detector is also given pairs from outside it


def available_montages(recording: Recording) -> tuple[Montage, ...]:
    """The standard montages that the channels allow, the best first. Reads no samples."""
    eeg = _usable_eeg(recording)
    wiring = Wiring(eeg)
    longitudinal = _bipolar(wiring, LONGITUDINAL_CHAINS)
    derived = {
        LONGITUDINAL: longitudinal,
        TRANSVERSE: _bipolar(wiring, TRANSVERSE_CHAINS),
        AVERAGE: _average(wiring),
        VERTEX: _referential(wiring, lambda name: (["Cz"], "Cz")),
        EAR: _referential(wiring, lambda name: _ears(wiring, name)),
    }
    warnings = {LONGITUDINAL: _missing_warning(len(longitudinal))}
    montages = [
        Montage(name, _with_ecg(recording, traces), warnings.get(name, ()))
        for name, traces in derived.items()
        if traces
    ]
    recorded = Montage(AS_RECORDED, _as_recorded(c for c in recording.channels if c.rate_hz))
    # A default that would hide most of the EEG is worse than the file's own channels.
    representative = len(longitudinal) >= min(_ENOUGH / 2, max(1, len(eeg) / 2))
    return (*montages, recorded) if representative else (recorded, *montages)


def detection_montage(recording: Recording) -> Montage:
    """The EEG for the detector: bipolar wherever possible, without bad or flat channels.

    Pairs with a flat electrode are left out: they would show the other electrode against the
    reference, which is larger than a bipolar trace and looks alive.
    """
    eeg = _usable_eeg(recording)
    if not eeg or not recording.recorded_s:
        what = "samples" if eeg else "usable EEG channel"
        raise ReviewerError(f"{recording.path or recording.name}: the file holds no {what}")
    eeg, warnings = _worth_analysing(recording, eeg)
    warnings += scale_warnings(recording, eeg)
    placed = [channel for channel in eeg if channel.electrode]
    if len(placed) < min(_ENOUGH / 2, len(eeg) / 2):
        few = "Few channels have" if placed else "No channel has"
        warnings.append(f"{few} a 10-20 name; the EEG channels are analysed as they are.")
        return Montage(AS_RECORDED, _as_recorded(eeg), tuple(warnings))
    wiring = Wiring(placed)
    traces = _bipolar(wiring, LONGITUDINAL_CHAINS)
    extra = _fill_in(wiring, placed, traces) if len(traces) < _ENOUGH else []
    warnings += _missing_warning(len(traces))
    if extra:
        warnings.append(f"The detector also uses {listed([trace.label for trace in extra])}.")
    return Montage(LONGITUDINAL, (*traces, *extra), tuple(warnings))


def custom_montage(recording: Recording, name: str, pairs: Iterable[Sequence[str]]) -> Montage:
    """A montage of (active, reference) pairs, each an electrode's name or a channel's label.

    The reference may be `Avg`, `A1A2` for both ears, or empty for the channel as recorded. A pair
    that the recording cannot give is left out and named in a warning.
    """
    wiring = Wiring(_usable_eeg(recording))
    traces: list[Derivation] = []
    missing, chain, last = [], -1, ""
    for active, reference in pairs:
        if trace := _custom_trace(recording, wiring, active, reference):
            chain += not traces or last not in (active, reference)
            traces.append(replace(trace, chain=chain))
            last = reference
        else:
            missing.append(f"{active}-{reference}" if reference else active)
    warning = f"This recording cannot give {listed(missing)}."
    return Montage(name, tuple(traces), (warning,) if missing else ())


def _usable_eeg(recording: Recording) -> list[Channel]:
    return [c for c in recording.channels if c.usable and c.kind is SignalKind.EEG]


def _worth_analysing(recording: Recording, eeg: list[Channel]) -> tuple[list[Channel], list[str]]:
    """Without the slow and the flat channels, unless they are all that there is."""
    warnings = []
    slow = [channel for channel in eeg if channel.rate_hz < _SLOW_HZ]
    if 0 < len(slow) < len(eeg):
        labels = listed([channel.label for channel in slow])
        warnings.append(f"Channels sampled below {_SLOW_HZ} Hz are left out: {labels}.")
        eeg = [channel for channel in eeg if channel not in slow]
    flat = flat_channels(recording, eeg)
    if len(flat) == len(eeg):
        warnings.append("Every EEG channel is flat.")
    elif flat:
        warnings.append(f"Flat channels are left out: {listed([c.label for c in flat])}.")
        eeg = [channel for channel in eeg if channel not in flat]
    return eeg, warnings


def _missing_warning(count: int) -> tuple[str, ...]:
    return (f"{count} of the {_FULL} longitudinal derivations are available.",) * (count < _FULL)


def _trace(
    wiring: Wiring, active: str, references: Sequence[str], suffix: str, chain: int
) -> Derivation | None:
    found = wiring.against(active, references)
    if found is None:
        return None
    terms, rate_hz = found
    label, side = f"{active}-{suffix}", side_of(active)
    return Derivation(label, tuple(terms.items()), rate_hz, side, chain, electrodes=(active,))


def _pair(wiring: Wiring, active: str, reference: str, chain: int) -> Derivation | None:
    trace = _trace(wiring, active, [reference], reference, chain)
    both = active, reference
    return trace and replace(trace, side=side_of(*both), electrodes=both)


def _bipolar(wiring: Wiring, chains: Chains) -> list[Derivation]:
    traces = (
        _pair(wiring, *pair, number)
        for number, chain in enumerate(chains)
        for pair in pairwise(chain)
    )
    return list(filter(None, traces))


def _referential(
    wiring: Wiring, reference_of: Callable[[str], tuple[list[str], str]]
) -> list[Derivation]:
    others = [name for name in wiring.electrodes if name not in (*TEN_TWENTY, *EARS)]
    others.sort(key=lambda name: (list(Side).index(side_of(name)), -position(name)[1]))
    traces = (
        _trace(wiring, name, *reference_of(name), number)
        for number, chain in enumerate((*_REFERENTIAL_CHAINS, others))
        for name in chain
    )
    return list(filter(None, traces))


def _averaged(wiring: Wiring) -> list[str]:
    """The largest set of scalp electrodes that can all be compared with each other."""
    groups = (wiring.connected(name) for name in wiring.electrodes)
    return [name for name in max(groups, key=len, default=[]) if name not in EARS]


def _average(wiring: Wiring) -> list[Derivation]:
    group = _averaged(wiring)
    return _referential(wiring, lambda name: (group, "Avg")) if len(group) >= 4 else []


def _ears(wiring: Wiring, electrode: str) -> tuple[list[str], str]:
    """The ear on the same side, or both on the midline; the other ear if only that is there."""
    reachable = wiring.connected(electrode)
    ears = [ear for ear in EARS[:2] if ear in reachable] or [e for e in EARS if e in reachable]
    chosen = [ear for ear in ears if side_of(ear) is side_of(electrode)] or ears
    return chosen, "".join(chosen)


def _recorded_trace(channel: Channel, chain: int = 0) -> Derivation:
    scalp = [name for name in (channel.reference,) if name and name not in EARS]
    places = (channel.electrode, *scalp) if channel.electrode else ()
    terms = ((channel.index, 1.0),)
    side = side_of(*places)
    return Derivation(channel.label, terms, channel.rate_hz, side, chain, channel.kind, places)


def _as_recorded(channels: Iterable[Channel]) -> tuple[Derivation, ...]:
    traces: list[Derivation] = []
    for channel in channels:
        chain = traces[-1].chain + (traces[-1].kind is not channel.kind) if traces else 0
        traces.append(_recorded_trace(channel, chain))
    return tuple(traces)


def _with_ecg(recording: Recording, traces: list[Derivation]) -> tuple[Derivation, ...]:
    leads = [c for c in recording.channels if c.usable and c.kind is SignalKind.ECG]
    return (*traces, *(_recorded_trace(lead, traces[-1].chain + 1) for lead in leads))


def _fill_in(wiring: Wiring, placed: list[Channel], traces: list[Derivation]) -> list[Derivation]:
    """Pair each electrode that `traces` miss with its nearest neighbour, on its side if it can."""
    covered = {name for trace in traces for name in trace.electrodes}
    extra: list[Derivation] = []
    chain = len(LONGITUDINAL_CHAINS)
    for name in wiring.electrodes:
        if name in covered or (name in EARS and covered):
            continue
        others = [other for other in wiring.connected(name) if other != name]
        if others:
            nearest = min(others, key=lambda other: _remoteness(name, other))
            front, back = sorted((name, nearest), key=lambda e: (e in EARS, -position(e)[1]))
            trace = _pair(wiring, front, back, chain)
        else:
            own = (channel for channel in placed if channel.electrode == name)
            trace = _recorded_trace(next(own), chain)
        if trace:
            extra.append(trace)
            covered.update(trace.electrodes)
    return extra


def _remoteness(electrode: str, other: str) -> tuple[bool, bool, float]:
    crosses = position(electrode)[0] * position(other)[0] < 0
    return other in EARS, crosses, math.dist(position(electrode), position(other))


def _custom_trace(
    recording: Recording, wiring: Wiring, active: str, reference: str
) -> Derivation | None:
    first, second = electrode_name(active), electrode_name(reference)
    if first and second and (trace := _pair(wiring, first, second, 0)):
        return trace
    if first and reference.lower() == "avg":
        return _trace(wiring, first, _averaged(wiring), "Avg", 0)
    if first and reference.upper() in ("A1A2", "M1M2"):
        both = reference.upper()
        return _trace(wiring, first, [both[:2], both[2:]], both, 0)
    plus, minus = _named(recording, active), _named(recording, reference)
    if plus and not reference:
        return _recorded_trace(plus)
    if plus and minus and plus.rate_hz == minus.rate_hz and plus.reference == minus.reference:
        terms = ((plus.index, 1.0), (minus.index, -1.0))
        return replace(_recorded_trace(plus), label=f"{active}-{reference}", terms=terms)
    return None


def _named(recording: Recording, name: str) -> Channel | None:
    usable = [channel for channel in recording.channels if channel.usable]
    electrode = electrode_name(name)
    matches = [channel for channel in usable if channel.label == name]
    matches += [c for c in usable if electrode and c.electrode == electrode and not c.reference]
    return matches[0] if matches else None
