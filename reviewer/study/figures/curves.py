"""ROC, precision-recall and calibration curves, and how confident the classifiers are."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from sklearn.metrics import precision_recall_curve, roc_curve

from reviewer.study.comparison.candidates import Candidate, Comparison
from reviewer.study.content import Figure
from reviewer.study.figures.plots import FAINT, legend, panels, to_svg
from reviewer.support.arrays import Floats

Curve = tuple[Floats, Floats]

_BINS = 10
_FEWEST_IN_BIN = 5
_DASHES = "-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1))
_POINTS = 400  # for each unit of a curve's length


def ranking_curves(compared: Comparison, unit: str) -> Iterator[Figure]:
    axes = "false-positive rate (1 − specificity, 0 to 1)", "sensitivity (0 to 1)"
    svg = _overlay(compared, _roc, axes, ("chance", lambda _: (0, 1)), ("roc_auc", "AUC"))
    yield Figure("roc", "ROC curves", _best(compared, "roc_auc", "ROC-AUC", max), svg)
    axes = "sensitivity (0 to 1)", "precision (0 to 1)"
    chance = "chance", lambda candidate: (candidate.positive.mean(),) * 2
    svg = _overlay(compared, _precision_recall, axes, chance, ("pr_auc", "AP"))
    share = next(iter(compared.values()))[-1].positive.mean()
    method = (
        f"AP is the average precision, or PR-AUC. {share:.1%} of the {unit}s here are positive; "
        "where fewer are, precision is lower."
    )
    reading = _best(compared, "pr_auc", "PR-AUC", max)
    yield Figure("precision-recall", "Precision-recall curves", reading, svg, method)


def calibration_curves(compared: Comparison, unit: str, positive: str) -> Iterator[Figure]:
    axes = "mean predicted probability (0 to 1)", f"share that are {positive} (0 to 1)"
    perfect = "perfect calibration", lambda _: (0, 1)
    svg = _overlay(compared, calibration, axes, perfect, ("brier", "Brier"), "o")
    method = (
        f"{_BINS} equal bins of probability; one with fewer than {_FEWEST_IN_BIN} {unit}s is left "
        "out. Below the diagonal, a classifier claims more than it should."
    )
    yield Figure(
        "calibration", "Calibration", _best(compared, "brier", "Brier score", min), svg, method
    )
    axes = "confidence (probability of the likelier class)", f"share of {unit}s above it (0 to 1)"
    svg = _overlay(compared, _confidence, axes, None, ("mean_confidence", "mean"))
    reading = _best(compared, "mean_confidence", "mean confidence", max)
    yield Figure("confidence", "Confidence", reading, svg)


def calibration(candidate: Candidate) -> Curve:
    """Each bin's mean probability and share of positives. scikit-learn's hides the bins' sizes."""
    bins = np.minimum((candidate.probability * _BINS).astype(int), _BINS - 1)
    counts = np.bincount(bins)
    filled = counts >= _FEWEST_IN_BIN
    claimed, found = (
        np.bincount(bins, each)[filled] for each in (candidate.probability, candidate.positive)
    )
    return claimed / counts[filled], found / counts[filled]


def _roc(candidate: Candidate) -> Curve:
    return _simplified(*roc_curve(candidate.positive, candidate.probability)[:2])


def _precision_recall(candidate: Candidate) -> Curve:
    precision, recall, _ = precision_recall_curve(candidate.positive, candidate.probability)
    # In steps, as the average precision counts it: a slope across tied scores would flatter.
    return _simplified(np.repeat(recall, 2)[1:-1], np.repeat(precision[:-1], 2))


def _confidence(candidate: Candidate) -> Curve:
    ordered = np.sort(np.maximum(candidate.probability, 1 - candidate.probability))
    levels = np.linspace(0.5, 1, 101)
    return levels, 1 - np.searchsorted(ordered, levels) / len(ordered)


def _simplified(x: Floats, y: Floats) -> Curve:
    """No more points than the eye can tell apart."""
    steps = (np.r_[0, np.cumsum(np.hypot(np.diff(x), np.diff(y)))] * _POINTS).astype(int)
    moved = np.diff(steps) > 0
    kept = np.r_[True, moved] | np.r_[moved, True]
    return x[kept], y[kept]


def _overlay(
    compared: Comparison,
    curve: Callable[[Candidate], Curve],
    labels: tuple[str, str],
    reference: tuple[str, Callable[[Candidate], tuple[float, float]]] | None,
    measure: tuple[str, str],
    marker: str = "",
) -> str:
    """A panel for each split and a line for each classifier, with its `measure` beneath."""
    count = len(next(iter(compared.values())))
    canvas, axes = panels(1, len(compared), 4.1 + 0.2 * -(-count // 2), sharey=True)
    for ax, (split, side) in zip(axes, compared.items(), strict=True):
        if reference:
            [line] = ax.plot((0, 1), reference[1](side[-1]), color=FAINT, linewidth=1)
        _draw(ax, side, curve, measure, marker)
        ax.set(title=split, xlabel=labels[0], ylim=(-0.02, 1.02))
    axes[0].set_ylabel(labels[1])
    if reference:
        legend(canvas, [(line, reference[0])])
    return to_svg(canvas)


def _draw(
    ax: Axes,
    side: list[Candidate],
    curve: Callable[[Candidate], Curve],
    measure: tuple[str, str],
    marker: str,
) -> None:
    lines: list[Line2D] = []
    for place, candidate in enumerate(side):
        own = candidate is side[-1]
        dashes = "-" if own else _DASHES[place % len(_DASHES)]
        style: dict[str, Any] = {
            "linestyle": dashes,
            "linewidth": 2 if own else 1.3,
            "zorder": 2 if own else 3,
        }
        lines += ax.plot(*curve(candidate), color=candidate.colour, marker=marker, ms=3, **style)
    names = [f"{candidate.name}, {candidate.windows[measure[0]]:.4f}" for candidate in side]
    place_below: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.15)}
    ax.legend(lines, names, title=f"classifier, {measure[1]}", ncols=2, fontsize=8, **place_below)


def _best(compared: Comparison, key: str, title: str, pick: Callable[..., Candidate]) -> str:
    split, side = next(iter(compared.items()))
    best = pick(side, key=lambda candidate: candidate.windows[key])
    values = [candidate.windows[key] for candidate in side]
    if len(side) == 1 or min(values) == max(values):
        return f"{split}: the {title} is {values[0]:.4f}."
    return (
        f"{split}: the {title} runs from {min(values):.4f} to {max(values):.4f}, and is "
        f"{'lowest' if pick is min else 'highest'} for “{best.name}”."
    )
