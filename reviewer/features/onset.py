"""Where a seizure's rhythm begins, and on which side. It is a suggestion for the reader.

A rhythm is a narrow band that lasts for seconds, and stands above both the derivation's own
background and the frequencies beside it. Muscle and movement raise all frequencies, and blinks
do not last, so neither counts. The first rhythm's power is compared between each left derivation
and its twin on the right.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from reviewer.annotations.event import Event, Side
from reviewer.recording.electrodes import position
from reviewer.recording.montage.derivation import Derivation, combine, source_channels
from reviewer.recording.montage.montages import AS_RECORDED, LONGITUDINAL, available_montages
from reviewer.recording.montage.page import segments_between
from reviewer.recording.recording import Recording, Segment, SignalKind
from reviewer.support.arrays import Bools, Floats

MARGIN = 0.2  # the least asymmetry that names a side; tests/benchmarks/onset_side.py checks it
_WINDOW_S = 2.0  # a second apart, with bins of half a hertz
_BEFORE_S = (35.0, 5.0)  # the background, short of the onset since that may be marked late
_SEARCH_S = 45.0
_SPREAD_S = 12.0  # a window's weight falls by e in this time, as the rhythm may cross over
_HELD_WINDOWS = 7  # a rhythm must last through most of these
_RHYTHM_BINS = slice(5, 29)  # 2.5 to 14 Hz
_FLANK_BINS = 7  # to either side
# Prominence is a ratio of powers, as the mean of the two best derivations.
_CHANCE_PROMINENCE = 3.0  # the best bin of any EEG
_LEAST_PROMINENCE = 7.0  # noise reaches about 6 somewhere in an event
_STRONG_PROMINENCE = 15.0  # nine in ten stretches of resting EEG stay below
_CLEAR_SHARE = 0.5  # of the event's best prominence; reaching it is where the rhythm starts
_LEADING_SHARE = 0.4  # of the strongest derivation's power
_MOST_DERIVATIONS = 3
_FLAT_UV = 0.5
_MOST_UV = 1e6  # a damaged sample must not overflow the power
_SLOWEST_HZ = 40


@dataclass(frozen=True, slots=True)
class Onset:
    derivations: tuple[str, ...] = ()  # where the rhythm starts, the strongest first
    rhythm_hz: float | None = None
    asymmetry: float | None = None  # of its power: -1 is all on the left, 1 all on the right
    prominence: float = 0.0  # its power over the background's and its flanks', at most
    windows: int = 0  # that were examined

    @property
    def side(self) -> Side | None:
        return self.side_at(MARGIN)

    def side_at(self, margin: float) -> Side | None:
        """One side needs a rhythm that lasts; both need one too strong to be resting alpha."""
        if self.asymmetry is None:
            return None
        if abs(self.asymmetry) >= margin and self.windows >= _HELD_WINDOWS:
            return "right" if self.asymmetry > 0 else "left"
        even = abs(self.asymmetry) < margin / 2
        return "bilateral" if even and self.prominence >= _STRONG_PROMINENCE else None

    def __str__(self) -> str:
        if not self.derivations:
            return "No new rhythm stands out, so no side is suggested"
        side = f"Suggested side: {self.side}" if self.side else "Side unclear"
        where = ", ".join(self.derivations)
        return f"{side}\nBegins at {where} ({self.rhythm_hz:g}\xa0Hz)"


def with_sides(recording: Recording, events: Iterable[Event]) -> tuple[Event, ...]:
    """The events, each with the side that its EEG suggests."""
    traces = _traces(recording)
    return tuple(
        replace(event, side=_locate(recording, traces, event.onset_s, event.duration_s).side)
        for event in events
    )


def locate_onset(
    recording: Recording, onset_s: float, duration_s: float, side: Side | None = None
) -> Onset:
    """The first rhythm of an event. One without a duration is searched as far as a long one.

    With the `side` that a reader has given, the derivations are named on that side.
    """
    return _locate(recording, _traces(recording), onset_s, duration_s, side)


def _traces(recording: Recording) -> list[Derivation]:
    """The longitudinal EEG or, where that cannot stand for the file, its own; all at one rate."""
    montages = available_montages(recording)
    montage = next(montage for montage in montages if montage.name in (LONGITUDINAL, AS_RECORDED))
    eeg = [
        trace
        for trace in montage.derivations
        if trace.kind is SignalKind.EEG
        and trace.rate_hz >= _SLOWEST_HZ
        and all(recording.channels[index].usable for index, _ in trace.terms)
    ]
    rates_hz = [trace.rate_hz for trace in eeg]
    rate_hz = max(set(rates_hz), key=rates_hz.count, default=0)
    return [trace for trace in eeg if trace.rate_hz == rate_hz]


def _locate(
    recording: Recording,
    traces: Sequence[Derivation],
    onset_s: float,
    duration_s: float,
    side: Side | None = None,
) -> Onset:
    end_s = onset_s + np.clip(duration_s or _SEARCH_S, _WINDOW_S + 1, _SEARCH_S)
    segments = segments_between(recording, onset_s, end_s)
    if not traces or not segments:
        return Onset()
    during, alive = _spectra(recording, traces, segments[0], onset_s, end_s)
    if during.shape[1] < 2 or not alive.any():
        return Onset()
    before, _ = _spectra(recording, traces, segments[0], *(onset_s - s for s in _BEFORE_S))
    background = np.median(before, axis=1, keepdims=True) if before.size else 0 * during[:, :1]
    held = _running_median(during, _HELD_WINDOWS // 2, axis=1)
    floor = np.maximum(_running_median(held, _FLANK_BINS, axis=2), background) + 1e-6
    two_best = np.sort((held / floor)[alive, :, _RHYTHM_BINS], axis=0)[-2:]
    prominence = two_best.mean(axis=0)  # (window, bin)
    if prominence.max() < _LEAST_PROMINENCE:
        return Onset()
    gained = np.maximum(held - background, 0)[..., _RHYTHM_BINS] * alive[:, None, None]
    strength, rhythm_hz = _first_rhythm(prominence, gained)
    asymmetry = _asymmetry(traces, strength, alive)
    onset = Onset((), rhythm_hz, asymmetry, float(prominence.max()), len(prominence))
    return replace(onset, derivations=_leading(traces, strength, side or onset.side))


def _first_rhythm(prominence: Floats, gained: Floats) -> tuple[Floats, float]:
    """Each trace's power in the rhythm, weighted towards its start, and its frequency there."""
    best = prominence.max(axis=1)
    first = int(np.argmax(best >= min(_CLEAR_SHARE * best.max(), _STRONG_PROMINENCE)))
    windows = np.arange(first, len(best))
    bins = prominence[windows].argmax(axis=1)
    power = gained[:, windows, bins]
    weights = np.log(np.maximum(best[windows] / _CHANCE_PROMINENCE, 1))
    weights *= np.exp((first - windows) / _SPREAD_S)
    # Windows count by amplitude, not power, lest the rhythm's growth drown its first seconds.
    strength = power / np.sqrt(np.maximum(power.sum(axis=0), 1e-9)) @ weights
    early = np.sort(bins[:_HELD_WINDOWS])
    return strength, float(early[len(early) // 2] + _RHYTHM_BINS.start) / _WINDOW_S


def _leading(traces: Sequence[Derivation], strength: Floats, side: Side | None) -> tuple[str, ...]:
    """The strongest few, on the given side if it has any."""
    rows = [row for row, trace in enumerate(traces) if trace.side == side] or range(len(traces))
    rows = sorted(rows, key=lambda row: -strength[row])[:_MOST_DERIVATIONS]
    least = _LEADING_SHARE * strength[rows[0]]
    return tuple(traces[row].label for row in rows if strength[row] >= least)


def _spectra(
    recording: Recording, traces: Sequence[Derivation], segment: Segment, from_s: float, to_s: float
) -> tuple[Floats, Bools]:
    """The power of each whole window as (trace, window, bin), and which traces are alive."""
    rate_hz, bins = traces[0].rate_hz, _RHYTHM_BINS.stop + _FLANK_BINS
    first, stop = (round((time_s - segment.start_s) * rate_hz) for time_s in (from_s, to_s))
    first, stop = max(first, 0), min(stop, segment.sample_count(rate_hz))
    length = round(_WINDOW_S * rate_hz)
    if stop - first < length:
        return np.empty((len(traces), 0, bins)), np.zeros(len(traces), bool)
    channels = source_channels(traces)
    samples = np.nan_to_num(recording.read(channels, segment, first, stop)).clip(
        -_MOST_UV, _MOST_UV
    )
    # By the median, so that an electrode that was off for most of the time counts as dead.
    blocks = samples[:, : (stop - first) // length * length].reshape(len(channels), -1, length)
    flat = np.median(blocks.std(axis=2), axis=1) < _FLAT_UV
    dead = {channels[row] for row in np.flatnonzero(flat)}
    # The slope levels the spectrum, so that slow waves do not leak into a rhythm's flanks.
    eeg = combine(traces, channels, samples)
    slope = np.diff(eeg, append=eeg[:, -1:])
    windows = sliding_window_view(slope, length, axis=1)[:, :: length // 2]
    power = np.abs(np.fft.rfft(windows * np.hanning(length).astype(np.float32))[..., :bins]) ** 2
    return power, np.array([dead.isdisjoint(dict(trace.terms)) for trace in traces])


def _running_median(values: Floats, half: int, axis: int) -> Floats:
    padding = [(half, half) if number == axis else (0, 0) for number in range(values.ndim)]
    runs = sliding_window_view(np.pad(values, padding, "reflect"), 2 * half + 1, axis=axis)
    return np.sort(runs, axis=-1)[..., half]


def _asymmetry(traces: Sequence[Derivation], strength: Floats, alive: Bools) -> float | None:
    """Over the twins that are both alive; None if the rhythm is strongest where there is none."""
    places = {
        tuple(map(position, trace.electrodes)): row
        for row, trace in enumerate(traces)
        if alive[row] and trace.electrodes
    }
    left = right = lone = 0.0
    for place, row in places.items():
        twin = places.get(tuple((-x, y) for x, y in place))
        if twin is None:
            lone += strength[row]
        elif sum(x for x, _ in place) < 0:
            left, right = left + strength[row], right + strength[twin]
    return float((right - left) / (right + left)) if left + right > lone else None
