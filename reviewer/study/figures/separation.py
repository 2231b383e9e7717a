"""How much each feature changes in seizures: fold changes, and rank tests for each channel."""

from collections.abc import Iterator

import numpy as np
from matplotlib.lines import Line2D
from scipy import stats

from reviewer.study.comparison.trials import Study
from reviewer.study.content import Block, Cell, Column, Figure, Table, TooLittle
from reviewer.study.figures.plots import (
    COLOURS,
    FAINT,
    INK,
    colour_map,
    legend,
    panels,
    short_labels,
    to_svg,
)
from reviewer.study.observations import Observations
from reviewer.study.statistics import FEWEST_VALUES, RankTest, fold_change, holm, mann_whitney
from reviewer.support.arrays import Floats
from reviewer.support.text import counted

ALPHA = 0.05
_MOST_CHANNELS = 32  # in the figure
_ROOMY_CHANNELS = 8  # up to so many, a cell has room for its number


def fold_changes(seen: Observations, study: Study) -> Iterator[Block]:
    """Within each group that has both classes, so that gain and montage cancel."""
    plan, word = study.plan, study.group_word
    groups = sorted(set(seen.group[seen.positive]) & set(seen.group[~seen.positive]))
    parts = [np.flatnonzero(seen.group == group) for group in groups] or [
        np.arange(len(seen.group))
    ]
    folds = {}
    for name, values in zip(seen.names, seen.measured.T, strict=True):
        each = [fold_change(values[rows], seen.positive[rows], plan.logarithmic) for rows in parts]
        if known := [fold for fold in each if fold]:
            folds[name] = np.array(known)
    if not (shown := {name: folds[name] for name in seen.shown_names if name in folds}):
        raise TooLittle(f"no {word} has {FEWEST_VALUES} values of each class")
    means = "geometric mean" if plan.logarithmic else "mean magnitude"
    scope = f"within each {word}" if groups else f"over all {word}s, as none has both classes"
    method = f"The {means} in {plan.classes[1]} windows over that in the rest, {scope}."
    yield _fold_figure(shown, study, bool(groups), method)
    yield _fold_table(folds, word, method)


def _fold_figure(folds: dict[str, Floats], study: Study, grouped: bool, method: str) -> Figure:
    medians = {name: float(np.median(each)) for name, each in folds.items()}
    names = sorted(medians, key=medians.__getitem__)
    canvas, [ax] = panels(1, 1, 1.1 + 0.22 * len(names))
    entries = [(ax.axvline(1, color=FAINT, linestyle="--"), "no change")]
    for place, name in enumerate(names if grouped else ()):
        [dots] = ax.plot(folds[name], [place] * len(folds[name]), ".", color=COLOURS[0], alpha=0.4)
        entries[1:] = [(dots, f"one {study.group_word}")]
    [marks] = ax.plot([medians[name] for name in names], range(len(names)), "D", color=INK, ms=5)
    ax.set_yticks(range(len(names)), short_labels(names))
    other, seizure = study.plan.classes
    ax.set(xscale="log", xlabel=f"fold change, {seizure} over {other} (×, logarithmic)")
    ax.xaxis.set_major_formatter("{x:g}")
    narrow = np.ptp(np.log10(ax.get_xlim())) < 1
    ax.xaxis.set_minor_formatter("{x:g}" if narrow else "")
    legend(canvas, [(marks, "median" if grouped else "all windows"), *entries])
    reading = (
        f"The ratio runs from {medians[names[0]]:.3g}× for {names[0]} to "
        f"{medians[names[-1]]:.3g}× for {names[-1]}."
    )
    return Figure("fold-change", "Fold change", reading, to_svg(canvas), method)


def _fold_table(folds: dict[str, Floats], word: str, method: str) -> Table:
    columns = [Column("Feature"), Column("Fold change (×)", ".3g")]
    rows: list[list[Cell]] = [[name, float(np.median(each))] for name, each in folds.items()]
    if max(map(len, folds.values())) > 1:
        columns[1:] = [Column(title, ".3g") for title in ("Median (×)", "Mean (×)", "SD (×)")]
        columns += [Column(f"{word.capitalize()}s"), Column("With a rise")]
        columns += [Column("Sign test, Holm p", ".2g")]
        rises = [(len(each), int((each > 1).sum())) for each in folds.values()]
        changes = [int((each != 1).sum()) for each in folds.values()]
        p = [
            stats.binomtest(k, n).pvalue if n else 1
            for (_, k), n in zip(rises, changes, strict=True)
        ]
        for row, each, rise, adjusted in zip(
            rows, folds.values(), rises, holm(np.array(p)), strict=True
        ):
            spread = float(each.std(ddof=1)) if len(each) > 1 else None
            row += [float(each.mean()), spread, *rise, float(adjusted)]
        method += f" The sign test counts {word}s, which are independent where windows are not."
    return Table("fold-change", "Fold change of each feature", columns, rows, method, folded=True)


