"""A few seconds of EEG, read and drawn small."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter, QPen, QTransform

from reviewer.features.pauses import Pause
from reviewer.gui.drawing.axis import CENTRE, RIGHT, TimeAxis, hatch, upright, write
from reviewer.gui.drawing.lines import polylines
from reviewer.gui.theme import Theme
from reviewer.gui.traces.sheet import baselines, middle
from reviewer.recording.montage.derivation import Derivation
from reviewer.recording.montage.filters import Filters
from reviewer.recording.montage.page import Trace, gaps_between, read_page
from reviewer.recording.recording import Recording, SignalKind
from reviewer.support.errors import ReviewerError, from_os_error
from reviewer.support.spans import Span

EXCERPT_S = 10.0
LEAD_S = 2.0  # shown before an onset
_UV_PER_ROW = (50, 70, 100, 150, 200, 300, 500, 700, 1000, 2000, 5000)
_CLIP_ROWS = 1.5


@dataclass(frozen=True, slots=True)
class Look:
    """How the window shows the recording now."""

    recording: Recording
    derivations: tuple[Derivation, ...]
    filters: Filters
    theme: Theme
    clock: Callable[[float], str]
    caption: str  # the montage and the filters
    caution: str  # that artefacts are reduced, or traces hidden
    ecg_uv_per_row: Mapping[Derivation, float]  # fixed, so that a pause stays a flat line
    pauses: Sequence[Pause]


@dataclass(frozen=True, slots=True)
class Excerpt:
    start_s: float
    traces: tuple[Trace, ...]
    failure: str = ""  # why there are none


def read_excerpt(look: Look, start_s: float, columns: int) -> Excerpt:
    try:
        traces = read_page(
            look.recording, look.derivations, start_s, EXCERPT_S, look.filters, columns
        )
    except ReviewerError as error:
        return Excerpt(start_s, (), str(error))
    except OSError as error:
        return Excerpt(start_s, (), str(from_os_error(look.recording.name, error)))
    if not any(np.isfinite(trace.values).any() for trace in traces):
        return Excerpt(start_s, (), "Nothing was recorded here")
    return Excerpt(start_s, traces)


def fitting_uv_per_row(excerpts: Sequence[Excerpt]) -> int:
    """One gain at which the larger traces of all these excerpts keep, mostly, to their rows."""
    wanted_uv = 0.0
    for excerpt in excerpts:
        eeg = (trace.values for trace in excerpt.traces if trace.derivation.kind is SignalKind.EEG)
        known = (values[np.isfinite(values)] for values in eeg)
        if deviations_uv := [float(values.std()) for values in known if len(values)]:
            wanted_uv = max(wanted_uv, 3 * float(np.percentile(deviations_uv, 75)))
    return next((step for step in _UV_PER_ROW if step >= wanted_uv), _UV_PER_ROW[-1])


def paint_excerpt(
    painter: QPainter, box: QRectF, look: Look, excerpt: Excerpt, event: Span, uv_per_row: int
) -> None:
    """Draw labels, a line each second, the traces, and a bar over the event."""
    theme, metrics = look.theme, painter.fontMetrics()
    if excerpt.failure:
        write(painter, box, excerpt.failure, theme.warning, CENTRE)
        return
    widths = (metrics.horizontalAdvance(trace.label) for trace in look.derivations)
    label_px = min(max(widths) + 6, box.width() / 5)
    axis = TimeAxis(box.left() + label_px, box.width() - label_px, excerpt.start_s, EXCERPT_S)
    painter.setPen(QColor(theme.grid))
    for second in range(1, int(EXCERPT_S)):
        upright(painter, axis.x(axis.start_s + second), box.top(), box.bottom())
    for gap in gaps_between(look.recording, axis.start_s, axis.end_s):
        hatch(painter, axis.box(*gap, box.top(), box.height()), theme, "Not recorded")
    if event[0] < axis.end_s and event[1] >= axis.start_s:
        painter.fillRect(axis.box(*event, box.top(), 3, least_px=3), QColor(theme.detection))
    places, row_px = baselines(look.derivations, box.height())
    for trace, place in zip(excerpt.traces, places, strict=True):
        y, colour = box.top() + place, theme.trace_colour(trace.derivation)
        if row_px >= 0.7 * metrics.height():
            label = QRectF(box.left(), y - row_px / 2, label_px - 3, row_px)
            write(painter, label, trace.derivation.label, colour, RIGHT)
        painter.setPen(QPen(QColor(colour), 0))
        _paint_trace(painter, trace, axis, y, row_px, per_row(look, trace, uv_per_row))


def per_row(look: Look, trace: Trace, uv_per_row: int) -> float:
    """How much of a trace's unit fills a row. One that is neither EEG nor ECG is fitted."""
    if trace.derivation.kind is SignalKind.EEG:
        return uv_per_row
    if fixed := look.ecg_uv_per_row.get(trace.derivation):
        return fixed
    return float(np.nanmax(np.abs(trace.values - middle(trace)), initial=uv_per_row))


def _paint_trace(
    painter: QPainter, trace: Trace, axis: TimeAxis, y: float, row_px: float, row_units: float
) -> None:
    reach_px = _CLIP_ROWS * row_px
    band = axis.box(axis.start_s, axis.end_s, y - reach_px, 2 * reach_px)
    baseline = middle(trace)  # without a high-pass filter, an offset would carry it off its row
    gain = row_px / row_units * (1 if trace.negative_up else -1)
    painter.save()
    painter.setClipRect(band.toRect())
    painter.setTransform(QTransform(axis.px_per_s, 0, 0, gain, axis.x(0), y - baseline * gain))
    for line in polylines(trace):
        painter.drawPolyline(line)
    painter.restore()
