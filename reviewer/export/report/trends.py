"""The report's page of trends over the whole recording."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from reviewer.detection.analysis import Analysis
from reviewer.detection.scores import unjudged_spans
from reviewer.export.report import sheet as paper
from reviewer.export.report.report import Report
from reviewer.export.report.sheet import INK, LEFT_SIDE, MUTED, RIGHT_SIDE, STATUS_COLOURS, Sheet
from reviewer.features.heart import HeartRate
from reviewer.features.trend_columns import (
    SPECTRUM_RANGE_DB,
    TOP_HZ,
    TrendColumns,
    aeeg_height,
    heart_columns,
    reduce_to_columns,
    trend_columns,
)
from reviewer.recording.recording import Recording
from reviewer.review.rows import ReviewRow, Status
from reviewer.review.snapshot import Snapshot
from reviewer.support.arrays import Floats
from reviewer.support.clock import DAY_S, format_time, since_midnight_s
from reviewer.support.spans import Span

_COLUMNS = 1000
_PLOT_LEFT = paper.LEFT + 37
_PLOT_MM = paper.RIGHT - _PLOT_LEFT
_SPACING_MM, _AXIS_MM, _TALLEST_MM = 2.5, 12.0, 22.0
_TICK_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 21600, 43200)


@dataclass(frozen=True, slots=True)
class _Strip:
    title: str
    legend: str
    draw: Callable[[Axes], None]
    height: float = 1.0  # relative to the others


def draw_trends(report: Report, sheet: Sheet) -> None:
    recording = report.recording
    edges_s = np.linspace(0, recording.duration_s or 1, _COLUMNS + 1)
    strips, top = list(_strips(report, edges_s)), paper.BODY_TOP + 2
    room = paper.BOTTOM - _AXIS_MM - top - _SPACING_MM * (len(strips) - 1)
    unit = min(room / sum(strip.height for strip in strips), _TALLEST_MM)
    for strip in strips:
        height = strip.height * unit
        axes = sheet.axes(_PLOT_LEFT, top, _PLOT_MM, height)
        axes.tick_params("y", labelsize=6)
        strip.draw(axes)
        _hatch(axes, recording.gaps)
        axes.set_xlim(edges_s[0], edges_s[-1])
        sheet.text(paper.LEFT, top + height / 2 - (1.5 if strip.legend else 0), strip.title, 7.5)
        sheet.text(paper.LEFT, top + height / 2 + 1.7, strip.legend, 6, MUTED)
        top += height + _SPACING_MM
    axes.set_xticks(*_time_ticks(recording))
    key = "Hatched: not recorded or, in the probability, not judged. It may hold seizures."
    sheet.text(_PLOT_LEFT, top + _AXIS_MM - 3, key, 6.5, MUTED)


def _strips(report: Report, edges_s: Floats) -> Iterator[_Strip]:
    review, analysis = report.review, report.review.analysis
    yield _Strip("Events", "", partial(_events, review), 1.2)
    if review.seen:
        yield _Strip("Pages seen", "", partial(_seen, review.seen), 0.25)
    if analysis:
        draw = partial(_probability, analysis, review.detectors[0].threshold, edges_s)
        yield _Strip("Seizure probability", "dashed: threshold", draw)
    if analysis and analysis.trends:
        yield from _eeg_strips(trend_columns(analysis.trends, edges_s))
    if analysis and analysis.quality:
        draw = partial(_poor_signal, edges_s, analysis.quality.poor_share(edges_s))
        yield _Strip("Poor signal", "channels", draw, 0.5)
    if report.heart:
        yield _Strip("Heart rate", "bpm; red: a pause", partial(_heart, report.heart, edges_s))


def _eeg_strips(columns: TrendColumns) -> Iterator[_Strip]:
    sided = bool(np.isfinite(columns.trends.asymmetry).any())
    for side, name in enumerate(("Left spectrum", "Right spectrum") if sided else ("Spectrum",)):
        yield _Strip(name, "Hz; brighter: more power", partial(_spectrogram, columns, side))
    legend = "µV; left blue, right red" if sided else "µV"
    yield _Strip("aEEG", legend, partial(_amplitude, columns, sided))
    if sided:
        yield _Strip("Asymmetry", "of power", partial(_asymmetry, columns), 0.7)


def _events(review: Snapshot, axes: Axes) -> None:
    """A lane for each status, so that the page can be read in black and white."""
    least_s = review.recording.duration_s * 0.5 / _PLOT_MM
    lanes: list[tuple[str, str, Sequence[ReviewRow]]] = [
        ("unreviewed" if status is Status.UNDECIDED else status, colour, review.having(status))
        for status, colour in STATUS_COLOURS.items()
    ]
    if review.patient_events:
        lanes.insert(1, ("patient", INK, review.patient_events))
    for lane, (_, colour, rows) in enumerate(lanes):
        bars = [(row.onset_s, max(row.duration_s, least_s)) for row in rows]
        axes.broken_barh(bars, (lane - 0.4, 0.8), color=colour, linewidth=0, zorder=3)
    axes.set_yticks(range(len(lanes)), [name for name, *_ in lanes])
    axes.set_ylim(len(lanes) - 0.4, -0.6)


def _seen(spans: Sequence[Span], axes: Axes) -> None:
    bars = [(from_s, to_s - from_s) for from_s, to_s in spans]
    axes.broken_barh(bars, (0, 1), color=MUTED, linewidth=0.1)
    axes.set_ylim(0, 1)


def _probability(analysis: Analysis, threshold: float, edges_s: Floats, axes: Axes) -> None:
    scores = analysis.scores
    onset_s = scores.centre_s - scores.step_s / 2
    peaks = reduce_to_columns(np.fmax, scores.probability, onset_s, scores.step_s, edges_s)
    _fill(axes, edges_s, 0 * peaks, peaks, color=paper.DETECTION)
    axes.axhline(threshold, color=INK, linewidth=0.5, linestyle="--")
    _hatch(axes, unjudged_spans(scores, float(edges_s[-1])))
    axes.set(ylim=(0, 1), yticks=(0, 1))


def _spectrogram(columns: TrendColumns, side: int, axes: Axes) -> None:
    low_db, high_db = SPECTRUM_RANGE_DB
    look: dict[str, Any] = {"aspect": "auto", "origin": "lower", "interpolation": "none"}
    look["extent"] = 0.0, float(columns.edges_s[-1]), 0.0, TOP_HZ
    axes.imshow(columns.side_spectrum_db(side).T, "magma", vmin=low_db, vmax=high_db, **look)
    axes.set_yticks((5, 15))


def _amplitude(columns: TrendColumns, sided: bool, axes: Axes) -> None:
    heights = aeeg_height(columns.amplitude_uv)
    for side, colour in enumerate((LEFT_SIDE, RIGHT_SIDE) if sided else (INK,)):
        lower, upper = heights[:, side].T
        _fill(axes, columns.edges_s, lower, upper, color=colour, alpha=0.45)
    axes.set_ylim(0, 1)
    axes.set_yticks(aeeg_height(np.array([10.0, 100.0])), ("10", "100"))


def _asymmetry(columns: TrendColumns, axes: Axes) -> None:
    leftmost, rightmost = columns.asymmetry.T
    _fill(axes, columns.edges_s, 0 * rightmost, np.maximum(rightmost, 0), color=RIGHT_SIDE)
    _fill(axes, columns.edges_s, np.minimum(leftmost, 0), 0 * leftmost, color=LEFT_SIDE)
    axes.set_ylim(-1, 1)
    axes.set_yticks((-0.5, 0.5), ("left", "right"))


def _poor_signal(edges_s: Floats, share: Floats, axes: Axes) -> None:
    _fill(axes, edges_s, 0 * share, share, color=paper.WARNING)
    axes.set_ylim(0, 1)
    axes.set_yticks((0, 1), ("none", "all"))


def _heart(heart: HeartRate, edges_s: Floats, axes: Axes) -> None:
    lowest, highest = heart_columns(*heart.trend(), edges_s)
    _fill(axes, edges_s, lowest - 1, highest + 1, color=INK)
    top_bpm = max(150, 1.05 * float(np.nanmax(highest, initial=0)))
    axes.vlines([pause.onset_s for pause in heart.pauses], 0, top_bpm, RIGHT_SIDE, linewidth=0.6)
    axes.set_yticks((60, 120, 180))
    axes.set_ylim(20, top_bpm)


def _fill(axes: Axes, edges_s: Floats, low: Floats, high: Floats, **look: Any) -> None:
    """Each column from edge to edge, so that one between two unknown ones still shows."""
    times_s = np.repeat(edges_s, 2)[1:-1]
    axes.fill_between(times_s, np.repeat(low, 2), np.repeat(high, 2), linewidth=0, **look)


def _hatch(axes: Axes, spans: Sequence[Span]) -> None:
    bars = [(from_s, to_s - from_s) for from_s, to_s in spans]
    look: dict[str, Any] = {"facecolor": "white", "edgecolor": "#a9b0ba", "hatch": "/////", "lw": 0}
    axes.broken_barh(bars, (0, 1), transform=axes.get_xaxis_transform(), zorder=2, **look)


def _time_ticks(recording: Recording) -> tuple[list[float], list[str]]:
    """On round clock times, with the day under the first tick of each."""
    duration_s, start = recording.duration_s, recording.start
    days_s = DAY_S * math.ceil(duration_s / DAY_S / 14)
    step_s = next((step for step in _TICK_STEPS_S if duration_s / step <= 14), days_s)
    ticks_s = np.arange(-since_midnight_s(start) % step_s, duration_s, step_s).tolist()
    labels, last_day = [], ""
    for tick_s in ticks_s:
        day, _, clock = format_time(start, tick_s, day=True).rpartition(" ")
        clock = clock if step_s < 60 or start is None else clock.removesuffix(":00")
        labels.append(clock if day == last_day else f"{clock}\n{day}")
        last_day = day
    return ticks_s, labels