def rank_tests(seen: Observations, study: Study) -> Iterator[Block]:
    tests: dict[tuple[int, int], RankTest] = {}
    for channel in range(len(seen.channels)):
        rows = seen.channel == channel
        for feature, values in enumerate(seen.seen[rows].T):
            if test := mann_whitney(values, seen.positive[rows]):
                tests[feature, channel] = test
    if not tests:
        raise TooLittle(f"no channel has {FEWEST_VALUES} windows of each class")
    adjusted = dict(zip(tests, holm(np.array([t.p for t in tests.values()])).tolist(), strict=True))
    other, seizure = study.plan.classes
    method = (
        f"Two-sided tests on the features as the recipe learns them, with Holm's correction for "
        f"{counted(len(tests), 'test')}. The effect size is the rank-biserial correlation: +1 if "
        f"every {seizure} value is above every other. Windows of one recording are not "
        "independent, so the p-values are too small; trust the effect size."
    )
    yield _effect_figure(seen, tests, adjusted, method)
    titles = "Feature", "Channel", f"Windows, {other}", f"Windows, {seizure}"
    figures = Column("U", ",.0f"), Column("p", ".2g"), Column("Holm p", ".2g")
    table = [
        (seen.names[key[0]], seen.channels[key[1]], *t.counts, t.u, t.p, adjusted[key], t.effect)
        for key, t in sorted(tests.items())
    ]
    columns = [*map(Column, titles), *figures, Column("Effect size", "+.2f")]
    method += " A p-value of 0 is one below 1e-308."
    yield Table("mann-whitney", "Mann-Whitney U tests", columns, table, method, folded=True)


def _effect_figure(
    seen: Observations,
    tests: dict[tuple[int, int], RankTest],
    adjusted: dict[tuple[int, int], float],
    method: str,
) -> Figure:
    channels = sorted({channel for _, channel in tests})
    if len(channels) > _MOST_CHANNELS:
        method += f" The figure has the first {_MOST_CHANNELS} channels; the table has all."
    keys = [[(int(row), column) for column in channels[:_MOST_CHANNELS]] for row in seen.shown]
    effect = np.array([[tests[k].effect if k in tests else np.nan for k in row] for row in keys])
    weak = np.nonzero([[adjusted.get(key, 0) >= ALPHA for key in row] for row in keys])
    canvas, [ax] = panels(1, 1, 1.7 + 0.24 * len(keys))
    image = ax.pcolormesh(effect, cmap=colour_map("RdBu_r"), vmin=-1, vmax=1)
    roomy = len(channels) <= _ROOMY_CHANNELS
    ax.plot(weak[1] + (0.85 if roomy else 0.5), weak[0] + 0.5, "x", color=INK, ms=5)
    for row, column in np.argwhere(np.isfinite(effect) & roomy):
        size = effect[row, column]
        colour = "white" if abs(size) > 0.6 else INK
        ax.text(column + 0.5, row + 0.5, f"{size:+.2f}", color=colour, ha="center", va="center")
    names = short_labels([seen.channels[channel] for _, channel in keys[0]])
    ax.set_xticks(np.arange(len(names)) + 0.5, names, rotation=90 * (len(names) > 4))
    ax.set_yticks(np.arange(len(keys)) + 0.5, short_labels(seen.shown_names))
    ax.set(xlabel="channel", ylim=(len(keys), 0))
    canvas.colorbar(image, label="effect size (rank-biserial r, no unit)")
    cross = Line2D([], [], color=INK, marker="x", linestyle="")
    legend(canvas, [(cross, f"not significant (Holm p ≥ {ALPHA})")])
    feature, channel = largest = max(tests, key=lambda key: abs(tests[key].effect))
    reading = (
        f"{sum(p < ALPHA for p in adjusted.values()):,} of {len(tests):,} tests are significant "
        f"after correction; the largest effect is {tests[largest].effect:+.2f}, for "
        f"{seen.names[feature]} on {seen.channels[channel]}."
    )
    return Figure("mann-whitney", "Mann-Whitney tests by channel", reading, to_svg(canvas), method)
