"""The list of events. Only the rows in sight are ever formatted, so its length costs nothing."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import (
    QAbstractListModel,
    QModelIndex,
    QPersistentModelIndex,
    QRect,
    QRectF,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import (
    QHeaderView,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
)

from reviewer.gui.drawing.marks import MarkKind, MarkStatus, colour_of
from reviewer.gui.panels.event_words import extent, summary
from reviewer.gui.style import mixed
from reviewer.gui.theme import LIGHT, Theme
from reviewer.gui.widgets import tooltip
from reviewer.review.rows import ReviewRow, Status
from reviewer.review.words import verdict
from reviewer.support.clock import format_elapsed

Index = QModelIndex | QPersistentModelIndex
_TOP = QModelIndex()
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_MOST_CHANNELS = 3  # the first few of many would suggest a focus
_SIGNS = {Status.ACCEPTED: "✓", Status.REJECTED: "✗", Status.UNSURE: "?"}


class EventModel(QAbstractListModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.rows: Sequence[ReviewRow] = ()
        self.clock: Callable[[float], str] = format_elapsed

    def rowCount(self, parent: Index = _TOP) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        if role in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.AccessibleTextRole):
            return summary(self.rows[index.row()], self.clock)
        return tooltip(self.data(index)) if role == Qt.ItemDataRole.ToolTipRole else None


class EventTable(QTableView):
    chosen = Signal(object)  # the row that was clicked

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("events")
        self.setAccessibleName("Events")
        self.events = EventModel(self)
        self.placeholder = ""
        self._painter = _RowPainter(self.events)
        self.setModel(self.events)
        self.setItemDelegate(self._painter)
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setSelectionMode(QTableView.SelectionMode.NoSelection)  # the session selects
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.horizontalHeader().hide()
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(2 * self.fontMetrics().height() + 12)
        self.pressed.connect(lambda index: self.chosen.emit(self.events.rows[index.row()]))

    def set_theme(self, theme: Theme) -> None:
        self._painter.theme = theme

    def set_clock(self, clock: Callable[[float], str]) -> None:
        self.events.clock = clock
        self.viewport().update()

    def show_rows(self, rows: Sequence[ReviewRow], clock: Callable[[float], str]) -> None:
        scrolled = self.verticalScrollBar().value()
        self.events.beginResetModel()
        self.events.rows, self.events.clock = rows, clock
        self.events.endResetModel()
        self.updateGeometries()
        self.verticalScrollBar().setValue(scrolled)

    def highlight(self, selected: ReviewRow | None, reveal: bool) -> None:
        key = self._painter.selected = selected.id if selected else None
        self.viewport().update()
        place = next((n for n, row in enumerate(self.events.rows) if row.id == key), None)
        if reveal and place is not None:
            self.scrollTo(self.events.index(min(place + 1, len(self.events.rows) - 1)))
            self.setCurrentIndex(self.events.index(place))

    def keyboardSearch(self, search: str) -> None:
        """Letters are commands, never a search."""

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not self.events.rows:
            with QPainter(self.viewport()) as painter:
                painter.setPen(QColor(self._painter.theme.muted))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                area = self.viewport().rect().adjusted(24, 0, -24, 0)
                painter.drawText(area, flags, self.placeholder)


class _RowPainter(QStyledItemDelegate):
    """Two lines: time, duration and confidence; then source and channels, or the verdict."""

    def __init__(self, model: EventModel) -> None:
        super().__init__(model)
        self._model = model
        self.theme = LIGHT
        self.selected: str | None = None

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        row, area, theme = self._model.rows[index.row()], option.rect, self.theme
        painter.save()
        if row.id == self.selected:
            painter.fillRect(area, QColor(mixed(theme.paper, theme.accent, 0.16)))
            painter.fillRect(QRect(area.x(), area.y(), 3, area.height()), QColor(theme.accent))
        elif option.state & QStyle.StateFlag.State_MouseOver:
            painter.fillRect(area, QColor(theme.window))
        painter.setPen(QColor(mixed(theme.paper, theme.border, 0.35)))
        painter.drawLine(area.bottomLeft(), area.bottomRight())
        line = QRect(area.x() + 38, area.y() + 5, area.width() - 48, option.fontMetrics.height())
        self._first_line(painter, QRect(line), row)
        self._second_line(painter, line.translated(0, line.height() + 1), row)
        self._sign(painter, QRectF(area.x() + 11, area.center().y() - 8.5, 18, 18), row.status)
        painter.restore()

    def _first_line(self, painter: QPainter, line: QRect, row: ReviewRow) -> None:
        theme, plain = self.theme, QFont(painter.font())
        ink = theme.muted if row.status is Status.REJECTED else theme.text
        if row.confidence is not None:
            painter.setPen(QColor(ink))
            figure = painter.boundingRect(line, _RIGHT, "0.00")
            painter.drawText(line, _RIGHT, f"{row.confidence:.2f}")
            bar = QRectF(figure.left() - 36, line.center().y() - 1, 30, 4)
            painter.fillRect(bar, QColor(theme.grid))
            bar.setWidth(bar.width() * row.confidence)
            painter.fillRect(bar, QColor(theme.detection))
            line.setRight(figure.left() - 40)
        painter.setFont(QFont(plain.family(), plain.pointSize(), QFont.Weight.DemiBold))
        _write(painter, line, self._model.clock(row.onset_s), ink)
        painter.setFont(plain)
        _write(painter, line, extent(row), ink)

    def _second_line(self, painter: QPainter, line: QRect, row: ReviewRow) -> None:
        theme = self.theme
        if row.disputed:
            _write(painter, line, "readers differ", theme.warning)
        colour = colour_of(_kind(row), MarkStatus(row.status), theme)
        _write(painter, line, row.source, colour)
        _write(painter, line, " ".join(_remark(row).split()), theme.muted)

    def _sign(self, painter: QPainter, disc: QRectF, status: Status) -> None:
        theme = self.theme
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if status is Status.UNDECIDED:
            painter.setPen(QPen(QColor(theme.border), 1.5))
            painter.drawEllipse(disc.adjusted(1, 1, -1, -1))
            return
        colours = {Status.ACCEPTED: theme.detection, Status.UNSURE: theme.warning}
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colours.get(status, theme.muted)))
        painter.drawEllipse(disc)
        painter.setPen(QColor(theme.paper))
        painter.drawText(disc, Qt.AlignmentFlag.AlignCenter, _SIGNS[status])


def _kind(row: ReviewRow) -> MarkKind:
    if row.is_patient_event:
        return MarkKind.PATIENT
    return MarkKind.ADDED if row.added else MarkKind.EXPERT if row.marks else MarkKind.DETECTION


def _remark(row: ReviewRow) -> str:
    """Pick the most telling words that the row has."""
    if row.is_patient_event:
        return " · ".join(
            filter(None, (verdict(row) if row.decided else "", row.comment or row.text))
        )
    described = row.status is Status.ACCEPTED and (row.seizure_type or row.side)
    kind = ", ".join(filter(None, (row.seizure_type, row.side))) if described else ""
    channels = ", ".join(row.channels) if len(row.channels) <= _MOST_CHANNELS else ""
    return row.comment or row.reason or kind or channels


def _write(painter: QPainter, line: QRect, text: str, colour: str) -> None:
    """Write at the left of `line`, and take the room used off it."""
    text = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, line.width())
    painter.setPen(QColor(colour))
    painter.drawText(line, _LEFT, text)
    line.setLeft(line.left() + painter.fontMetrics().horizontalAdvance(text) + 10)
