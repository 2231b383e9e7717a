"""The trends of the whole recording on the report's first page."""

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
from reviewer.export.report.sheet import INK, LEFT_SIDE, MUTED, RIGHT_SIDE, STATUS_COLOURS, Sheet
from reviewer.features.heart import HEART_STEP_S, HeartRate
from reviewer.features.trends import SPECTRUM_STEP_HZ, TREND_STEP_S, Trends
from reviewer.recording.recording import Recording
from reviewer.review.rows import Status
from reviewer.review.snapshot import Snapshot
from reviewer.support.arrays import Floats
from reviewer.support.clock import DAY_S, format_time, since_midnight_s
from reviewer.support.spans import Span

_COLUMNS = 1000
_PLOT_LEFT = paper.LEFT + 37
_PLOT_MM = paper.RIGHT - _PLOT_LEFT
_SPACING_MM, _AXIS_MM, _TALLEST_MM = 1.8, 8.0, 22.0
_TOP_HZ = 20.0
_TICK_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 14400, 21600, 43200)


@dataclass(frozen=True, slots=True)
class _Strip:
    title: str
    legend: str
    draw: Callable[[Axes], None]
    height: float = 1.0  # relative to the others


def draw_trends(sheet: Sheet, review: Snapshot, heart: HeartRate | None, top: float) -> None:
    strips, recording = list(_strips(review, heart)), review.recording
    room = paper.BOTTOM - _AXIS_MM - top - _SPACING_MM * (len(strips) - 1)
    unit = min(room / sum(strip.height for strip in strips), _TALLEST_MM)
    for strip in strips:
        height = strip.height * unit
        axes = sheet.axes(_PLOT_LEFT, top, _PLOT_MM, height)
        axes.tick_params("y", labelsize=6)
        strip.draw(axes)
        _hatch(axes, recording.gaps)
        axes.set_xlim(0, recording.duration_s or 1)
        sheet.text(paper.LEFT, top + height / 2 - 1.5, strip.title, 7.5)
        sheet.text(paper.LEFT, top + height / 2 + 1.7, strip.legend, 6, MUTED)
        top += height + _SPACING_MM
    axes.set_xticks(*_time_ticks(recording))


def _strips(review: Snapshot, heart: HeartRate | None) -> Iterator[_Strip]:
    duration_s = review.recording.duration_s
    yield _Strip("Events", "", partial(_events, review), 1.2)
    if analysis := review.analysis:
        threshold = review.detectors[0].threshold
        draw = partial(_probability, analysis, threshold, duration_s)
        yield _Strip("Seizure probability", "dashed: threshold", draw, 1.2)
    if analysis and (trends := analysis.trends):
        yield from _eeg_strips(trends, duration_s)
    if heart:
        yield _Strip("Heart rate", "bpm; blank: unreadable", partial(_heart, heart))


def _eeg_strips(trends: Trends, duration_s: float) -> Iterator[_Strip]:
    binned = partial(_binned, trends.onset_s + TREND_STEP_S / 2, TREND_STEP_S, duration_s)
    edges_s, spectra = binned(trends.spectrum_db[:, :, : round(_TOP_HZ / SPECTRUM_STEP_HZ)])
    known = spectra[np.isfinite(spectra)]
    limits_db = tuple(np.percentile(known, (3, 99.7))) if known.size else (0.0, 1.0)
    sided = bool(np.isfinite(trends.asymmetry).any())
    for side, name in enumerate(("Left spectrum", "Right spectrum") if sided else ("Spectrum",)):
        draw = partial(_spectrogram, edges_s, spectra[:, side], limits_db)
        yield _Strip(name, "Hz; brighter: more power", draw)
    amplitude = partial(_amplitude, edges_s, binned(trends.amplitude_uv)[1], sided)
    yield _Strip("aEEG", "µV" + "; left blue, right red" * sided, amplitude)
    if sided:
        yield _Strip("Asymmetry", "of power", partial(_asymmetry, *binned(trends.asymmetry)), 0.7)
    yield _Strip("Signal quality", "usable traces", partial(_quality, *binned(trends.quality)), 0.6)


