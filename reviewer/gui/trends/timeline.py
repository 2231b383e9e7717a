"""The time axis under the trends: clock times, days, nights, and how far it is zoomed."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from reviewer.gui.drawing.axis import RIGHT, TimeAxis, upright, write
from reviewer.gui.theme import Theme
from reviewer.recording.recording import Recording
from reviewer.support.clock import DAY_S, format_duration, format_time, nights, since_midnight_s


def draw_timeline(
    painter: QPainter, axis: TimeAxis, height: int, theme: Theme, recording: Recording
) -> None:
    dark = nights(recording.start, recording.duration_s)
    dark = tuple(night for night in dark if night[0] < axis.end_s and night[1] > axis.start_s)
    for night in dark:
        painter.fillRect(axis.box(*night, 0, height), QColor(theme.night))
    if dark:
        key = QRectF(axis.right + 5, 3, height - 6, height - 6)
        painter.fillRect(key, QColor(theme.night))
        write(painter, QRectF(key.right() + 3, 0, 200, height), "night", theme.muted)
    _ticks(painter, axis, height, theme)
    zoomed = axis.span_s < recording.duration_s
    caption = ("Zoom: " if zoomed else "") + format_duration(axis.span_s)
    ink = theme.accent if zoomed else theme.muted
    write(painter, QRectF(0, 0, axis.left - 7, height), caption, ink, RIGHT)
    if zoomed:
        whole = TimeAxis(axis.left, axis.width, 0, recording.duration_s)
        painter.fillRect(whole.box(axis.start_s, axis.end_s, height - 2, 2, 6), QColor(ink))


def _ticks(painter: QPainter, axis: TimeAxis, height: int, theme: Theme) -> None:
    metrics = painter.fontMetrics()
    step_s = axis.step_s(metrics.horizontalAdvance("Day 00 00:00:00"))
    offset_s = since_midnight_s(axis.clock)
    for number, time_s in enumerate(axis.ticks_s(step_s)):
        midnight = axis.clock is not None and round(time_s + offset_s) % DAY_S == 0
        text = format_time(axis.clock, time_s, day=midnight or number == 0)
        # Elapsed time keeps its seconds: +00:05 would read as five of them.
        text = text.removesuffix(":00") if axis.clock and step_s >= 60 else text
        x, ink = axis.x(time_s), theme.text if midnight else theme.muted
        painter.setPen(QColor(ink))
        upright(painter, x, 0, height if midnight else 5)
        if x + 3 + metrics.horizontalAdvance(text) <= axis.right:
            write(painter, QRectF(x + 3, 0, 300, height), text, ink)
