"""The widget that paints a sheet. Its coordinates are the sheet's."""

from collections.abc import Callable

import numpy as np
import shiboken6
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF, QTransform
from PySide6.QtWidgets import QWidget

from reviewer.features.trend_columns import runs
from reviewer.gui.drawing.axis import smaller
from reviewer.gui.traces.painting import paint_around, paint_behind
from reviewer.gui.traces.sheet import Sheet, TraceRow
from reviewer.recording.montage.page import Trace
from reviewer.recording.recording import SignalKind
from reviewer.support.arrays import Floats

_DENSE_RATIO = 1.5  # device pixels to a logical one
_CLIP_ROWS = 0.6  # to either side of a trace's baseline
_ORIGINAL_STRENGTH = 0.22


class Canvas(QWidget):
    """Each trace is a line in seconds and µV; sensitivity and paper speed are its transform."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.sheet: Sheet | None = None
        self.overlay: Callable[[QPainter, Sheet], None] | None = None
        self._lines: dict[Trace, list[QPolygonF]] = {}
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def show_sheet(self, sheet: Sheet | None) -> None:
        if sheet == self.sheet:
            return
        self.sheet = sheet
        rows = sheet.rows if sheet else ()
        traces = (trace for row in rows for trace in (row.trace, row.original) if trace)
        self._lines = {trace: self._lines.get(trace) or _lines(trace) for trace in traces}
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        sheet = self.sheet
        with QPainter(self) as painter:
            paper = QColor(sheet.theme.paper) if sheet else self.palette().base().color()
            painter.fillRect(event.rect(), paper)
            if sheet:
                for paint in (paint_behind, self._paint_traces, paint_around):
                    painter.save()
                    paint(painter, sheet)
                    painter.restore()
                if self.overlay:
                    painter.setFont(smaller(self.font()))
                    self.overlay(painter, sheet)

    def _paint_traces(self, painter: QPainter, sheet: Sheet) -> None:
        theme, ratio = sheet.theme, self.devicePixelRatioF()
        for row in sheet.rows:
            if row.original:  # without smoothing, which would take three times as long
                faint = theme.tint(theme.muted, _ORIGINAL_STRENGTH)
                self._paint_line(painter, sheet, row, row.original, faint, 0)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        # One pixel of a dense screen is too faint, and Qt's wider pens are ten times slower.
        shifts = (0, 0.7 / ratio) if ratio >= _DENSE_RATIO else (0,)
        for row in sheet.rows:
            colour = QColor(theme.border if row.bad else theme.trace_colour(row.derivation))
            for shift in shifts:
                self._paint_line(painter, sheet, row, row.trace, colour, shift)

    def _paint_line(
        self,
        painter: QPainter,
        sheet: Sheet,
        row: TraceRow,
        trace: Trace,
        ink: QColor,
        shift: float,
    ) -> None:
        axis, gain = sheet.axis, row.px_per_unit(sheet.px_per_mm)
        painter.resetTransform()
        painter.setClipRect(_room(sheet, row).toRect())
        left, zero = axis.x(0) + shift, sheet.y(row, 0) + shift
        painter.setTransform(QTransform(axis.px_per_s, 0, 0, gain, left, zero))
        painter.setPen(QPen(ink, 0))
        for line in self._lines[trace]:
            painter.drawPolyline(line)


def _room(sheet: Sheet, row: TraceRow) -> QRectF:
    """Where a trace may go. Clipped, it leaves its band: a flat top would mimic saturation."""
    if not sheet.clipped or row.derivation.kind is not SignalKind.EEG:
        return sheet.plot
    reach = _CLIP_ROWS * sheet.row_px
    return sheet.plot.intersected(QRectF(0, row.y - reach, sheet.axis.right, 2 * reach))


def _lines(trace: Trace) -> list[QPolygonF]:
    """One line for each run of known values."""
    if trace.unbroken:
        return [_line(trace.time_s, trace.values)] if len(trace.values) else []
    known = runs(np.isfinite(trace.values))
    return [_line(trace.time_s[first:stop], trace.values[first:stop]) for first, stop in known]


def _line(time_s: Floats, values: Floats) -> QPolygonF:
    """Filled through its memory, since a QPointF for each sample would take a second a page."""
    line = QPolygonF()
    line.resize(len(values))
    memory = shiboken6.VoidPtr(line.data(), 16 * len(values), True)
    points = np.frombuffer(memory, np.float64).reshape(-1, 2)
    points[:, 0], points[:, 1] = time_s, values
    return line
