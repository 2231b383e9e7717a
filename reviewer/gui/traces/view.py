"""The page of EEG: the widget that the window drives."""

import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QWheelEvent
from PySide6.QtWidgets import QHBoxLayout, QMenu, QScrollBar, QWidget

from reviewer.detection.scores import Scores, unjudged_spans
from reviewer.features.pauses import Pause
from reviewer.gui.dialogs.calibration import reported_px_per_mm
from reviewer.gui.drawing.axis import TimeAxis
from reviewer.gui.drawing.marks import MarkIndex, MarkKind
from reviewer.gui.drawing.wheel import WheelTurns
from reviewer.gui.theme import LIGHT, Theme
from reviewer.gui.traces.canvas import Canvas
from reviewer.gui.traces.channels import Channels, with_faults
from reviewer.gui.traces.display import Display
from reviewer.gui.traces.overlays import Overlays
from reviewer.gui.traces.pointer import Pointer, Tool
from reviewer.gui.traces.reading import PageReader
from reviewer.gui.traces.sheet import (
    Sheet,
    TraceRow,
    baselines,
    fitting_uv_per_mm,
    involved_labels,
    rows_that_fit,
)
from reviewer.recording.montage.derivation import Derivation, Montage
from reviewer.recording.montage.page import Trace, segments_between
from reviewer.recording.quality.poor_signal import SignalQuality
from reviewer.recording.recording import Recording
from reviewer.support.spans import SpanIndex

__all__ = ["Tool", "TraceView"]

