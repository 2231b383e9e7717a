"""How the features relate to each other: correlation matrices, and a t-SNE map."""

from collections.abc import Iterator

import numpy as np
from sklearn.manifold import TSNE, trustworthiness
from sklearn.neighbors import NearestNeighbors

from reviewer.features.shape import quotient
from reviewer.study.content import Block, Column, Figure, Table, TooLittle
from reviewer.study.figures.plots import (
    CLASS_COLOURS,
    colour_map,
    legend,
    panels,
    short_labels,
    to_svg,
)
from reviewer.study.observations import Observations
from reviewer.study.plans import Plan
from reviewer.study.statistics import correlations
from reviewer.support.arrays import Floats

_MOST_POINTS = 1000  # of each class
_FEWEST_POINTS = 15
_NEIGHBOURS = 5
_LONGEST_ACROSS = 20  # with longer names, the columns of a matrix are numbered


def correlation_matrices(seen: Observations, plan: Plan) -> Iterator[Block]:
    names = seen.shown_names
    pairs = np.triu_indices(len(names), 1)
    other, seizure = plan.classes
    titles = seizure.capitalize(), other.capitalize(), f"{seizure.capitalize()} − {other}"
    scales = {"before normalisation": seen.measured, "after normalisation": seen.normalised}
    columns = [Column("Feature"), Column("Other feature")]
    values: list[list[float]] = []
    for scale, rows in scales.items():
        inside, outside = (correlations(rows[seen.positive == s][:, seen.shown]) for s in (1, 0))
        matrices = dict(zip(titles, (inside, outside, inside - outside), strict=True))
        if not np.isfinite(change := (inside - outside)[pairs]).any():
            raise TooLittle(f"no two features vary in both classes {scale}")
        first, second = (side[np.nanargmax(np.abs(change))] for side in pairs)
        reading = (
            f"The pair that differs most is {names[first]} and {names[second]}: r is "
            f"{inside[first, second]:+.2f} in {seizure} windows and "
            f"{outside[first, second]:+.2f} in the rest."
        )
        method = "Pearson's r; grey where a feature is constant or missing."
        if values:
            method += " Normalised means z-scores within each channel of each file."
        name = f"correlation-{scale.split()[0]}"
        yield Figure(name, f"Correlations {scale}", reading, _matrices(matrices, names), method)
        columns += [Column(f"{title}, {scale}", "+.2f") for title in titles]
        values += [matrix[pairs].tolist() for matrix in matrices.values()]
    table = list(zip(*([names[place] for place in side] for side in pairs), *values, strict=True))
    yield Table("correlation", "Pearson's r for each pair", columns, table, folded=True)


def _matrices(matrices: dict[str, Floats], names: list[str]) -> str:
    across = names = short_labels(names)
    if max(map(len, names)) > _LONGEST_ACROSS:
        across = [str(number) for number in range(1, len(names) + 1)]
        names = [f"{name}  {number}" for name, number in zip(names, across, strict=True)]
    canvas, axes = panels(1, 3, 3.6 + 0.05 * max(map(len, across)), sharey=True)
    places = np.arange(len(names)) + 0.5
    for ax, (title, matrix) in zip(axes, matrices.items(), strict=True):
        difference = ax is axes[-1]
        limit = max(0.1, float(np.nanmax(np.abs(matrix)))) if difference else 1
        colours = colour_map("PuOr_r" if difference else "RdBu_r")
        image = ax.pcolormesh(matrix, cmap=colours, vmin=-limit, vmax=limit)
        ax.set(title=title, ylim=(len(names), 0))
        ax.set_xticks(places, across, rotation=90)
        ax.set_yticks(places, names)
        ax.tick_params(labelsize=7.5, length=0)
        unit = "difference in r (no unit)" if difference else "Pearson's r (no unit)"
        canvas.colorbar(image, location="bottom", label=unit, shrink=0.9)
    return to_svg(canvas)


def embedding(seen: Observations, plan: Plan, seed: int) -> Iterator[Block]:
    sides = [np.flatnonzero(seen.positive == side) for side in (0, 1)]
    if (count := min(_MOST_POINTS, *map(len, sides))) < _FEWEST_POINTS:
        raise TooLittle(f"it needs {_FEWEST_POINTS} observations of each class, not {count}")
    random = np.random.default_rng(seed)
    chosen = random.permutation(np.concatenate([random.choice(s, count, False) for s in sides]))
    known = np.ma.masked_invalid(seen.seen[chosen].astype(float))
    rows = quotient((known - known.mean(axis=0)).filled(0), known.std(axis=0).filled(0))
    if len(np.unique(rows, axis=0)) < _FEWEST_POINTS:
        raise TooLittle("nearly all observations are the same")
    perplexity = min(30, count // 2)
    start = "pca" if rows.shape[1] > 1 else "random"
    tsne = TSNE(perplexity=perplexity, max_iter=500, init=start, random_state=seed)
    points = tsne.fit_transform(rows)
    trust = trustworthiness(rows, points, n_neighbors=_NEIGHBOURS)
    positive = seen.positive[chosen]
    nearest = NearestNeighbors(n_neighbors=_NEIGHBOURS).fit(points).kneighbors()[1]
    alike = (positive[nearest] == positive[:, None]).mean()
    canvas, [ax] = panels(1, 1, 5.2)
    entries = []
    for side, (name, colour) in enumerate(zip(plan.classes, CLASS_COLOURS, strict=True)):
        [dots] = ax.plot(*points[positive == side].T, "o^"[side], color=colour, ms=3.5, mew=0)
        dots.set_alpha(0.7)
        entries.append((dots, f"{name} ({count:,})"))
    ax.set(xlabel="t-SNE 1 (no unit)", ylabel="t-SNE 2 (no unit)")
    legend(canvas, entries)
    reading = (
        f"Trustworthiness is {trust:.1%}; {alike:.0%} of a point's {_NEIGHBOURS} nearest "
        "neighbours share its class, where chance gives 50%."
    )
    method = (
        f"A random {count:,} observations of each class, with all {len(seen.names)} features as "
        f"the recipe learns them, standardised; perplexity {perplexity}. Trustworthiness says how "
        "far neighbours on the map are true neighbours, not how well the classes part."
    )
    yield Figure("t-sne", "t-SNE map", reading, to_svg(canvas), method)
