"""The risk of a coming seizure from intracranial EEG, after Quillet 2017.

Three XGBoost models, each on its own features of all channels, are averaged. Gaussian naive Bayes
on the same three subsets is kept beside them as the baseline.
"""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from reviewer.detection.classifiers.boosters import Booster, Settings, fit_booster, sigmoid
from reviewer.detection.recipe import Classifier, Labels, Output, Recipe, Sample, within
from reviewer.detection.recipes.preictal.features import NAMES, SUBSETS, epoch_windows
from reviewer.detection.sampling import class_counts, draw_samples
from reviewer.detection.scores import Scores
from reviewer.features.windows import Windows, join_windows
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Bools, Floats
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job

MEMBERS = ("xgboost-entropy", "xgboost-waveform", "xgboost-spectrum")
BASELINE = "naive-bayes"
_PART = "preictal.json"
_PUBLISHED = (
    Settings(1000, 9, row_share=0.6, feature_share=0.7, min_child_weight=10, min_gain=0.1),
    Settings(1200, 9, row_share=0.4, feature_share=0.8, min_child_weight=6),
    Settings(1500, 9, row_share=0.5, feature_share=0.8, min_child_weight=12, min_gain=0.2),
)
_EPOCHS_FOR_FULL_LEAVES = 1000  # of the rarer class; the paper had over 4,000
_MAX_VALUES = 2**26  # of the interictal epochs that are learnt from; the paper had 40 million


@dataclass(frozen=True, slots=True)
class NaiveBayes:
    """Gaussian naive Bayes as plain arrays, so that a model opens without scikit-learn."""

    prior: Floats  # (class,)
    mean: Floats  # (class, feature)
    variance: Floats

    @classmethod
    def fit(cls, rows: Floats, positive: Bools) -> "NaiveBayes":
        from sklearn.naive_bayes import GaussianNB

        fitted = GaussianNB().fit(rows.astype(np.float64), positive)
        return cls(fitted.class_prior_, fitted.theta_, np.maximum(fitted.var_, 1e-30))

    def probability(self, rows: Floats) -> Floats:
        misfit = (rows[:, None] - self.mean) ** 2 / self.variance + np.log(self.variance)
        interictal, preictal = (np.log(self.prior) - misfit.sum(axis=2) / 2).T
        return sigmoid(preictal - interictal)


@dataclass(frozen=True, slots=True)
class PreictalClassifier(Classifier):
    channels: tuple[str, ...]
    lowest: Floats  # (channel, feature): with `span`, the training data's min-max scaling
    span: Floats
    boosters: tuple[Booster, ...]
    baselines: tuple[NaiveBayes, ...]
    threshold: float = 0.5
    feature_names: tuple[str, ...] = NAMES

    def predict(self, windows: Windows) -> Scores:
        subsets = self._scaled(windows)
        risks = list(map(Booster.probability, self.boosters, subsets))
        naive = list(map(NaiveBayes.probability, self.baselines, subsets))
        members = dict(zip(MEMBERS, risks, strict=True)) | {BASELINE: np.mean(naive, axis=0)}
        return Scores.of(windows, np.mean(risks, axis=0), members=members)

    def contributions(self, windows: Windows) -> Iterable[tuple[str, Floats]]:
        """Each booster's SHAP values as (epoch, `NAMES`), summed over the channels."""
        found = {member: np.zeros((len(windows), len(NAMES))) for member in MEMBERS}
        for values, booster, rows, columns in zip(
            found.values(), self.boosters, self._scaled(windows), SUBSETS, strict=True
        ):
            by_channel = booster.contributions(rows).reshape(len(rows), -1, len(columns))
            values[:, columns] = by_channel.sum(axis=1)
        return found.items()

    def _scaled(self, windows: Windows) -> list[Floats]:
        return _subsets(np.nan_to_num(_of_channels(windows, self.channels)), self.lowest, self.span)

    def parts(self) -> dict[str, bytes]:
        stored = {
            "channels": self.channels,
            "lowest": self.lowest.tolist(),
            "span": self.span.tolist(),
            "baselines": [
                [bayes.prior.tolist(), bayes.mean.tolist(), bayes.variance.tolist()]
                for bayes in self.baselines
            ],
        }
        parts = {_PART: json.dumps(stored).encode()}
        for member, booster in zip(MEMBERS, self.boosters, strict=True):
            parts |= booster.part(f"{member}/")
        return parts


