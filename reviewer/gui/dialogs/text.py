"""Ask for one line of text: a comment, a name, a time."""

from PySide6.QtWidgets import QLineEdit, QWidget

from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.widgets import label


class TextDialog(Dialog):
    def __init__(
        self, parent: QWidget, title: str, prompt: str, text: str = "", *more: QWidget
    ) -> None:
        super().__init__(parent, title)
        self.field = QLineEdit(text)
        self.field.setAccessibleName(title)
        self.field.selectAll()
        self.lay_out(label(prompt, wrap=True), self.field, *more)
        self.field.setFocus()

    @property
    def text(self) -> str:
        return self.field.text().strip()
