"""One event in a frame: a heading, an excerpt, and which part of the event that is."""

from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QWidget

from reviewer.features.pauses import pause_near
from reviewer.gui.drawing.axis import RIGHT, smaller, write
from reviewer.gui.gallery.excerpt import (
    EXCERPT_S,
    LEAD_S,
    Excerpt,
    Look,
    fitting_uv_per_row,
    paint_excerpt,
    read_excerpt,
)
from reviewer.gui.theme import translucent
from reviewer.recording.recording import SignalKind
from reviewer.review.rows import ReviewRow, Status, span_of
from reviewer.review.words import verdict
from reviewer.support.clock import format_duration

_STEP_S = EXCERPT_S / 2
_COLUMNS = 900


class Tile(QWidget):
    clicked = Signal(bool)  # whether Ctrl or Shift was held
    opened = Signal()

    def __init__(self, look: Look, row: ReviewRow, remark: str = "") -> None:
        """A short event is shown from its onset, and a long one at its middle."""
        super().__init__()
        self._look, self.row, self._remark = look, row, remark
        self.current = self.selected = self.pinned = False
        self.shown = False  # whether its EEG has been on the screen
        self._picture: QPixmap | None = None
        self.pause = pause_near(look.pauses, row.onset_s, row.end_s).capitalize()
        centred_s = round((row.duration_s - EXCERPT_S) / 2)
        from_s = centred_s if row.duration_s > EXCERPT_S - LEAD_S else -LEAD_S
        self.excerpt: Excerpt = read_excerpt(look, row.onset_s + from_s, _COLUMNS)
        self.uv_per_row = fitting_uv_per_row([self.excerpt])
        self.setAccessibleName(self._heading())

    def set_look(self, look: Look) -> None:
        self._look = look
        self.move_to(self.excerpt.start_s)

    def move_to(self, start_s: float) -> None:
        self.excerpt = read_excerpt(self._look, start_s, _COLUMNS)
        self.set_gain(self.uv_per_row)

    def step(self, steps: int) -> None:
        """Move through the event, up to one excerpt beyond each of its edges."""
        first_s = max(self.row.onset_s - EXCERPT_S, -LEAD_S)
        last_s = min(self.row.end_s, self._look.recording.duration_s - LEAD_S)
        self.move_to(min(max(self.excerpt.start_s + steps * _STEP_S, first_s), last_s))

    def set_gain(self, uv_per_row: int) -> None:
        self.uv_per_row, self._picture = uv_per_row, None
        self.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.clicked.emit(event.modifiers() != Qt.KeyboardModifier.NoModifier)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.opened.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, line_px = self._look.theme, self.fontMetrics().height() + 4
        whole = QRectF(self.rect())
        with QPainter(self) as painter:
            painter.fillRect(whole, QColor(theme.paper))
            painter.drawPixmap(3, line_px + 2, self._traces(self.height() - 2 * line_px))
            if self.row.decided:
                painter.fillRect(whole, translucent(theme.window, 0.55))
            self._paint_heading(painter, QRectF(0, 2, self.width(), line_px))
            self._paint_foot(
                painter, QRectF(8, whole.bottom() - line_px, self.width() - 16, line_px)
            )
            painter.setPen(
                QPen(
                    QColor(theme.accent if self.current else theme.border), 5 if self.current else 1
                )
            )
            painter.drawRect(whole.adjusted(0, 0, -1, -1))
        self.shown = not self.excerpt.failure

    def _traces(self, height_px: int) -> QPixmap:
        """Kept, so that moving between tiles draws no trace again."""
        box, ratio = QRectF(0, 0, self.width() - 8, height_px), self.devicePixelRatioF()
        size = (box.size() * ratio).toSize()
        if self._picture is None or self._picture.size() != size:
            self._picture = QPixmap(size)
            self._picture.setDevicePixelRatio(ratio)
            self._picture.fill(QColor(self._look.theme.paper))
            with QPainter(self._picture) as painter:
                painter.setFont(smaller(smaller(self.font())))
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                event = span_of(self.row)
                paint_excerpt(painter, box, self._look, self.excerpt, event, self.uv_per_row)
        return self._picture

    def _heading(self) -> str:
        row = self.row
        confidence = "" if row.confidence is None else f"{row.confidence:.2f}"
        parts = self._look.clock(row.onset_s), format_duration(row.duration_s), confidence
        return " · ".join(filter(None, (*parts, "expert’s mark" if row.marks else "")))

    def _paint_heading(self, painter: QPainter, box: QRectF) -> None:
        theme, inner = self._look.theme, box.adjusted(8, 0, -8, 0)
        if self.selected:
            painter.fillRect(box, theme.tint(theme.accent, 0.3))
        bold = QFont(self.font())
        bold.setBold(True)
        painter.setFont(bold)
        state = verdict(self.row) if self.row.decided else "Selected" if self.selected else ""
        state = " · ".join(filter(None, (state, "Pinned" if self.pinned else "")))
        colour = theme.detection if self.row.status is Status.ACCEPTED else theme.text
        write(painter, inner, state, colour, RIGHT)
        room = inner.adjusted(0, 0, -painter.fontMetrics().horizontalAdvance(state) - 6, 0)
        write(painter, room, self._heading(), theme.expert if self.row.marks else theme.text)

    def _paint_foot(self, painter: QPainter, box: QRectF) -> None:
        painter.setFont(smaller(self.font()))
        from_s = round(self.excerpt.start_s - self.row.onset_s)
        part = f"{from_s:+.0f} to {from_s + EXCERPT_S:+.0f} s"
        if any(trace.kind is SignalKind.EEG for trace in self._look.derivations):
            part += f" · {self.uv_per_row} µV a row"
        write(painter, box, part, self._look.theme.muted, RIGHT)
        room = box.adjusted(0, 0, -painter.fontMetrics().horizontalAdvance(part) - 6, 0)
        theme = self._look.theme
        write(
            painter, room, self.pause or self._remark, theme.warning if self.pause else theme.text
        )
