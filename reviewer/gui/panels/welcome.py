"""What the window shows while no recording is open."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QLabel, QWidget

from reviewer.gui.menus import Menus
from reviewer.gui.widgets import ElidedLabel, button, column, label, row
from reviewer.support.places import resource

NOT_A_DEVICE = "Research software, not a medical device. No data leaves this computer."
_MOST_RECENT = 6


class RecentEntry(NamedTuple):
    """A file, a folder, or the parts of a joined recording."""

    paths: tuple[Path, ...]

    @property
    def name(self) -> str:
        more = len(self.paths) - 1
        return f"{self.paths[0].name} + {more} more" if more else self.paths[0].name


def application_icon() -> QIcon:
    return QIcon(str(resource("icon.png")))


def logo(size: int) -> QLabel:
    picture = QLabel()
    picture.setPixmap(application_icon().pixmap(size, size))
    return picture


class Welcome(QWidget):
    chosen = Signal(object)  # a `RecentEntry`

    def __init__(self, menus: Menus) -> None:
        super().__init__()
        self._recent_area = column()
        self._recent = QWidget()
        self._recent_area.addWidget(self._recent)
        name = column(
            None,
            label("Seizure Reviewer", "title"),
            label("Find, review and export seizures in long EEG recordings", "muted"),
            None,
            spacing=2,
        )
        buttons = row(
            menus.button("open", "Open a recording…", "primary"),
            menus.button("open_folder", "Open a folder…"),
            menus.button("demo", "Try the synthetic demo"),
        )
        drop = label("or drop an EDF, BDF or other EEG file anywhere in this window", "drop")
        drop.setAlignment(Qt.AlignmentFlag.AlignCenter)
        card = QWidget()
        card.setObjectName("welcome")
        card.setFixedWidth(580)
        heading = row(logo(72), name, None, spacing=18)
        card.setLayout(column(heading, buttons, drop, self._recent_area, spacing=20))
        notice = row(None, label(NOT_A_DEVICE, "muted"), None)
        layout = column(None, row(None, card, None), None, notice)
        layout.setContentsMargins(16, 16, 16, 16)
        self.setLayout(layout)

    def show_recent(self, entries: Sequence[RecentEntry]) -> None:
        lines = column(spacing=2)
        if entries:
            lines.addWidget(label("Recent", "heading"))
        for entry in entries[:_MOST_RECENT]:
            name = self.fontMetrics().elidedText(entry.name, Qt.TextElideMode.ElideMiddle, 280)
            link = button(name, partial(self.chosen.emit, entry), "link")
            line = row(link, ElidedLabel(str(entry.paths[0].parent), "muted"), spacing=12)
            line.setStretch(1, 1)
            lines.addLayout(line)
        self._recent.hide()
        self._recent.deleteLater()
        self._recent = QWidget()
        self._recent.setLayout(lines)
        self._recent_area.addWidget(self._recent)
