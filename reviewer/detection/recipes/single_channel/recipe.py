"""Four classical classifiers on 1 s epochs. The one that ranks best in training decides."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from reviewer.detection.classifiers.estimators import Estimator
from reviewer.detection.classifiers.search import Rows, inner_folds
from reviewer.detection.classifiers.skops_file import stored_estimator
from reviewer.detection.recipe import Classifier, Labels, Recipe, Sample
from reviewer.detection.recipes.single_channel.features import FEATURES, epoch_windows
from reviewer.detection.sampling import draw_mask, draw_rows, draw_windows
from reviewer.detection.scores import EventRule, Scores
from reviewer.features.shape import quotient
from reviewer.features.windows import Windows
from reviewer.recording.recording import Recording
from reviewer.support.arrays import Bools, Floats
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from reviewer.support.parallel.threads import map_ahead

MEMBERS = ("logistic-regression", "random-forest", "svm", "gradient-boosting")
VERSION = 2  # 1 stored its classifiers through skops
_PART = "single-channel.json"
_MOST_EPOCHS = 600  # of each class in one recording
_MOST_ROWS = 10_000  # of each class in all
_MOST_SVM_ROWS = 2_000  # of each class: its cost grows with their square
_FEWEST_ROWS = 10


@dataclass(frozen=True, slots=True)
class SingleChannelClassifier(Classifier):
    estimators: Mapping[str, Estimator]
    thresholds: Mapping[str, float]
    best: str
    threshold: float  # the best one's
    version: int = VERSION
    scores: Mapping[str, object] = field(default_factory=dict)
    feature_names: tuple[str, ...] = FEATURES
    # The paper stops at epochs. Here an event lasts five or more, and bridges a pause of two.
    event_rule = EventRule(merge_gap_s=2.0, min_duration_s=4.5)

    def training_scores(self) -> Mapping[str, object]:
        return self.scores

    def member_thresholds(self) -> Mapping[str, float]:
        return self.thresholds

    def predict(self, windows: Windows) -> Scores:
        """Each channel is judged alone; an epoch has the mean of its usable channels."""
        rows = windows.values.reshape(-1, len(FEATURES))
        each = {
            name: estimator.probability(rows).reshape(windows.usable.shape) * windows.usable
            for name, estimator in self.estimators.items()
        }
        count = windows.usable.sum(axis=1, dtype=float)
        members = {name: quotient(values.sum(axis=1), count) for name, values in each.items()}
        return Scores.of(windows, members[self.best], each[self.best], members)

    def parts(self) -> dict[str, bytes]:
        stored = {"best": self.best, "thresholds": self.thresholds}
        parts = {f"{name}.arrays": estimator.dump() for name, estimator in self.estimators.items()}
        return {_PART: json.dumps(stored).encode(), **parts}


class SingleChannelRecipe(Recipe):
    name = "single-channel"
    version = VERSION

    def windows(self, recording: Recording, job: Job) -> Iterator[Windows]:
        return epoch_windows(recording, job)

    def samples(self, recording: Recording, labels: Labels, seed: int, job: Job) -> list[Sample]:
        return draw_windows(self.windows(recording, job), labels, _MOST_EPOCHS, _MOST_EPOCHS, seed)

    def fit(self, samples: Sequence[Sample], seed: int, job: Job) -> SingleChannelClassifier:
        """The best classifier and every threshold come from held-out groups of `samples`."""
        from sklearn.metrics import roc_auc_score

        rows, _, _ = draw_rows(samples, _MOST_ROWS, seed)
        folds = [mask for mask in inner_folds(rows, seed)[0] if _enough(rows.positive[~mask])]
        if not folds or len(set(truth := rows.positive[np.any(folds, axis=0)])) < 2:
            raise ReviewerError(f"too few epochs; each class needs {2 * _FEWEST_ROWS} or more")

        def study(name: str) -> tuple[Any, Floats]:
            held_out = np.full(len(rows.positive), np.nan)
            for mask in folds:
                job.check()
                estimator = _fit(name, rows, ~mask, seed)
                held_out[mask] = estimator.predict_proba(rows.values[mask])[:, 1]
            return _fit(name, rows, np.ones(len(held_out), bool), seed), held_out[np.any(folds, 0)]

        estimators, thresholds, areas = {}, {}, {}
        for name, result in zip(MEMBERS, map_ahead(study, MEMBERS, job.threads), strict=True):
            estimators[name], probability = result
            thresholds[name] = youden_threshold(truth, probability)
            areas[name] = float(roc_auc_score(truth, probability))
            job.report(len(areas) / len(MEMBERS), "Fitting four classifiers")
        best = max(areas, key=areas.__getitem__)
        scores = {
            "best": best,
            "roc_auc": areas,
            "thresholds": thresholds,
            "feature_importance": _importances(estimators),
        }
        kept = {name: Estimator.of(name, pipeline) for name, pipeline in estimators.items()}
        return SingleChannelClassifier(kept, thresholds, best, thresholds[best], scores=scores)

    def restore(self, parts: Mapping[str, bytes], version: int) -> SingleChannelClassifier:
        stored = json.loads(parts[_PART])
        estimators = {name: stored_estimator(name, parts, name, version) for name in MEMBERS}
        if any(estimator.feature_count != len(FEATURES) for estimator in estimators.values()):
            raise ValueError("its classifiers are for other features")
        thresholds = {name: float(stored["thresholds"][name]) for name in MEMBERS}
        best = stored["best"]
        return SingleChannelClassifier(estimators, thresholds, best, thresholds[best], version)


def youden_threshold(positive: Bools, probability: Floats) -> float:
    """The middle of the range in which sensitivity plus specificity is highest."""
    from sklearn.metrics import roc_curve

    false_rate, true_rate, cuts = roc_curve(positive, probability, drop_intermediate=False)
    best = 1 + int(np.argmax((true_rate - false_rate)[1:]))  # the first cut is infinite
    return float((cuts[best] + np.r_[cuts, 0][best + 1]) / 2)


def _enough(positive: Bools) -> bool:
    return bool(np.bincount(positive, minlength=2).min() >= _FEWEST_ROWS)


def _fit(name: str, rows: Rows, among: Bools, seed: int) -> Any:
    from sklearn.calibration import CalibratedClassifierCV
    from sklearn.ensemble import GradientBoostingClassifier, RandomForestClassifier
    from sklearn.linear_model import LogisticRegression
    from sklearn.pipeline import make_pipeline
    from sklearn.preprocessing import StandardScaler
    from sklearn.svm import SVC

    chosen = np.flatnonzero(among)
    if name == "svm":
        chosen = chosen[draw_mask(rows.positive[chosen], _MOST_SVM_ROWS, seed)]
    estimator = {
        "logistic-regression": LogisticRegression(solver="liblinear", random_state=seed),
        "random-forest": RandomForestClassifier(100, max_depth=10, random_state=seed),
        "svm": CalibratedClassifierCV(SVC(kernel="rbf"), cv=3, ensemble=False),
        "gradient-boosting": GradientBoostingClassifier(learning_rate=0.1, random_state=seed),
    }[name]
    pipeline = make_pipeline(StandardScaler(), estimator)
    return pipeline.fit(rows.values[chosen].astype(float), rows.positive[chosen])


def _importances(estimators: Mapping[str, Any]) -> dict[str, dict[str, float]]:
    """Each feature's share of the coefficients' sizes or of the trees' gain. An SVM has neither."""
    sizes = {
        "logistic-regression": np.abs(estimators["logistic-regression"][-1].coef_[0]),
        "random-forest": estimators["random-forest"][-1].feature_importances_,
        "gradient-boosting": estimators["gradient-boosting"][-1].feature_importances_,
    }
    return {
        name: dict(zip(FEATURES, quotient(size, size.sum()).round(5).tolist(), strict=True))
        for name, size in sizes.items()
    }


RECIPE = SingleChannelRecipe()
