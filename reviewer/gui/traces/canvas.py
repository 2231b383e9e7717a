"""The pyqtgraph scene that shows a sheet. Its coordinates are the widget's pixels."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QTransform
from PySide6.QtWidgets import QGraphicsItem, QGraphicsRectItem, QGraphicsScene, QWidget

from reviewer.gui.traces.painting import paint_around, paint_behind
from reviewer.gui.traces.sheet import Row, Sheet

_DENSE_RATIO = 1.5  # device pixels to a logical one
_FARTHEST_PX = 5000  # a wild artefact is cut here, far off the screen, where Qt still draws it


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

    def show_row(self, sheet: Sheet, row: Row) -> None:
        colour = sheet.theme.border if row.bad else sheet.theme.trace_colour(row.derivation)
        if colour != self._colour:
            self._colour = colour
            self.setPen(QPen(QColor(colour), 0))
        gain = row.px_per_unit(sheet.px_per_mm)
        reach = _FARTHEST_PX / abs(gain)
        values = np.clip(row.trace.values - row.baseline, -reach, reach)
        whole = bool(np.isfinite(values).all())
        self.setData(
            row.trace.time_s - sheet.axis.start_s,
            values,
            connect="all" if whole else "finite",
            skipFiniteCheck=whole,
        )
        self._bounds = QRectF(0, -reach, sheet.axis.span_s, 2 * reach)
        self.setTransform(QTransform(sheet.axis.px_per_s, 0, 0, gain, sheet.axis.left, row.y))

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
