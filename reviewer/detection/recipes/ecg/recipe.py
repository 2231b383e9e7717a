"""Seizures from the ECG lead, after Gharbi 2025: selection, scaling and a searched XGBoost."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace

import numpy as np

from reviewer.detection.classifiers.boosters import Booster
from reviewer.detection.classifiers.search import Rows, search
from reviewer.detection.recipe import Classifier, Labels, Output, Recipe, Sample, within
from reviewer.detection.sampling import draw_mask
from reviewer.detection.scores import EventRule, Scores
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Floats, Ints
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job

TOP_FEATURES = 200
TABLE_CHANNELS = ("feature table",)  # what marks windows that came ready-made
_PART = "ecg.json"
# A tenth of a recording's quiet windows is drawn, within these bounds: a day has its exercise.
_QUIET_WINDOWS = (200, 2000)
_MAX_RANKED_ROWS = 10_000  # mutual information costs a neighbour search for every feature


@dataclass(frozen=True, slots=True)
class EcgClassifier(Classifier):
    feature_names: tuple[str, ...]  # those selected, the most informative first
    mean: Floats
    deviation: Floats
    booster: Booster
    threshold: float
    from_table: bool  # its features were the user's own columns
    scores: Mapping[str, object] = field(default_factory=dict)
    # The heart answers a seizure over tens of seconds; one raised window is a movement or a sigh.
    event_rule = EventRule(merge_gap_s=30.0, min_duration_s=20.0)

    def predict(self, windows: Windows) -> Scores:
        return Scores.of(windows, self.booster.probability(self._scaled(windows)))

    def training_scores(self) -> Mapping[str, object]:
        return self.scores

    def contributions(self, windows: Windows) -> Iterator[tuple[str, Floats]]:
        """The booster's SHAP values as (window, `windows.names`); 0 for a feature left out."""
        values = np.zeros((len(windows), len(windows.names)))
        selected = [windows.names.index(name) for name in self.feature_names]
        values[:, selected] = self.booster.contributions(self._scaled(windows))
        yield self.booster.kind, values

    def _scaled(self, windows: Windows) -> Floats:
        return (_columns(windows, self.feature_names, self.from_table) - self.mean) / self.deviation

    def parts(self) -> dict[str, bytes]:
        stored = {
            "feature_names": self.feature_names,
            "mean": self.mean.tolist(),
            "deviation": self.deviation.tolist(),
            "threshold": self.threshold,
            "from_table": self.from_table,
        }
        return {_PART: json.dumps(stored).encode(), **self.booster.part()}


