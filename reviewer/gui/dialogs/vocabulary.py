"""Edit the words by which a note is recognised as a seizure, and try them on a note."""

from PySide6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from reviewer.annotations.vocabulary import Meaning, Vocabulary
from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.widgets import button, column, label, row

_LISTS = {
    "seizure": "A seizure",
    "end": "Its end",
    "negation": "Cancels what follows",
    "doubt": "Casts doubt",
}
_READINGS = {
    Meaning.SEIZURE: "is a seizure",
    Meaning.END: "ends a seizure",
    Meaning.BARE_END: "ends a seizure, if one has begun",
}
_ADVICE = "One word or phrase a line. Case, digits and punctuation do not matter."


class VocabularyDialog(Dialog):
    def __init__(self, parent: QWidget, vocabulary: Vocabulary) -> None:
        super().__init__(parent, "Words that mean a seizure", "Save")
        self.lists = {name: QPlainTextEdit(tabChangesFocus=True) for name in _LISTS}
        self.trial = QLineEdit(placeholderText="Type a note to try")
        self.trial.setAccessibleName("A note to try")
        self.trial.textChanged.connect(self._try)
        self.reading = label(role="heading")
        for name, editor in self.lists.items():
            editor.setAccessibleName(_LISTS[name])
            editor.textChanged.connect(self._try)
        lists = (column(label(_LISTS[name], "heading"), self.lists[name]) for name in _LISTS)
        restore = button("Restore the built-in words", lambda: self._show(Vocabulary()))
        trial = row(self.trial, self.reading, None, restore)
        self.lay_out(label(_ADVICE, "muted"), row(*lists), trial, width=760)
        self.resize(760, 460)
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
