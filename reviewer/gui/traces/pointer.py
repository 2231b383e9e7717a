"""What the mouse does on a page: select, drag an edge, draw an event, measure."""

import html
from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum

from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPen
from PySide6.QtWidgets import QToolTip

from reviewer.gui.drawing.axis import CENTRE, upright, write
from reviewer.gui.drawing.marks import NOTE_KINDS, Mark
from reviewer.gui.theme import translucent
from reviewer.gui.traces.canvas import Canvas
from reviewer.gui.traces.painting import format_amount
from reviewer.gui.traces.ruler import Measurement, measure
from reviewer.gui.traces.sheet import Sheet, TraceRow
from reviewer.recording.channels import listed
from reviewer.recording.montage.derivation import Derivation
from reviewer.recording.montage.page import Trace
from reviewer.support.clock import format_duration, format_time

_GRIP_PX = 5
_SHORTEST_EVENT_S = 0.1


class Tool(StrEnum):
    """What a plain drag over the traces does."""

    RULER = "ruler"
    ADD = "add"


@dataclass(frozen=True, slots=True)
class _Drag:
    """With a row it measures, with a mark it moves an edge, with neither it draws an event."""

    pressed: QPointF
    anchor_s: float
    moving_s: float | None = None  # None until the pointer has really moved
    mark: Mark | None = None
    row: TraceRow | None = None

    @property
    def span_s(self) -> tuple[float, float]:
        moving_s = self.anchor_s if self.moving_s is None else self.moving_s
        return min(self.anchor_s, moving_s), max(self.anchor_s, moving_s)


class Pointer(QObject):
    """Watches a canvas, and draws the cursor, the ruler and a drag in progress over it."""

    mark_clicked = Signal(object)
    mark_resized = Signal(object, float, float)
    span_drawn = Signal(float, float)
    scroll_wanted = Signal(float)

    def __init__(
        self, canvas: Canvas, read: Callable[[Derivation, float, float], Trace | None]
    ) -> None:
        super().__init__(canvas)
        self.tool = Tool.RULER
        self.cursor_s: float | None = None
        self.ruler: tuple[Derivation, Measurement] | None = None
        self._canvas, self._read = canvas, read
        self._drag: _Drag | None = None
        self._position = QPointF()
        self._scroller = QTimer(self, interval=60)
        self._scroller.timeout.connect(self._scroll_past_edge)
        canvas.overlay = self._paint
        canvas.installEventFilter(self)

    def clear(self) -> None:
        self._drag = self.ruler = self.cursor_s = None
        self._scroller.stop()
        self._canvas.update()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QMouseEvent | QHelpEvent) or not (sheet := self._canvas.sheet):
            return False
        if isinstance(event, QHelpEvent):
            self._explain(sheet, event)
        elif event.type() == QEvent.Type.MouseMove:
            self._move(sheet, event.position())
        elif event.button() != Qt.MouseButton.LeftButton:
            return False
        elif event.type() == QEvent.Type.MouseButtonRelease:
            self._move(sheet, event.position())
            self._release(sheet)
        else:
            self._press(sheet, event)
        return True

    def _press(self, sheet: Sheet, event: QMouseEvent) -> None:
        point = event.position()
        self.clear()
        if grip := _grip_at(sheet, point):
            self._drag = _Drag(point, grip[1], mark=grip[0])
        elif sheet.axis.left <= point.x() <= sheet.axis.right:
            shift = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            adds = shift or self.tool is Tool.ADD or point.y() < sheet.top
            row = None if adds else sheet.row_at(point.y())
            self._drag = _Drag(point, _time_at(sheet, point), row=row) if adds or row else None

    def _move(self, sheet: Sheet, point: QPointF) -> None:
        self._position, drag = point, self._drag
        if drag is None:
            self._canvas.setCursor(self._shape_at(sheet, point))
            return
        if drag.moving_s is None and abs(point.x() - drag.pressed.x()) < 3:
            return
        self._drag = drag = replace(drag, moving_s=_time_at(sheet, point))
        if drag.row:
            trace = self._read(drag.row.derivation, *drag.span_s)
            measured = measure(trace, *drag.span_s) if trace else None
            self.ruler = (drag.row.derivation, measured) if measured else None
        elif not self._scroller.isActive():
            self._scroller.start()
        self._canvas.update()

    def _release(self, sheet: Sheet) -> None:
        drag, self._drag = self._drag, None
        self._scroller.stop()
        self._canvas.update()
        if drag is None:
            return
        onset_s, end_s = (round(time_s, 3) for time_s in drag.span_s)
        if drag.moving_s is None:
            self.cursor_s = round(_time_at(sheet, drag.pressed), 3)
            marks = [drag.mark] if drag.mark else _marks_at(sheet, drag.pressed)
            if events := [mark for mark in marks if mark.kind not in NOTE_KINDS]:
                self.mark_clicked.emit(events[-1].key)
        elif drag.row or end_s - onset_s < _SHORTEST_EVENT_S:
            return
        elif drag.mark:
            self.mark_resized.emit(drag.mark.key, onset_s, end_s)
        else:
            self.span_drawn.emit(onset_s, end_s)

    def _scroll_past_edge(self) -> None:
        """Most seizures are longer than a page, so a drag beyond its edge moves the paper."""
        axis, x = self._canvas.sheet.axis, self._position.x()  # type: ignore[union-attr]
        if beyond_px := x - min(max(x, axis.left), axis.right):
            self.scroll_wanted.emit(max(min(beyond_px, 100), -100) / axis.px_per_s)
            if self._canvas.sheet:
                self._move(self._canvas.sheet, self._position)

    def _shape_at(self, sheet: Sheet, point: QPointF) -> Qt.CursorShape:
        if _grip_at(sheet, point):
            return Qt.CursorShape.SizeHorCursor
        adding = self.tool is Tool.ADD and sheet.plot.contains(point)
        return Qt.CursorShape.CrossCursor if adding else Qt.CursorShape.ArrowCursor

    def _explain(self, sheet: Sheet, event: QHelpEvent) -> None:
        lines = [
            f"{format_time(sheet.axis.clock, mark.onset_s, decimals=1)}  {mark.text[:500]}"
            + (f"  ({format_duration(mark.duration_s)})" if mark.duration_s else "")
            for mark in _marks_at(sheet, QPointF(event.pos()))[:12]
        ]
        lines += _margin_words(sheet, QPointF(event.pos()))
        text = "<br>".join(html.escape(line) for line in lines)
        QToolTip.showText(event.globalPos(), text and f"<qt>{text}</qt>", self._canvas)

    def _paint(self, painter: QPainter, sheet: Sheet) -> None:
        axis, theme, drag = sheet.axis, sheet.theme, self._drag
        if self.cursor_s is not None and axis.start_s <= self.cursor_s <= axis.end_s:
            painter.setPen(QPen(QColor(theme.accent), 1, Qt.PenStyle.DashLine))
            upright(painter, axis.x(self.cursor_s), sheet.top, sheet.bottom)
            text = format_time(axis.clock, self.cursor_s, decimals=2)
            _tag(painter, sheet, QPointF(axis.x(self.cursor_s), sheet.height), text)
        if drag and drag.moving_s is not None and not drag.row:
            onset_s, end_s = drag.span_s
            _outline(painter, sheet, sheet.column(onset_s, end_s))
            text = format_time(axis.clock, drag.moving_s, decimals=1)
            place = QPointF(axis.x(drag.moving_s), sheet.top + 2 * sheet.line_px)
            _tag(painter, sheet, place, f"{text}  ·  {format_duration(end_s - onset_s)}")
        if self.ruler:
            _paint_ruler(painter, sheet, *self.ruler)


