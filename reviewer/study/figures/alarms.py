"""False alarms and sensitivity against the threshold, for each patient."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.ticker import FixedLocator

from reviewer.learning.metrics.event_scoring import event_summary
from reviewer.study.comparison.trials import Trial
from reviewer.study.content import Block, Cell, Column, Figure, Table
from reviewer.study.figures.plots import COLOURS, FAINT, INK, label, legend, panels, to_svg
from reviewer.support.text import counted

THRESHOLDS = tuple(tenths / 10 for tenths in range(1, 10))
_MARKERS = "os^vDP"
_MEASURES = {"false_per_h": "false alarms per hour", "sensitivity": "seizures found (0 to 1)"}

Series = list[dict[str, Any]]  # an event summary for each of the `THRESHOLDS`


def false_alarms(trial: Trial) -> Iterator[Block]:
    outcomes = [outcome for outcome in trial.outcomes if outcome.events is not None]
    patients: dict[str, Series] = defaultdict(list)
    overall = []
    for threshold in THRESHOLDS:
        groups = defaultdict(list)
        for outcome in outcomes:
            groups[outcome.source.group].append(outcome.at(threshold))
        for name, own in sorted(groups.items()):
            patients[name].append(event_summary(own))
        overall.append(event_summary([outcome for own in groups.values() for outcome in own]))
    thresholds = sorted({outcome.threshold for outcome in outcomes})
    middle, top = overall[THRESHOLDS.index(0.5)], overall[-1]
    reading = (
        f"From a threshold of 0.5 to 0.9, false alarms go from {middle['false_per_h']:.2f} to "
        f"{top['false_per_h']:.2f} an hour, and seizures found from {middle['found']} to "
        f"{top['found']} of {top['seizures']}."
    )
    method = (
        f"{trial.title}; {counted(len(patients), 'patient')}, of whom those with the most false "
        "alarms an hour are named. A low threshold can merge false alarms into a few long ones: "
        "the table has the share of seizure-free time flagged."
    )
    svg = _figure(patients, overall, thresholds)
    yield Figure("false-alarms", "False alarms against threshold", reading, svg, method)
    yield _table(patients)


def _figure(patients: dict[str, Series], overall: Series, thresholds: Sequence[float]) -> str:
    worst = sorted(
        patients, key=lambda name: -sum(point["false_per_h"] for point in patients[name])
    )
    named, others = worst[: len(COLOURS)], worst[len(COLOURS) :]
    canvas, axes = panels(1, 2, 4.4)
    for ax, (key, title) in zip(axes, _MEASURES.items(), strict=True):
        entries: list[tuple[Artist, str]] = []
        for name in others:
            [line] = ax.plot(
                THRESHOLDS, [point[key] for point in patients[name]], color=FAINT, lw=0.6
            )
            entries[:] = [(line, f"each of {counted(len(others), 'other patient')}")]
        for name, colour, marker in zip(named, COLOURS, _MARKERS, strict=False):
            values = [point[key] for point in patients[name]]
            [line] = ax.plot(THRESHOLDS, values, color=colour, marker=marker, ms=4, lw=1)
            entries.append((line, label(name, 28)))
        [line] = ax.plot(THRESHOLDS, [point[key] for point in overall], color=INK, lw=2.5)
        for threshold in thresholds:
            own = ax.axvline(threshold, color=INK, linestyle=":", lw=1)
        ax.set(xlabel="threshold (probability)", ylabel=title)
    axes[0].set_yscale("symlog", linthresh=1)
    axes[0].yaxis.set_major_locator(FixedLocator([0, 0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500]))
    axes[0].yaxis.set_major_formatter("{x:g}")
    axes[0].set_ylabel("false alarms per hour (logarithmic above 1)")
    axes[0].set_ylim(-0.05, max(1, axes[0].get_ylim()[1]))
    axes[1].set_ylim(-0.03, 1.03)
    legend(canvas, [(line, "all patients"), (own, "a model's own threshold"), *entries])
    return to_svg(canvas)


def _table(patients: dict[str, Series]) -> Table:
    measures = {
        "hours": Column("Hours", ".2f"),
        "seizures": Column("Seizures"),
        "found": Column("Found"),
        "false": Column("False alarms"),
        "false_per_h": Column("False alarms per hour", ".2f"),
        "quiet_flagged": Column("Share of seizure-free time flagged", ".3f"),
    }
    rows: list[list[Cell]] = [
        [name, threshold, *(summary[key] for key in measures)]
        for name, summaries in patients.items()
        for threshold, summary in zip(THRESHOLDS, summaries, strict=True)
    ]
    columns = [Column("Patient"), Column("Threshold", ".1f"), *measures.values()]
    return Table("false-alarms", "Events by patient and threshold", columns, rows, folded=True)
