"""Which traces are shown and at what scale, and the menu on their labels."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu, QWidget

from reviewer.gui.traces.display import Display
from reviewer.gui.traces.sheet import TraceRow, fitted_scale, middle
from reviewer.recording.montage.derivation import Derivation
from reviewer.recording.montage.page import Trace, ecg_uv_per_mm, round_down
from reviewer.recording.quality.poor_signal import CAUSES, Cause
from reviewer.recording.recording import Recording, SignalKind

_MOST_SOURCES = 3  # beyond this a trace is against an average, whose parts have their own rows


class Channels(QObject):
    """EEG shares one sensitivity, an ECG lead keeps one gain, the rest are fitted to the page."""

    hide_wanted = Signal(object)
    bad_toggled = Signal(int, bool)
    rescaled = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.hidden: frozenset[str] = frozenset()
        self._fitted: dict[Derivation, float | None] = {}
        self._chosen: dict[Derivation, float | None] = {}
        self._ecg_gains: dict[tuple[Derivation, int], float] = {}  # by the row's height in mm

    def forget_scales(self) -> None:
        self._fitted, self._chosen, self._ecg_gains = {}, {}, {}

    def row(
        self, recording: Recording, trace: Trace, y: float, row_mm: float, display: Display
    ) -> TraceRow:
        derivation = trace.derivation
        eeg = derivation.kind is SignalKind.EEG
        per_mm = display.uv_per_mm if eeg else self._scale(recording, trace, row_mm)
        # Without a high-pass filter an amplifier's offset would carry the trace off the page.
        centred = display.filters.low_hz if eeg else derivation.kind is SignalKind.ECG
        bad = not all(recording.channels[index].usable for index, _ in derivation.terms)
        unit = "µV" if eeg else recording.channels[derivation.terms[0][0]].read_unit
        return TraceRow(trace, y, per_mm, unit, 0.0 if centred else middle(trace), bad)

    def _scale(self, recording: Recording, trace: Trace, row_mm: float) -> float:
        derivation = trace.derivation
        if chosen := self._chosen.get(derivation):
            return chosen
        if derivation.kind is SignalKind.ECG:
            key = derivation, round(row_mm)
            if key not in self._ecg_gains:
                self._ecg_gains[key] = ecg_uv_per_mm(recording, derivation, row_mm)
            return self._ecg_gains[key]
        self._fitted[derivation] = fitted_scale(trace, row_mm, self._fitted.get(derivation))
        return self._fitted[derivation] or 1.0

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
        own = own_channels(row.derivation) if row else []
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


def own_channels(derivation: Derivation) -> list[int]:
    """The indices of the channels that a trace stands for, its active one first."""
    terms = sorted(derivation.terms, key=lambda term: -term[1])
    return [index for index, _ in (terms if len(terms) <= _MOST_SOURCES else terms[:1])]


def with_faults(row: TraceRow, recording: Recording, causes: Mapping[int, Cause]) -> TraceRow:
    """The row with the faults of its channels, the gravest first."""
    poor = sorted(
        causes.keys() & own_channels(row.derivation), key=lambda n: CAUSES.index(causes[n])
    )
    faults = tuple((recording.channels[index].label, causes[index]) for index in poor)
    return replace(row, faults=faults) if faults else row


def _plain(label: str) -> str:
    """In a menu, a single ampersand would become an underline."""
    return label.replace("&", "&&")