LEAD_IN_S = 3.0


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
        self._reader: PageReader | None = None
        self._montage = Montage("", ())
        self._overlays = Overlays()
        self._theme = LIGHT
        self._announced = (0.0, 0.0)
        self._label_px, self._wheel_turns = 0, WheelTurns()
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
        self._canvas.installEventFilter(self)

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
    def readable(self) -> bool:
        """Whether the page shows EEG, and not a message in its place."""
        return bool(self.sheet and not self.sheet.message)

    @property
    def reduces_artefacts(self) -> bool:
        return self.display.reduce_artefacts

    @property
    def hidden(self) -> frozenset[str]:
        return self._channels.hidden

    @property
    def pauses(self) -> Sequence[Pause]:
        return self._overlays.pauses.items

    def fitting_uv_per_mm(self) -> float:
        """The sensitivity that suits this page; the present one if the page cannot tell."""
        return (self.sheet and fitting_uv_per_mm(self.sheet)) or self.display.uv_per_mm

    def set_recording(self, recording: Recording | None, montage: Montage | None = None) -> None:
        """Show the first page of another recording, with no marks."""
        self._reader = PageReader(recording) if recording else None
        self._overlays, self.start_s, self._announced = Overlays(), 0.0, (0.0, 0.0)
        self._channels.forget_scales()
        self.set_montage(montage or Montage("", ()))

    def set_montage(self, montage: Montage, recording: Recording | None = None) -> None:
        """Change the traces and keep the place. `recording` is the same one, adjusted."""
        if recording and recording is not self._recording:
            self._reader = PageReader(recording)
            self._channels.forget_scales()
        self._montage = montage
        self.pointer.clear()
        self._fit_labels()

    def set_display(self, display: Display) -> None:
        samples_before = self.display.filters, self.display.reduce_artefacts
        if (display.filters, display.reduce_artefacts) != samples_before:
            self.pointer.clear()  # the ruler measured other samples
        self.display = display
        self._refresh()

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._refresh()

    def set_marks(self, marks: MarkIndex) -> None:
        self._overlay(marks=marks)

    def set_notes(self, notes: MarkIndex) -> None:
        self._overlay(notes=notes)

    def set_scores(self, scores: Scores | None) -> None:
        """Hatch the detector's lane wherever the scores hold no judgement."""
        duration_s = self._recording.duration_s if self._recording else 0.0
        spans = unjudged_spans(scores, duration_s) if scores else [(0.0, duration_s)]
        self._overlay(unjudged=SpanIndex(spans, lambda span: span))

    def set_selected(self, key: Hashable | None) -> None:
        self._overlay(selected=key)

    def set_leading(self, labels: tuple[str, ...] | None) -> None:
        """Shade these derivations under the selected mark; with None, the mark's own first few."""
        self._overlay(leading=labels)

    def set_pauses(self, pauses: Iterable[Pause]) -> None:
        self._overlay(pauses=SpanIndex(pauses, lambda pause: (pause.onset_s, pause.end_s)))

    def set_quality(self, quality: SignalQuality | None) -> None:
        self._overlays = replace(self._overlays, quality=quality)
        self._fit_labels()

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
        clicks, steps = self._wheel_turns.add(event)
        shift = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            if steps:
                self.sensitivity_stepped.emit(1 if steps > 0 else -1)
        elif self._scroll_bar.maximum() and (shift or event.position().x() < self._label_px):
            self.scroll_channels(-3 * steps)
        else:
            self.scroll_by(-clicks * (round(self.page_s / 10) or self.page_s / 10))

    @property
    def _recording(self) -> Recording | None:
        return self._reader.recording if self._reader else None

    def _overlay(self, **changes: Any) -> None:
        self._overlays = replace(self._overlays, **changes)
        self._refresh()

    def _fit_labels(self) -> None:
        """Make room for the labels in bold and, in a recording with poor signal, for its cause."""
        labels = "Fp1-Avg ", MarkKind.ADDED.lane, *(t.label for t in self._montage.derivations)
        width, quality = self.fontMetrics().horizontalAdvance, self._overlays.quality
        self._label_px = round(min(1.12 * max(map(width, labels)), 9 * self._line_px())) + 12
        self._label_px += round(0.8 * width("muscle")) if quality and len(quality.row) else 0
        self._refresh()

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
        reader, failed_before = self._reader, bool(self._reader and self._reader.failure)
        self._canvas.show_sheet(self._compose(reader) if reader else None)
        if self._announced != (page := (self.start_s, self.page_s)):
            self._announced = page
            self.page_changed.emit(*page)
        if reader and reader.failure and not failed_before:
            self.read_failed.emit(reader.failure)

    def _compose(self, reader: PageReader) -> Sheet:
        line_px, height, over = self._line_px(), self._canvas.height(), self._overlays
        clock = None if self.display.elapsed else reader.recording.start
        axis = TimeAxis(self._label_px, self._plot_px(), self.start_s, self.page_s, clock)
        derivations, lanes = self._montage.derivations, over.lanes
        shown = [trace for trace in derivations if trace.label not in self.hidden]
        hidden = (trace.label for trace in derivations if trace.label in self.hidden)
        room_px = max(height - (len(lanes) + 1) * line_px, line_px)
        visible = self._scrolled(shown, rows_that_fit(shown, room_px, line_px))
        offsets, row_px = baselines(visible, room_px)
        places = [len(lanes) * line_px + offset for offset in offsets]
        span = axis.start_s, axis.end_s
        marks = over.marks_between(span)
        return Sheet(
            recording=reader.recording,
            theme=self._theme,
            axis=axis,
            lanes=lanes,
            line_px=line_px,
            height=height,
            px_per_mm=self._px_per_mm(),
            rows=tuple(self._rows(reader, visible, axis, places, row_px)),
            row_px=row_px,
            marks=marks,
            selected=over.selected,
            involved=involved_labels(derivations, over.leading_labels(marks)),
            unjudged_s=tuple(over.unjudged.overlapping(span)),
            pauses=tuple(over.pauses.overlapping(span)),
            not_shown=(*hidden, *self._montage.left_out),
            clipped=self.display.clip,
            reduced=self.display.reduce_artefacts,
            message=reader.failure or ("" if shown else "No traces to show"),
        )

    def _rows(
        self,
        reader: PageReader,
        derivations: list[Derivation],
        axis: TimeAxis,
        places: list[float],
        row_px: float,
    ) -> Iterator[TraceRow]:
        columns, row_mm = round(axis.width * self.devicePixelRatioF()), row_px / self._px_per_mm()
        page, quality = (
            reader.page(derivations, axis, self.display, columns),
            self._overlays.quality,
        )
        causes = quality.causes_between(axis.start_s, axis.end_s) if quality else {}
        for (trace, original), y in zip(page, places, strict=False):
            row = self._channels.row(reader.recording, trace, y, row_mm, self.display)
            row = replace(row, original=original) if original else row
            yield with_faults(row, reader.recording, causes) if causes else row

    def _scrolled(self, shown: list[Derivation], count: int) -> list[Derivation]:
        bar = self._scroll_bar
        bar.blockSignals(True)
        bar.setRange(0, len(shown) - count)
        bar.setPageStep(count)
        bar.blockSignals(False)
        bar.setVisible(count < len(shown))
        return shown[bar.value() : bar.value() + count]

    def _read_unthinned(self, derivation: Derivation, from_s: float, to_s: float) -> Trace | None:
        reader = self._reader
        return reader.unthinned(derivation, from_s, to_s, self.display) if reader else None
