"""The default recipe's features: each window set against its surroundings and its background.

Measures are logarithms, so every feature, a difference of two means, is a ratio. None is a voltage:
those differ by age and amplifier, and a model that used them missed another hospital's seizures.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from reviewer.detection.recipes.default import measures
from reviewer.detection.recipes.default.measures import (
    STEP_S,
    WINDOW_S,
    Measured,
    eeg_derivations,
    read_traces,
)
from reviewer.detection.recipes.default.waveform import BANDS, LEVELS, MEASURES, SHAPES
from reviewer.features.trends import Trends, join_trends
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Floats, Ints
from reviewer.support.job import SILENT, Job
from reviewer.support.kernels import kernel

TABLE_WINDOWS = 120  # one background serves five minutes

# Two quantiles of 50 minutes. A seizure must fill 25 of them to be usual, and 40 to be background.
_QUANTILES = {"background": 0.2, "usual": 0.5}
_LOOK_BACK, _LOOK_AHEAD = 720, 360
CONTEXT_S = (_LOOK_BACK + TABLE_WINDOWS) * STEP_S  # no feature looks further than this
_BACKGROUND_STRIDE = 4
# The network's unit is the usual size of these bands, 2 to 13 Hz, which blinks and muscle spare.
_UNIT_BANDS = [MEASURES.index(band) for band in BANDS[1:6]]
_USUAL = list(_QUANTILES).index("usual")

_TraceReader = Callable[[Floats, float, int], Floats]

# Stretches around a window, as offsets in windows from first to last.
_SPANS = {
    "5s": (0, 0),
    "15s": (-2, 2),
    "35s": (-6, 6),
    "just_before": (-5, -1),
    "just_after": (1, 5),
    "minute_before": (-36, -12),
    "minute_after": (12, 36),
}
_REACH = max(abs(offset) for span in _SPANS.values() for offset in span)
_JUMP = "rhythm_jump"  # how far the rhythm's frequency moved since the window before
_SERIES = (*MEASURES, _JUMP)


class _Mean(NamedTuple):
    measure: str
    span: str


@dataclass(frozen=True, slots=True)
class Feature:
    mean: _Mean
    against: _Mean | None = None

    @property
    def name(self) -> str:
        name = "_".join(self.mean)
        if not self.against:
            return name
        same = self.against.measure == self.mean.measure
        return f"{name}_vs_{self.against.span if same else self.against.measure}"


def _plain(measures: Iterable[str], span: str) -> list[Feature]:
    return [Feature(_Mean(measure, span)) for measure in measures]


def _change(measures: Iterable[str], span: str, against: str) -> list[Feature]:
    return [Feature(_Mean(measure, span), _Mean(measure, against)) for measure in measures]


def _share(measures: Iterable[str], span: str, whole: str) -> list[Feature]:
    return [Feature(_Mean(measure, span), _Mean(whole, span)) for measure in measures]


_SIZES = ("line_length", "amplitude", "rhythm_power")
_RHYTHM = ("rhythm_share", "periodicity", "persistence")
FEATURES = (
    *_plain(SHAPES, "5s"),
    *_plain((*SHAPES, _JUMP), "15s"),
    *_plain((*_RHYTHM, "unsteadiness", _JUMP), "35s"),
    *_share((*BANDS, "amplitude"), "15s", "line_length"),
    *_change(_SIZES, "5s", "background"),
    *_change(LEVELS, "15s", "background"),
    *_change((*_SIZES, BANDS[2], BANDS[3]), "35s", "background"),
    *_change((*_SIZES, "rhythm_hz"), "just_after", "just_before"),
    *_change((*_SIZES, BANDS[2], "periodicity"), "15s", "minute_before"),
    *_change(("line_length", "rhythm_power"), "15s", "minute_after"),
    *_change(MEASURES, "15s", "usual"),
)
FEATURE_NAMES = tuple(feature.name for feature in FEATURES)

# For the kernel: the distinct means as (series, first, last), and each feature's pair of them.
_MEANS = sorted({mean for f in FEATURES for mean in (f.mean, f.against) if mean})
_OFFSETS = _SPANS | {name: (place, -_REACH - 1) for place, name in enumerate(_QUANTILES)}
_MEAN_SPANS = np.array([(_SERIES.index(measure), *_OFFSETS[span]) for measure, span in _MEANS])
_PAIRS = np.array(
    [(_MEANS.index(f.mean), _MEANS.index(f.against) if f.against else -1) for f in FEATURES]
)


def tables_of(recording: Recording, job: Job) -> Iterator[Windows]:
    """The whole recording as tables of `FEATURES`, each able to read its own traces."""
    reader = partial(read_traces, recording, eeg_derivations(recording, SILENT))
    yield from with_context(measures.measure(recording, job), reader)


def with_context(
    chunks: Iterable[Measured], reader: _TraceReader | None = None
) -> Iterator[Windows]:
    """Tables of `FEATURES`. They are the same however the chunks were cut."""
    buffer = _Buffer(reader)
    for chunk in chunks:
        buffer.add(chunk)
        while buffer.waiting >= TABLE_WINDOWS + _LOOK_AHEAD:
            yield buffer.next_table()
    while buffer.waiting:
        yield buffer.next_table()


class _Buffer:
    """The measured windows that the coming tables still need."""

    def __init__(self, reader: _TraceReader | None) -> None:
        self._reader = reader
        self._channels: tuple[str, ...] = ()
        self._onset_s: Floats = np.empty(0)
        self._values: Floats = np.empty((0, 0, 0), np.float32)
        self._trends: list[Trends] = []
        self._first = 0

    @property
    def waiting(self) -> int:
        return len(self._onset_s) - self._first

    def add(self, chunk: Measured) -> None:
        drop = max(0, self._first - _LOOK_BACK)
        kept = [self._values[:, :, drop:]] if self._channels else []
        self._values = np.concatenate([*kept, chunk.values], axis=2)
        self._onset_s = np.concatenate([self._onset_s[drop:], chunk.onset_s])
        self._channels, self._first = chunk.channels, self._first - drop
        self._trends.append(chunk.trends)

    def next_table(self) -> Windows:
        first, stop = self._first, min(self._first + TABLE_WINDOWS, len(self._onset_s))
        wide = slice(max(0, first - _LOOK_BACK), stop + _LOOK_AHEAD, _BACKGROUND_STRIDE)
        near = slice(max(0, first - _REACH - 1), stop + _REACH)
        background = _background(self._values[:, :, wide])
        rows = np.arange(first, stop) - near.start
        values = _features(self._values[:, :, near], self._onset_s[near], background, rows)
        trends = join_trends(self._trends) if self._trends else None
        self._first, self._trends = stop, []
        unit_uv = np.exp(background[_UNIT_BANDS, _USUAL].mean(axis=0))
        return Windows(
            self._onset_s[first:stop].copy(),
            WINDOW_S,
            STEP_S,
            self._channels,
            FEATURE_NAMES,
            values.T,  # a view: the trees read one feature at a time
            np.isfinite(self._values[0, :, first:stop]).T,
            trends,
            partial(self._reader, unit_uv) if self._reader else None,
        )


def _background(values: Floats) -> Floats:
    """(measure, quantile, channel) over each channel's living windows."""
    living = np.isfinite(values[0]).sum(axis=1)
    ranks = np.outer(list(_QUANTILES.values()), living).astype(int)
    return np.ascontiguousarray(np.sort(values)[:, np.arange(len(living)), ranks])


