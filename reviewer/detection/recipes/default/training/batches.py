"""The network's training examples: real crops, altered at random, and synthetic discharges.

The shares are first guesses that cross-validation on the development patients did not fault.
Synthetic focal seizures are left out: with them the network flagged children's slow rhythms.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from reviewer.detection.recipes.default.network import two_bands
from reviewer.detection.recipes.default.training import discharges
from reviewer.detection.recipes.default.training.augmentation import KINDS, log_uniform, muscle
from reviewer.detection.recipes.default.training.crops import DERIVATIONS, LENGTH, Crops, Stretch
from reviewer.detection.recipes.default.waveform import RATE_HZ
from reviewer.support.arrays import Bools, Floats

BATCH = 32

_SHAPE = DERIVATIONS, LENGTH
_SEIZURE_SHARE, _ABSENCE_SHARE = 0.4, 0.1  # of all examples, and of the seizures
_ARTEFACT_SHARE, _SPIKES_SHARE, _BURSTS_SHARE = 0.3, 0.1, 0.08  # of the others
_SPLICED_SHARE = 0.15  # of the others: the public seizures all begin at a splice
_LOUDER_SHARE = 0.25  # of the others, so that size alone means little
_MIXED_SHARE, _NEIGHBOUR_SHARE, _MUSCLE_SHARE, _NO_BACKGROUND_SHARE = 0.4, 0.3, 0.3, 0.12  # of all
_UNIT_UV = 10.0  # a child's EEG, in the unit of `read_traces`
_BANK = 500  # imitations of each sort are made once, and drawn many times


class Imitations:
    """Banks of synthetic signal, each (imitation, derivation, sample)."""

    def __init__(self, random: Generator) -> None:
        makers = [make for name, (make, _) in KINDS.items() if name != "other state"]
        silence = np.zeros((DERIVATIONS, LENGTH + 400), np.float32)

        def artefact() -> Floats:
            make = makers[random.integers(len(makers))]
            return discharges.high_passed(make(silence, random)) / _UNIT_UV

        def absence() -> Floats:
            duration_s = log_uniform(random, 2.8, 14)
            onset_s = LENGTH / 2 / RATE_HZ - random.uniform(0.3, duration_s - 0.3)
            return discharges.spike_wave(_SHAPE, onset_s, duration_s, random)

        self.artefacts = _bank(artefact, 2 * _BANK)
        self.muscle = _bank(lambda: muscle(silence.shape, random), _BANK // 2)
        self.absences = _bank(absence, _BANK)
        self.spikes = _bank(lambda: discharges.interictal_spikes(_SHAPE, random), _BANK)
        self.bursts = _bank(lambda: discharges.slow_bursts(_SHAPE, random), _BANK)


def _bank(make: Callable[[], Floats], count: int) -> Floats:
    return np.stack([make().astype(np.float32) for _ in range(count)])


class Batches:
    """An endless supply of examples."""

    def __init__(
        self, stretches: Sequence[Stretch], imitations: Imitations, random: Generator
    ) -> None:
        self._crops, self._imitations, self._random = Crops(stretches, random), imitations, random

    def draw(self) -> tuple[Floats, Bools]:
        """The input, (example times derivation, sample, band), and which examples are seizures."""
        positive = self._random.random(BATCH) < _SEIZURE_SHARE
        crops = [self._altered(self._seizure() if ictal else self._other()) for ictal in positive]
        return two_bands(np.concatenate(crops)), positive

    def _seizure(self) -> Floats:
        if self._chance(_ABSENCE_SHARE):
            return self._crops.background() + self._from(self._imitations.absences, 0.7, 1.3)
        return self._crops.seizure()

    def _other(self) -> Floats:
        crop, imitations = self._crops.quiet(), self._imitations
        kind = self._random.random()
        if kind < _ARTEFACT_SHARE:
            crop += self._from(imitations.artefacts, 0.5, 1.5) * self._whole_or_part()
        elif kind < _ARTEFACT_SHARE + _SPIKES_SHARE:
            crop += self._from(imitations.spikes, 1, 1)
        elif kind < _ARTEFACT_SHARE + _SPIKES_SHARE + _BURSTS_SHARE:
            crop += self._from(imitations.bursts, 1, 1)
        if self._chance(_SPLICED_SHARE):
            fade, other = self._fade(), self._crops.background() * self._between(0.5, 2.5)
            crop = crop * np.sqrt(1 - fade) + other * np.sqrt(fade)
        return crop * self._between(1, 3) if self._chance(_LOUDER_SHARE) else crop

    def _altered(self, crop: Floats) -> Floats:
        """Change what must not matter. Both classes are treated alike."""
        random, each = self._random, (DERIVATIONS, 1)
        if self._chance(_MIXED_SHARE):
            crop = _mixed(crop, self._crops.background(), random.uniform(0.2, 0.9, 1))
        if self._chance(_NEIGHBOUR_SHARE):
            crop = _mixed(crop, np.roll(crop, 1, axis=0), random.uniform(-0.6, 0.6, each))
        tilt = random.uniform(-0.35, 0.45)  # of the spectrum; the divisor keeps 6 Hz as it was
        crop[:, 1:] = (crop[:, 1:] - tilt * crop[:, :-1]) / (1 + tilt**2 - 1.75 * tilt) ** 0.5
        if self._chance(_NO_BACKGROUND_SHARE):  # a short file is scaled by its own size
            crop *= self._between(3, 6) / (crop.std(axis=1, keepdims=True) + 1e-3)
        if self._chance(_MUSCLE_SHARE):
            crop += self._from(self._imitations.muscle, 2, 45) * self._whole_or_part()
        gains = random.lognormal(0, 0.15, each) * np.sign(random.random(each) - 0.5)
        return crop * (gains * self._between(0.7, 1.4)).astype(np.float32)

    def _from(self, bank: Floats, least_gain: float, most_gain: float) -> Floats:
        random = self._random
        first = random.integers(bank.shape[2] - LENGTH + 1)
        rows = random.permutation(DERIVATIONS)
        piece: Floats = bank[random.integers(len(bank)), rows, first : first + LENGTH]
        return piece * self._between(least_gain, most_gain)

    def _fade(self) -> Floats:
        """A rise from 0 to 1, or a fall, over 0.25 to 2 s somewhere in the crop."""
        since = np.arange(LENGTH, dtype=np.float32) - self._random.uniform(0, LENGTH)
        slope = (1 if self._chance(0.5) else -1) / self._between(20, 160)
        return np.clip(since * slope + 0.5, 0, 1)

    def _whole_or_part(self) -> Floats | float:
        return self._fade() if self._chance(0.3) else 1.0

    def _chance(self, share: float) -> bool:
        return self._random.random() < share

    def _between(self, low: float, high: float) -> float:
        return log_uniform(self._random, low, high)


def _mixed(crop: Floats, other: Floats, share: Floats) -> Floats:
    """Add a share of `other`, keeping the power."""
    share = share.astype(np.float32)
    return (crop + share * other) / np.sqrt(1 + share**2)
