"""Ask before doing something that is probably a slip."""

from PySide6.QtWidgets import QWidget

from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.widgets import label


class QuestionDialog(Dialog):
    """Return cancels, so that a hurried key changes nothing."""

    def __init__(self, parent: QWidget, title: str, question: str, confirm: str) -> None:
        super().__init__(parent, title, confirm)
        self.lay_out(label(question, wrap=True))
        self.confirm.setDefault(False)
        self.cancel.setDefault(True)
        self.cancel.setFocus()
