"""Features of 30 s epochs of intracranial EEG: 39 a channel, and their squares."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np
import pywt
import soxr

from reviewer.features.shape import entropy, hjorth, moments, quotient
from reviewer.features.windows import Windows
from reviewer.recording.recording import Channel, Recording, Segment, SignalKind
from reviewer.support.arrays import Bools, Floats
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from reviewer.support.parallel.threads import map_ahead

RATE_HZ = 400
EPOCH_S = 30
MIN_SIGNAL_SHARE = 0.8
BAND_EDGES_HZ = (0, 4, 8, 15, 30, 45, 70, 180)
_EDGE_BELOW_HZ = 50
_HIGUCHI_DELAYS = np.arange(1, 9)
_TABLE_EPOCHS = 20
_DROP_OUT_S = 0.02  # that all channels stand still so long is no coincidence

_BANDS = range(len(BAND_EDGES_HZ) - 1)
_SUBSETS = (
    [f"entropy_{band}" for band in _BANDS],
    [
        *(f"wavelet_energy_{level}" for level in _BANDS),
        *("mean", "std", "skewness", "kurtosis", "activity", "mobility", "complexity"),
        *("katz", "higuchi"),
    ],
    [
        *(f"relative_power_{band}" for band in _BANDS),
        *(f"spectral_correlation_{band}" for band in _BANDS),
        *("spectral_edge", "correlation"),
    ],
)
_PLAIN = tuple(name for subset in _SUBSETS for name in subset)
NAMES = (*_PLAIN, *(f"{name}_squared" for name in _PLAIN))
# For each of the three models, its columns of `NAMES`.
SUBSETS = tuple(
    [column for column, name in enumerate(NAMES) if name.removesuffix("_squared") in subset]
    for subset in _SUBSETS
)


def epoch_windows(recording: Recording, job: Job) -> Iterator[Windows]:
    """Ten minutes a table. Epochs with too much drop-out are there, but unusable."""
    channels = _eeg_channels(recording)
    tables = [
        (segment, range(first, min(first + _TABLE_EPOCHS, count)))
        for segment in recording.segments
        if (count := int((segment.duration_s + 0.01) // EPOCH_S))
        for first in range(0, count, _TABLE_EPOCHS)
    ]
    if not tables:
        raise ReviewerError(f"{recording.name}: no stretch fills an epoch of {EPOCH_S} s")
    any_usable = False
    results = map_ahead(partial(_table, recording, channels, job), tables, job.threads)
    for done, table in enumerate(results, 1):
        job.report(done / len(tables), "Measuring epochs")
        any_usable |= bool(table.usable.any())
        yield table
    if not any_usable:
        raise ReviewerError(
            f"{recording.name}: all drop-out; no epoch of {EPOCH_S} s"
            f" is at least {MIN_SIGNAL_SHARE:.0%} signal"
        )


def epoch_features(epoch: Floats) -> Floats:
    """(channel, `NAMES`) from (channel, sample) at `RATE_HZ`."""
    epoch = epoch.astype(np.float64)
    columns = _spectral_features(epoch) | _time_features(epoch)
    levels = pywt.wavedec(epoch, "db6", level=len(_BANDS) - 1)
    energies = np.array([(level**2).sum(axis=1) for level in levels])
    for level, share in enumerate(quotient(energies, energies.sum(axis=0))):
        columns[f"wavelet_energy_{level}"] = share
    plain = np.stack([columns[name] for name in _PLAIN], axis=1)
    return np.concatenate([plain, plain**2], axis=1)


def _eeg_channels(recording: Recording) -> list[Channel]:
    """The EEG channels as stored. Those at an odd rate cannot be correlated with the rest."""
    channels = [
        channel
        for channel in recording.channels
        if channel.kind is SignalKind.EEG and channel.usable
    ]
    if not channels:
        raise ReviewerError(f"{recording.name}: has no EEG channels")
    [(rate_hz, _)] = Counter(channel.rate_hz for channel in channels).most_common(1)
    return [channel for channel in channels if channel.rate_hz == rate_hz]


def _table(
    recording: Recording, channels: list[Channel], job: Job, place: tuple[Segment, range]
) -> Windows:
    segment, epochs = place
    rate_hz, indices = channels[0].rate_hz, [channel.index for channel in channels]
    values = np.full((len(epochs), len(channels), len(NAMES)), np.nan, np.float32)
    for row, epoch in zip(values, epochs, strict=True):
        job.check()
        stop = min(round((epoch + 1) * EPOCH_S * rate_hz), segment.sample_count(rate_hz))
        samples = recording.read(indices, segment, round(epoch * EPOCH_S * rate_hz), stop)
        live = ~_dropped(samples, rate_hz)
        if live.mean() >= MIN_SIGNAL_SHARE:
            signal = samples.compress(live, axis=1)
            if rate_hz != RATE_HZ:
                signal = soxr.resample(signal.T, rate_hz, RATE_HZ).T
            row[:] = epoch_features(signal).clip(-1e30, 1e30)
    onset_s = segment.start_s + np.array(epochs, float) * EPOCH_S
    labels = tuple(channel.label for channel in channels)
    return Windows(onset_s, EPOCH_S, EPOCH_S, labels, NAMES, values, np.isfinite(values[..., 0]))


def _dropped(samples: Floats, rate_hz: float) -> Bools:
    """Where every channel stands still: at zero in the contest's clips, at any value in EDF."""
    moved = np.r_[True, (samples[:, 1:] != samples[:, :-1]).any(axis=0)]
    run = np.cumsum(moved)
    still: Bools = np.bincount(run)[run] >= max(3, _DROP_OUT_S * rate_hz)
    return still | ~np.isfinite(samples).all(axis=0)


