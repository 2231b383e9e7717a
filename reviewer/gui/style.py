"""The look of Qt's own widgets, in a theme's colours. Widgets pick a look by their `role`."""

from dataclasses import asdict
from string import Template

from PySide6.QtGui import QColor

from reviewer.gui.theme import Theme
from reviewer.support.places import resource

_SHEET = Template("""
QMenuBar { background: $window; padding: 1px 4px; }
QMenuBar::item { padding: 3px 9px; border-radius: 4px; }
QMenuBar::item:selected { background: $selected; }
QStatusBar { border-top: 1px solid $line; }
QStatusBar::item { border: none; }
QSplitter::handle { background: $line; }
#toolbar { border-bottom: 1px solid $line; }
#details, #finish { border-top: 1px solid $line; }
#finish { background: $selected; }
#finish[finished="true"] { background: $done; }
QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }
QToolTip { background: $paper; color: $text; border: 1px solid $border; padding: 3px; }

QLabel[role="title"] { font-size: ${title_pt}pt; font-weight: 600; }
QLabel[role="heading"] { font-weight: 600; }
QLabel[role="muted"] { color: $muted; }
QLabel[role="error"] { color: $expert; }
QLabel[role="warning"] { color: $warning; }
QLabel[role="badge"] {
    color: $paper; background: $warning; font-weight: 600; border-radius: 4px; padding: 1px 8px;
}
QLabel[role="key"] {
    background: $paper; border: 1px solid $border; border-radius: 4px; padding: 0 3px;
}
QLabel[role="drop"] {
    color: $muted; border: 1px dashed $border; border-radius: 8px; padding: 24px;
}

QPushButton, QComboBox, QLineEdit {
    background: $button; border: 1px solid $border; border-radius: 5px; padding: 4px 11px;
}
QLineEdit { background: $paper; padding: 4px 6px; }
QComboBox { padding: 3px 2px 3px 7px; combobox-popup: 0; }
QComboBox::drop-down { border: none; width: 17px; }
QComboBox::down-arrow { image: url("$chevron"); width: 9px; height: 9px; }
QComboBox QAbstractItemView { background: $paper; selection-background-color: $accent; }
QPushButton:hover, QComboBox:hover { border-color: $muted; }
QPushButton:focus, QComboBox:focus, QLineEdit:focus { border-color: $accent; }
QPushButton:pressed, QPushButton:checked { background: $selected; border-color: $accent; }
QPushButton[role="primary"] { background: $accent; border-color: $accent; color: $paper; }
QPushButton[role="primary"]:focus, QPushButton[role="primary"]:hover { border-color: $text; }
QPushButton[role="accept"] { color: $detection; font-weight: 600; }
QPushButton[role="reject"] { color: $expert; font-weight: 600; }
QPushButton:disabled { background: $window; border-color: $line; color: $faint; }
QPushButton[role="quiet"], QPushButton[role="link"] {
    background: transparent; border-color: transparent; padding: 2px 7px;
}
QPushButton[role="link"] { color: $accent; }
QStatusBar QPushButton#remarks { color: $warning; }
QPushButton[role="link"]:disabled { color: $faint; }
QPushButton[role="quiet"]:hover, QPushButton[role="link"]:hover,
QPushButton[role="quiet"]:focus, QPushButton[role="link"]:focus { background: $selected; }
#welcome QPushButton { padding: 9px 12px; }
#welcome QPushButton[role="link"] { padding: 3px 0; }
#details QPushButton { padding: 5px 4px; }

QProgressBar { background: $line; border: none; border-radius: 2px; max-height: 5px; }
QProgressBar::chunk { background: $accent; border-radius: 2px; }
QSlider::groove:horizontal { height: 4px; background: $border; border-radius: 2px; }
QSlider::sub-page:horizontal { background: $accent; border-radius: 2px; }
QSlider::sub-page:horizontal:disabled { background: $border; }
QSlider::handle:horizontal {
    width: 12px; margin: -5px 0; border-radius: 7px; background: $paper; border: 1px solid $muted;
}
QSlider::handle:horizontal:focus { border-color: $accent; }

QTableView {
    border: 1px solid $line; gridline-color: $line; outline: none;
    selection-background-color: $selected; selection-color: $text;
}
#recordings::item { padding: 0 6px; }
#recordings::item:selected { background: $selected; color: $text; }
#events { border: none; border-top: 1px solid $line; }
QHeaderView::section {
    background: $window; color: $muted; border: none; border-bottom: 1px solid $line;
    padding: 5px 6px;
}
QScrollBar:vertical { background: transparent; width: 11px; }
QScrollBar::handle:vertical {
    background: $border; border-radius: 3px; margin: 2px; min-height: 28px;
}
QScrollBar::add-line:vertical, QScrollBar::sub-line:vertical { height: 0; }
QScrollBar::add-page:vertical, QScrollBar::sub-page:vertical { background: none; }

QFrame[message] { background: $selected; border-bottom: 1px solid $line; }
QFrame[message="done"] { background: $done; }
QFrame[message="error"] { background: $failed; border-left: 4px solid $expert; }
""")


def style_sheet(theme: Theme, font_pt: float) -> str:
    return _SHEET.substitute(
        asdict(theme),
        line=mixed(theme.window, theme.border, 0.6),
        faint=mixed(theme.window, theme.muted, 0.6),
        selected=mixed(theme.paper, theme.accent, 0.16),
        done=mixed(theme.paper, theme.detection, 0.14),
        failed=mixed(theme.paper, theme.expert, 0.13),
        title_pt=round(2 * font_pt),
        chevron=resource("icon-chevron.svg").as_posix(),
    )


def mixed(ground: str, tint: str, share: float) -> str:
    """`ground` with this share of `tint`."""
    channels = zip(bytes.fromhex(ground[1:]), bytes.fromhex(tint[1:]), strict=True)
    red, green, blue = (round(old + share * (new - old)) for old, new in channels)
    return QColor(red, green, blue).name()
