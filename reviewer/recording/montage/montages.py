"""The montages that a recording allows, for the reader and for the detector."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from reviewer.recording.channels import listed
from reviewer.recording.electrodes import EARS, TEN_TWENTY, electrode_name, position, side_of
from reviewer.recording.montage.derivation import Derivation, Montage, Side
from reviewer.recording.montage.traces import (
    Chains,
    bipolar_traces,
    neighbour_pairs,
    pair_trace,
    recorded_trace,
    recorded_traces,
    referential_trace,
)
from reviewer.recording.montage.wiring import Wiring
from reviewer.recording.quality.amplitude import scale_warnings
from reviewer.recording.quality.flatness import flat_channels
from reviewer.recording.recording import Channel, Recording, SignalKind
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice

LONGITUDINAL = "Longitudinal bipolar"
TRANSVERSE = "Transverse bipolar"
AVERAGE = "Common average"
VERTEX = "Cz reference"
EAR = "Ear reference"
AS_RECORDED = "As recorded"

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
_ENOUGH = 12  # with fewer longitudinal derivations, the detector is given other pairs too
_FULL = 18  # derivations in the longitudinal montage
_FEWEST_STANDARD = 6  # with fewer of them, the file's own channels may say more
_FEWEST_AVERAGED = 4
_MOST_LOST_SHARE = 0.25  # beyond this, what is left would mislead about where a discharge is


def available_montages(recording: Recording) -> tuple[Montage, ...]:
    """The standard montages that the channels allow, the best first. Reads no samples."""
    return tuple(montage for montage, refusal in standard_montages(recording) if not refusal)


def standard_montages(recording: Recording) -> list[tuple[Montage, str]]:
    """Each montage that has a trace, with the reason for refusing it, which is usually empty."""
    eeg = _usable_eeg(recording)
    wiring = Wiring(eeg)
    derived = {
        LONGITUDINAL: bipolar_traces(wiring, LONGITUDINAL_CHAINS),
        TRANSVERSE: bipolar_traces(wiring, TRANSVERSE_CHAINS),
        AVERAGE: _average(wiring),
        VERTEX: _referential(wiring, lambda name: (["Cz"], "Cz")),
        EAR: _referential(wiring, lambda name: _ears(wiring, name)),
    }
    montages = [
        (_montage(recording, wiring, name, traces), _refusal(wiring, name, traces))
        for name, traces in derived.items()
        if traces
    ]
    channels = (channel for channel in recording.channels if channel.rate_hz)
    recorded = Montage(AS_RECORDED, recorded_traces(channels)), ""
    if _represents(len(derived[LONGITUDINAL]), max(2, len(eeg))):
        return [*montages, recorded]
    return [recorded, *montages]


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
    if not _represents(len(placed), len(eeg)):
        few = "few channels have" if placed else "no channel has"
        cause = f"{few} a 10-20 name; the EEG channels are analysed as they are"
        warnings.append(Notice("unnamed-channels", cause))
        return Montage(AS_RECORDED, recorded_traces(eeg), tuple(warnings))
    wiring = Wiring(placed)
    traces = bipolar_traces(wiring, LONGITUDINAL_CHAINS)
    extra = (
        neighbour_pairs(wiring, placed, traces, len(LONGITUDINAL_CHAINS))
        if len(traces) < _ENOUGH
        else []
    )
    warnings += _missing_derivations(len(traces))
    if extra:
        labels = listed([trace.label for trace in extra])
        warnings.append(Notice("extra-derivations", f"the detector also uses {labels}"))
    return Montage(LONGITUDINAL, (*traces, *extra), tuple(warnings))


def custom_montage(recording: Recording, name: str, pairs: Iterable[Sequence[str]]) -> Montage:
    """A montage of (active, reference) pairs, each an electrode's name or a channel's label.

    The reference may be `Avg`, `A1A2` for both ears, or empty for the channel as recorded. A pair
    that the recording cannot give is named in a warning, and counts as left out, as does an
    electrode that no pair shows.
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
    warning = Notice("derivations-missing", f"this recording cannot give {listed(missing)}")
    shown = {electrode for trace in traces for electrode in trace.electrodes}
    unshown = (name for name in wiring.electrodes if name not in (*shown, *EARS))
    return Montage(name, tuple(traces), (warning,) if missing else (), (*missing, *unshown))


def _represents(count: int, channel_count: int) -> bool:
    """Whether so many standard derivations or electrodes can stand for a recording's EEG."""
    return count >= min(_FEWEST_STANDARD, channel_count / 2)


def _usable_eeg(recording: Recording) -> list[Channel]:
    return [c for c in recording.channels if c.usable and c.kind is SignalKind.EEG]


def _missing_derivations(count: int) -> list[Notice]:
    """A notice if `count` is less than the whole longitudinal montage."""
    cause = f"{count} of the {_FULL} longitudinal derivations are available"
    return [Notice("derivations-missing", cause)] if count < _FULL else []


