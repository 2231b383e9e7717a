"""The light and dark colours of everything on screen."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from reviewer.recording.montage.derivation import Derivation, Side
from reviewer.recording.recording import SignalKind


@dataclass(frozen=True, slots=True)
class Theme:
    """Colours as `#rrggbb`."""

    name: str
    window: str  # around the content
    paper: str  # behind traces, lists and fields
    button: str
    text: str
    muted: str  # secondary text, and whatever is rejected or switched off
    border: str
    grid: str
    accent: str  # selection, the cursor, the ruler
    left: str
    right: str
    midline: str
    other_signal: str
    expert: str
    detection: str
    added: str  # a seizure that the reviewer marked
    note: str
    warning: str
    night: str

    def trace_colour(self, derivation: Derivation) -> str:
        if derivation.kind is not SignalKind.EEG:
            return self.other_signal
        return {Side.LEFT: self.left, Side.RIGHT: self.right}.get(derivation.side, self.midline)

    def tint(self, colour: str, strength: float) -> QColor:
        """The paper, stained with a colour by a share from 0 to 1."""
        paper, stain = (bytes.fromhex(name[1:]) for name in (self.paper, colour))
        return QColor(*(round(a + (b - a) * strength) for a, b in zip(paper, stain, strict=True)))


LIGHT = Theme(
    name="light",
    window="#f1f2f4",
    paper="#fffffc",
    button="#fafbfc",
    text="#1b1f24",
    muted="#667080",
    border="#c5cad2",
    grid="#d9dce0",
    accent="#1f66d0",
    left="#123f9e",
    right="#a3161c",
    midline="#1b1f24",
    other_signal="#5b4a78",
    expert="#d32f2f",
    detection="#178040",
    added="#8140c4",
    note="#8a6100",
    warning="#a85500",
    night="#c9d2ea",
)
DARK = Theme(
    name="dark",
    window="#22262c",
    paper="#14171b",
    button="#30353d",
    text="#e3e6ea",
    muted="#939ca9",
    border="#434a55",
    grid="#2f353d",
    accent="#5c9dff",
    left="#86b8ff",
    right="#ff958c",
    midline="#dfe3e8",
    other_signal="#c3b1e6",
    expert="#ff6659",
    detection="#45c476",
    added="#bf8cff",
    note="#e0b84f",
    warning="#ffab47",
    night="#303d66",
)


def theme_named(name: str) -> Theme:
    """`light` or `dark`; any other name gives the one that the desktop prefers."""
    prefers_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    return {"light": LIGHT, "dark": DARK}.get(name, DARK if prefers_dark else LIGHT)


def translucent(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def apply_theme(theme: Theme) -> None:
    """Colour Qt's own widgets. Those that paint themselves have a `set_theme`."""
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.button), QColor(theme.window))
    for colour, roles in (
        (theme.paper, (role.Base, role.ToolTipBase, role.HighlightedText)),
        (theme.window, (role.AlternateBase,)),
        (theme.text, (role.WindowText, role.Text, role.ButtonText, role.ToolTipText)),
        (theme.muted, (role.PlaceholderText,)),
        (theme.border, (role.Mid,)),
        (theme.accent, (role.Highlight, role.Link, role.Accent)),
    ):
        for colour_role in roles:
            palette.setColor(colour_role, QColor(colour))
    for colour_role in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, colour_role, translucent(theme.muted, 0.7))
    # The native styles ignore parts of a palette.
    if QApplication.style().name() != "fusion":
        QApplication.setStyle("Fusion")
    QApplication.setPalette(palette)
