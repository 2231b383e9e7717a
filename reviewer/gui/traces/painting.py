"""Everything on a page but the traces themselves."""

import math

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPen

from reviewer.features.pauses import Pause
from reviewer.gui.drawing.axis import CENTRE, RIGHT, hatch, smaller, upright, write
from reviewer.gui.drawing.marks import FLAG_KINDS, Mark, MarkKind, MarkStatus
from reviewer.gui.theme import translucent
from reviewer.gui.traces.sheet import Sheet
from reviewer.recording.montage.artefacts import LABEL
from reviewer.recording.montage.page import gaps_between, round_down
from reviewer.recording.recording import SignalKind
from reviewer.support.clock import DAY_S, format_duration, format_time, since_midnight_s

_MOST_MARKS = 300  # on one page; more than this cannot be told apart


def paint_behind(painter: QPainter, sheet: Sheet) -> None:
    """Shading, grid and gaps."""
    _shade(painter, sheet)
    _pauses(painter, sheet)
    _grid(painter, sheet)
    _gaps(painter, sheet)


def paint_around(painter: QPainter, sheet: Sheet) -> None:
    """Labels, lanes, the time axis and the scales."""
    _labels(painter, sheet)
    if sheet.message:
        painter.setPen(QColor(sheet.theme.warning))
        painter.drawText(sheet.plot, int(CENTRE | Qt.TextFlag.TextWordWrap), sheet.message)
    painter.setFont(smaller(painter.font()))
    _frame(painter, sheet)
    _times(painter, sheet)
    _scales(painter, sheet)
    _faults(painter, sheet)
    for kind in FLAG_KINDS.intersection(sheet.lanes):
        _flags(painter, sheet, [mark for mark in sheet.marks if mark.kind is kind])
    for span_s in sheet.unjudged_s:
        hatch(painter, sheet.in_lane(MarkKind.DETECTION, *span_s), sheet.theme, "Not judged")
    events = _events(sheet)
    for mark in events:
        _edges(painter, sheet, mark)
    for mark in events:
        _bar(painter, sheet, mark)
    _captions(painter, sheet)


def _events(sheet: Sheet) -> list[Mark]:
    """The selected one comes last, to be drawn on top."""
    events = [mark for mark in sheet.marks if mark.kind not in FLAG_KINDS]
    return sorted(events, key=lambda mark: mark.key == sheet.selected)[-_MOST_MARKS:]


def _shade(painter: QPainter, sheet: Sheet) -> None:
    """A tint over each event's time; a stronger one on the traces where the selected one begins."""
    theme, events = sheet.theme, _events(sheet)
    # Tints are opaque, because red over green would mix to mud.
    for mark in sorted(events, key=lambda mark: mark.kind is not MarkKind.DETECTION):
        painter.fillRect(
            sheet.column(mark.onset_s, mark.end_s), theme.tint(mark.colour(theme), 0.05)
        )
    for mark in events:
        if mark.key == sheet.selected:
            band, tint = (
                sheet.column(mark.onset_s, mark.end_s),
                theme.tint(mark.colour(theme), 0.16),
            )
            for row in sheet.rows:
                if row.derivation.label in sheet.involved:
                    band.setTop(math.floor(row.y - sheet.row_px / 2))
                    band.setBottom(math.ceil(row.y + sheet.row_px / 2))
                    painter.fillRect(band, tint)


def _pauses(painter: QPainter, sheet: Sheet) -> None:
    for box, _ in _pause_boxes(sheet):
        painter.fillRect(box, sheet.theme.tint(sheet.theme.warning, 0.18))


def _pause_boxes(sheet: Sheet) -> list[tuple[QRectF, Pause]]:
    """Each pause on the row of the first ECG lead."""
    leads = [row for row in sheet.rows if row.derivation.kind is SignalKind.ECG][:1]
    return [
        (sheet.axis.box(pause.onset_s, pause.end_s, row.y - sheet.row_px / 2, sheet.row_px), pause)
        for row in leads
        for pause in sheet.pauses
    ]


def _captions(painter: QPainter, sheet: Sheet) -> None:
    """Words on the traces: the length of a pause, and that these are not the recorded samples."""
    for box, pause in _pause_boxes(sheet):
        text, height = str(pause).capitalize(), sheet.line_px - 5
        width = min(painter.fontMetrics().horizontalAdvance(text) + 10, box.width())
        # Under the baseline, so that it never hides the line that it speaks of.
        top = max(box.bottom() - height, box.center().y() + 3)
        painter.fillRect(tag := QRectF(box.left(), top, width, height), QColor(sheet.theme.warning))
        write(painter, tag, text, sheet.theme.paper, CENTRE)
    changes = (LABEL, sheet.reduced), ("Tall traces clipped", sheet.clipped)
    if text := " · ".join(words for words, applied in changes if applied):
        width = painter.fontMetrics().horizontalAdvance(text) + 14
        box = QRectF(sheet.axis.right - width, sheet.bottom + 1, width, sheet.line_px - 2)
        painter.fillRect(box, QColor(sheet.theme.accent))
        write(painter, box, text, sheet.theme.paper, CENTRE)