def _features(values: Floats, onset_s: Floats, background: Floats, rows: Ints) -> Floats:
    """(feature, channel, window) for `rows` of the windows given."""
    starts = np.r_[True, np.diff(onset_s) > STEP_S + 1e-3]
    segment = np.cumsum(starts)
    bounds = np.searchsorted(segment, [segment[rows], segment[rows] + 1])
    pitch = values[MEASURES.index("rhythm_hz")]
    jump = np.where(starts, np.nan, np.abs(np.diff(pitch, prepend=pitch[:, :1])))
    series = np.concatenate([values, jump[None]], dtype=np.float32)
    out = np.empty((len(FEATURES), values.shape[1], len(rows)), np.float32)
    _compare(series, background, rows, bounds, _MEAN_SPANS, _PAIRS, out)
    return out


@kernel
def _compare(
    series: Floats,
    background: Floats,
    rows: Ints,
    bounds: Ints,
    spans: Ints,
    pairs: Ints,
    out: Floats,
) -> None:
    sums = np.zeros((len(series), series.shape[2] + 1))
    counts = np.zeros((len(series), series.shape[2] + 1))
    means = np.zeros((len(spans) + 1, len(rows)), np.float32)  # the last row stays zero
    for channel in range(series.shape[1]):
        for n in range(series.shape[2]):
            for measure in range(len(series)):
                value = series[measure, channel, n]
                known = not np.isnan(value)
                sums[measure, n + 1] = sums[measure, n] + (value if known else 0.0)
                counts[measure, n + 1] = counts[measure, n] + known
        for mean in range(len(spans)):
            measure, first, last = spans[mean, 0], spans[mean, 1], spans[mean, 2]
            for n in range(len(rows)):
                if first > last:  # an empty span stands for a quantile
                    means[mean, n] = background[measure, first, channel]
                    continue
                # Where a span lies beyond the segment, the segment's end stands in for it.
                low = np.uint64(min(max(rows[n] + first, bounds[0, n]), bounds[1, n] - 1))
                high = np.uint64(max(min(rows[n] + last + 1, bounds[1, n]), bounds[0, n] + 1))
                count = counts[measure, high] - counts[measure, low]
                means[mean, n] = (sums[measure, high] - sums[measure, low]) / count
        for feature in range(len(pairs)):
            plus, minus = means[pairs[feature, 0]], means[pairs[feature, 1]]
            for n in range(len(rows)):
                difference = plus[n] - minus[n]
                out[feature, channel, n] = 0.0 if np.isnan(difference) else difference
