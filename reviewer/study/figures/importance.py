"""Which features the fitted classifiers lean on: the boosters' own SHAP values, or importances."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import cast

import numpy as np
from matplotlib.patches import Patch

from reviewer.detection.recipe import Classifier
from reviewer.detection.sampling import class_counts, draw_samples
from reviewer.features.windows import Windows
from reviewer.study.comparison.trials import Study, Trial
from reviewer.study.content import Block, Cell, Column, Figure, Table, TooLittle, series
from reviewer.study.figures.plots import COLOURS, INK, legend, panels, short_labels, to_svg
from reviewer.study.observations import MOST_SHOWN
from reviewer.study.sampling import by_layout, real
from reviewer.support.arrays import Floats

_MOST_WINDOWS = 100  # of each class
_ELBOW_SHARE = 0.05  # the paper's criterion for where the ranking levels off
_AVERAGE = "Average"

Sizes = Mapping[str, Mapping[str, float]]  # by classifier and feature


def importances(study: Study, trials: Sequence[Trial]) -> Iterator[Block]:
    """For the model of the shuffled split, as in the paper, or else that of the first fold."""
    if not trials:
        raise TooLittle("no model could be fitted")
    trial = trials[-1]
    classifier = trial.fits[0].model.classifier
    origin = "the shuffled split" if trial.shuffled else "the first fold"
    if own := cast(Sizes, classifier.training_scores().get("feature_importance")):
        method = (
            f"For the models of {origin}: the size of each standardised coefficient, or the "
            "decrease in impurity for trees. An SVM with a radial kernel has neither."
        )
        yield from _ranking(
            own, study, "importance", "Feature importance", "share of total", method
        )
        return
    held_out = [item for item in study.extracted if trial.fold_of.get(item.source.group) == 0]
    unseen = study.shuffled(training=False) if trial.shuffled else real(held_out)
    samples = draw_samples(unseen, _MOST_WINDOWS, study.seed)
    sizes = mean_shap(classifier, [sample.windows for sample in by_layout(samples)])
    if not sizes:
        raise TooLittle(f"the {study.recipe.name} recipe's model gives no SHAP values")
    (other, seizure), classes = class_counts(samples), study.plan.classes
    method = (
        f"Each booster's own TreeSHAP values, for the models of {origin}, on a random {seizure} "
        f"{classes[1]} and {other} {classes[0]} windows of its test set, over all channels."
    )
    yield from _ranking(sizes, study, "shap", "SHAP ranking", "mean |SHAP| (log-odds)", method)


def mean_shap(classifier: Classifier, tables: Sequence[Windows]) -> Sizes:
    """Each booster's mean absolute contribution of each feature."""
    parts: dict[str, dict[str, list[Floats]]] = defaultdict(lambda: defaultdict(list))
    for windows in tables:
        for booster, values in classifier.contributions(windows):
            for name, column in zip(windows.names, values.T, strict=True):
                parts[booster][name].append(column)
    return {
        booster: {name: float(np.abs(np.concatenate(each)).mean()) for name, each in names.items()}
        for booster, names in parts.items()
    }


def _ranking(
    sizes: Sizes, study: Study, name: str, title: str, unit: str, method: str
) -> Iterator[Block]:
    features = list(next(iter(sizes.values())))
    columns = {
        study.plan.name_of(model): np.array([each[feature] for feature in features])
        for model, each in sizes.items()
    }
    average = np.mean(list(columns.values()), axis=0)
    if not average.any():
        raise TooLittle("the models learnt nothing from any feature")
    if len(columns) > 1:
        columns[_AVERAGE] = average
    order = np.argsort(-average, kind="stable")
    leaders = [features[place] for place in order[:3] if average[place]]
    reading = (
        f"Most weight goes to {series(leaders)}: "
        f"{average[order[:3]].sum() / average.sum():.0%} of the total for {len(features)} features."
    )
    if 0 < (elbow := int((average >= _ELBOW_SHARE * average.sum()).sum())) < len(features):
        reading += f" Beyond the first {elbow}, each adds less than {_ELBOW_SHARE:.0%}."
    yield Figure(name, title, reading, _bars(columns, features, unit), method)
    ranks = {model: np.argsort(np.argsort(-each, kind="stable")) for model, each in columns.items()}
    rows: list[list[Cell]] = [[features[place]] for place in order]
    header = [Column("Feature")]
    for model, each in columns.items():
        header += [Column(f"{model}, {unit}", ".3f"), Column(f"{model}, rank")]
        for row, place in zip(rows, order, strict=True):
            row += [float(each[place]), int(ranks[model][place]) + 1]
    yield Table(name, f"{title}, all features", header, rows, folded=True)


def _bars(columns: Mapping[str, Floats], features: Sequence[str], unit: str) -> str:
    across = min(2, len(columns))
    down, shown = -(-len(columns) // across), min(MOST_SHOWN, len(features))
    canvas, axes = panels(down, across, 0.4 + down * (0.7 + 0.16 * shown))
    entries = []
    for ax, (model, sizes), colour in zip(axes, columns.items(), COLOURS, strict=False):
        order = np.argsort(-sizes, kind="stable")[:shown][::-1]
        colour = INK if model == _AVERAGE else colour
        ax.barh(range(shown), sizes[order], color=colour)
        ax.set_yticks(range(shown), short_labels([features[place] for place in order]))
        ax.set(title=model, xlabel=unit, ylim=(-0.6, shown - 0.4))
        ax.set_xlim(0, 1.05 * max(each.max() for each in columns.values()))
        entries.append((Patch(color=colour), model))
    for ax in axes[len(columns) :]:
        ax.remove()
    legend(canvas, entries)
    return to_svg(canvas)