def _faults(painter: QPainter, sheet: Sheet) -> None:
    """The gravest fault of each trace, before its label."""
    usual = QFont(painter.font())
    painter.setFont(_row_font(painter, sheet))
    for row in sheet.rows:
        if row.faults:
            box = QRectF(3, row.y - sheet.line_px / 2, sheet.axis.left, sheet.line_px)
            write(painter, box, row.faults[0][1].value, sheet.theme.warning)
    painter.setFont(usual)


def _row_font(painter: QPainter, sheet: Sheet) -> QFont:
    """The painter's font, made smaller if the labels of neighbouring rows would touch."""
    font = QFont(painter.font())
    if sheet.row_px < painter.fontInfo().pixelSize() + 1:
        font.setPixelSize(max(int(sheet.row_px), 1))
    return font


def _grid(painter: QPainter, sheet: Sheet) -> None:
    axis = sheet.axis
    layers = [(float(axis.step_s(14)), QColor(sheet.theme.grid))]
    if axis.px_per_s >= 100:
        layers.insert(0, (0.2, translucent(sheet.theme.grid, 0.3)))
    top, height = sheet.top, sheet.bottom - sheet.top
    for step_s, colour in layers:
        for time_s in axis.ticks_s(step_s):
            painter.fillRect(round(axis.x(time_s)), top, 1, height, colour)


def _gaps(painter: QPainter, sheet: Sheet) -> None:
    axis = sheet.axis
    for from_s, to_s in gaps_between(sheet.recording, axis.start_s, axis.end_s):
        box = axis.box(from_s, to_s, sheet.top, sheet.bottom - sheet.top, least_px=2)
        hatch(painter, box, sheet.theme, f"Not recorded: {format_duration(to_s - from_s)}")
    if sheet.recording.duration_s < axis.end_s:
        box = sheet.column(sheet.recording.duration_s, axis.end_s)
        painter.fillRect(box, QColor(sheet.theme.window))
        if box.width() > painter.fontMetrics().horizontalAdvance(" End "):
            write(painter, box, "End", sheet.theme.muted, CENTRE)


def _labels(painter: QPainter, sheet: Sheet) -> None:
    usual, plain = QFont(painter.font()), _row_font(painter, sheet)
    shaded = any(mark.key == sheet.selected for mark in sheet.marks)
    for row in sheet.rows:
        font = QFont(plain)
        if row.bad:
            font.setStrikeOut(True)
        elif shaded and row.derivation.label in sheet.involved:
            font.setBold(True)
        painter.setFont(font)
        colour = sheet.theme.muted if row.bad else sheet.theme.trace_colour(row.derivation)
        box = QRectF(2, row.y - sheet.line_px / 2, sheet.axis.left - 9, sheet.line_px)
        write(painter, box, row.derivation.label, colour, RIGHT)
    painter.setFont(usual)


def _frame(painter: QPainter, sheet: Sheet) -> None:
    axis, theme = sheet.axis, sheet.theme
    for number, kind in enumerate(sheet.lanes):
        top = number * sheet.line_px
        write(painter, QRectF(2, top, axis.left - 9, sheet.line_px), kind.lane, theme.muted, RIGHT)
        rule = QRectF(axis.left, top + sheet.line_px - 1, axis.width, 1)
        painter.fillRect(rule, QColor(theme.grid))
    painter.setPen(QColor(theme.border))
    painter.drawRect(sheet.plot.adjusted(-1, -1, 0, 0))
    if sheet.not_shown:
        box = QRectF(axis.right + 4, 0, 200, sheet.line_px)
        write(painter, box, f"{len(sheet.not_shown)} hidden", theme.warning)