@dataclass(frozen=True, slots=True)
class EcgRecipe(Recipe):
    name = "ecg"
    output = Output.ECG_SEIZURE
    candidates: int = 20

    def windows(self, recording: Recording, job: Job) -> Iterator[Windows]:
        from reviewer.detection.recipes.ecg.features import ecg_windows

        yield ecg_windows(recording, job)

    def samples(self, recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
        """Every seizure and rejected window, and a draw of the rest weighted up to its number."""
        [windows] = self.windows(recording, job)
        if not windows.usable.any():
            raise ReviewerError(f"{recording.name}: no heartbeat can be read in its ECG lead")
        positive = within(windows.centre_s, labels.seizures)
        known = windows.usable[:, 0] & (positive | ~within(windows.centre_s, labels.unknown))
        weight = (known & (positive | within(windows.centre_s, labels.rejected))).astype(float)
        quiet = np.flatnonzero(known & (weight == 0))
        limit = max(int(np.clip(len(quiet) // 10, *_QUIET_WINDOWS)), 3 * int(positive.sum()))
        drawn = quiet[draw_mask(positive[quiet], limit, seed)]
        weight[drawn] = len(quiet) / max(1, len(drawn))
        return [Sample(windows, positive, weight).take(weight > 0)]

    def fit(self, samples: Sequence[Sample], seed: int, job: Job) -> EcgClassifier:
        seed %= 2**31
        first = samples[0].windows
        rows = _rows(samples, first.names)
        job.report(0, "Ranking features")
        chosen = _most_informative(rows, seed)
        mean, deviation = _standard_scale(rows.values[:, chosen])
        rows = replace(rows, values=(rows.values[:, chosen] - mean) / deviation)
        choice = search(rows, self.candidates, seed, job.part(0.1, 0.95))
        booster = rows.fit(np.ones(len(rows.positive), bool), choice.settings, seed)
        names = tuple(first.names[column] for column in chosen)
        scores = {"held_out": choice.scores, "settings": asdict(choice.settings)}
        from_table = first.channels == TABLE_CHANNELS
        return EcgClassifier(names, mean, deviation, booster, choice.threshold, from_table, scores)

    def restore(self, parts: Mapping[str, bytes], version: int) -> EcgClassifier:
        stored = json.loads(parts[_PART])
        names = tuple(stored["feature_names"])
        mean, deviation = (np.array(stored[key], np.float32) for key in ("mean", "deviation"))
        booster = Booster.restore("xgboost", parts)
        if not mean.shape == deviation.shape == (len(names),) == (booster.trees.feature_count,):
            raise ValueError("its features, scaling and trees do not match")
        threshold = float(stored["threshold"])
        return EcgClassifier(names, mean, deviation, booster, threshold, stored["from_table"])


def _columns(windows: Windows, names: Sequence[str], from_table: bool) -> Floats:
    """These features as (window, feature), in whatever order the table has them."""
    if from_table != (windows.channels == TABLE_CHANNELS):
        table, recordings = "a feature table", "recordings"
        learnt, given = (table, recordings) if from_table else (recordings, table)
        raise ReviewerError(
            f"an ecg model learnt from {learnt} cannot be used on {given}: their features differ"
        )
    places = {name: column for column, name in enumerate(windows.names)}
    if missing := [name for name in names if name not in places]:
        more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        raise ReviewerError(f"the model needs the missing column {missing[0]}{more}")
    return windows.values[:, 0, [places[name] for name in names]]


def _rows(samples: Sequence[Sample], names: Sequence[str]) -> Rows:
    from_table = samples[0].windows.channels == TABLE_CHANNELS
    groups: dict[str, int] = {}
    parts = []
    for sample in samples:
        kept = sample.weight > 0
        group = np.full(kept.sum(), groups.setdefault(sample.patient, len(groups)))
        values = _columns(sample.windows, names, from_table)[kept]
        parts.append((values, sample.positive[kept], sample.weight[kept], group))
    return Rows(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _most_informative(rows: Rows, seed: int) -> Ints:
    """The `TOP_FEATURES` columns that share the most information with the label."""
    from sklearn.feature_selection import mutual_info_classif

    ranked = np.random.default_rng(seed).permutation(len(rows.positive))[:_MAX_RANKED_ROWS]
    values, positive = rows.values[ranked], rows.positive[ranked]
    if np.bincount(positive).max() < 2:  # the estimate needs neighbours within a class
        return np.arange(values.shape[1])[:TOP_FEATURES]
    mean, deviation = _standard_scale(values)
    filled = np.nan_to_num((values - mean) / deviation)
    information = mutual_info_classif(filled, positive, random_state=seed)
    return np.argsort(-information, kind="stable")[:TOP_FEATURES]


def _standard_scale(values: Floats) -> tuple[Floats, Floats]:
    """Each column's mean and standard deviation, missing values aside; 0 and 1 where undefined."""
    known = np.ma.masked_invalid(values.astype(np.float64))
    mean, deviation = known.mean(axis=0).filled(0), known.std(axis=0).filled(0).astype(np.float32)
    return mean.astype(np.float32), np.where(deviation > 0, deviation, np.float32(1))


RECIPE = EcgRecipe()
