"""What all dialogs share: a frame with buttons, and file choosers."""

from collections.abc import Callable, Iterable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QPushButton, QWidget

from reviewer.gui.widgets import Item, column, label
from reviewer.support.errors import ReviewerError


class Dialog(QDialog):
    """Opens without blocking, is cancelled when the recording closes, and then deletes itself."""

    def __init__(self, parent: QWidget, title: str, confirm: str | None = "OK") -> None:
        """With no `confirm` text the dialog only informs."""
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.problem = label(role="error", wrap=True)
        self.problem.hide()
        self._confirmed: Callable[[], object] = lambda: None
        self._buttons = QDialogButtonBox(self)
        self._buttons.accepted.connect(self.accept)
        self._buttons.rejected.connect(self.reject)
        roles = QDialogButtonBox.ButtonRole
        self.confirm = QPushButton(confirm or "Close")
        self.confirm.setProperty("role", "primary")  # before it has a parent, and is styled
        self._buttons.addButton(self.confirm, roles.AcceptRole)
        self.confirm.setDefault(True)
        self.cancel = QPushButton("Cancel", autoDefault=False)
        if confirm:
            self._buttons.addButton(self.cancel, roles.RejectRole)

    def lay_out(self, *items: Item, width: int = 440) -> None:
        layout = column(*items, self.problem, self._buttons, spacing=12)
        layout.setContentsMargins(20, 18, 20, 16)
        layout.addStrut(width - 40)
        self.setLayout(layout)

    def default_to_cancel(self) -> None:
        """Let Return cancel, so that a hurried key changes nothing."""
        for button, role in ((self.confirm, ""), (self.cancel, "primary")):
            button.setDefault(bool(role))
            button.setProperty("role", role)
            button.style().polish(button)
        self.cancel.setFocus()

    def ask(self, confirmed: Callable[[], object]) -> None:
        """Open. If `confirmed` raises a `ReviewerError`, the dialog stays and shows it."""
        self._confirmed = confirmed
        self.open()

    def accept(self) -> None:
        try:
            self._confirmed()
        except ReviewerError as error:
            self.problem.setText(str(error))
            self.problem.show()
        else:
            super().accept()


def file_filter(kind: str, suffixes: Iterable[str]) -> str:
    patterns = " ".join(f"*{suffix}" for suffix in suffixes)
    return f"{kind} ({patterns})"


def choose_files(parent: QWidget, title: str, folder: Path, kinds: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(folder), f"{kinds};;All files (*)")
    return [Path(name) for name in names]


def choose_file(parent: QWidget, title: str, folder: Path, kinds: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(folder), f"{kinds};;All files (*)")
    return Path(name) if name else None


def choose_folder(parent: QWidget, title: str, folder: Path) -> Path | None:
    name = QFileDialog.getExistingDirectory(parent, title, str(folder))
    return Path(name) if name else None


def choose_target(parent: QWidget, title: str, suggestion: Path) -> Path | None:
    """Where to write a file with the suggestion's suffix. The user confirms any overwriting."""
    suffix = suggestion.suffix
    while True:
        kinds = f"{suffix[1:].upper()} files (*{suffix})"
        name, _ = QFileDialog.getSaveFileName(parent, title, str(suggestion), kinds)
        if not name or name.lower().endswith(suffix.lower()):
            return Path(name) if name else None
        suggestion = Path(name + suffix)
        if not suggestion.exists():  # otherwise ask again: the chooser checked another name
            return suggestion
