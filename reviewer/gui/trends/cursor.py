"""What moves over the trends' finished rows: the page's cursor, and the selection's outline."""

from collections.abc import Iterable, Mapping

from PySide6.QtCore import QRect, QRectF
from PySide6.QtGui import QColor, QPainter

from reviewer.gui.drawing.axis import TimeAxis
from reviewer.gui.drawing.marks import Mark
from reviewer.gui.theme import Theme, translucent
from reviewer.gui.trends.plots import MARK_PX
from reviewer.gui.trends.rows import LANES, TrendRow

HEAD_PX = 4  # above the rows, for the head of the cursor


def paint_selected(
    painter: QPainter,
    axis: TimeAxis,
    boxes: Mapping[TrendRow | None, QRect],
    marks: Iterable[Mark],
    theme: Theme,
) -> None:
    painter.setPen(QColor(theme.text))
    for mark in marks:
        box = next((boxes.get(row) for row, kind in LANES.items() if kind is mark.kind), None)
        if box and mark.onset_s <= axis.end_s and mark.end_s >= axis.start_s:
            bar = axis.box(mark.onset_s, mark.end_s, box.top(), box.height() - 1, MARK_PX)
            painter.drawRect(bar.adjusted(-2, 0, 1, -1))


def cursor_box(axis: TimeAxis, page_s: tuple[float, float], height: int) -> QRectF:
    """`page_s` is the page's start and length."""
    return axis.box(page_s[0], sum(page_s), 0, height, least_px=1)


def paint_cursor(
    painter: QPainter, axis: TimeAxis, page_s: tuple[float, float], height: int, theme: Theme
) -> None:
    if sum(page_s) < axis.start_s or page_s[0] > axis.end_s:
        return
    cursor, accent = cursor_box(axis, page_s, height), QColor(theme.accent)
    # An outline, not a line: a brief event under the cursor stays visible.
    painter.fillRect(cursor, translucent(theme.accent, 0.12))
    for grow, colour in ((2, translucent(theme.paper, 0.8)), (1, accent)):
        painter.setPen(colour)
        painter.drawRect(cursor.adjusted(-grow, 0, grow - 1, 0))
    painter.fillRect(QRectF(cursor.left() - 4, 0, cursor.width() + 8, HEAD_PX), accent)
