"""Fitted scikit-learn classifiers as plain arrays, so that a model outlives the library's version.

scikit-learn only fits them. The tests hold these probabilities equal to its own.
"""

import io
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from reviewer.detection.classifiers.boosters import sigmoid
from reviewer.support.arrays import Floats

Arrays = Mapping[str, Any]
_BLOCK_ROWS = 1024  # bounds the (row, tree) and (row, support vector) tables
_LEAF = -1


@dataclass(frozen=True, slots=True)
class Estimator:
    """A standard scaler followed by a classifier of one of the four kinds."""

    kind: str  # logistic-regression, random-forest, svm or gradient-boosting
    arrays: Arrays

    def __post_init__(self) -> None:
        if "left" in self.arrays:
            _check_trees(self.arrays)
        self.probability(np.zeros((1, self.feature_count)))  # fails now if its shapes disagree

    @classmethod
    def of(cls, kind: str, pipeline: Any) -> "Estimator":
        """Take the arrays out of a fitted pipeline, or out of `skops_file.read`'s image of one."""
        (_, scaler), (_, classifier) = pipeline.steps
        arrays = {"mean": scaler.mean_, "scale": scaler.scale_} | _KINDS[kind][0](classifier)
        return cls(kind, {name: np.asarray(array) for name, array in arrays.items()})

    @classmethod
    def restore(cls, kind: str, content: bytes) -> "Estimator":
        return cls(kind, {name: to_array(part) for name, part in unzipped(content).items()})

    @property
    def feature_count(self) -> int:
        return len(self.arrays["mean"])

    def probability(self, rows: Floats) -> Floats:
        """Of the positive class, for each of (row, feature)."""
        mean, scale = (self.arrays[name].astype(np.float32) for name in ("mean", "scale"))
        scaled = (rows.astype(np.float32) - mean) / scale
        blocks = np.array_split(scaled, len(rows) // _BLOCK_ROWS + 1)
        return np.concatenate([_KINDS[self.kind][1](self.arrays, block) for block in blocks])

    def dump(self) -> bytes:
        """A zip of `.npy` arrays. Equal estimators give equal bytes."""
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for name, array in self.arrays.items():
                with archive.open(zipfile.ZipInfo(name), "w") as part:
                    np.save(part, array)
        return packed.getvalue()


def unzipped(content: bytes) -> dict[str, bytes]:
    """The files of an uncompressed zip, which therefore cannot be larger than it is."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        entries = archive.infolist()
        too_large = sum(entry.file_size for entry in entries) > len(content)
        if too_large or any(entry.compress_type for entry in entries):
            raise ValueError("a part is compressed or too large")
        return {entry.filename: archive.read(entry) for entry in entries}


def to_array(content: bytes) -> Any:
    return np.load(io.BytesIO(content), allow_pickle=False)


def _logistic_arrays(classifier: Any) -> dict[str, Any]:
    return {"weights": classifier.coef_[0], "bias": classifier.intercept_[0]}


def _logistic(arrays: Arrays, rows: Floats) -> Floats:
    return sigmoid(rows @ arrays["weights"] + arrays["bias"])


def _svm_arrays(calibrated: Any) -> dict[str, Any]:
    """An RBF SVM with Platt's scaling, which is folded into its weights."""
    (fitted,) = calibrated.calibrated_classifiers_
    svm, (platt,) = fitted.estimator, fitted.calibrators
    return {
        "vectors": svm.support_vectors_,
        "gamma": svm._gamma,
        "weights": -platt.a_ * svm.dual_coef_[0],
        "bias": -platt.a_ * svm.intercept_[0] - platt.b_,
    }


def _svm(arrays: Arrays, rows: Floats) -> Floats:
    rows, vectors = rows.astype(float), arrays["vectors"]
    distances = (rows**2).sum(axis=1)[:, None] + (vectors**2).sum(axis=1) - 2 * rows @ vectors.T
    return _logistic(arrays, np.exp(-arrays["gamma"] * distances))


def _forest_arrays(forest: Any) -> dict[str, Any]:
    trees = [estimator.tree_ for estimator in forest.estimators_]
    values = np.concatenate([tree.value[:, 0] for tree in trees])
    return _tree_arrays(trees) | {"value": values[:, 1] / values.sum(axis=1) / len(trees)}


def _boosted_arrays(boosted: Any) -> dict[str, Any]:
    trees = [estimator.tree_ for (estimator,) in boosted.estimators_]
    values = np.concatenate([tree.value[:, 0, 0] for tree in trees]) * boosted.learning_rate
    negative, positive = boosted.init_.class_prior_
    return _tree_arrays(trees) | {"value": values, "bias": np.log(positive / negative)}


def _boosted(arrays: Arrays, rows: Floats) -> Floats:
    return sigmoid(_sum_of_leaves(arrays, rows) + arrays["bias"])


def _tree_arrays(trees: list[Any]) -> dict[str, Any]:
    """The nodes of all trees in one numbering."""
    sizes = [len(tree.feature) for tree in trees]
    roots = np.cumsum([0, *sizes[:-1]])

    def joined(name: str) -> Any:
        return np.concatenate([getattr(tree, name) for tree in trees])

    splits, first = joined("children_left") != _LEAF, np.repeat(roots, sizes)
    return {
        "roots": roots,
        "left": np.where(splits, joined("children_left") + first, _LEAF),
        "right": np.where(splits, joined("children_right") + first, _LEAF),
        "feature": np.where(splits, joined("feature"), 0),
        "limit": joined("threshold"),
    }


def _check_trees(arrays: Arrays) -> None:
    count = len(arrays["left"])
    if any(arrays[name].shape != (count,) for name in ("right", "feature", "limit", "value")):
        raise ValueError("a tree's arrays do not fit together")
    splits = np.flatnonzero(arrays["left"] != _LEAF)
    children = np.stack([arrays["left"][splits], arrays["right"][splits]])
    if ((children <= splits) | (children >= count)).any():
        raise ValueError("a tree has a loop or a missing node")
    if ((arrays["feature"] < 0) | (arrays["feature"] >= len(arrays["mean"]))).any():
        raise ValueError("a tree asks for a feature that the model does not have")


def _sum_of_leaves(arrays: Arrays, rows: Floats) -> Floats:
    """Walk every row down every tree, a level at a time."""
    tree_count = len(arrays["roots"])
    nodes = np.tile(arrays["roots"], len(rows))
    walking = np.flatnonzero(arrays["left"][nodes] != _LEAF)
    while len(walking):
        at = nodes[walking]
        goes_left = rows[walking // tree_count, arrays["feature"][at]] <= arrays["limit"][at]
        nodes[walking] = at = np.where(goes_left, arrays["left"][at], arrays["right"][at])
        walking = walking[arrays["left"][at] != _LEAF]
    total: Floats = arrays["value"][nodes].reshape(len(rows), tree_count).sum(axis=1)
    return total


_KINDS: dict[str, tuple[Callable[[Any], dict[str, Any]], Callable[[Arrays, Floats], Floats]]] = {
    "logistic-regression": (_logistic_arrays, _logistic),
    "random-forest": (_forest_arrays, _sum_of_leaves),
    "svm": (_svm_arrays, _svm),
    "gradient-boosting": (_boosted_arrays, _boosted),
}