def _margin_words(sheet: Sheet, point: QPointF) -> list[str]:
    """What a warning beside the traces means."""
    if point.x() > sheet.axis.right and point.y() < sheet.line_px and sheet.not_shown:
        return [f"Not shown: {listed(sheet.not_shown, 20)}"]
    if point.x() < sheet.axis.left and sheet.top < point.y() < sheet.bottom:
        faults = row.faults if (row := sheet.row_at(point.y())) else ()
        return [f"{label}: {cause.words} on this page" for label, cause in faults]
    return []


def _paint_ruler(
    painter: QPainter, sheet: Sheet, derivation: Derivation, measured: Measurement
) -> None:
    row = next((row for row in sheet.rows if row.derivation == derivation), None)
    if not row or measured.to_s < sheet.axis.start_s or measured.from_s > sheet.axis.end_s:
        return
    top, bottom = sorted(sheet.y(row, value) for value in (measured.low, measured.high))
    box = sheet.axis.box(measured.from_s, measured.to_s, top, max(bottom - top, 1))
    box = box.intersected(sheet.plot)
    _outline(painter, sheet, box)
    if measured.rhythm_hz:
        frequency = f"{measured.rhythm_hz:.1f} Hz rhythm"
    else:
        frequency = f"{1 / measured.duration_s:.1f} Hz if one wave"
    amplitude = f"{format_amount(measured.high - measured.low, row.unit)} peak to peak"
    parts = (derivation.label, format_amount(measured.duration_s, "s"), amplitude, frequency)
    _tag(painter, sheet, QPointF(box.center().x(), box.top() - 4), "  ·  ".join(parts))


def _outline(painter: QPainter, sheet: Sheet, box: QRectF) -> None:
    painter.fillRect(box, translucent(sheet.theme.accent, 0.12))
    painter.setPen(QColor(sheet.theme.accent))
    painter.drawRect(box)


def _tag(painter: QPainter, sheet: Sheet, foot: QPointF, text: str) -> None:
    """A label standing on `foot`, kept on the page."""
    width = painter.fontMetrics().horizontalAdvance(text) + 14
    left = max(min(foot.x() - width / 2, sheet.axis.right - width), sheet.axis.left)
    box = QRectF(round(left), round(max(foot.y() - sheet.line_px, 0)), width, sheet.line_px)
    painter.fillRect(box, QColor(sheet.theme.accent))
    write(painter, box, text, sheet.theme.paper, CENTRE)


def _time_at(sheet: Sheet, point: QPointF) -> float:
    axis = sheet.axis
    return min(max(axis.time_s(point.x()), axis.start_s), axis.end_s, sheet.recording.duration_s)


def _marks_at(sheet: Sheet, point: QPointF) -> list[Mark]:
    return [mark for mark in sheet.marks if sheet.bar(mark).adjusted(-3, -1, 3, 1).contains(point)]


def _grip_at(sheet: Sheet, point: QPointF) -> tuple[Mark, float] | None:
    """The mark whose edge is under the pointer, and the time of its other edge."""
    if point.y() < sheet.top:
        marks = _marks_at(sheet, point)
    else:
        marks = [mark for mark in sheet.marks if mark.key == sheet.selected]
    grips = [
        (abs(sheet.axis.x(edge_s) - point.x()), mark, other_s)
        for mark in marks
        for edge_s, other_s in ((mark.end_s, mark.onset_s), (mark.onset_s, mark.end_s))
        if mark.editable and sheet.axis.start_s <= edge_s <= sheet.axis.end_s
    ]
    nearest = min(grips, key=lambda grip: grip[0], default=None)
    return nearest[1:] if nearest and nearest[0] <= _GRIP_PX else None
