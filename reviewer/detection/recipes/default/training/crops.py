"""The real EEG that the network learns from: a bounded store, and balanced draws from it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from reviewer.detection.recipe import Sample
from reviewer.detection.recipes.default.network import REACH
from reviewer.detection.recipes.default.training.augmentation import log_uniform
from reviewer.detection.recipes.default.waveform import STEP
from reviewer.support.arrays import Bools, Floats, Ints
from reviewer.support.kernels import kernel

DERIVATIONS = 8  # drawn at random for each crop
LENGTH = STEP + 2 * REACH

_FASTEST = 1.25  # crops are played up to this much faster or slower
_JITTER = 80  # samples by which a crop's centre may miss its window's
_MARGIN = 4 * STEP  # on each side of a stretch: enough for the fastest crop
_STRETCH_WINDOWS = 120
_MOST_BYTES = 400e6  # of stretches with seizures, and again of the others
_FULL_SEIZURE_WINDOWS = 8  # a shorter seizure weighs less
_CLEAR_WINDOWS = 4  # EEG that lies this far from any seizure may serve as background

_OFFSETS = np.arange(-3, 5) - np.arange(64)[:, None] / 64
_LANCZOS = np.sinc(_OFFSETS) * np.sinc(_OFFSETS / 4)
_LANCZOS = (_LANCZOS / _LANCZOS.sum(axis=1, keepdims=True)).astype(np.float32)


@dataclass(frozen=True, slots=True)
class Stretch:
    """Up to five minutes of one recording."""

    patient: str
    traces: Floats  # (derivation, sample), float16, with `_MARGIN` on each side
    usable: Bools  # (window, derivation)
    ictal: Floats  # (window,); each seizure's windows add up to one at most
    quiet: Bools  # (window,)


def traces_of(sample: Sample, first: int, stop: int, margin: int = REACH) -> Floats:
    """Join the blocks of consecutive windows, with margins. Where the EEG ends it is mirrored."""
    assert sample.traces is not None
    windows, reach = sample.windows, -(-margin // STEP)
    rows = np.arange(max(0, first - reach), min(len(windows), stop + reach))
    late_s = windows.onset_s[rows] - windows.onset_s[first] - (rows - first) * windows.step_s
    rows = rows[np.abs(late_s) < 1e-2]
    joined = sample.traces[rows].swapaxes(0, 1).reshape(len(windows.channels), -1)
    padded = np.pad(joined, ((0, 0), (margin, margin)), "reflect")
    start = (first - rows[0]) * STEP
    return padded[:, start : start + (stop - first) * STEP + 2 * margin].copy()


def stretches_of(samples: Sequence[Sample], random: Generator) -> list[Stretch]:
    """The samples' EEG or, of a large archive, a random share that fits in memory."""
    sizes = np.full(2, 1.0)
    for stretch in _all_stretches(samples):
        sizes[int(stretch.ictal.any())] += stretch.traces.nbytes
    shares = _MOST_BYTES / sizes
    return [s for s in _all_stretches(samples) if random.random() < shares[int(s.ictal.any())]]


def _all_stretches(samples: Sequence[Sample]) -> Iterator[Stretch]:
    for sample in samples:
        if sample.traces is None:
            continue
        windows = sample.windows
        counted = (sample.weight > 0) & windows.usable.any(axis=1)
        seizure = np.cumsum(np.diff(sample.positive, prepend=False))
        lengths = np.bincount(seizure)[seizure]
        ictal = np.minimum(1, lengths / _FULL_SEIZURE_WINDOWS) ** 0.5 / lengths
        ictal, quiet = ictal * (sample.positive & counted), ~sample.positive & counted
        gaps = np.flatnonzero(np.diff(windows.onset_s) > windows.step_s + 1e-3) + 1
        for run in np.split(np.arange(len(windows)), gaps):
            for rows in np.array_split(run, -(-len(run) // _STRETCH_WINDOWS)):
                traces = traces_of(sample, rows[0], rows[-1] + 1, _MARGIN)
                usable = windows.usable[rows]
                yield Stretch(sample.patient, traces, usable, ictal[rows], quiet[rows])


class Crops:
    """Draws `LENGTH` samples around a random window, so that no patient dominates."""

    def __init__(self, stretches: Sequence[Stretch], random: Generator) -> None:
        self._stretches, self._random = stretches, random
        seizures: Counter[str] = Counter()
        quiet: Counter[str] = Counter()
        for stretch in stretches:
            seizures[stretch.patient] += stretch.ictal.sum()
            quiet[stretch.patient] += stretch.quiet.sum()
        # Half of the quiet crops are the patients' own: the fairest control for their seizures.
        patients = sum(count**0.3 for count in seizures.values())
        others = sum(not count for count in seizures.values())
        shares = {
            name: (count**0.3 / patients if count else 1 / others) / max(quiet[name], 1)
            for name, count in seizures.items()
        }
        self._ictal = np.cumsum(
            np.concatenate([s.ictal * max(seizures[s.patient], 1) ** -0.6 for s in stretches])
        )
        weights = np.concatenate([s.quiet * shares[s.patient] for s in stretches])
        busy = np.concatenate([~stretch.quiet for stretch in stretches])
        near = np.convolve(busy, np.ones(2 * _CLEAR_WINDOWS + 1), "same") > 0
        self._quiet = np.cumsum(weights)
        self._clear = np.cumsum(weights * np.where(near, 1e-9, 1))
        self._firsts = np.cumsum([0, *(len(stretch.quiet) for stretch in stretches)])

    def seizure(self) -> Floats:
        return self._draw(self._ictal)

    def quiet(self) -> Floats:
        """A crop whose centre is free of seizures, though its ends may not be."""
        return self._draw(self._quiet)

    def background(self) -> Floats:
        """A crop that is free of seizures throughout."""
        return self._draw(self._clear)

    def _draw(self, cumulative: Floats) -> Floats:
        random = self._random
        place = int(cumulative.searchsorted(random.random() * cumulative[-1], "right"))
        number = int(self._firsts.searchsorted(place, "right")) - 1
        stretch, window = self._stretches[number], place - self._firsts[number]
        living: Ints = random.permutation(np.flatnonzero(stretch.usable[window]))
        rows = living[np.arange(DERIVATIONS) % len(living)]
        speed = log_uniform(random, 1 / _FASTEST, _FASTEST)
        centre = _MARGIN + window * STEP + STEP // 2 + random.integers(-_JITTER, _JITTER)
        half = int(LENGTH * speed / 2) + _LANCZOS.shape[1]
        source = stretch.traces[rows, centre - half : centre + half].astype(np.float32, order="C")
        crop = np.empty((DERIVATIONS, LENGTH), np.float32)
        _play(source, speed, _LANCZOS, crop)
        return crop


@kernel
def _play(source: Floats, speed: float, taps: Floats, out: Floats) -> None:
    """Resample the middle of `source` at this speed."""
    for n in range(out.shape[1]):
        position = source.shape[1] / 2 + (n - out.shape[1] / 2) * speed
        phase, first = int(position % 1 * len(taps)), np.uint64(int(position) - 3)
        for trace in range(len(out)):
            total = np.float32(0)
            for tap in range(np.uint64(8)):
                total += taps[phase, tap] * source[trace, first + tap]
            out[trace, n] = total
