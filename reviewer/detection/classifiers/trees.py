"""Evaluating boosted trees straight from their native files.

Importing the three boosters takes longer than analysing a day of EEG, so detection does
without them. The tests hold these results equal to the boosters' own.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from reviewer.support.arrays import Bools, Floats, Ints
from reviewer.support.kernels import kernel

_BLOCK = 256  # rows at a time, so that their features stay in the first-level cache
_MAX_DEPTH = 16
_MAX_LEAVES = 2**25  # bounds the memory that a model file can ask for


@dataclass(frozen=True, slots=True)
class Trees:
    """Complete binary trees of one depth; node n has children 2n and 2n + 1, and the root is 1.

    A row goes right where its feature is above the limit. In oblivious trees, CatBoost's, all
    nodes of a level ask the same, and the split arrays hold one entry a level.
    """

    feature_count: int
    features: Ints  # (tree, node or level)
    limits: Floats
    missing_right: Bools
    leaves: Floats  # (tree, leaf)
    bias: float
    oblivious: bool

    def __post_init__(self) -> None:
        # The kernels check no index, and these arrays come from a user's file.
        if self.features.size and self.features.max() >= self.feature_count:
            raise ValueError("a tree asks for a feature that the model does not have")

    def log_odds(self, columns: Floats) -> Floats:
        """The summed trees for each column of (feature, row)."""
        if len(columns) != self.feature_count:
            raise ValueError(f"{len(columns)} features, but the trees need {self.feature_count}")
        columns = np.ascontiguousarray(columns, np.float32)
        total = np.full(columns.shape[1], self.bias, np.float32)
        if self.oblivious:
            _add_oblivious(columns, self.features, self.limits, self.leaves, total)
        else:
            depth = self.leaves.shape[1].bit_length() - 1
            splits = self.features, self.limits, self.missing_right
            _add_branching(columns, *splits, self.leaves, depth, total)
        return total


class _Linked(NamedTuple):
    """A tree whose nodes name their children; a leaf has the child -1."""

    left: list[int]
    right: list[int]
    features: list[int]
    limits: list[float]
    missing_right: list[bool]
    values: list[float]


def from_xgboost(native: bytes) -> Trees:
    """From XGBoost's JSON."""
    learner = json.loads(native)["learner"]
    trees = [_xgboost_tree(tree) for tree in learner["gradient_booster"]["model"]["trees"]]
    prior = float(learner["learner_model_param"]["base_score"].strip("[]"))
    count = int(learner["learner_model_param"]["num_feature"])
    return _complete(trees, count, float(np.log(prior / (1 - prior))))


def _xgboost_tree(tree: dict[str, Any]) -> _Linked:
    # XGBoost goes right at the limit itself, so ours is the float just below.
    limits = np.nextafter(np.array(tree["split_conditions"], np.float32), -np.inf).tolist()
    missing_right = [not left for left in tree["default_left"]]
    children = tree["left_children"], tree["right_children"]
    return _Linked(
        *children, tree["split_indices"], limits, missing_right, tree["split_conditions"]
    )


def from_lightgbm(native: bytes) -> Trees:
    """From LightGBM's text."""
    head, *blocks = native.decode().split("\nend of trees")[0].split("\nTree=")
    count = int(_fields(head)["max_feature_idx"][0]) + 1
    return _complete([_lightgbm_tree(_fields(block)) for block in blocks], count, 0.0)


def _fields(block: str) -> dict[str, list[str]]:
    pairs = (line.partition("=") for line in block.splitlines())
    return {name: values.split() for name, _, values in pairs}


def _lightgbm_tree(fields: dict[str, list[str]]) -> _Linked:
    exact = np.array(fields["threshold"], float).clip(-3e38, 3e38)
    limits = exact.astype(np.float32)
    limits = np.where(limits > exact, np.nextafter(limits, -np.inf), limits)
    kinds = np.array(fields["decision_type"], int)
    # Bit 3: NaN was seen in training, and bit 1 sends it left. Otherwise NaN counts as zero.
    missing_right = np.where(kinds & 8, kinds & 2 == 0, limits < 0).tolist()
    splits, values = len(limits), [float(value) for value in fields["leaf_value"]]

    def children(side: str) -> list[int]:
        return [n if n >= 0 else splits + ~n for n in map(int, fields[side])] + [-1] * len(values)

    features = [int(feature) for feature in fields["split_feature"]]
    links = children("left_child"), children("right_child")
    return _Linked(*links, features, limits.tolist(), missing_right, [0.0] * splits + values)


