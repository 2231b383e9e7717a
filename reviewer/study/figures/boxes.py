"""Box plots of each feature in and outside seizures."""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import Patch

from reviewer.study.content import Block, Cell, Column, Figure, Table, TooLittle, series
from reviewer.study.figures.plots import (
    CLASS_COLOURS,
    INK,
    label,
    legend,
    panels,
    short_labels,
    to_svg,
    wrapped,
)
from reviewer.study.observations import Observations
from reviewer.study.plans import Plan
from reviewer.study.statistics import sides
from reviewer.support.arrays import Bools, Floats

_PERCENTILES = 5, 25, 50, 75, 95
_METHOD = "Boxes show the median and quartiles; whiskers, the 5th and 95th percentiles."
_LOG_SPAN = 100  # a feature that spans this factor gets a logarithmic axis


def measured_boxes(seen: Observations, plan: Plan) -> Iterator[Block]:
    boxes = [_boxes(column, seen.positive) for column in seen.measured.T]
    rows = -(-len(seen.shown) // 4)
    canvas, axes = panels(rows, 4, 0.4 + 1.35 * rows)
    for ax, column, name in zip(axes, seen.shown, seen.shown_names, strict=False):
        _draw(ax, [boxes[column]])
        ax.set(title=wrapped(name, 28), xlabel=plan.unit_of(name), yticks=[])
        ax.spines["left"].set_visible(False)
        if (low := boxes[column].min()) > 0 and boxes[column].max() > _LOG_SPAN * low:
            ax.set_xscale("log")
            ax.xaxis.set_major_formatter("{x:g}")
            ax.minorticks_off()
            ax.locator_params("x", numticks=4)
        else:
            ax.locator_params("x", nbins=4)
    for ax in axes[len(seen.shown) :]:
        ax.remove()
    _legend(canvas, plan)
    reading = _reading(seen.names, boxes)
    yield Figure("boxes", "Features as measured", reading, to_svg(canvas), _METHOD)
    titles = "5th percentile", "Lower quartile", "Median", "Upper quartile", "95th percentile"
    table: list[list[Cell]] = [
        [name, plan.unit_of(name), side, *box.tolist()]
        for name, pair in zip(seen.names, boxes, strict=True)
        for side, box in zip(plan.classes, pair, strict=True)
    ]
    columns = [*map(Column, ("Feature", "Unit", "Class")), *(Column(t, ".4g") for t in titles)]
    yield Table("boxes", "Percentiles of each feature", columns, table, folded=True)


def normalised_boxes(seen: Observations, plan: Plan) -> Iterator[Block]:
    if seen.one_file is None:
        raise TooLittle("no file has enough of both classes to set one against the other")
    name, file = seen.one_file[0], seen.one_file[1:]
    parts = {f"One file: {label(name, 44)}": file, "All files": (seen.normalised, seen.positive)}
    canvas, axes = panels(1, 2, 1.2 + 0.3 * len(seen.shown), sharey=True)
    for ax, (title, (values, positive)) in zip(axes, parts.items(), strict=True):
        boxes = [_boxes(values[:, column], positive) for column in seen.shown]
        _draw(ax, boxes)
        ax.set(title=title, xlabel="z-score within channel and file (SD)")
    axes[0].set_yticks(range(len(seen.shown)), short_labels(seen.shown_names))
    _legend(canvas, plan)
    reading = f"Over all files, {_reading(seen.shown_names, boxes).replace('The', 'the', 1)}"
    method = f"{_METHOD} The single file is the one with the most windows of its rarer class."
    yield Figure(
        "boxes-normalised", "Features after normalisation", reading, to_svg(canvas), method
    )


def _boxes(values: Floats, positive: Bools) -> Floats:
    """(class, percentile); NaN for a class with no known value."""
    return np.array(
        [
            np.percentile(side if len(side) else np.nan, _PERCENTILES)
            for side in sides(values, positive)
        ]
    )


def _draw(ax: Axes, pairs: Sequence[Floats]) -> None:
    for side, colour in enumerate(CLASS_COLOURS):
        low, first, median, third, high = np.array([pair[side] for pair in pairs]).T
        places = np.arange(len(pairs)) + 0.38 * (side - 0.5)
        ax.hlines(places, low, high, colour, linewidth=1)
        ax.barh(places, third - first, 0.3, first, color=colour)
        ax.vlines(median, places - 0.15, places + 0.15, INK, linewidth=1.2)
    ax.use_sticky_edges = False
    ax.set_ylim(len(pairs) - 0.5, -0.5)


def _legend(canvas: Canvas, plan: Plan) -> None:
    patches = [Patch(color=colour) for colour in CLASS_COLOURS]
    names = f"{plan.classes[0]} (upper box)", f"{plan.classes[1]} (lower box)"
    legend(canvas, list(zip(patches, names, strict=True)))


def _reading(names: Sequence[str], boxes: Sequence[Floats]) -> str:
    apart = [
        name for name, box in zip(names, boxes, strict=True) if box[:, 1].max() > box[:, 3].min()
    ]
    if not apart:
        return "The middle halves of the two classes overlap for every feature."
    which = series(apart) if len(apart) <= 4 else f"{len(apart)} of {len(names)} features"
    return f"The middle halves of the two classes lie apart for {which}."
