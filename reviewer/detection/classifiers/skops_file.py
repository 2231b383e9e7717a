"""scikit-learn objects as bytes, through skops: no pickle, and only the types that we fit."""

import io
import json
import zipfile
from collections.abc import Iterator
from typing import Any

import numpy as np

MAX_UNPACKED_BYTES = 512 * 2**20
_SCHEMA = "schema.json"
_TRUSTED = [  # beyond what skops trusts by itself
    "sklearn.tree._tree.Tree",  # its indices are checked below
    "sklearn.calibration._CalibratedClassifier",
    "sklearn.calibration._SigmoidCalibration",
]


def dump(estimator: Any) -> bytes:
    """Equal estimators give equal bytes."""
    import skops.io

    numbers: dict[Any, int] = {}
    files: dict[str, str] = {}

    def renumber(node: dict[str, Any]) -> dict[str, Any]:
        # skops names objects and files by their addresses in memory.
        if "__id__" in node:
            # Whether equal plain values are one object is an accident, so none is shared.
            key = object() if node["__loader__"] == "JsonNode" else node["__id__"]
            node["__id__"] = numbers.setdefault(key, len(numbers) + 1)
        if "__loader__" in node and "file" in node:
            node["file"] = files.setdefault(node["file"], f"{len(files)}.npy")
        return node

    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(skops.io.dumps(estimator))) as source:
        schema = json.loads(source.read(_SCHEMA), object_hook=renumber)
        with zipfile.ZipFile(packed, "w") as target:
            target.writestr(zipfile.ZipInfo(_SCHEMA), json.dumps(schema))
            for old, new in files.items():
                target.writestr(zipfile.ZipInfo(new), _without_padding(source.read(old)))
    return packed.getvalue()


def load(content: bytes) -> Any:
    """The inverse of `dump`. Anything foreign or inconsistent raises `ValueError`."""
    import skops.io

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        entries = archive.infolist()
    if any(entry.compress_type for entry in entries) or (
        sum(entry.file_size for entry in entries) > MAX_UNPACKED_BYTES
    ):
        raise ValueError("a scikit-learn part is compressed or too large")
    try:
        estimator = skops.io.loads(content, trusted=_TRUSTED)
    except TypeError as error:
        raise ValueError(f"a scikit-learn part holds foreign types: {error}") from error
    _check(estimator, None)
    return estimator


def _without_padding(content: bytes) -> bytes:
    """A tree's nodes have unused bytes between their fields, which hold whatever was there."""
    array = np.load(io.BytesIO(content), allow_pickle=False)
    if not array.dtype.names:
        return content
    clean = np.zeros(array.shape, array.dtype)
    for name in array.dtype.names:
        clean[name] = array[name]
    np.save(file := io.BytesIO(), clean)
    return file.getvalue()


def _check(item: Any, feature_count: int | None) -> None:
    """Trees and SVMs predict in compiled code that trusts every index and length."""
    if (width := getattr(item, "n_features_in_", None)) is not None:
        if feature_count not in (None, width):
            raise ValueError("the parts of a model disagree on the number of features")
        feature_count = width
    if type(item).__name__ == "Tree":
        _check_tree(item, feature_count or 0)
    elif hasattr(item, "support_vectors_"):
        _check_svm(item, feature_count or 0)
    elif type(item).__name__ == "GradientBoostingClassifier" and item.estimators_.shape[1] != 1:
        raise ValueError("a boosted model has more than two classes")
    for part in _parts(item):
        _check(part, feature_count)


def _parts(item: Any) -> Iterator[Any]:
    if isinstance(item, np.ndarray) and item.dtype == object:
        yield from item.flat
    elif isinstance(item, list | tuple):
        yield from item
    elif isinstance(item, dict):
        yield from item.values()
    elif type(item).__module__.startswith("sklearn."):
        yield from getattr(item, "__dict__", {}).values()


def _check_tree(tree: Any, feature_count: int) -> None:
    if not 0 < tree.node_count == tree.capacity:
        raise ValueError("a tree miscounts its nodes")
    splits = np.flatnonzero(tree.children_left != -1)
    children = np.stack([tree.children_left[splits], tree.children_right[splits]])
    features = tree.feature[splits]
    if ((children <= splits) | (children >= tree.node_count)).any():
        raise ValueError("a tree has a loop or a missing node")
    if ((features < 0) | (features >= feature_count)).any():
        raise ValueError("a tree asks for a feature that the model does not have")


def _check_svm(svm: Any, feature_count: int) -> None:
    count = len(svm.support_)
    arrays = svm.support_vectors_, svm._dual_coef_, svm._intercept_, svm._n_support
    shapes = [array.shape for array in arrays]
    if (
        shapes != [(count, feature_count), (1, count), (1,), (2,)]
        or svm._n_support.min() < 0
        or svm._n_support.sum() != count
        or svm.kernel != "rbf"
    ):
        raise ValueError("an SVM's arrays do not fit together")
