"""The classifiers side by side under both splits: tables, the gap, and confusion matrices."""

from collections.abc import Iterator, Sequence

import numpy as np

from reviewer.learning.metrics.scoring import CONFIDENT
from reviewer.study.comparison.candidates import Candidate, Comparison
from reviewer.study.comparison.trials import Study
from reviewer.study.content import Block, Cell, Column, Figure, Table, TooLittle
from reviewer.study.figures.plots import COLOURS, FAINT, INK, legend, panels, to_svg

_WINDOW_MEASURES = {
    "accuracy": "Accuracy",
    "sensitivity": "Sensitivity",
    "specificity": "Specificity",
    "f1": "F1",
    "roc_auc": "ROC-AUC",
    "pr_auc": "PR-AUC",
}
_EVENT_MEASURES = {"sensitivity": "Seizures found", "false_per_h": "False alarms per hour"}
_CONFUSION = (("true_negative", "false_positive"), ("false_negative", "true_positive"))


def score_table(compared: Comparison, unit: str) -> Table:
    with_events = all(candidate.events for _, candidate in _side_by_side(compared))
    titles = [*_WINDOW_MEASURES.values(), *(_EVENT_MEASURES.values() if with_events else ())]
    rows = [
        [candidate.name, split, *(candidate.windows[key] for key in _WINDOW_MEASURES)]
        + [candidate.events[key] for key in _EVENT_MEASURES if candidate.events and with_events]
        for split, candidate in _side_by_side(compared)
    ]
    styles = [".4f"] * len(_WINDOW_MEASURES) + [".2f"] * len(_EVENT_MEASURES)
    columns = [Column("Classifier"), Column("Split"), *map(Column, titles, styles)]
    method = f"Shares from 0 to 1, over the held-out {unit}s of all recordings."
    if with_events:
        method += (
            " The last two columns count events in whole recordings by SzCORE's rules; the share "
            "of seizures found is the mean over patients. A shuffled model has learnt from parts "
            "of those very recordings."
        )
    return Table("classifiers", "The classifiers side by side", columns, rows, method)


def confidence_table(compared: Comparison, unit: str) -> Table:
    measures = {
        "mean_confidence": "Mean confidence",
        "confident_share": "Share confident",
        "confident_accuracy": "Accuracy when confident",
        "brier": "Brier score",
    }
    rows: list[list[Cell]] = [
        [
            candidate.name,
            split,
            *candidate.thresholds,
            *(candidate.windows[key] for key in measures),
        ]
        for split, candidate in _side_by_side(compared)
    ]
    columns = [Column("Classifier"), Column("Split")]
    columns += [Column(f"Threshold, {end} fold", ".3f") for end in ("lowest", "highest")]
    columns += [Column(title, ".4f") for title in measures.values()]
    method = (
        f"Confidence is the probability of the likelier class; a {unit} is confident above "
        f"{CONFIDENT}. The Brier score is the mean squared error of the probability: 0 is perfect."
    )
    return Table("confidence", "Thresholds, confidence and Brier score", columns, rows, method)


def leakage(compared: Comparison, study: Study) -> Iterator[Block]:
    if len(compared) < 2:
        raise TooLittle("it needs both splits")
    grouped, shuffled = compared.values()
    measures = [
        ("windows", key, _WINDOW_MEASURES[key]) for key in ("roc_auc", "pr_auc", "sensitivity")
    ]
    if grouped[-1].events:
        measures.append(("events", "false_per_h", _EVENT_MEASURES["false_per_h"]))
    canvas, axes = panels(1, len(measures), 1.2 + 0.32 * len(grouped), sharey=True)
    places = range(len(grouped))
    for ax, (part, key, title) in zip(axes, measures, strict=True):
        values = [
            [getattr(candidate, part)[key] for candidate in side] for side in (grouped, shuffled)
        ]
        ax.hlines(places, values[0], values[1], FAINT)
        [honest] = ax.plot(values[0], places, "o", color=INK)
        [leaky] = ax.plot(values[1], places, "D", color=COLOURS[5], fillstyle="none", mew=1.4)
        ax.set_xlabel(title if part == "events" else f"{title} (0 to 1)")
        ax.margins(x=0.12)
        ax.locator_params("x", nbins=3)
    axes[0].set_yticks(places, [candidate.name for candidate in grouped])
    axes[0].set_ylim(len(grouped) - 0.5, -0.5)
    legend(canvas, list(zip((honest, leaky), compared, strict=True)))
    before, after = grouped[-1].windows, shuffled[-1].windows
    reading = (
        f"{grouped[-1].name}: shuffling takes ROC-AUC from {before['roc_auc']:.4f} to "
        f"{after['roc_auc']:.4f}, and sensitivity from {before['sensitivity']:.3f} to "
        f"{after['sensitivity']:.3f}."
    )
    method = (
        f"What shuffling gains does not carry over to a new {study.group_word}. Axes do not "
        "start at zero, and a small gap can be chance."
    )
    yield Figure("leakage", "What leakage is worth", reading, to_svg(canvas), method)


def confusion(compared: Comparison, classes: Sequence[str], unit: str) -> Iterator[Block]:
    canvas, axes = panels(1, len(compared), 3.2)
    for ax, (split, side) in zip(axes, compared.items(), strict=True):
        counts = np.array([[side[-1].windows["confusion"][k] for k in row] for row in _CONFUSION])
        percent = 100 * counts / counts.sum(axis=1, keepdims=True)
        image = ax.pcolormesh(percent, cmap="Blues", vmin=0, vmax=100)
        for (row, column), share in np.ndenumerate(percent):
            text, colour = f"{share:.1f}%\n{counts[row, column]:,}", "white" if share > 55 else INK
            ax.text(column + 0.5, row + 0.5, text, color=colour, ha="center", va="center")
        ax.set(title=split, xlabel="decision", ylabel="truth", ylim=(2, 0), aspect=0.7)
        ax.set_xticks([0.5, 1.5], classes)
        ax.set_yticks([0.5, 1.5], classes)
    canvas.colorbar(image, ax=axes, label=f"share of the class's {unit}s (%)", shrink=0.8)
    split, (*_, own) = next(iter(compared.items()))
    reading = (
        f"{split}: {own.windows['sensitivity']:.1%} of {classes[1]} {unit}s are flagged, and "
        f"{1 - own.windows['specificity']:.1%} of the rest."
    )
    method = f"For “{own.name}” at its threshold; each cell also has its number of {unit}s."
    yield Figure("confusion", "Confusion matrix", reading, to_svg(canvas), method)
    keys = [key for row in _CONFUSION for key in row]
    rows: list[list[Cell]] = [
        [candidate.name, split, *(candidate.windows["confusion"][key] for key in keys)]
        for split, candidate in _side_by_side(compared)
    ]
    titles = "Classifier", "Split", *(f"{key.replace('_', ' ').capitalize()}s" for key in keys)
    title = "Confusion counts of every classifier"
    yield Table("confusion", title, [*map(Column, titles)], rows, folded=True)


def _side_by_side(compared: Comparison) -> Iterator[tuple[str, Candidate]]:
    """Each classifier under each split in turn."""
    for alike in zip(*compared.values(), strict=True):
        yield from zip(compared, alike, strict=True)
