"""The whole recording at a glance: the widget that the window drives."""

import html
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from PySide6.QtCore import QEvent, QPoint, QRect, QSize, Qt, QTimer, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFontMetrics,
    QHelpEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QWheelEvent,
)
from PySide6.QtWidgets import QMenu, QSizePolicy, QToolTip, QWidget

from reviewer.detection.scores import Scores
from reviewer.features.heart import HeartRate
from reviewer.features.pauses import Pause
from reviewer.features.trends import Trends
from reviewer.gui.drawing.axis import TimeAxis, smaller
from reviewer.gui.drawing.marks import Mark, MarkIndex
from reviewer.gui.drawing.wheel import wheel_clicks
from reviewer.gui.theme import LIGHT, Theme
from reviewer.gui.trends.cursor import HEAD_PX, cursor_box, paint_cursor, paint_selected
from reviewer.gui.trends.plots import RowPlot
from reviewer.gui.trends.rows import LANES, TREND_ROWS, Content, TrendRow
from reviewer.gui.trends.timeline import draw_timeline
from reviewer.recording.quality.poor_signal import SignalQuality
from reviewer.recording.recording import Recording
from reviewer.support.clock import format_time
from reviewer.support.spans import Span

_CLOSEST_S = 60.0
_CATCH_UP_MS = 35  # longer than a held key takes to repeat
_MOST_SCREEN_SHARE = 0.3  # unless the reader drags it taller
_SEEN_MS = 300
_REACH_PX = 3  # how near the mouse must come to a mark
_MOST_NAMED = 3