def _binned(
    centre_s: Floats, step_s: float, duration_s: float, values: Floats, highest: bool = False
) -> tuple[Floats, Floats]:
    """Edges of even columns, and the mean or highest of each; NaN where it has no known value."""
    width_s = step_s * math.ceil(duration_s / _COLUMNS / step_s)
    count = math.ceil(duration_s / width_s)
    columns = np.minimum(centre_s // width_s, count - 1).astype(int)
    firsts = np.flatnonzero(np.diff(columns, prepend=-1))
    result = np.full((count, *values.shape[1:]), np.nan)
    values = values.astype(np.float32)
    if highest:
        result[columns[firsts]] = np.fmax.reduceat(values, firsts)
    else:
        known = np.isfinite(values)
        with np.errstate(invalid="ignore"):
            totals = np.add.reduceat(np.where(known, values, 0), firsts)
            result[columns[firsts]] = totals / np.add.reduceat(known, firsts, dtype=int)
    return np.arange(count + 1) * width_s, result


def _events(review: Snapshot, axes: Axes) -> None:
    """A lane for each status, so that the page can be read in black and white."""
    least_s = review.recording.duration_s * 0.5 / _PLOT_MM
    for lane, (status, colour) in enumerate(STATUS_COLOURS.items()):
        bars = [(row.onset_s, max(row.duration_s, least_s)) for row in review.having(status)]
        axes.broken_barh(bars, (lane - 0.4, 0.8), color=colour, linewidth=0, zorder=3)
    names = ["unreviewed" if status is Status.UNDECIDED else status for status in STATUS_COLOURS]
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(STATUS_COLOURS) - 0.4, -0.6)


def _probability(analysis: Analysis, threshold: float, duration_s: float, axes: Axes) -> None:
    scores = analysis.scores
    edges_s, peaks = _binned(scores.centre_s, scores.step_s, duration_s, scores.probability, True)
    _fill(axes, edges_s, 0 * peaks, peaks, color=paper.DETECTION)
    axes.axhline(threshold, color=INK, linewidth=0.5, linestyle="--")
    _hatch(axes, unjudged_spans(scores, duration_s))
    axes.set(ylim=(0, 1), yticks=(0, 1))


def _spectrogram(
    edges_s: Floats, spectrum_db: Floats, limits_db: Sequence[float], axes: Axes
) -> None:
    extent = 0.0, float(edges_s[-1]), 0.0, spectrum_db.shape[1] * SPECTRUM_STEP_HZ
    look: dict[str, Any] = {"aspect": "auto", "origin": "lower", "interpolation": "none"}
    axes.imshow(spectrum_db.T, "magma", vmin=limits_db[0], vmax=limits_db[1], extent=extent, **look)
    axes.set_yticks((5, 15))


def _amplitude(edges_s: Floats, margins_uv: Floats, sided: bool, axes: Axes) -> None:
    # The clinical scale: linear up to 10 µV, logarithmic above.
    heights = np.where(margins_uv < 10, margins_uv / 10, np.log10(np.maximum(margins_uv, 10)))
    for side, colour in enumerate((LEFT_SIDE, RIGHT_SIDE) if sided else (INK,)):
        _fill(axes, edges_s, heights[:, side, 0], heights[:, side, 1], color=colour, alpha=0.45)
    axes.set_ylim(0, 3)
    axes.set_yticks((1, 2), ("10", "100"))


def _asymmetry(edges_s: Floats, asymmetry: Floats, axes: Axes) -> None:
    _fill(axes, edges_s, 0 * asymmetry, np.maximum(asymmetry, 0), color=RIGHT_SIDE)
    _fill(axes, edges_s, np.minimum(asymmetry, 0), 0 * asymmetry, color=LEFT_SIDE)
    axes.set_ylim(-1, 1)
    axes.set_yticks((-0.5, 0.5), ("left", "right"))


def _quality(edges_s: Floats, share: Floats, axes: Axes) -> None:
    _fill(axes, edges_s, 0 * share, share, color=paper.RULE)
    axes.set_ylim(0, 1)
    axes.set_yticks((0, 1), ("none", "all"))


def _heart(heart: HeartRate, axes: Axes) -> None:
    centre_s, bpm = heart.trend(max(HEART_STEP_S, heart.duration_s / _COLUMNS))
    axes.plot(centre_s, bpm, color=INK, linewidth=0.5)
    axes.set_yticks((60, 120, 180))
    axes.set_ylim(30, max(150, 1.05 * float(np.nanmax(bpm, initial=0))))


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
        labels.append(clock + f"\n{day}" * (day != last_day))
        last_day = day
    return ticks_s, labels