def _worth_analysing(
    recording: Recording, eeg: list[Channel]
) -> tuple[list[Channel], list[Notice]]:
    """Without the slow and the flat channels, unless they are all that there is."""
    warnings = []
    slow = [channel for channel in eeg if channel.rate_hz < _SLOW_HZ]
    if 0 < len(slow) < len(eeg):
        labels = listed([channel.label for channel in slow])
        cause = f"channels sampled below {_SLOW_HZ} Hz are left out: {labels}"
        warnings.append(Notice("slow-channels", cause))
        eeg = [channel for channel in eeg if channel not in slow]
    flat = flat_channels(recording, eeg)
    if len(flat) == len(eeg):
        warnings.append(Notice("flat-channels", "every EEG channel is flat"))
    elif flat:
        labels = listed([channel.label for channel in flat])
        warnings.append(Notice("flat-channels", f"flat channels are left out: {labels}"))
        eeg = [channel for channel in eeg if channel not in flat]
    return eeg, warnings


def _montage(recording: Recording, wiring: Wiring, name: str, traces: list[Derivation]) -> Montage:
    """The traces and the ECG, with the names of the electrodes that they leave out."""
    unplaced = [channel.label for channel in _usable_eeg(recording) if not channel.electrode]
    left_out = (*_left_out(wiring, name, traces), *unplaced)
    warnings = _missing_derivations(len(traces)) if name == LONGITUDINAL else []
    if left_out:
        cause = f"this montage does not show {listed(left_out)}"
        warnings.append(Notice("electrodes-left-out", cause))
    return Montage(name, _with_ecg(recording, traces), tuple(warnings), left_out)


def _left_out(wiring: Wiring, name: str, traces: list[Derivation]) -> list[str]:
    shown = {electrode for trace in traces for electrode in trace.electrodes}
    references = {*EARS, "Cz"} if name == VERTEX else set(EARS)
    return [electrode for electrode in wiring.electrodes if electrode not in shown | references]


def _refusal(wiring: Wiring, name: str, traces: list[Derivation]) -> str:
    """Why too little of a montage can be had. The longitudinal one is always offered."""
    if name == LONGITUDINAL:
        return ""
    recorded = [electrode for electrode in wiring.electrodes if electrode in TEN_TWENTY]
    lost = [electrode for electrode in _left_out(wiring, name, traces) if electrode in recorded]
    too_few = len(lost) > _MOST_LOST_SHARE * len(recorded)
    if name == TRANSVERSE and not too_few:
        pairs = [pair for chain in TRANSVERSE_CHAINS for pair in pairwise(chain)]
        wanted = [pair for pair in pairs if set(pair) <= set(recorded)]
        given = {trace.electrodes for trace in traces}
        lost = ["-".join(pair) for pair in wanted if pair not in given]
        too_few = len(lost) > _MOST_LOST_SHARE * len(wanted)
    if not too_few:
        return ""
    if set(recorded) <= set(wiring.connected(recorded[0])):
        return f"it would leave out {listed(lost)}, whose neighbours were not recorded"
    return f"its channels share no reference, so it would leave out {listed(lost)}"


def _referential(
    wiring: Wiring, reference_of: Callable[[str], tuple[list[str], str]]
) -> list[Derivation]:
    others = [name for name in wiring.electrodes if name not in (*TEN_TWENTY, *EARS)]
    others.sort(key=lambda name: (list(Side).index(side_of(name)), -position(name)[1]))
    traces = (
        referential_trace(wiring, name, *reference_of(name), number)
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
    return (
        _referential(wiring, lambda name: (group, "Avg")) if len(group) >= _FEWEST_AVERAGED else []
    )


def _ears(wiring: Wiring, electrode: str) -> tuple[list[str], str]:
    """The ear on the same side, or both on the midline; the other ear if only that is there."""
    reachable = wiring.connected(electrode)
    ears = [ear for ear in EARS[:2] if ear in reachable] or [e for e in EARS if e in reachable]
    chosen = [ear for ear in ears if side_of(ear) is side_of(electrode)] or ears
    return chosen, "".join(chosen)


def _with_ecg(recording: Recording, traces: list[Derivation]) -> tuple[Derivation, ...]:
    leads = [c for c in recording.channels if c.usable and c.kind is SignalKind.ECG]
    return (*traces, *(recorded_trace(lead, traces[-1].chain + 1) for lead in leads))


def _custom_trace(
    recording: Recording, wiring: Wiring, active: str, reference: str
) -> Derivation | None:
    first, second = electrode_name(active), electrode_name(reference)
    if first and second and (trace := pair_trace(wiring, first, second, 0)):
        return trace
    if first and reference.lower() == "avg":
        if _refusal(wiring, AVERAGE, _average(wiring)):
            return None
        return referential_trace(wiring, first, _averaged(wiring), "Avg", 0)
    if first and reference.upper() in ("A1A2", "M1M2"):
        both = reference.upper()
        return referential_trace(wiring, first, [both[:2], both[2:]], both, 0)
    plus, minus = _named(recording, active), _named(recording, reference)
    if plus and not reference:
        return recorded_trace(plus)
    if plus and minus and plus.rate_hz == minus.rate_hz and plus.reference == minus.reference:
        terms = ((plus.index, 1.0), (minus.index, -1.0))
        return replace(recorded_trace(plus), label=f"{active}-{reference}", terms=terms)
    return None


def _named(recording: Recording, name: str) -> Channel | None:
    usable = [channel for channel in recording.channels if channel.usable]
    electrode = electrode_name(name)
    matches = [channel for channel in usable if channel.label == name]
    matches += [c for c in usable if electrode and c.electrode == electrode and not c.reference]
    return matches[0] if matches else None