class TrendStrip(QWidget):
    """Each row is kept as a picture until its data change, so a page turn only moves a cursor."""

    time_clicked = Signal(float)
    hidden_rows_changed = Signal(object)  # after a choice in the strip's own menu

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.hidden_rows: frozenset[TrendRow] = frozenset()
        self._content = Content()
        self._theme, self._elapsed = LIGHT, False
        self._selected: Hashable | None = None
        self._view_s = self._page_s = (0.0, 1.0)  # start and length
        self._pictures: dict[TrendRow | None, QPixmap] = {}  # None is the time axis
        self._drawn_for: object = None
        self._behind: list[TrendRow] = []  # whose pictures lack the newest part of a growing result
        self._catch_up = QTimer(self, interval=_CATCH_UP_MS)
        self._catch_up.timeout.connect(self._redraw_one)
        self._seen_timer = QTimer(self, singleShot=True, interval=_SEEN_MS)
        self._seen_timer.timeout.connect(lambda: self._grow([TrendRow.SEEN]))
        self.setFont(smaller(self.font()))
        self.setAccessibleName("Trends of the whole recording")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    @property
    def axis(self) -> TimeAxis:
        metrics = QFontMetrics(self.font())
        left = metrics.horizontalAdvance("Zoom: 00 h 00 min") + 10
        width = max(self.width() - left - metrics.horizontalAdvance("flag at 0.00") - 10, 10)
        recording = self._content.recording
        clock = recording.start if recording and not self._elapsed else None
        return TimeAxis(left, width, *self._view_s, clock)

    @property
    def rows(self) -> list[TrendRow]:
        """Those now shown."""
        return [
            row for row in TrendRow if row not in self.hidden_rows and self._content.offers(row)
        ]

    def set_recording(self, recording: Recording | None) -> None:
        """Start again with an empty strip."""
        self._content = Content(recording, threshold=self._content.threshold)
        self._change(TrendRow)
        self._pictures.clear()  # the time axis too
        self.reset_zoom()

    def set_marks(self, marks: MarkIndex) -> None:
        self._change(LANES.keys() - {TrendRow.NOTES}, marks=marks)

    def set_notes(self, notes: MarkIndex) -> None:
        self._change([TrendRow.NOTES, TrendRow.OWN], notes=notes)

    def set_seen(self, spans: Sequence[Span]) -> None:
        """Cheap enough for every page turn: the row is redrawn a few times a second."""
        if not (spans and self._content.seen):
            self._change([TrendRow.SEEN], seen=spans)
            return
        self._content = replace(self._content, seen=spans)
        if not self._seen_timer.isActive():
            self._seen_timer.start()

    def set_quality(self, quality: SignalQuality | None) -> None:
        self._change([TrendRow.QUALITY], quality=quality)

    def set_selected(self, key: Hashable | None) -> None:
        self._selected = key
        self.update()

    def set_scores(self, scores: Scores | None) -> None:
        """Whatever the scores do not cover is hatched."""
        change = self._grow if scores and self._content.scores else self._change
        change([TrendRow.PROBABILITY, TrendRow.DETECTOR], scores=scores)

    def set_threshold(self, threshold: float) -> None:
        if threshold != self._content.threshold:
            self._change([TrendRow.PROBABILITY], threshold=threshold)

    def set_trends(self, trends: Trends | None) -> None:
        change = self._grow if trends and self._content.trends else self._change
        change(TREND_ROWS, trends=trends)

    def set_heart(self, heart: HeartRate | None) -> None:
        pauses = heart.pauses if heart else ()
        self._change([TrendRow.HEART], heart=heart.trend() if heart else None, pauses=pauses)

    def set_risk(self, risk: Scores | None) -> None:
        self._change([TrendRow.RISK], risk=risk)

    def set_hidden_rows(self, names: Iterable[str]) -> None:
        self.hidden_rows = frozenset(TrendRow) & frozenset(names)
        self.updateGeometry()
        self.update()

    def set_elapsed(self, elapsed: bool) -> None:
        self._elapsed = elapsed
        self.update()

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self.update()

    def set_page(self, start_s: float, page_s: float) -> None:
        """Move the cursor; a zoomed strip follows when the page leaves it."""
        axis = self.axis
        self.update(
            cursor_box(axis, self._page_s, self.height()).toAlignedRect().adjusted(-6, 0, 6, 0)
        )
        self._page_s = (start_s, page_s)
        self.update(
            cursor_box(axis, self._page_s, self.height()).toAlignedRect().adjusted(-6, 0, 6, 0)
        )
        if start_s + page_s < axis.start_s or start_s > axis.end_s:
            self._show(start_s + (page_s - axis.span_s) / 2, axis.span_s)

    def zoom(self, factor: float, about_s: float | None = None) -> None:
        """Closer for a factor over 1. A time given stays in place; else the page is centred."""
        start_s, span_s = self._view_s
        new_span_s = min(max(span_s / factor, _CLOSEST_S), self._duration_s())
        if about_s is None:
            self._show(self._page_s[0] + (self._page_s[1] - new_span_s) / 2, new_span_s)
        else:
            self._show(about_s - (about_s - start_s) * new_span_s / span_s, new_span_s)

    def reset_zoom(self) -> None:
        self._show(0.0, self._duration_s())

    def row_menu(self) -> QMenu:
        menu = QMenu(self)
        menu.addAction("Zoom in", lambda: self.zoom(2))
        menu.addAction("Zoom out", lambda: self.zoom(0.5))
        menu.addAction("Whole recording", self.reset_zoom)
        menu.addSeparator()
        for row in filter(self._content.offers, TrendRow):
            action = menu.addAction(row.caption, partial(self._toggle, row))
            action.setCheckable(True)
            action.setChecked(row not in self.hidden_rows)
        return menu

    def row_boxes(self) -> dict[TrendRow | None, QRect]:
        """Where each row is, and under None the time axis. Plots share any spare height."""
        line, rows = self.fontMetrics().height(), self.rows
        lanes = sum(row.lines == 1 for row in rows)
        spare = self.height() - HEAD_PX - (lanes + 1) * line - 3
        per_line = spare / (sum(row.lines for row in rows) - lanes or 1)
        boxes: dict[TrendRow | None, QRect] = {}
        top = HEAD_PX
        for row in rows:
            height = line if row.lines == 1 else max(int(row.lines * per_line), 2)
            boxes[row] = QRect(0, top, self.width(), height)
            top += height
        boxes[None] = QRect(0, top, self.width(), line + 3)
        return boxes

    def sizeHint(self) -> QSize:
        lines = sum(row.lines for row in self.rows) + 1
        height = round(lines * self.fontMetrics().height()) + HEAD_PX + 3
        most = round(_MOST_SCREEN_SHARE * self.screen().availableSize().height())
        return QSize(800, max(min(height, most), self.minimumSizeHint().height()))

    def minimumSizeHint(self) -> QSize:
        return QSize(300, (len(self.rows) + 1) * self.fontMetrics().height() + HEAD_PX + 3)

    def paintEvent(self, event: QPaintEvent) -> None:
        axis, boxes, recording = self.axis, self.row_boxes(), self._content.recording
        if self._drawn_for != (look := (axis, boxes, self._theme, self.devicePixelRatioF())):
            self._drawn_for, self._pictures = look, {}
        with QPainter(self) as painter:
            painter.fillRect(event.rect(), QColor(self._theme.window))
            if recording is None:
                return
            for row, box in boxes.items():
                if row not in self._pictures:
                    self._pictures[row] = self._picture(row, box.size(), axis, recording)
                painter.drawPixmap(box.topLeft(), self._pictures[row])
            paint_selected(
                painter, axis, boxes, self._content.marks.with_key(self._selected), self._theme
            )
            paint_cursor(painter, axis, self._page_s, boxes[None].top(), self._theme)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.axis.left - 4 <= event.position().x() <= self.axis.right + 4:
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton and self._content.recording:
            axis = self.axis
            time_s = min(max(axis.time_s(event.position().x()), axis.start_s), axis.end_s)
            self.time_clicked.emit(self._snapped(time_s, event))

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn, axis = event.angleDelta(), self.axis
        clicks = wheel_clicks(event)
        if abs(turn.x()) > abs(turn.y()) or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            self._show(axis.start_s - clicks * axis.span_s / 10, axis.span_s)
        else:
            self.zoom(1.5**clicks, axis.time_s(event.position().x()))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = self.row_menu()
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(event.globalPos())

    def event(self, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ToolTip or not isinstance(event, QHelpEvent):
            return super().event(event)
        text = f"<qt>{html.escape(self.words_at(event.pos()))}</qt>"
        QToolTip.showText(event.globalPos(), text, self)
        return True

    def words_at(self, point: QPoint) -> str:
        """The time and the value under a point, or what the row beside it means."""
        row, axis = self._row_at(point.y()), self.axis
        if not axis.left <= point.x() <= axis.right:
            return row.description if row else "Click to go there; turn the wheel to zoom"
        clock, span = partial(format_time, axis.clock, day=True), _around(axis, point.x())
        if marks := self._content.marks_in(row, *span)[:_MOST_NAMED]:
            return " · ".join(f"{clock(mark.onset_s)}: {mark.caption}" for mark in marks)
        time, reading = clock(axis.time_s(point.x())), self._content.reading(row, *span)
        return f"{time}: {reading}" if reading else time

    def _row_at(self, y: float) -> TrendRow | None:
        boxes = self.row_boxes().items()
        return next((row for row, box in boxes if box.top() <= y <= box.bottom()), None)

    def _snapped(self, time_s: float, event: QMouseEvent) -> float:
        """A pixel can be many minutes, so a click on a mark goes to the mark itself."""
        row, span = self._row_at(event.position().y()), _around(self.axis, self.axis.x(time_s))
        near: Sequence[Mark | Pause] = self._content.marks_in(row, *span)
        if row is TrendRow.PROBABILITY:
            near = self._content.marks.between(*span)
        elif row is TrendRow.HEART:
            near = self._content.pauses_in(*span)
        brief = [mark.onset_s for mark in near if mark.duration_s < span[1] - span[0]]
        return min(brief, key=lambda onset_s: abs(onset_s - time_s), default=time_s)

    def _change(self, rows: Iterable[TrendRow], **fields: Any) -> None:
        shown = self.rows
        self._content = replace(self._content, **fields)
        for row in rows:
            self._pictures.pop(row, None)
        if self.rows != shown or not fields:
            self.updateGeometry()
        self.update()

    def _grow(self, rows: Iterable[TrendRow], **fields: Any) -> None:
        """Redraw one row at a time: all at once would hold up the pages during detection."""
        self._content = replace(self._content, **fields)
        self._behind += [row for row in rows if row not in self._behind]
        if not self._catch_up.isActive():
            self._catch_up.start()

    def _redraw_one(self) -> None:
        row = self._behind.pop(0)
        if self._pictures.pop(row, None):
            self.update(self.row_boxes().get(row, QRect()))
        if not self._behind:
            self._catch_up.stop()

    def _toggle(self, row: TrendRow) -> None:
        self.set_hidden_rows(self.hidden_rows ^ {row})
        self.hidden_rows_changed.emit(self.hidden_rows)

    def _duration_s(self) -> float:
        return (self._content.recording.duration_s if self._content.recording else 0.0) or 1.0

    def _show(self, start_s: float, span_s: float) -> None:
        self._view_s = (min(max(start_s, 0.0), self._duration_s() - span_s), span_s)
        self.update()

    def _picture(
        self, row: TrendRow | None, size: QSize, axis: TimeAxis, recording: Recording
    ) -> QPixmap:
        picture = QPixmap(size * self.devicePixelRatioF())
        picture.setDevicePixelRatio(self.devicePixelRatioF())
        picture.fill(QColor(self._theme.window))
        with QPainter(picture) as painter:
            painter.setFont(self.font())
            if row:
                RowPlot(painter, axis, size.height(), self._theme, self._content).draw(row)
            else:
                draw_timeline(painter, axis, size.height(), self._theme, recording)
        return picture


def _around(axis: TimeAxis, x: float) -> Span:
    return axis.time_s(x - _REACH_PX), axis.time_s(x + _REACH_PX)
