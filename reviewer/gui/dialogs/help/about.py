"""What the program is, and what it is not."""

from PySide6.QtWidgets import QWidget

from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.panels.welcome import NOT_A_DEVICE, logo
from reviewer.gui.widgets import column, label, row
from reviewer.support.places import data_folder
from reviewer.support.version import __version__


class AboutDialog(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "About Seizure Reviewer", confirm=None)
        name = column(
            label("Seizure Reviewer", "title"),
            label(f"Version {__version__} · BSD-3-Clause licence", "muted"),
            spacing=0,
        )
        self.lay_out(
            row(logo(56), name, None, spacing=14),
            label(
                f"{NOT_A_DEVICE} The detector misses seizures and raises false alarms.", "", True
            ),
            label(f"Reviews and settings are kept in {data_folder()}", "muted", wrap=True),
            width=480,
        )
