"""Ask before doing something that is probably a slip."""

from PySide6.QtWidgets import QWidget

from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.widgets import label


class QuestionDialog(Dialog):
    def __init__(self, parent: QWidget, title: str, question: str, confirm: str) -> None:
        super().__init__(parent, title, confirm)
        self.lay_out(label(question, wrap=True))
        self.default_to_cancel()
