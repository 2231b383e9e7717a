"""Filters, scales, the theme and the choice of trends: the settings, made visible."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from reviewer.gui.controllers.base import Controller
from reviewer.gui.dialogs.calibration import CalibrationDialog
from reviewer.gui.menus import Choice
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.settings import THEMES, Preferences, stepped
from reviewer.gui.shell import Shell
from reviewer.gui.style import style_sheet
from reviewer.gui.theme import Theme, apply_theme, theme_named
from reviewer.gui.traces.display import MM_PER_S, NOTCH_HZ, PAGE_S, UV_PER_MM
from reviewer.gui.traces.view import Tool
from reviewer.gui.trends.rows import TrendRow, hidden_at_first
from reviewer.recording.montage.artefacts import LABEL, unreduced

_STANDARD = ("low_hz", "high_hz", "notch_hz", "uv_per_mm", "mm_per_s", "page_s")
_ARTEFACT_COMMANDS = "reduce_artefacts", "show_original"


class Appearance(Controller):
    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self.theme: Theme | None = None
        self._unfitted_uv_per_mm: float | None = None
        session.closed.connect(self._unfit)
        session.closed.connect(self._show_as_recorded)
        menus, settings, trends = self.menus, self.settings, station.trends
        menus.bind(
            larger=lambda: self._enlarge(1),
            smaller=lambda: self._enlarge(-1),
            fit=self._fit,
            zoom_in=lambda: self._lengthen(-1),
            zoom_out=lambda: self._lengthen(1),
            notch=self._next_notch,
            defaults=lambda: settings.change(**{n: getattr(Preferences(), n) for n in _STANDARD}),
            elapsed=lambda: settings.change(elapsed=not settings.now.elapsed),
            reduce_artefacts=self._reduce_artefacts,
            show_original=self._show_original,
            clip_traces=lambda: settings.change(clip_traces=not settings.now.clip_traces),
            drag_adds=self._choose_tool,
            clear=self._clear,
            trends_in=lambda: trends.zoom(2),
            trends_out=lambda: trends.zoom(0.5),
            calibrate=self._calibrate,
            full_screen=self._toggle_full_screen,
        )
        self.traces.sensitivity_stepped.connect(self._enlarge)
        trends.hidden_rows_changed.connect(self._hide_trends)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._follow)
        settings.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        now, trends = self.settings.now, self.station.trends
        reduce, original = (self.menus[name].isChecked() for name in _ARTEFACT_COMMANDS)
        display = replace(
            now.display, clip=now.clip_traces, reduce_artefacts=reduce, show_original=original
        )
        self.menus["clip_traces"].setChecked(now.clip_traces)
        if display != self.traces.display:
            self.traces.set_display(display)
            trends.set_elapsed(now.elapsed)
        self.menus["elapsed"].setChecked(now.elapsed)
        if (theme := theme_named(now.theme)) != self.theme:
            self._use(theme)
        choose = self.settings.change
        themes = (Choice(t.capitalize(), partial(choose, theme=t), t == now.theme) for t in THEMES)
        self.menus.fill("themes", themes)
        hidden = self._hidden_trends()
        if hidden != trends.hidden_rows:
            trends.set_hidden_rows(hidden)
        rows = (
            Choice(row.caption, partial(self._hide_trends, hidden ^ {row}), row not in hidden)
            for row in TrendRow
        )
        self.menus.fill("trends", rows)

    def _use(self, theme: Theme) -> None:
        self.theme, window = theme, self.shell.window
        apply_theme(theme)
        window.setStyleSheet(style_sheet(theme, window.font().pointSizeF()))
        self.station.set_theme(theme)

    def _hidden_trends(self) -> frozenset[TrendRow]:
        names = self.settings.now.hidden_trends
        if names is None:
            return hidden_at_first(self.shell.window.screen().availableSize().height())
        return frozenset(row for row in TrendRow if row in names)

    def _hide_trends(self, rows: frozenset[TrendRow]) -> None:
        self.settings.change(hidden_trends=tuple(sorted(map(str, rows))))

    def _reduce_artefacts(self) -> None:
        self._follow()
        if not self.traces.reduces_artefacts:
            self.menus["show_original"].setChecked(False)
            self.shell.status.tell("The EEG is shown as recorded.")
        elif impossible := unreduced(self.session.recording):
            self.shell.status.tell(
                f"With these channels, no {' or '.join(impossible)} can be reduced."
            )
            if len(impossible) == 2:
                self._show_as_recorded()
        else:
            self.shell.status.tell(f"{LABEL}, on the screen only. Shift+X shows the original too.")

    def _show_original(self) -> None:
        if self.menus["show_original"].isChecked():
            self.menus["reduce_artefacts"].setChecked(True)
            self._reduce_artefacts()
        self._follow()

    def _show_as_recorded(self) -> None:
        """End artefact reduction, so that every recording is first seen as it is."""
        for name in _ARTEFACT_COMMANDS:
            self.menus[name].setChecked(False)
        self._follow()

    def _clear(self) -> None:
        self.traces.clear_pointer()
        self.shell.banner.clear()

    def _fit(self) -> None:
        self._unfitted_uv_per_mm = self._unfitted_uv_per_mm or self.settings.now.uv_per_mm
        self.settings.change(uv_per_mm=self.traces.fitting_uv_per_mm())

    def _unfit(self) -> None:
        """Undo a fit: fitted to one child's seizure, the next patient's EEG would look flat."""
        self.settings.change(uv_per_mm=self._unfitted_uv_per_mm or self.settings.now.uv_per_mm)
        self._unfitted_uv_per_mm = None

    def _enlarge(self, steps: int) -> None:
        self.settings.change(uv_per_mm=stepped(UV_PER_MM, self.settings.now.uv_per_mm, -steps))

    def _lengthen(self, steps: int) -> None:
        """Through the paper speeds while they last, and on through fixed page lengths."""
        now = self.settings.now
        speed = stepped(MM_PER_S, now.mm_per_s, -steps)
        if now.page_s is None and speed != now.mm_per_s:
            self.settings.change(mm_per_s=speed)
        else:
            self.settings.change(page_s=stepped(PAGE_S, self.traces.page_s, steps))

    def _next_notch(self) -> None:
        place = NOTCH_HZ.index(self.settings.now.notch_hz) + 1
        self.settings.change(notch_hz=NOTCH_HZ[place % len(NOTCH_HZ)])

    def _choose_tool(self) -> None:
        adds = self.menus["drag_adds"].isChecked()
        self.traces.set_tool(Tool.ADD if adds else Tool.RULER)
        self.shell.status.tell(f"Dragging now {'marks a seizure' if adds else 'measures'}.")

    def _calibrate(self) -> None:
        dialog = CalibrationDialog(self.shell.window, self.settings.now.calibration)
        dialog.ask(lambda: self.settings.change(calibration=dialog.calibration))

    def _toggle_full_screen(self) -> None:
        window = self.shell.window
        window.setWindowState(window.windowState() ^ Qt.WindowState.WindowFullScreen)
