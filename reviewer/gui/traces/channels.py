"""Which traces are shown and at what scale, and the menu on their labels."""

from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu, QWidget

from reviewer.gui.traces.display import Display
from reviewer.gui.traces.sheet import TraceRow, fitted_scale, middle
from reviewer.recording.montage.derivation import Derivation
from reviewer.recording.montage.page import Trace, round_down
from reviewer.recording.recording import Recording, SignalKind

_MOST_SOURCES = 3  # beyond this a trace is against an average, whose parts have their own rows


class Channels(QObject):
    """EEG shares one sensitivity. Each other signal is fitted to its row until the user sets it."""

    hide_wanted = Signal(object)
    bad_toggled = Signal(int, bool)
    rescaled = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.hidden: frozenset[str] = frozenset()
        self._fitted: dict[Derivation, float | None] = {}
        self._chosen: dict[Derivation, float | None] = {}

    def forget_scales(self) -> None:
        self._fitted, self._chosen = {}, {}

    def row(
        self, recording: Recording, trace: Trace, y: float, row_mm: float, display: Display
    ) -> TraceRow:
        derivation = trace.derivation
        eeg = derivation.kind is SignalKind.EEG
        per_mm = display.uv_per_mm if eeg else self._chosen.get(derivation)
        if per_mm is None:
            per_mm = fitted_scale(trace, row_mm, self._fitted.get(derivation))
            self._fitted[derivation] = per_mm
        # Without a high-pass filter an amplifier's offset would carry the trace off the page.
        baseline = 0.0 if eeg and display.filters.low_hz else middle(trace)
        bad = not all(recording.channels[index].usable for index, _ in derivation.terms)
        unit = "µV" if eeg else recording.channels[derivation.terms[0][0]].read_unit
        return TraceRow(trace, y, per_mm or 1.0, unit, baseline, bad)

    def menu(self, recording: Recording, row: TraceRow | None, parent: QWidget) -> QMenu:
        menu = QMenu(parent)
        if row:
            label = row.derivation.label
            menu.addAction(
                f"Hide {_plain(label)}", lambda: self.hide_wanted.emit(self.hidden | {label})
            )
        show_all = menu.addAction("Show all traces", lambda: self.hide_wanted.emit(frozenset()))
        show_all.setEnabled(bool(self.hidden))
        menu.addSeparator()
        self._offer_bad(menu, recording, row)
        if row and row.derivation.kind is not SignalKind.EEG:
            menu.addSeparator()
            menu.addAction("Larger", lambda: self._choose(row, round_down(row.per_mm * 0.9)))
            menu.addAction("Smaller", lambda: self._choose(row, round_down(row.per_mm * 2.5)))
            menu.addAction("Fit to its row", lambda: self._choose(row, None))
        return menu

    def _offer_bad(self, menu: QMenu, recording: Recording, row: TraceRow | None) -> None:
        terms = sorted(row.derivation.terms if row else (), key=lambda term: -term[1])
        own = [index for index, _ in (terms if len(terms) <= _MOST_SOURCES else terms[:1])]
        # A bad channel may have left the montage, so it is offered back wherever the menu opens.
        bad = [
            channel.index
            for channel in recording.channels
            if not channel.usable and channel.electrode
        ]
        for index in dict.fromkeys(own + bad):
            channel = recording.channels[index]
            menu.addAction(
                f"Mark {_plain(channel.label)} as {'bad' if channel.usable else 'good'}",
                partial(self.bad_toggled.emit, channel.index, channel.usable),
            )

    def _choose(self, row: TraceRow, per_mm: float | None) -> None:
        self._chosen[row.derivation] = per_mm
        self.rescaled.emit()


def _plain(label: str) -> str:
    """In a menu, a single ampersand would become an underline."""
    return label.replace("&", "&&")
