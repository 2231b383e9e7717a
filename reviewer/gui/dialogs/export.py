"""What to export, and in which form."""

from collections.abc import Callable
from enum import Enum
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QRadioButton, QWidget

from reviewer.export.review_files import ExportOptions
from reviewer.gui.dialogs.base import Dialog, choose_target
from reviewer.gui.dialogs.question import QuestionDialog
from reviewer.gui.widgets import column, label, row
from reviewer.review.rows import Progress, Status
from reviewer.review.snapshot import Snapshot
from reviewer.support.errors import ReviewerError
from reviewer.support.guard import WouldReplace
from reviewer.support.text import counted


class Form(Enum):
    EDF = "&EDF+ annotations"
    TSV = "SzCORE &TSV"
    CSV = "CS&V for a spreadsheet"
    COPY = "A copy of the recording &with the events"
    CLIP = "A c&lip around the selected event"
    TRAIL = "The au&dit trail: who decided what, as CSV"


_EXTRAS = {
    Status.UNSURE: "&Unsure",
    Status.UNDECIDED: "U&ndecided",
    Status.REJECTED: "&Rejected",
}


class ExportDialog(Dialog):
    def __init__(self, parent: QWidget, snapshot: Snapshot, event_selected: bool) -> None:
        super().__init__(parent, "Export", "Export…")
        progress = snapshot.progress
        self.forms = {form: QRadioButton(form.value) for form in Form}
        self.forms[Form.CLIP].setEnabled(event_selected)
        self.extras = {
            status: QCheckBox(f"{text} ({getattr(progress, status):,})")
            for status, text in _EXTRAS.items()
        }
        self.anonymize = QCheckBox("&Anonymize: no name or identifier, dates shifted")
        self.keep_text = QCheckBox("&Keep notes and comments, which may name the patient")
        self.caution = label(_caution(progress, snapshot.analysed), "warning", wrap=True)
        for choice in (*self.forms.values(), self.anonymize):
            choice.toggled.connect(self._enable)
        self.lay_out(
            label(counted(len(snapshot.seizures), "accepted seizure"), "heading"),
            self.caution,
            column(label("As", "muted"), *self.forms.values(), spacing=4),
            column(label("Also include", "muted"), row(*self.extras.values(), None), spacing=4),
            column(label("Privacy", "muted"), self.anonymize, self.keep_text, spacing=4),
            width=480,
        )
        self.caution.setVisible(bool(self.caution.text()))
        self.forms[Form.EDF].setChecked(True)
        self.forms[Form.EDF].setFocus()

    @property
    def form(self) -> Form:
        return next(form for form, choice in self.forms.items() if choice.isChecked())

    @property
    def options(self) -> ExportOptions:
        extras = (status for status, choice in self.extras.items() if choice.isChecked())
        return ExportOptions(
            statuses=frozenset({Status.ACCEPTED, *extras}),
            with_signals=self.form in (Form.COPY, Form.CLIP),
            anonymize=self.anonymize.isChecked(),
            keep_text=self.keep_text.isEnabled() and self.keep_text.isChecked(),
        )

    def _enable(self) -> None:
        """The audit trail is always whole, and names the reviewers."""
        events = not self.forms[Form.TRAIL].isChecked()
        for choice in (*self.extras.values(), self.anonymize):
            choice.setEnabled(events)
        if not events:
            self.anonymize.setChecked(False)
        self.keep_text.setEnabled(self.anonymize.isChecked())


def _caution(progress: Progress, analysed: bool) -> str:
    sentences = []
    if progress.undecided:
        verb = "is" if progress.undecided == 1 else "are"
        sentences.append(f"{counted(progress.undecided, 'event')} {verb} still undecided.")
    if not analysed:
        sentences.append("The detector has not seen the whole recording.")
    return " ".join(sentences)


def choose_output(
    parent: QWidget,
    title: str,
    suggestion: Path,
    check: Callable[[Path], object],
    write: Callable[[Path, bool], object],
) -> None:
    """Ask where to write, and call `write(path, overwrite)` unless the user cancels.

    Where `check` raises `WouldReplace`, the user is told what is there, and must confirm.
    """
    path = choose_target(parent, title, suggestion)
    if path is None:
        return
    try:
        check(path)
    except WouldReplace as objection:
        question = f"{path.name}: {objection.cause}. Replace it? It cannot be brought back."
        QuestionDialog(parent, title, question, "Replace").ask(lambda: write(path, True))
        return
    except ReviewerError:
        pass  # `write` meets the same failure, and shows it as it shows any other
    write(path, False)
