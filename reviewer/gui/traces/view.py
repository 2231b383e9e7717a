"""The page of EEG: the widget that the window drives."""

import math
from collections.abc import Hashable, Iterable, Sequence

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QWheelEvent
from PySide6.QtWidgets import QHBoxLayout, QMenu, QScrollBar, QWidget

from reviewer.detection.scores import Scores, unjudged_spans
from reviewer.gui.dialogs.calibration import reported_px_per_mm
from reviewer.gui.drawing.axis import TimeAxis
from reviewer.gui.drawing.marks import MarkIndex, MarkKind
from reviewer.gui.theme import LIGHT, Theme
from reviewer.gui.traces.canvas import Canvas
from reviewer.gui.traces.channels import Channels
from reviewer.gui.traces.display import Display
from reviewer.gui.traces.pointer import Pointer, Tool
from reviewer.gui.traces.sheet import (
    Sheet,
    baselines,
    fitting_uv_per_mm,
    involved_labels,
    rows_that_fit,
)
from reviewer.recording.montage.derivation import Derivation, Montage
from reviewer.recording.montage.page import Trace, read_page, segments_between
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError, from_os_error
from reviewer.support.spans import Span, SpanIndex, overlap

__all__ = ["Tool", "TraceView"]

LEAD_IN_S = 3.0
_NOTCH = 120  # one click of a mouse wheel, in Qt's eighths of a degree


