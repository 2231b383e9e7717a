"""The widget that paints a sheet. Its coordinates are the sheet's."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF, QTransform
from PySide6.QtWidgets import QWidget

from reviewer.gui.drawing.axis import smaller
from reviewer.gui.drawing.lines import Limits, polylines
from reviewer.gui.traces.painting import paint_around, paint_behind
from reviewer.gui.traces.sheet import Sheet, TraceRow
from reviewer.recording.montage.page import Trace
from reviewer.recording.recording import SignalKind

_DENSE_RATIO = 1.5  # device pixels to a logical one
_CLIP_ROWS, _TALL_ROWS = 1.25, 0.45  # to either side of a trace's baseline
_TALL_SHARE = 0.1  # of the page
_ORIGINAL_STRENGTH = 0.22


class Canvas(QWidget):
    """Each trace is a line in seconds and µV; sensitivity and paper speed are its transform."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.sheet: Sheet | None = None
        self.overlay: Callable[[QPainter, Sheet], None] | None = None
        self._lines: dict[Trace, tuple[Limits, list[QPolygonF]]] = {}
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)

    def show_sheet(self, sheet: Sheet | None) -> None:
        if sheet == self.sheet:
            return
        self.sheet = sheet
        before, self._lines = self._lines, {}
        for row in sheet.rows if sheet else ():
            limits = _limits(sheet, row) if sheet else None
            for trace in filter(None, (row.trace, row.original)):
                known = before.get(trace)
                self._lines[trace] = (
                    known if known and known[0] == limits else (limits, polylines(trace, limits))
                )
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
        painter.setClipRect(sheet.plot.toRect())
        for row in sheet.rows:
            if row.original:  # not antialiased, which is faster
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
        left, zero = axis.x(0) + shift, sheet.y(row, 0) + shift
        painter.setTransform(QTransform(axis.px_per_s, 0, 0, gain, left, zero))
        painter.setPen(QPen(ink, 0))
        for line in self._lines[trace][1]:
            painter.drawPolyline(line)


def _limits(sheet: Sheet, row: TraceRow) -> Limits:
    """The values at which a trace is cut off, if it is.

    One that is tall for much of the page keeps to its own row. Any other may reach its neighbours,
    since ordinary EEG does so on a small screen.
    """
    if not sheet.clipped or row.derivation.kind is not SignalKind.EEG:
        return None
    row_uv = sheet.row_px / abs(row.px_per_unit(sheet.px_per_mm))
    beyond = np.abs(row.trace.values - row.baseline) > _CLIP_ROWS * row_uv
    reach_uv = row_uv * (_TALL_ROWS if beyond.sum() > _TALL_SHARE * len(beyond) else _CLIP_ROWS)
    return row.baseline - reach_uv, row.baseline + reach_uv
