"""Dialogs about readers: the user's own name, and taking in another reader's review."""

from PySide6.QtWidgets import QCheckBox, QWidget

from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.dialogs.text import TextDialog
from reviewer.gui.widgets import label, literal

_PROMPT = "This name is saved with your next decisions, and printed in reports."


class ReaderDialog(TextDialog):
    """`signed` is the name under which the open review already holds this user's decisions."""

    def __init__(self, parent: QWidget, name: str, signed: str) -> None:
        same_person = QCheckBox(literal(f"The decisions signed “{signed}” are mine too"))
        super().__init__(parent, "Reader’s name", _PROMPT, name, same_person)
        self.same_person = same_person
        same_person.setVisible(bool(signed))


class TakeReviewDialog(Dialog):
    """Asks before the verdicts show, so that a second reader can stay blind to them."""

    def __init__(self, parent: QWidget, about: str, reader: str) -> None:
        super().__init__(parent, "Open a review", "Open")
        self.blind = QCheckBox("&Hide other readers’ verdicts until I finish")
        effect = f"Its decisions join this review, and none is lost. You are reading as {reader}."
        self.lay_out(label(about, "heading", wrap=True), label(effect, wrap=True), self.blind)