def from_catboost(native: bytes) -> Trees:
    """From CatBoost's JSON."""
    model = json.loads(native)
    trees = model["oblivious_trees"]
    depth = max(len(tree["splits"] or ()) for tree in trees)
    leaves = _empty_leaves(len(trees), depth)
    features = np.zeros((len(trees), depth), np.uint32)
    limits = np.full(features.shape, np.inf, np.float32)
    scale, (bias,) = model["scale_and_bias"]
    for index, tree in enumerate(trees):
        for level, split in enumerate(tree["splits"] or ()):
            features[index, level] = split["float_feature_index"]
            limits[index, level] = split["border"]
        leaves[index, : len(tree["leaf_values"])] = np.multiply(tree["leaf_values"], scale)
    count = len(model["features_info"]["float_features"])
    return Trees(count, features, limits, np.zeros(features.shape, bool), leaves, bias, True)


def _empty_leaves(trees: int, depth: int) -> Floats:
    if depth > _MAX_DEPTH or trees << depth > _MAX_LEAVES:
        raise ValueError("the trees are too many or too deep")
    return np.zeros((trees, 1 << depth), np.float32)


def _levels(tree: _Linked) -> Iterable[tuple[int, int, int]]:
    """Each node with its depth and its place in the complete tree."""
    nodes = [(0, 0, 1)]
    for node, depth, place in nodes:
        if len(nodes) > len(tree.left):
            raise ValueError("a tree has a loop")
        if tree.left[node] >= 0:
            nodes.append((tree.left[node], depth + 1, 2 * place))
            nodes.append((tree.right[node], depth + 1, 2 * place + 1))
    return nodes


def _complete(trees: list[_Linked], feature_count: int, bias: float) -> Trees:
    placed = [_levels(tree) for tree in trees]
    depth = max(level for nodes in placed for _, level, _ in nodes)
    leaves = _empty_leaves(len(trees), depth)
    features, missing_right = np.zeros(leaves.shape, np.uint32), np.zeros(leaves.shape, bool)
    limits = np.full(leaves.shape, np.inf, np.float32)  # below an early leaf, all go left
    for index, (tree, nodes) in enumerate(zip(trees, placed, strict=True)):
        for node, level, place in nodes:
            if tree.left[node] < 0:
                leaves[index, (place << (depth - level)) - (1 << depth)] = tree.values[node]
            else:
                features[index, place] = tree.features[node]
                limits[index, place] = tree.limits[node]
                missing_right[index, place] = tree.missing_right[node]
    return Trees(feature_count, features, limits, missing_right, leaves, bias, False)


@kernel
def _add_oblivious(
    columns: Floats, features: Ints, limits: Floats, leaves: Floats, total: Floats
) -> None:
    places = np.empty(_BLOCK, np.uint32)
    for first in range(0, len(total), _BLOCK):
        sums = total[first : first + _BLOCK]
        for tree in range(len(leaves)):
            for row in range(len(sums)):
                places[row] = 0
            for level in range(features.shape[1]):
                values = columns[features[tree, level], first : first + _BLOCK]
                limit, bit = limits[tree, level], np.uint32(1 << level)
                for row in range(len(sums)):
                    places[row] |= bit if values[row] > limit else np.uint32(0)
            for row in range(len(sums)):
                sums[row] += leaves[tree, places[row]]


@kernel
def _add_branching(
    columns: Floats,
    features: Ints,
    limits: Floats,
    missing_right: Bools,
    leaves: Floats,
    depth: int,
    total: Floats,
) -> None:
    # A level at a time for many rows: their steps are independent, so the processor overlaps them.
    places = np.empty(_BLOCK, np.uint32)
    for first in range(0, len(total), _BLOCK):
        sums = total[first : first + _BLOCK]
        for tree in range(len(leaves)):
            for row in range(len(sums)):
                places[row] = 1
            for _ in range(depth):
                for row in range(len(sums)):
                    place = places[row]
                    value = columns[features[tree, place], np.uint64(first + row)]
                    missing = np.isnan(value) & missing_right[tree, place]
                    places[row] = 2 * place + ((value > limits[tree, place]) | missing)
            for row in range(len(sums)):
                sums[row] += leaves[tree, np.uint32(places[row] - leaves.shape[1])]