class TraceView(QWidget):
    """Traces, marks and the mouse. It takes no keys, and changes no mark itself."""

    page_changed = Signal(float, float)  # start_s, page_s
    mark_clicked = Signal(object)  # key
    mark_resized = Signal(object, float, float)  # key, onset_s, end_s
    span_drawn = Signal(float, float)  # onset_s, end_s
    hidden_changed = Signal(object)  # the labels now hidden, after a choice in the menu
    bad_toggled = Signal(int, bool)  # channel index, whether it should now be bad
    sensitivity_stepped = Signal(int)  # +1 for larger traces
    read_failed = Signal(str)  # once for a run of failures

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.start_s = 0.0
        self.display = Display()
        self._recording: Recording | None = None
        self._derivations: tuple[Derivation, ...] = ()
        self._theme = LIGHT
        self._marks = self._notes = MarkIndex()
        self._unjudged = _indexed(())
        self._selected: Hashable | None = None
        self._traces: tuple[object, tuple[Trace, ...]] = (None, ())  # what was asked, and got
        self._failure = ""
        self._announced = (0.0, 0.0)
        self._label_px = self._wheel_rest = 0
        self.setAccessibleName("EEG traces")
        self.setMinimumSize(360, 200)
        self._canvas = Canvas(self)
        self._scroll_bar = QScrollBar(Qt.Orientation.Vertical, self)
        self._scroll_bar.setAccessibleName("Channels shown")
        self._scroll_bar.hide()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self._canvas)
        layout.addWidget(self._scroll_bar)
        self._channels = Channels(self)
        self.pointer = Pointer(self._canvas, self._read_unthinned)
        self._connect()

    def _connect(self) -> None:
        self.pointer.mark_clicked.connect(self.mark_clicked)
        self.pointer.mark_resized.connect(self.mark_resized)
        self.pointer.span_drawn.connect(self.span_drawn)
        self.pointer.scroll_wanted.connect(self.scroll_by)
        self._channels.hide_wanted.connect(self.set_hidden)
        self._channels.hide_wanted.connect(self.hidden_changed)
        self._channels.bad_toggled.connect(self.bad_toggled)
        self._channels.rescaled.connect(self._refresh)
        self._scroll_bar.valueChanged.connect(self._refresh)
        self._canvas.viewport().installEventFilter(self)

    @property
    def sheet(self) -> Sheet | None:
        """The page as it is now drawn."""
        return self._canvas.sheet

    @property
    def page_s(self) -> float:
        return self.display.page_s or self._plot_px() / self._px_per_mm() / self.display.mm_per_s

    @property
    def at_end(self) -> bool:
        return self.start_s >= self._last_start_s()

    @property
    def cursor_s(self) -> float | None:
        """Where the user last clicked, if that is on this page."""
        time_s = self.pointer.cursor_s
        return time_s if time_s is not None and 0 <= time_s - self.start_s <= self.page_s else None

    @property
    def hidden(self) -> frozenset[str]:
        return self._channels.hidden

    def fitting_uv_per_mm(self) -> float:
        """The sensitivity that suits this page; the present one if the page cannot tell."""
        return (self.sheet and fitting_uv_per_mm(self.sheet)) or self.display.uv_per_mm

    def set_recording(self, recording: Recording | None, montage: Montage | None = None) -> None:
        """Show the first page of another recording, with no marks."""
        self._recording, self.start_s, self._failure = recording, 0.0, ""
        self._marks = self._notes = MarkIndex()
        self._unjudged, self._selected, self._announced = _indexed(()), None, (0.0, 0.0)
        self._channels.forget_scales()
        self.set_montage(montage or Montage("", ()))

    def set_montage(self, montage: Montage, recording: Recording | None = None) -> None:
        """Keep the place. `recording` is the same one with its channels adjusted."""
        self._recording = recording or self._recording
        self._derivations, self._traces = montage.derivations, (None, ())
        labels = (
            "Fp1-Avg ",
            MarkKind.ADDED.lane,
            *(derivation.label for derivation in montage.derivations),
        )
        widest = max(self.fontMetrics().horizontalAdvance(label) for label in labels)
        self._label_px = round(min(1.12 * widest, 9 * self._line_px())) + 12  # room for bold
        self.pointer.clear()
        self._refresh()

    def set_display(self, display: Display) -> None:
        if display.filters != self.display.filters:
            self.pointer.clear()
        self.display = display
        self._refresh()

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._refresh()

    def set_marks(self, marks: MarkIndex) -> None:
        self._marks = marks
        self._refresh()

    def set_notes(self, notes: MarkIndex) -> None:
        self._notes = notes
        self._refresh()

    def set_scores(self, scores: Scores | None) -> None:
        """The detector's lane is hatched wherever they hold no judgement."""
        duration_s = self._recording.duration_s if self._recording else 0.0
        self._unjudged = _indexed(
            unjudged_spans(scores, duration_s) if scores else [(0, duration_s)]
        )
        self._refresh()

    def set_selected(self, key: Hashable | None) -> None:
        self._selected = key
        self._refresh()

    def set_hidden(self, labels: Iterable[str]) -> None:
        self._channels.hidden = frozenset(labels)
        self._refresh()

    def set_tool(self, tool: Tool) -> None:
        self.pointer.tool = tool

    def clear_pointer(self) -> None:
        """Drop the cursor, the ruler and any drag in progress."""
        self.pointer.clear()

    def go_to(self, start_s: float) -> None:
        self.start_s = start_s
        self._refresh()

    def centre_on(self, time_s: float) -> None:
        start_s = time_s - self.page_s / 2
        self.go_to(round(start_s) if self.page_s >= 2 else start_s)

    def show_event(self, onset_s: float) -> None:
        """Put an onset on the page with some of what led up to it."""
        lead_s = min(max(LEAD_IN_S, self.page_s / 10), self.page_s / 3)
        self.go_to(math.floor(onset_s - lead_s + 0.5) if lead_s > 1 else onset_s - lead_s)

    def scroll_by(self, seconds: float) -> None:
        self.go_to(self.start_s + seconds)

    def turn_pages(self, count: int) -> None:
        """Move by whole seconds, so that the grid stands still, and skip pages inside a gap."""
        step_s = math.floor(self.page_s) or self.page_s
        start_s, recording = self.start_s + count * step_s, self._recording
        if recording and not segments_between(recording, start_s, start_s + self.page_s):
            if count > 0 and (later := segments_between(recording, start_s, math.inf)):
                start_s = math.floor(later[0].start_s - step_s / 10)
            elif count < 0 and (earlier := segments_between(recording, 0, start_s)):
                start_s = math.ceil(earlier[-1].end_s - step_s * 0.9)
        self.go_to(start_s)

    def scroll_channels(self, rows: int) -> None:
        self._scroll_bar.setValue(self._scroll_bar.value() + rows)

    def channel_menu(self, point: QPoint) -> QMenu:
        """The choices for the trace nearest to a point."""
        if not self.sheet:
            return QMenu(self)
        return self._channels.menu(self.sheet.recording, self.sheet.row_at(point.y()), self)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = self.channel_menu(event.pos())
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.popup(event.globalPos())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QWheelEvent):
            self._wheel(event)
            return True
        if event.type() in (QEvent.Type.Resize, QEvent.Type.ScreenChangeInternal):
            self._refresh()
        return False

    def _wheel(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        amount = max(turn.x(), turn.y(), key=abs)
        # A touchpad sends many small turns, which must add up to steps.
        self._wheel_rest += amount
        steps = int(self._wheel_rest / _NOTCH)
        self._wheel_rest -= steps * _NOTCH
        shift = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            if steps:
                self.sensitivity_stepped.emit(1 if steps > 0 else -1)
        elif self._scroll_bar.maximum() and (shift or event.position().x() < self._label_px):
            self.scroll_channels(-3 * steps)
        else:
            self.scroll_by(-amount / _NOTCH * (round(self.page_s / 10) or self.page_s / 10))

    def _line_px(self) -> int:
        return self.fontMetrics().height() + 2

    def _plot_px(self) -> int:
        return max(int(self._canvas.width()) - self._label_px - round(3.6 * self._line_px()), 50)

    def _px_per_mm(self) -> float:
        return reported_px_per_mm(self) * self.display.calibration

    def _last_start_s(self) -> float:
        return max(math.ceil(self._recording.duration_s - self.page_s), 0) if self._recording else 0

    def _refresh(self) -> None:
        self.start_s = float(min(max(self.start_s, 0), self._last_start_s()))
        failed_before = bool(self._failure)
        self._canvas.show_sheet(self._compose(self._recording) if self._recording else None)
        if self._announced != (page := (self.start_s, self.page_s)):
            self._announced = page
            self.page_changed.emit(*page)
        if self._failure and not failed_before:
            self.read_failed.emit(self._failure)

    def _compose(self, recording: Recording) -> Sheet:
        line_px, px_per_mm, height = self._line_px(), self._px_per_mm(), self._canvas.height()
        clock = None if self.display.elapsed else recording.start
        axis = TimeAxis(self._label_px, self._plot_px(), self.start_s, self.page_s, clock)
        shown = [
            derivation for derivation in self._derivations if derivation.label not in self.hidden
        ]
        lanes = tuple(k for k in MarkKind if k is not MarkKind.ADDED or k in self._marks.kinds)
        room_px = max(height - (len(lanes) + 1) * line_px, line_px)
        visible = self._scrolled(shown, rows_that_fit(shown, room_px, line_px - 4))
        offsets, row_px = baselines(visible, room_px)
        rows = tuple(
            self._channels.row(
                recording, trace, len(lanes) * line_px + offset, row_px / px_per_mm, self.display
            )
            for trace, offset in zip(self._read(recording, visible, axis), offsets, strict=False)
        )
        span = (axis.start_s, axis.end_s)
        marks = (*self._notes.between(*span), *self._marks.between(*span))
        named = [label for mark in marks if mark.key == self._selected for label in mark.channels]
        return Sheet(
            recording=recording,
            theme=self._theme,
            axis=axis,
            lanes=lanes,
            line_px=line_px,
            height=height,
            px_per_mm=px_per_mm,
            rows=rows,
            row_px=row_px,
            marks=marks,
            selected=self._selected,
            involved=involved_labels(self._derivations, named) if named else frozenset(),
            unjudged_s=tuple(
                blind for blind in self._unjudged.touching(span) if overlap(blind, span)
            ),
            hidden_count=len(self._derivations) - len(shown),
            message=self._failure or ("" if shown else "No traces to show"),
        )

    def _scrolled(self, shown: list[Derivation], count: int) -> list[Derivation]:
        bar = self._scroll_bar
        bar.blockSignals(True)
        bar.setRange(0, len(shown) - count)
        bar.setPageStep(count)
        bar.blockSignals(False)
        bar.setVisible(count < len(shown))
        return shown[bar.value() : bar.value() + count]

    def _read(
        self, recording: Recording, derivations: Sequence[Derivation], axis: TimeAxis
    ) -> tuple[Trace, ...]:
        columns = round(axis.width * self.devicePixelRatioF())
        request = (derivations, axis.start_s, axis.span_s, self.display.filters, columns)
        if request != self._traces[0]:
            try:
                self._traces, self._failure = (request, read_page(recording, *request)), ""
            except ReviewerError as error:
                self._traces, self._failure = (None, ()), str(error)
            except OSError as error:
                self._traces, self._failure = (None, ()), str(from_os_error(recording.name, error))
        return self._traces[1]

    def _read_unthinned(self, derivation: Derivation, from_s: float, to_s: float) -> Trace | None:
        if not self._recording:
            return None
        try:
            filters = self.display.filters
            return read_page(self._recording, [derivation], from_s, to_s - from_s, filters)[0]
        except (ReviewerError, OSError):  # the next page turn says why
            return None


def _indexed(spans: Iterable[Span]) -> SpanIndex[Span]:
    return SpanIndex(spans, lambda span: span)