def _spectral_features(epoch: Floats) -> dict[str, Floats]:
    # The mean is a feature of its own; an amplifier's offset would swamp the lowest band.
    power = np.abs(np.fft.rfft(epoch - epoch.mean(axis=1, keepdims=True))) ** 2
    hertz = np.arange(power.shape[1]) * RATE_HZ / epoch.shape[1]
    edges = np.searchsorted(hertz, BAND_EDGES_HZ)
    total = power[:, : edges[-1]].sum(axis=1)
    below = power[:, hertz <= _EDGE_BELOW_HZ].cumsum(axis=1)
    columns = {"spectral_edge": hertz[(below >= below[:, -1:] / 2).argmax(axis=1)]}
    for band in _BANDS:
        in_band = power[:, edges[band] : edges[band + 1]]
        columns[f"relative_power_{band}"] = quotient(in_band.sum(axis=1), total)
        columns[f"entropy_{band}"] = entropy(in_band)
        columns[f"spectral_correlation_{band}"] = _correlation_with_others(in_band)
    return columns


def _time_features(epoch: Floats) -> dict[str, Floats]:
    return {
        **dict(zip(("mean", "std", "skewness", "kurtosis"), moments(epoch), strict=True)),
        **dict(zip(("activity", "mobility", "complexity"), hjorth(epoch), strict=True)),
        "katz": _katz(epoch),
        "higuchi": _higuchi(epoch),
        "correlation": _correlation_with_others(epoch),
    }


def _correlation_with_others(rows: Floats) -> Floats:
    """The mean of each row's Pearson correlations with the other rows."""
    centred = rows - rows.mean(axis=1, keepdims=True)
    unit = quotient(centred, np.linalg.norm(centred, axis=1, keepdims=True))
    summed: Floats = (unit * (unit.sum(axis=0) - unit)).sum(axis=1)
    return summed / max(1, len(rows) - 1)


def _katz(epoch: Floats) -> Floats:
    """log(length) / log(reach) of the curve in the plane of samples and µV."""
    length = np.sqrt(1 + np.diff(epoch) ** 2).sum(axis=1)
    reach = np.sqrt((np.arange(epoch.shape[1]) ** 2 + (epoch - epoch[:, :1]) ** 2).max(axis=1))
    dimension: Floats = np.log(length) / np.log(reach)
    return dimension


def _higuchi(epoch: Floats) -> Floats:
    """The slope of log curve length against log(1 / delay): 1 for a line, 2 for white noise."""
    # Higuchi's mean over the offsets of a delay is, but for the ends, a mean over all samples.
    lengths = [np.abs(epoch[:, k:] - epoch[:, :-k]).mean(axis=1) / k**2 for k in _HIGUCHI_DELAYS]
    scale = np.log(1 / _HIGUCHI_DELAYS)
    scale -= scale.mean()
    slope: Floats = scale @ np.log(np.maximum(lengths, 1e-300)) / (scale @ scale)
    return slope
