"""A small head that shows where an event is strongest."""

from collections.abc import Mapping

import numpy as np
from PySide6.QtCore import QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPainterPath, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from reviewer.gui.drawing.axis import LEFT, RIGHT, smaller, write
from reviewer.gui.theme import LIGHT, Theme
from reviewer.recording.electrodes import TEN_TWENTY, parse_label, position

_GRID = 64
_FAINTEST_PEAK = 0.3  # a map that is weak everywhere stays pale
_SPREAD = 0.2  # of the head's radius; about half the way to the next electrode


class HeadMap(QWidget):
    """Seen from above, nose up. Electrodes that played no part in the analysis are hollow."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._theme = LIGHT
        self._strengths: dict[tuple[str, ...], float] = {}
        self.setAccessibleName("Head map")
        self.setMinimumSize(72, 72)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.update()

    def set_strengths(self, strengths: Mapping[str, float]) -> None:
        """From 0 to 1, by derivation label. Labels that name no electrode are left out."""
        placed = {label: strength for label, strength in strengths.items() if _electrodes(label)}
        self._strengths = {_electrodes(label): strength for label, strength in placed.items()}
        strongest = sorted(placed, key=lambda label: -placed[label])[:3]
        self.setAccessibleDescription(f"Strongest at {', '.join(strongest)}" if placed else "")
        self.update()

    def sizeHint(self) -> QSize:
        return QSize(112, 112)

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, radius = self._theme, min(self.width(), self.height()) / 2.35
        head = QRectF(-radius, -radius, 2 * radius, 2 * radius)
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            painter.translate(self.width() / 2, self.height() / 2 + 0.05 * radius)
            painter.setPen(QPen(QColor(theme.muted), 1.2))
            painter.setBrush(QColor(theme.paper))
            painter.drawPath(_nose_and_ears(radius))
            painter.drawEllipse(head)
            painter.drawImage(head, self._field())
            self._dots(painter, radius)
            painter.setFont(smaller(self.font()))
            corners = QRectF(-1.1 * radius, -1.15 * radius, 2.2 * radius, 0.4 * radius)
            write(painter, corners, "L", theme.left, LEFT)
            write(painter, corners, "R", theme.right, RIGHT)

    def _dots(self, painter: QPainter, radius: float) -> None:
        used = {name for names in self._strengths for name in names}
        for name in {*TEN_TWENTY, *used}:
            x, y = position(name)
            colour = QColor(self._theme.text if name in used else self._theme.border)
            painter.setPen(QPen(colour, 0.8))
            painter.setBrush(QBrush(colour) if name in used else QBrush(Qt.BrushStyle.NoBrush))
            painter.drawEllipse(QPointF(x * radius, -y * radius), radius / 36, radius / 36)

    def _field(self) -> QImage:
        """A glow around each derivation, which fades where there is no electrode to ask."""
        y, x = np.meshgrid(np.linspace(1, -1, _GRID), np.linspace(-1, 1, _GRID), indexing="ij")
        total, weights = np.zeros_like(x), np.full_like(x, 0.12)
        for names, strength in self._strengths.items():
            at_x, at_y = np.mean([position(name) for name in names], axis=0)
            weight = np.exp(-((x - at_x) ** 2 + (y - at_y) ** 2) / (2 * _SPREAD**2))
            total += weight * np.nan_to_num(strength)
            weights += weight
        inside = np.clip((1 - np.hypot(x, y)) * _GRID / 2, 0, 1)
        # Against the strongest place, and steeply: in a large seizure every channel scores high.
        share = np.clip(total / weights / max((total / weights).max(), _FAINTEST_PEAK), 0, 1)
        opacity = (225 * share**3 * inside).astype(np.uint32)
        pixels = opacity << 24 | np.uint32(QColor(self._theme.detection).rgb() & 0xFFFFFF)
        return QImage(pixels.data, _GRID, _GRID, QImage.Format.Format_ARGB32).copy()


def _electrodes(label: str) -> tuple[str, ...]:
    parsed = parse_label(label)
    return tuple(filter(None, (parsed.electrode, parsed.reference)))


def _nose_and_ears(radius: float) -> QPainterPath:
    path = QPainterPath(QPointF(-0.16 * radius, -0.97 * radius))
    path.lineTo(0, -1.17 * radius)
    path.lineTo(0.16 * radius, -0.97 * radius)
    for side in (-1, 1):
        path.addEllipse(QPointF(side * radius, 0), 0.1 * radius, 0.22 * radius)
    return path
