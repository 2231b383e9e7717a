"""XGBoost, LightGBM and CatBoost behind one face: fit, store natively, predict, explain."""

import json
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path

import numpy as np

from reviewer.detection.classifiers.trees import Trees, from_catboost, from_lightgbm, from_xgboost
from reviewer.detection.recipe import needing_libraries
from reviewer.support.arrays import Bools, Floats

BOOSTERS = ("xgboost", "lightgbm", "catboost")
BOOSTER_TITLES = {"xgboost": "XGBoost", "lightgbm": "LightGBM", "catboost": "CatBoost"}
_FILE_NAMES = {"xgboost": "xgboost.json", "lightgbm": "lightgbm.txt", "catboost": "catboost.json"}
_PARSERS = {
    "xgboost": from_xgboost,
    "lightgbm": from_lightgbm,
    "catboost": from_catboost,
}


@dataclass(frozen=True, slots=True)
class Settings:
    """Hyperparameters. CatBoost has no use for the last two."""

    trees: int = 200
    depth: int = 6
    learning_rate: float = 0.1
    row_share: float = 1.0
    feature_share: float = 1.0
    l2: float = 1.0
    bins: int = 64  # a quarter of the libraries' defaults, for speed
    min_child_weight: float = 1.0
    min_gain: float = 0.0


@dataclass(frozen=True, slots=True)
class Booster:
    """A fitted booster of one of the `BOOSTERS`, held as the bytes of its native file."""

    kind: str
    native: bytes = field(repr=False)
    trees: Trees = field(repr=False)

    @classmethod
    def parse(cls, kind: str, native: bytes) -> "Booster":
        return cls(kind, native, _PARSERS[kind](native))

    @classmethod
    def restore(cls, kind: str, parts: Mapping[str, bytes], prefix: str = "") -> "Booster":
        """The inverse of `part`."""
        return cls.parse(kind, parts[prefix + _FILE_NAMES[kind]])

    def part(self, prefix: str = "") -> dict[str, bytes]:
        """The entry for a model file."""
        return {prefix + _FILE_NAMES[self.kind]: self.native}

    def probability(self, rows: Floats) -> Floats:
        """For each of (row, feature). NaN is a missing value."""
        return sigmoid(self.trees.log_odds(rows.T))

    def contributions(self, rows: Floats) -> Floats:
        """The booster's own SHAP values in log-odds, (row, feature). Imports its library."""
        explain = {"xgboost": _xgboost_shap, "lightgbm": _lightgbm_shap, "catboost": _catboost_shap}
        _load_library(self.kind)
        return explain[self.kind](self.native, np.ascontiguousarray(rows, np.float32))[:, :-1]


def sigmoid(log_odds: Floats) -> Floats:
    probability: Floats = 1 / (1 + np.exp(-np.clip(log_odds, -30, 30)))
    return probability


def fit_booster(
    kind: str,
    rows: Floats,
    positive: Bools,
    weight: Floats | None,
    settings: Settings,
    seed: int,
    threads: int = 1,
) -> Booster:
    """Fit on (row, feature), which must hold both classes. A seed gives the same bytes."""
    fit = {"xgboost": _fit_xgboost, "lightgbm": _fit_lightgbm, "catboost": _fit_catboost}[kind]
    _load_library(kind)
    data = _Data(np.asarray(rows, np.float32), positive.astype(np.int8), weight)
    return Booster.parse(kind, fit(data, settings, seed % 2**31, threads))


def _load_library(kind: str) -> None:
    with needing_libraries():
        try:
            import_module(kind)
        except ValueError as error:  # XGBoost's own error for a native library that will not load
            raise ImportError(error) from error


@dataclass(frozen=True, slots=True)
class _Data:
    rows: Floats
    labels: np.typing.NDArray[np.int8]
    weight: Floats | None


def _fit_xgboost(data: _Data, settings: Settings, seed: int, threads: int) -> bytes:
    import xgboost

    if sys.platform == "win32" and settings.row_share < 1:
        threads = 1  # there, which rows it draws depends on the number of threads
    parameters = {
        "objective": "binary:logistic",
        "max_depth": settings.depth,
        "eta": settings.learning_rate,
        "subsample": settings.row_share,
        "colsample_bytree": settings.feature_share,
        "lambda": settings.l2,
        "max_bin": settings.bins,
        "min_child_weight": settings.min_child_weight,
        "gamma": settings.min_gain,
        "seed": seed,
        "nthread": threads,
    }
    table = xgboost.DMatrix(data.rows, data.labels, weight=data.weight, nthread=threads)
    return bytes(xgboost.train(parameters, table, settings.trees).save_raw("json"))


def _fit_lightgbm(data: _Data, settings: Settings, seed: int, threads: int) -> bytes:
    import lightgbm

    parameters = {
        "objective": "binary",
        "max_depth": settings.depth,
        "num_leaves": max(2, min(2**settings.depth, 31)),
        "learning_rate": settings.learning_rate,
        "bagging_fraction": settings.row_share,
        "bagging_freq": 1,
        "feature_fraction": settings.feature_share,
        "lambda_l2": settings.l2,
        "max_bin": settings.bins,
        "min_sum_hessian_in_leaf": settings.min_child_weight,
        "min_gain_to_split": settings.min_gain,
        "seed": seed,
        "deterministic": True,
        "force_col_wise": True,
        "num_threads": threads,
        "verbose": -1,
    }
    table = lightgbm.Dataset(data.rows, data.labels, weight=data.weight)
    text = lightgbm.train(parameters, table, settings.trees).model_to_string()
    # The trailer names the thread count, which would make equal models differ.
    return text.split("\nparameters:")[0].encode()


def _fit_catboost(data: _Data, settings: Settings, seed: int, threads: int) -> bytes:
    import catboost

    model = catboost.CatBoostClassifier(
        iterations=settings.trees,
        depth=settings.depth,
        learning_rate=settings.learning_rate,
        bootstrap_type="Bernoulli",
        subsample=settings.row_share,
        rsm=settings.feature_share,
        l2_leaf_reg=settings.l2,
        border_count=settings.bins,
        leaf_estimation_iterations=1,
        random_seed=seed,
        thread_count=threads,
        verbose=False,
        allow_writing_files=False,
    ).fit(data.rows, data.labels, sample_weight=data.weight)
    with tempfile.TemporaryDirectory() as folder:  # CatBoost writes JSON only to a file
        path = Path(folder, "model.json")
        model.save_model(str(path), format="json")
        native = json.loads(path.read_bytes())
    # The record of the run holds the time and a random id, which would make equal models differ.
    return json.dumps(native | {"model_info": {}}).encode()


def _xgboost_shap(native: bytes, rows: Floats) -> Floats:
    import xgboost

    model = xgboost.Booster({"nthread": 1}, model_file=bytearray(native))
    return np.asarray(model.predict(xgboost.DMatrix(rows, nthread=1), pred_contribs=True))


def _lightgbm_shap(native: bytes, rows: Floats) -> Floats:
    import lightgbm

    model = lightgbm.Booster(model_str=native.decode())
    return np.asarray(model.predict(rows, pred_contrib=True, num_threads=1))


def _catboost_shap(native: bytes, rows: Floats) -> Floats:
    import catboost

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.json")
        path.write_bytes(native)
        model = catboost.CatBoost().load_model(str(path), format="json")
    table = catboost.Pool(rows, thread_count=1)
    return np.asarray(model.get_feature_importance(table, type="ShapValues", thread_count=1))
