"""The ensemble of Hirpara et al. 2026: three boosters for each channel, and two votes."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field

import numpy as np

from reviewer.detection.classifiers.boosters import BOOSTERS, Booster, Settings, fit_booster
from reviewer.detection.classifiers.search import Rows, f1_scores, inner_folds
from reviewer.detection.recipe import Classifier, Labels, Recipe, Sample
from reviewer.detection.recipes.published.features import FEATURES, raw_windows
from reviewer.detection.recipes.published.voting import THRESHOLD, channel_vote, majority
from reviewer.detection.recipes.published.zscores import z_scored
from reviewer.detection.sampling import draw_mask, draw_rows, draw_windows
from reviewer.detection.scores import Scores
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Floats, Ints
from reviewer.support.job import Job
from reviewer.support.parallel.threads import map_ahead

_PART = "published.json"
_HOUR_WINDOWS = 1440
_MOST_SEIZURE_WINDOWS = 24 * _HOUR_WINDOWS  # of one recording
_MOST_ROWS = 2_000_000  # of each class, over all channels: 128 MB
_POOLED_ROWS = 40_000  # for the search and the spare models
_MOST_CHANNELS = 32
_FEWEST_ROWS = 20  # of each class, for a channel to get models of its own
_GRID = {
    "trees": (50, 100, 150),
    "depth": (3, 4, 5, 6),
    "learning_rate": (0.05, 0.1, 0.2),
    "row_share": (0.7, 1.0),
}

Trio = tuple[Booster, ...]


@dataclass(frozen=True, slots=True)
class PublishedClassifier(Classifier):
    own: Mapping[str, Trio]  # by the channel's label
    spare: Trio  # fitted on all channels, for one that training had no seizures on
    tunings: Mapping[str, Settings] = field(default_factory=dict)  # by booster; not restored
    threshold: float = THRESHOLD
    feature_names: tuple[str, ...] = FEATURES

    def training_scores(self) -> dict[str, object]:
        return {"search": {kind: asdict(tuning) for kind, tuning in self.tunings.items()}}

    def predict(self, windows: Windows) -> Scores:
        each = np.empty((len(BOOSTERS), *windows.usable.shape), np.float32)
        for channel, label in enumerate(windows.channels):
            for place, booster in enumerate(self.own.get(label, self.spare)):
                each[place, :, channel] = booster.probability(windows.values[:, channel])
        voted = np.where(windows.usable, majority(list(each)), 0)
        alone = (channel_vote(probability, windows.usable) for probability in each)
        members = dict(zip(BOOSTERS, alone, strict=True))
        return Scores.of(windows, channel_vote(voted, windows.usable), voted, members)

    def contributions(self, windows: Windows) -> Iterator[tuple[str, Floats]]:
        labels = np.array([label if label in self.own else "" for label in windows.channels])
        for label in dict.fromkeys(labels.tolist()):
            if len(rows := windows.values[windows.usable & (labels == label)]):
                for booster in self.own.get(label, self.spare):
                    yield booster.kind, booster.contributions(rows)

    def parts(self) -> dict[str, bytes]:
        parts = {_PART: json.dumps({"channels": list(self.own)}).encode()}
        for folder, trio in [("spare", self.spare), *enumerate(self.own.values())]:
            for booster in trio:
                parts |= booster.part(f"{folder}/")
        return parts


@dataclass(frozen=True, slots=True)
class PublishedRecipe(Recipe):
    name = "published"
    candidates: int = 8
    tunings: Mapping[str, Settings] | None = None  # by booster, in place of the search

    def windows(self, recording: Recording, job: Job) -> Iterator[Windows]:
        return z_scored(raw_windows(recording, job))

    def samples(self, recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
        """All seizure windows, and an hour's worth of the rest."""
        tables = self.windows(recording, job)
        return draw_windows(tables, labels, _MOST_SEIZURE_WINDOWS, _HOUR_WINDOWS, seed)

    def fit(self, samples: Sequence[Sample], seed: int, job: Job) -> PublishedClassifier:
        rows, channel, labels = draw_rows(samples, _MOST_ROWS, seed)
        pooled = _pooled(rows, seed)
        tunings = self.tunings or _search(rows, pooled, self.candidates, seed, job.part(0, 0.3))

        def fit_trio(chosen: Ints) -> Trio:
            return tuple(_fit(kind, tunings[kind], rows, chosen, seed) for kind in BOOSTERS)

        counts = [np.bincount(channel[rows.positive == side], None, len(labels)) for side in (0, 1)]
        commonest = np.argsort(-counts[1], kind="stable")[:_MOST_CHANNELS]
        own = sorted(place for place in commonest if np.min(counts, 0)[place] >= _FEWEST_ROWS)
        tasks = [pooled, *(np.flatnonzero(channel == place) for place in own)]
        trios = []
        for trio in map_ahead(fit_trio, tasks, job.threads):
            trios.append(trio)
            job.report(0.3 + 0.7 * len(trios) / len(tasks), "Fitting each channel")
        by_label = {labels[place]: trio for place, trio in zip(own, trios[1:], strict=True)}
        return PublishedClassifier(by_label, trios[0], tunings)

    def restore(self, parts: Mapping[str, bytes], version: int) -> PublishedClassifier:
        def trio(folder: object) -> Trio:
            boosters = tuple(Booster.restore(kind, parts, f"{folder}/") for kind in BOOSTERS)
            if any(booster.trees.feature_count != len(FEATURES) for booster in boosters):
                raise ValueError("its trees are for other features")
            return boosters

        labels = json.loads(parts[_PART])["channels"]
        own = {str(label): trio(place) for place, label in enumerate(labels)}
        return PublishedClassifier(own, trio("spare"))