@dataclass(frozen=True, slots=True)
class PreictalRecipe(Recipe):
    name = "preictal"
    output = Output.RISK
    settings: tuple[Settings, ...] = _PUBLISHED

    def windows(self, recording: Recording, job: Job) -> Iterator[Windows]:
        return epoch_windows(recording, job)

    def samples(self, recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
        """The usable epochs of one clip. `labels.seizures` covers a pre-ictal clip."""
        windows = join_windows(list(self.windows(recording, job)))
        windows = windows.take(windows.usable[:, 0])
        return [Sample(windows, within(windows.centre_s, labels.seizures), np.ones(len(windows)))]

    def fit(self, samples: Sequence[Sample], seed: int, job: Job) -> PreictalClassifier:
        channels = samples[0].windows.channels
        values, positive = _epochs(samples, channels, seed)
        lowest, span = values.min(axis=0), np.ptp(values, axis=0)
        span[span == 0] = 1
        boosters: list[Booster] = []
        baselines = []
        # At the published leaf sizes, a few hours of clips would allow next to no splits.
        leaf_share = min(1.0, float(np.bincount(positive).min()) / _EPOCHS_FOR_FULL_LEAVES)
        for rows, given in zip(_subsets(values, lowest, span), self.settings, strict=True):
            job.report(len(boosters) / len(MEMBERS), "Fitting XGBoost")
            settings = replace(given, min_child_weight=given.min_child_weight * leaf_share)
            boosters.append(
                fit_booster("xgboost", rows, positive, None, settings, seed, job.threads)
            )
            baselines.append(NaiveBayes.fit(rows, positive))
        return PreictalClassifier(channels, lowest, span, tuple(boosters), tuple(baselines))

    def restore(self, parts: Mapping[str, bytes], version: int) -> PreictalClassifier:
        stored = json.loads(parts[_PART])
        channels = tuple(stored["channels"])
        shape = len(channels), len(NAMES)
        lowest, span = (
            np.array(stored[key], np.float32).reshape(shape) for key in ("lowest", "span")
        )
        boosters = tuple(Booster.restore("xgboost", parts, f"{member}/") for member in MEMBERS)
        baselines = tuple(NaiveBayes(*map(np.array, arrays)) for arrays in stored["baselines"])
        for subset, booster, baseline in zip(SUBSETS, boosters, baselines, strict=True):
            count = len(channels) * len(subset)
            if not (2, booster.trees.feature_count) == baseline.mean.shape == (2, count):
                raise ValueError("its channels and its trees do not match")
        return PreictalClassifier(channels, lowest, span, boosters, baselines)


def _epochs(
    samples: Sequence[Sample], channels: tuple[str, ...], seed: int
) -> tuple[Floats, Bools]:
    """Values and classes of all pre-ictal epochs, and of as many others as memory allows."""
    limits = np.array([_MAX_VALUES // (len(channels) * len(NAMES)), class_counts(samples)[1]])
    drawn = draw_samples(samples, limits, seed)
    values = np.concatenate([_of_channels(sample.windows, channels) for sample in drawn])
    return values, np.concatenate([sample.positive for sample in drawn])


def _of_channels(windows: Windows, channels: tuple[str, ...]) -> Floats:
    """(epoch, channel, feature) in the order of `channels`."""
    if windows.channels == channels:
        return windows.values
    # More channels would do no better than fewer: each is correlated with all the others.
    odd = sorted(set(channels) ^ set(windows.channels))
    if odd or len(set(channels)) != len(channels) or len(windows.channels) != len(channels):
        which = ", ".join(odd[:5]) + (", ..." if len(odd) > 5 else "") or "a repeated label"
        raise ReviewerError(
            f"a preictal model is for one set of electrodes, and these channels differ ({which})"
        )
    return windows.values[:, [windows.channels.index(label) for label in channels]]


def _subsets(values: Floats, lowest: Floats, span: Floats) -> list[Floats]:
    """For each model, its scaled features of all channels as (epoch, feature)."""
    scaled = (values - lowest) / span
    return [scaled[..., columns].reshape(len(values), -1) for columns in SUBSETS]


RECIPE = PreictalRecipe()