def _times(painter: QPainter, sheet: Sheet) -> None:
    axis, theme = sheet.axis, sheet.theme
    width = painter.fontMetrics().horizontalAdvance("+000:00:00")
    day = int((since_midnight_s(axis.clock) + axis.start_s) // DAY_S) + 1
    corner = QRectF(2, sheet.bottom + 1, axis.left - 9, sheet.line_px)
    write(painter, corner, f"Day {day}" if axis.clock else "Elapsed", theme.text, RIGHT)
    for time_s in axis.ticks_s(axis.step_s(width + 16)):
        x = axis.x(time_s)
        painter.setPen(QColor(theme.muted))
        upright(painter, x, sheet.bottom, sheet.bottom + 6)
        box = QRectF(x + 3, sheet.bottom + 1, width, sheet.line_px)
        write(painter, box, format_time(axis.clock, time_s), theme.muted)


def _scales(painter: QPainter, sheet: Sheet) -> None:
    """The scale bar of the EEG; beside each other signal, a bar of its own."""
    left, theme = sheet.axis.right + 7, sheet.theme
    eeg = [row for row in sheet.rows if row.derivation.kind is SignalKind.EEG]
    for row in sheet.rows:
        if row.derivation.kind is not SignalKind.EEG:
            amount = round_down(0.9 * sheet.row_px / sheet.px_per_mm * row.per_mm)
            height = amount / row.per_mm * sheet.px_per_mm
            painter.fillRect(QRectF(left, row.y - height / 2, 1, height), QColor(theme.muted))
            box = QRectF(left + 4, row.y - sheet.line_px / 2, 200, sheet.line_px)
            write(painter, box, format_amount(amount, row.unit), theme.other_signal)
    if not eeg:
        return
    amount = round_down(15 * eeg[0].per_mm)
    height = amount / eeg[0].per_mm * sheet.px_per_mm
    span_s = round_down(2.8 * sheet.line_px / sheet.axis.px_per_s)
    foot = round((eeg[0].y + eeg[-1].y + height) / 2)
    painter.setPen(QPen(QColor(theme.text), 2, c=Qt.PenCapStyle.FlatCap))
    painter.drawLine(QLineF(left, foot - height, left, foot))
    painter.drawLine(QLineF(left, foot, left + span_s * sheet.axis.px_per_s, foot))
    box = QRectF(left + 4, foot - (height + sheet.line_px) / 2, 200, sheet.line_px)
    write(painter, box, format_amount(amount, "µV"), theme.text)
    box.moveTop(foot - height - sheet.line_px)
    write(painter, box.translated(-6, 0), "neg. up", theme.muted)
    box.moveTop(foot + 1)
    write(painter, box.translated(-4, 0), format_amount(span_s, "s"), theme.text)


def format_amount(amount: float, unit: str) -> str:
    """Three significant digits, in the unit that keeps the number short."""
    if unit == "µV" and amount >= 1000:
        amount, unit = amount / 1000, "mV"
    elif unit == "s" and amount < 1:
        amount, unit = amount * 1000, "ms"
    return f"{float(f'{amount:.3g}'):g} {unit}".strip()


def _flags(painter: QPainter, sheet: Sheet, marks: list[Mark]) -> None:
    """The marks of one lane as flags. A patient event also has a line through the traces."""
    flags: dict[int, list[Mark]] = {}  # marks at one pixel share a flag
    for mark in marks:
        flags.setdefault(round(sheet.bar(mark).left()), []).append(mark)
    unsaid: list[Mark] = []  # their text follows the next flag that has room
    for left, limit in zip(flags, [*flags, sheet.axis.right][1:], strict=True):
        longest = max(flags[left], key=lambda mark: mark.duration_s)
        bar, colour = sheet.bar(longest), longest.colour(sheet.theme)
        painter.fillRect(bar, translucent(colour, 0.15))
        painter.fillRect(QRectF(left, bar.top(), 2, bar.height()), QColor(colour))
        if longest.kind is MarkKind.PATIENT:
            _edges(painter, sheet, longest)
        unsaid += flags[left]
        if limit - left > 3 * sheet.line_px:
            box = QRectF(left + 5, bar.top(), limit - left - 7, bar.height())
            write(painter, box, " · ".join(mark.caption for mark in unsaid[:8]), colour)
            unsaid = []


def _bar(painter: QPainter, sheet: Sheet, mark: Mark) -> None:
    theme, bar = sheet.theme, sheet.bar(mark)
    colour, selected = mark.colour(theme), mark.key == sheet.selected
    solid = selected or mark.status is MarkStatus.ACCEPTED
    painter.fillRect(bar, theme.tint(colour, 1 if solid else 0.2))
    painter.setPen(QColor(colour))
    painter.drawRect(bar.adjusted(0, 0, -1, -1))
    earlier = "◂ " if mark.onset_s < sheet.axis.start_s else ""
    ink = theme.paper if solid else theme.text
    write(painter, bar.adjusted(6, 0, -4, 0), earlier + mark.caption, ink)


def _edges(painter: QPainter, sheet: Sheet, mark: Mark) -> None:
    """Lines from the lane down through the traces, with a grip where they can be dragged."""
    theme, bar = sheet.theme, sheet.bar(mark)
    colour, selected = mark.colour(theme), mark.key == sheet.selected
    for edge_s in (mark.onset_s, mark.end_s):
        if not sheet.axis.start_s <= edge_s <= sheet.axis.end_s:
            continue
        x = sheet.axis.x(edge_s)
        painter.setPen(
            QPen(QColor(colour), 1, Qt.PenStyle.SolidLine if selected else Qt.PenStyle.DashLine)
        )
        upright(painter, x, bar.bottom(), sheet.bottom)
        if selected and mark.editable:
            painter.fillRect(QRectF(round(x) - 3, sheet.top, 7, 14), QColor(colour))
            painter.fillRect(QRectF(round(x), sheet.top + 3, 1, 8), QColor(theme.paper))
