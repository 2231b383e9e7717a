"""A stretch of time laid along the screen, and the drawing that every timeline shares."""

import math
from dataclasses import dataclass
from datetime import datetime

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QFont, QPainter

from reviewer.gui.theme import Theme, translucent
from reviewer.support.clock import DAY_S, since_midnight_s

# Plain numbers, because combining Qt's flags takes as long as drawing the text.
LEFT = int(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip)
RIGHT = int(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip)
CENTRE = int(Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip)

_LEAST_HATCH_PX = 5
_STEPS_S = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 43200)


@dataclass(frozen=True, slots=True)
class TimeAxis:
    left: float
    width: float
    start_s: float
    span_s: float
    clock: datetime | None = None  # of the recording's first sample; None shows elapsed time

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def end_s(self) -> float:
        return self.start_s + self.span_s

    @property
    def px_per_s(self) -> float:
        return self.width / self.span_s

    def x(self, time_s: float) -> float:
        return self.left + (time_s - self.start_s) * self.px_per_s

    def time_s(self, x: float) -> float:
        return self.start_s + (x - self.left) / self.px_per_s

    def box(
        self, from_s: float, to_s: float, top: float, height: float, least_px: float = 0
    ) -> QRectF:
        """The visible part of a span, widened about its middle to `least_px`."""
        left, right = max(self.x(from_s), self.left), min(self.x(to_s), self.right)
        width = max(right - left, least_px)
        return QRectF(round((left + right - width) / 2), top, round(width), height)

    def step_s(self, least_px: float) -> int:
        """The shortest round interval that takes up `least_px`."""
        least_s = least_px / self.px_per_s
        return next((s for s in _STEPS_S if s >= least_s), math.ceil(least_s / DAY_S) * DAY_S)

    def ticks_s(self, step_s: float) -> list[float]:
        """The visible times at which the clock shows a multiple of `step_s`."""
        offset_s = since_midnight_s(self.clock)
        first = math.ceil((self.start_s + offset_s) / step_s - 1e-9)
        last = math.floor((self.end_s + offset_s) / step_s)
        return [count * step_s - offset_s for count in range(first, last + 1)]


def smaller(font: QFont) -> QFont:
    small = QFont(font)
    if font.pointSizeF() > 0:
        small.setPointSizeF(font.pointSizeF() * 0.88)
    return small


def write(painter: QPainter, box: QRectF, text: str, colour: str, align: int = LEFT) -> None:
    """One line of plain text, shortened to fit."""
    fitted = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
    painter.setPen(QColor(colour))
    painter.drawText(box, align, fitted)


def upright(painter: QPainter, x: float, top: float, bottom: float) -> None:
    """A crisp vertical line in the current pen."""
    painter.drawLine(QPointF(round(x), top), QPointF(round(x), bottom - 1))


def hatch(painter: QPainter, box: QRectF, theme: Theme, caption: str, insist: bool = True) -> None:
    """Mark a stretch about which nothing is known, with a caption where there is room.

    With `insist`, one too narrow for its hatching to be seen becomes an amber line.
    """
    if insist and box.width() < _LEAST_HATCH_PX:
        painter.fillRect(box, theme.tint(theme.warning, 0.45))
        return
    painter.fillRect(box, QColor(theme.window))
    painter.fillRect(box, QBrush(translucent(theme.muted, 0.55), Qt.BrushStyle.BDiagPattern))
    label = QRectF(painter.fontMetrics().boundingRect(caption)).adjusted(-5, 0, 5, 0)
    if caption and label.width() < box.width() and label.height() <= box.height():
        label.moveCenter(box.center())
        painter.fillRect(label, QColor(theme.window))
        write(painter, label, caption, theme.text, CENTRE)
