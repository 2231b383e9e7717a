"""Edit the words by which a note is read, and try them on a note."""

from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from reviewer.annotations.vocabulary import MIGHT_BE, Meaning, Vocabulary
from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.widgets import button, column, label, row

_LISTS = {
    "seizure": "A seizure",
    "end": "Its end",
    "maybe": "Might be one",
    "doubt": "Casts doubt",
    "negation": "Cancels what follows",
    "look_alike": "Is not one",
    "patient_event": "A button press",
}
_READINGS = {
    Meaning.SEIZURE: "is a seizure",
    Meaning.END: "ends a seizure",
    Meaning.BARE_END: "ends a seizure, if one has begun",
    Meaning.BARE_START: "might be a seizure, if an end follows",
    Meaning.PATIENT_EVENT: "is a patient event",
    Meaning.DETECTION: "is a program’s detection",
    **dict.fromkeys(MIGHT_BE, "might be a seizure"),
}
_ADVICE = (
    "One word or phrase a line. Case, accents, digits and punctuation do not matter. "
    "A final * allows any ending."
)


class VocabularyDialog(Dialog):
    def __init__(self, parent: QWidget, vocabulary: Vocabulary) -> None:
        super().__init__(parent, "Words that mean a seizure", "Save")
        self.lists = {name: QPlainTextEdit(tabChangesFocus=True) for name in _LISTS}
        self.trial = QLineEdit(placeholderText="Type a note to try")
        self.trial.setMinimumWidth(340)
        self.trial.setAccessibleName("A note to try")
        self.trial.textChanged.connect(self._try)
        self.reading = label(role="heading")
        for name, editor in self.lists.items():
            editor.setAccessibleName(_LISTS[name])
            editor.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
            editor.textChanged.connect(self._try)
        lists = (column(label(_LISTS[name], "heading"), self.lists[name]) for name in _LISTS)
        restore = button("Restore the built-in words", lambda: self._show(Vocabulary()))
        trial = row(self.trial, self.reading, None, restore)
        self.lay_out(label(_ADVICE, "muted"), row(*lists), trial, width=900)
        self.resize(1160, 480)
        self._show(vocabulary)

    @property
    def vocabulary(self) -> Vocabulary:
        lines = {name: editor.toPlainText().splitlines() for name, editor in self.lists.items()}
        return Vocabulary(**{n: tuple(filter(None, map(str.strip, lines[n]))) for n in lines})

    def _show(self, vocabulary: Vocabulary) -> None:
        for name, editor in self.lists.items():
            editor.setPlainText("\n".join(getattr(vocabulary, name)))

    def _try(self) -> None:
        note = self.trial.text().strip()
        self.reading.setText(note and _READINGS.get(self.vocabulary.meaning(note), "stays a note"))
