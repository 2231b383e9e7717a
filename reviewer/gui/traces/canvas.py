"""The pyqtgraph scene that shows a sheet. Its coordinates are the widget's pixels."""

from collections.abc import Callable

import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QTransform
from PySide6.QtWidgets import QGraphicsItem, QGraphicsRectItem, QGraphicsScene, QWidget

from reviewer.gui.traces.painting import paint_around, paint_behind
from reviewer.gui.traces.sheet import Sheet, TraceRow
from reviewer.recording.montage.page import Trace

_DENSE_RATIO = 1.5  # device pixels to a logical one


class Canvas(pg.GraphicsView):  # type: ignore[misc]
    """One curve for each visible row; sensitivity and paper speed are its transform."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, useOpenGL=False, background=None)
        self.sheet: Sheet | None = None
        self.overlay: Callable[[QPainter, Sheet], None] | None = None
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAcceptDrops(False)  # a dropped file is for the window
        self.viewport().setAcceptDrops(False)
        self.viewport().setMouseTracking(True)
        # Every page is new from edge to edge, so caches and indexes would only cost time.
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.scene().setItemIndexMethod(QGraphicsScene.ItemIndexMethod.NoIndex)
        self._plot = QGraphicsRectItem()
        self._plot.setPen(Qt.PenStyle.NoPen)
        self._plot.setFlag(QGraphicsItem.GraphicsItemFlag.ItemClipsChildrenToShape)
        self.addItem(self._plot)
        self._curves: list[_Curve] = []

    def show_sheet(self, sheet: Sheet | None) -> None:
        if sheet == self.sheet:
            return
        self.sheet = sheet
        rows = sheet.rows if sheet else ()
        while len(self._curves) < len(rows):
            self._curves.append(_Curve(self._plot))
        for number, curve in enumerate(self._curves):
            curve.setVisible(number < len(rows))
        if sheet:
            self._plot.setRect(sheet.plot)
            for curve, row in zip(self._curves, rows, strict=False):
                curve.show_row(sheet, row)
        self.viewport().update()

    def drawBackground(self, painter: QPainter, rect: QRectF) -> None:
        paper = QColor(self.sheet.theme.paper) if self.sheet else self.palette().base().color()
        painter.fillRect(rect, paper)
        if self.sheet:
            painter.save()
            painter.setFont(self.font())
            paint_behind(painter, self.sheet)
            painter.restore()

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        if self.sheet:
            painter.save()
            painter.setFont(self.font())
            paint_around(painter, self.sheet)
            if self.overlay:
                self.overlay(painter, self.sheet)
            painter.restore()


class _Curve(pg.PlotCurveItem):  # type: ignore[misc]
    def __init__(self, plot: QGraphicsRectItem) -> None:
        self._bounds = QRectF()
        super().__init__(antialias=True)
        self.setParentItem(plot)
        self._colour = ""
        self._trace: Trace | None = None

    def show_row(self, sheet: Sheet, row: TraceRow) -> None:
        colour = sheet.theme.border if row.bad else sheet.theme.trace_colour(row.derivation)
        if colour != self._colour:
            self._colour = colour
            self.setPen(QPen(QColor(colour), 0))
        # No arithmetic on the samples here: each numpy call hands the interpreter to any worker.
        if (trace := row.trace) is not self._trace:
            self._trace, connect = trace, "all" if trace.unbroken else "finite"
            self.setData(
                trace.time_s, trace.values, connect=connect, skipFiniteCheck=trace.unbroken
            )
        axis, gain = sheet.axis, row.px_per_unit(sheet.px_per_mm)
        transform = QTransform(axis.px_per_s, 0, 0, gain, axis.x(0), sheet.y(row, 0))
        self._bounds = transform.inverted()[0].mapRect(sheet.plot)
        self.setTransform(transform)

    def paint(self, painter: QPainter, option: object, widget: QWidget) -> None:
        super().paint(painter, option, widget)
        ratio = painter.device().devicePixelRatioF()
        if ratio >= _DENSE_RATIO:
            # One pixel of a dense screen is too faint, and Qt's wider pens are ten times slower.
            shift = QTransform.fromTranslate(0.7 / ratio, 0.7 / ratio)
            painter.setWorldTransform(painter.worldTransform() * shift)
            super().paint(painter, option, widget)

    def boundingRect(self) -> QRectF:
        # The whole page is repainted anyway; pyqtgraph would search the data for a tight box.
        return self._bounds
