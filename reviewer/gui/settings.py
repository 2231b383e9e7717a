"""What the window remembers between runs, in one JSON file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from reviewer.gui.traces import display
from reviewer.recording.montage.filters import Filters
from reviewer.support.disk.documents import read_document, write_document
from reviewer.support.errors import ReviewerError
from reviewer.support.places import data_folder

FORMAT_VERSION = 1
THEMES = ("system", "light", "dark")
PAGES_PER_S = (0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 10.0)
_SAVE_DELAY_MS = 1000

OwnMontage = tuple[str, tuple[tuple[str, str], ...]]  # its name, and its pairs of electrodes

_STANDARD = display.Display()


@dataclass(frozen=True, slots=True)
class Preferences:
    theme: str = "system"
    reviewer: str = ""
    recent: tuple[str, ...] = ()
    joined: tuple[tuple[str, ...], ...] = ()  # the parts of the recent ones that were joined
    geometry: str = ""  # Qt's own record, in hexadecimal
    list_width: float = 330
    trend_scale: float = 1.0  # their height over the one that their rows ask for
    montage: str = ""
    own_montages: tuple[OwnMontage, ...] = ()
    low_hz: float | None = _STANDARD.filters.low_hz
    high_hz: float | None = _STANDARD.filters.high_hz
    notch_hz: float | None = _STANDARD.filters.notch_hz
    uv_per_mm: float = _STANDARD.uv_per_mm
    mm_per_s: float = _STANDARD.mm_per_s
    page_s: float | None = _STANDARD.page_s
    calibration: float = _STANDARD.calibration
    elapsed: bool = _STANDARD.elapsed
    clip_traces: bool = False
    hide_identity: bool = False
    pages_per_s: float = 1.0
    models: tuple[tuple[str, str], ...] = ()  # identity and file of those loaded, newest first
    hidden_trends: tuple[str, ...] | None = None  # None leaves the choice to the screen's height

    @property
    def display(self) -> display.Display:
        filters = Filters(self.low_hz, self.high_hz, self.notch_hz)
        scales = self.uv_per_mm, self.mm_per_s, self.page_s, self.calibration
        return display.Display(filters, *scales, self.elapsed)


class Settings(QObject):
    """The preferences now, saved a moment after they change, so that no key waits for the disk."""

    changed = Signal()
    failed = Signal(str)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.path = data_folder() / "settings.json"
        self.now = Preferences()
        self._unsaved: dict[str, Any] = {}
        self._timer = QTimer(self, singleShot=True, interval=_SAVE_DELAY_MS)
        self._timer.timeout.connect(self.save)

    def load(self) -> None:
        """A value that makes no sense, say after an edit by hand, keeps its default."""
        try:
            stored = {
                name: _frozen(value)
                for name, value in read_document(self.path, FORMAT_VERSION).items()
            }
        except ReviewerError as error:
            self.failed.emit(f"The standard settings are used. {error}")
        else:
            sound = [name for name in _VALID.keys() & stored.keys() if _VALID[name](stored[name])]
            self.now = Preferences(**{name: stored[name] for name in sound})

    def change(self, **values: Any) -> None:
        if replace(self.now, **values) != self.now:
            self.now = replace(self.now, **values)
            self._unsaved |= values
            self._timer.start()
            self.changed.emit()

    def save(self) -> None:
        """Write only what changed here, and keep what another window has changed meanwhile."""
        self._timer.stop()
        if not self._unsaved:
            return
        try:
            write_document(self.path, FORMAT_VERSION, self._others() | self._unsaved)
            self._unsaved = {}
        except ReviewerError as error:
            self.failed.emit(f"Settings are not being saved. {error}")

    def _others(self) -> dict[str, Any]:
        try:
            return read_document(self.path, FORMAT_VERSION)
        except ReviewerError:  # `write_document` replaces a damaged file, and spares a newer one
            return {}


def stepped(choices: Sequence[float], value: float, steps: int) -> float:
    """The next of the ascending `choices` above or below `value`; the last one at either end."""
    if steps > 0:
        return next((choice for choice in choices if choice > value), choices[-1])
    return next((choice for choice in reversed(choices) if choice < value), choices[0])


def _frozen(value: Any) -> Any:
    return tuple(map(_frozen, value)) if isinstance(value, list) else value


def _is_switch(value: object) -> bool:
    return isinstance(value, bool)


def _is_text(value: object) -> bool:
    return isinstance(value, str)


def _are_texts(value: object) -> bool:
    return isinstance(value, tuple) and all(map(_is_text, value))


def _are_pairs(value: object) -> bool:
    return isinstance(value, tuple) and all(_are_texts(pair) and len(pair) == 2 for pair in value)


def _is_montage(value: object) -> bool:
    match value:
        case (str(), pairs):
            return _are_pairs(pairs)
    return False


def _between(least: float, most: float) -> Callable[[object], bool]:
    return lambda value: isinstance(value, int | float) and least <= value <= most


_VALID: dict[str, Callable[[object], bool]] = {
    "theme": THEMES.__contains__,
    "reviewer": _is_text,
    "recent": _are_texts,
    "joined": lambda value: isinstance(value, tuple) and all(map(_are_texts, value)),
    "geometry": _is_text,
    "list_width": _between(100, 2000),
    "trend_scale": _between(0.1, 20),
    "montage": _is_text,
    "own_montages": lambda value: isinstance(value, tuple) and all(map(_is_montage, value)),
    "low_hz": display.LOW_HZ.__contains__,
    "high_hz": display.HIGH_HZ.__contains__,
    "notch_hz": display.NOTCH_HZ.__contains__,
    "uv_per_mm": display.UV_PER_MM.__contains__,
    "mm_per_s": display.MM_PER_S.__contains__,
    "page_s": (None, *display.PAGE_S).__contains__,
    "calibration": _between(0.05, 20),
    "elapsed": _is_switch,
    "clip_traces": _is_switch,
    "hide_identity": _is_switch,
    "pages_per_s": PAGES_PER_S.__contains__,
    "models": _are_pairs,
    "hidden_trends": _are_texts,
}