def _fit(kind: str, settings: Settings, rows: Rows, chosen: Ints, seed: int) -> Booster:
    """The paper names no class weights, but its table 1 implies some; see docs/published.md."""
    positive = rows.positive[chosen]
    weight = np.where(positive, np.sqrt((~positive).sum() / positive.sum()), 1)
    return fit_booster(kind, rows.values[chosen], positive, weight, settings, seed)


def _pooled(rows: Rows, seed: int) -> Ints:
    """A draw from all channels, as many as a channel might have, with both classes in it."""
    counts = np.bincount(rows.positive, minlength=2) * _POOLED_ROWS / len(rows.positive)
    limits = np.maximum(_FEWEST_ROWS, counts.round().astype(int))
    return np.flatnonzero(draw_mask(rows.positive, limits, seed))


def _search(rows: Rows, pooled: Ints, candidates: int, seed: int, job: Job) -> dict[str, Settings]:
    """For each booster, the random tuning with the best F1 on a held-out third of the patients."""
    from sklearn.model_selection import ParameterSampler

    pool = Rows(rows.values[pooled], rows.positive[pooled], rows.weight[pooled], rows.group[pooled])
    folds = [mask for mask in inner_folds(pool, seed)[0] if pool.positive[mask].any()]
    if not folds:
        return dict.fromkeys(BOOSTERS, Settings(trees=100, depth=4))
    learnt, held_out = np.flatnonzero(~folds[0]), folds[0]
    tunings = [
        Settings(**drawn) for drawn in ParameterSampler(_GRID, candidates, random_state=seed)
    ]

    def f1(task: tuple[str, Settings]) -> float:
        probability = _fit(*task, pool, learnt, seed).probability(pool.values[held_out])
        truth = pool.positive[held_out], pool.weight[held_out]
        return float(f1_scores(probability, *truth, [THRESHOLD])[0])

    tasks = [(kind, tuning) for kind in BOOSTERS for tuning in tunings]
    results = []
    for result in map_ahead(f1, tasks, job.threads):
        results.append(result)
        job.report(len(results) / len(tasks), "Searching settings")
    best = np.reshape(results, (len(BOOSTERS), -1)).argmax(axis=1)
    return {kind: tunings[place] for kind, place in zip(BOOSTERS, best, strict=True)}


RECIPE = PublishedRecipe()
