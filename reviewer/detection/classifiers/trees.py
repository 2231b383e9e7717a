"""Evaluating boosted trees straight from their native files.

Importing the three boosters takes longer than analysing a day of EEG, so detection does
without them. The tests hold these results equal to the boosters' own.
"""

import json
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from reviewer.support.arrays import Bools, Floats, Ints
from reviewer.support.kernels import kernel

_BLOCK = 256  # rows at a time, so that their features stay in the first-level cache
_MAX_DEPTH = 17
_MAX_LEAVES = 2**26  # bounds the memory that a model file can ask for


@dataclass(frozen=True, slots=True)
class Trees:
    """Binary trees as lists of splits. Node n has children 2n and 2n + 1, and the root is 1.

    A row goes right where its feature is above the limit. In oblivious trees, CatBoost's, all
    nodes of a level ask the same: there is one split a level, and `nodes` is None.
    """

    feature_count: int
    features: Ints  # (tree, split), parents first
    limits: Floats
    missing_right: Bools
    nodes: Floats | None  # where each split is made; 0 after a tree's last
    leaves: Floats  # (tree, node), or (tree, leaf) in oblivious trees
    bias: float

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
        if self.nodes is None:
            _add_oblivious(columns, self.features, self.limits, self.leaves, total)
        else:
            splits = self.nodes, self.features, self.limits, self.missing_right
            _add_branching(columns, *splits, self.leaves, total)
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
    return _from_linked(trees, count, float(np.log(prior / (1 - prior))))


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
    return _from_linked([_lightgbm_tree(_fields(block)) for block in blocks], count, 0.0)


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
    return Trees(count, features, limits, np.zeros(features.shape, bool), None, leaves, bias)


def _empty_leaves(trees: int, depth: int) -> Floats:
    if depth > _MAX_DEPTH or trees << depth > _MAX_LEAVES:
        raise ValueError("the trees are too many or too deep")
    return np.zeros((trees, 1 << depth), np.float32)


def _levels(tree: _Linked) -> list[tuple[int, int, int]]:
    """Each node with its depth and its place in the complete tree."""
    nodes = [(0, 0, 1)]
    for node, depth, place in nodes:
        if len(nodes) > len(tree.left):
            raise ValueError("a tree has a loop")
        if tree.left[node] >= 0:
            nodes.append((tree.left[node], depth + 1, 2 * place))
            nodes.append((tree.right[node], depth + 1, 2 * place + 1))
    return nodes


def _from_linked(trees: list[_Linked], feature_count: int, bias: float) -> Trees:
    placed = [_levels(tree) for tree in trees]
    depth = max(level for nodes in placed for _, level, _ in nodes)
    leaves = _empty_leaves(len(trees), depth + 1)
    shape = len(trees), max(len(nodes) for nodes in placed) // 2
    places, features = np.zeros(shape, np.float32), np.zeros(shape, np.uint32)
    limits, missing_right = np.zeros(shape, np.float32), np.zeros(shape, bool)
    for index, (tree, nodes) in enumerate(zip(trees, placed, strict=True)):
        split = 0
        for node, _, place in nodes:
            if tree.left[node] < 0:
                leaves[index, place] = tree.values[node]
                continue
            places[index, split], features[index, split] = place, tree.features[node]
            limits[index, split] = tree.limits[node]
            missing_right[index, split] = tree.missing_right[node]
            split += 1
    return Trees(feature_count, features, limits, missing_right, places, leaves, bias)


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
    nodes: Floats,
    features: Ints,
    limits: Floats,
    missing_right: Bools,
    leaves: Floats,
    total: Floats,
) -> None:
    # Every split is put to every row, and moves those that wait at its node. That is more
    # comparisons than following each row's path, but they run eight at a time. Node numbers are
    # float32 because numba widens all integer arithmetic to 64 bits, which halves that.
    places = np.empty(_BLOCK, np.float32)
    for first in range(0, len(total), _BLOCK):
        sums, start = total[first : first + _BLOCK], np.uint64(first)
        for tree in range(len(leaves)):
            for row in range(len(sums)):
                places[row] = 1
            for split in range(nodes.shape[1]):
                node, feature = nodes[tree, split], features[tree, split]
                if not node:
                    break
                limit, right = limits[tree, split], node + np.float32(1)
                missing = right if missing_right[tree, split] else node
                for row in range(np.uint64(len(sums))):
                    value = columns[feature, start + row]
                    step = right if value > limit else node if value <= limit else missing
                    places[row] += step if places[row] == node else np.float32(0)
            for row in range(len(sums)):
                sums[row] += leaves[tree, np.uint32(np.int32(places[row]))]
