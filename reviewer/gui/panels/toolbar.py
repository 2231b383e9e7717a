"""The controls above the traces."""

from collections.abc import Iterable

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QFrame, QSlider

from reviewer.gui.menus import Menus
from reviewer.gui.settings import PAGES_PER_S, Preferences, Settings
from reviewer.gui.traces import display
from reviewer.gui.widgets import Chooser, label, row

_SLIDER_STEPS = 100
_GAP_PX, _MARGINS_PX = 12, 20


class Toolbar(QFrame):
    """Its filters and scales change the settings, and follow them."""

    def __init__(self, menus: Menus, settings: Settings) -> None:
        super().__init__()
        self.setObjectName("toolbar")
        self._settings = settings
        self.montage = Chooser("Montage (keys 1 to 9)")
        self.montage.setMaximumWidth(200)
        self.timebase = Chooser("Paper speed, or time on a page (+ and −)", _timebases())
        self.timebase.chosen.connect(lambda values: settings.change(**values))
        self.choosers = {
            "low_hz": Chooser("Low-frequency filter", _in_unit(display.LOW_HZ, "Hz")),
            "high_hz": Chooser("High-frequency filter", _in_unit(display.HIGH_HZ, "Hz")),
            "notch_hz": Chooser("Notch filter (H)", _in_unit(display.NOTCH_HZ, "Hz")),
            "uv_per_mm": Chooser("Sensitivity (↑ and ↓)", _in_unit(display.UV_PER_MM, "µV/mm")),
            "pages_per_s": Chooser("Pages a second (, and .)", _paces()),
        }
        for name, chooser in self.choosers.items():
            chooser.chosen.connect(lambda value, name=name: settings.change(**{name: value}))
        self.slider = SensitivitySlider()
        self.flagged = label(role="muted")
        self.flagged.setMinimumWidth(self.fontMetrics().horizontalAdvance("000 flagged"))
        self._lay_out(menus)
        settings.changed.connect(self._follow)
        self._follow()

    def _lay_out(self, menus: Menus) -> None:
        low, high, notch, gain, pace = self.choosers.values()
        filters = [
            row(label(name, "muted"), chooser, spacing=4)
            for name, chooser in (("LFF", low), ("HFF", high), ("Notch", notch))
        ]
        self._halves = (
            row(self.montage, *filters, row(gain, self.timebase, spacing=4), spacing=_GAP_PX),
            row(
                row(menus.button("auto_page", "Auto-page"), pace, spacing=4),
                None,
                row(label("Detector sensitivity", "muted"), self.slider, self.flagged),
                spacing=_GAP_PX,
            ),
        )
        self._layout = layout = row(*self._halves, spacing=_GAP_PX)
        layout.setContentsMargins(10, 3, 10, 6)
        layout.setAlignment(self._halves[0], Qt.AlignmentFlag.AlignLeft)
        self.setLayout(layout)

    def minimumSizeHint(self) -> QSize:
        """As narrow as its wider half, since it wraps."""
        width = max(half.minimumSize().width() for half in self._halves) + _MARGINS_PX
        return QSize(width, super().minimumSizeHint().height())

    def resizeEvent(self, event: QResizeEvent) -> None:
        """Wrap into two rows where one would cut the controls' text."""
        needed = sum(half.minimumSize().width() for half in self._halves) + _GAP_PX + _MARGINS_PX
        directions, wraps = QBoxLayout.Direction, self.width() < needed
        self._layout.setDirection(directions.TopToBottom if wraps else directions.LeftToRight)
        self._layout.setSpacing(3 if wraps else _GAP_PX)

    def _follow(self) -> None:
        now = self._settings.now
        for name, chooser in self.choosers.items():
            chooser.select(getattr(now, name))
        self.timebase.select(_timebase_of(now))


class SensitivitySlider(QSlider):
    """Further right flags more: the threshold falls from 0.99 to 0.01."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.setAccessibleName("Detector sensitivity")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setRange(1, _SLIDER_STEPS - 1)
        self.setPageStep(5)
        self.setMinimumWidth(70)
        self.setMaximumWidth(180)

    @property
    def threshold(self) -> float:
        return (_SLIDER_STEPS - self.value()) / _SLIDER_STEPS

    def show_threshold(self, threshold: float) -> None:
        self.blockSignals(True)
        self.setValue(round(_SLIDER_STEPS * (1 - threshold)))
        self.blockSignals(False)
        self.setToolTip(f"Flags events with a confidence of {threshold:.2f} or more (Ctrl+↑ and ↓)")


def _in_unit(values: Iterable[float | None], unit: str) -> list[tuple[str, float | None]]:
    return [(f"{value:g} {unit}" if value else "Off", value) for value in values]


def _paces() -> list[tuple[str, float]]:
    return [(f"{pace:g} page{'s' * (pace > 1)}/s", pace) for pace in PAGES_PER_S]


def _timebases() -> list[tuple[str, dict[str, float | None]]]:
    choices: list[tuple[str, dict[str, float | None]]] = [
        (f"{mm} mm/s", {"page_s": None, "mm_per_s": mm}) for mm in display.MM_PER_S
    ]
    for s in display.PAGE_S:
        choices.append((f"{s} s/page" if s < 60 else f"{s // 60} min/page", {"page_s": s}))
    return choices


def _timebase_of(now: Preferences) -> dict[str, float | None]:
    return {"page_s": now.page_s} if now.page_s else {"page_s": None, "mm_per_s": now.mm_per_s}
