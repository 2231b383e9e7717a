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
from reviewer.support.disk.guard import WouldReplace
from reviewer.support.errors import ReviewerError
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
        self.patient_events = QCheckBox(f"&Patient events ({len(snapshot.patient_events):,})")
        self.own_marks = QCheckBox(f"Readers’ own &marks ({len(snapshot.own_marks):,})")
        self.seizure_types = QCheckBox("Seizure t&ypes: sz_foc, sz_gen and sz_uo")
        self.anonymize = QCheckBox("&Anonymize: no name or identifier, dates shifted")
        self.keep_text = QCheckBox("&Keep notes and comments, which may name the patient")
        self.caution = label(_caution(progress, snapshot.analysed), "warning", wrap=True)
        for choice in (*self.forms.values(), self.anonymize):
            choice.toggled.connect(self._enable)
        self.lay_out(
            label(counted(len(snapshot.seizures), "accepted seizure"), "heading"),
            self.caution,
            column(label("As", "muted"), *self.forms.values(), spacing=4),
            column(
                label("Also include", "muted"),
                row(*self.extras.values(), None),
                row(self.patient_events, self.own_marks, None),
                self.seizure_types,
                spacing=4,
            ),
            column(label("Privacy", "muted"), self.anonymize, self.keep_text, spacing=4),
            width=480,
        )
        self.caution.setVisible(bool(self.caution.text()))
        self.patient_events.setVisible(bool(snapshot.patient_events))
        self.own_marks.setVisible(bool(snapshot.own_marks))
        self.seizure_types.setVisible(any(seizure.seizure_type for seizure in snapshot.seizures))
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
            patient_events=_ticked(self.patient_events),
            own_marks=_ticked(self.own_marks),
            seizure_types=_ticked(self.seizure_types),
            with_signals=self.form in (Form.COPY, Form.CLIP),
            anonymize=self.anonymize.isChecked(),
            keep_text=_ticked(self.keep_text),
        )

    def _enable(self) -> None:
        """The audit trail is always whole, and names the reviewers."""
        events = not self.forms[Form.TRAIL].isChecked()
        for choice in (*self.extras.values(), self.anonymize):
            choice.setEnabled(events)
        tsv = self.forms[Form.TSV].isChecked()
        self.seizure_types.setEnabled(tsv)
        for choice in (self.patient_events, self.own_marks):
            choice.setEnabled(events and not tsv)
        if not events:
            self.anonymize.setChecked(False)
        self.keep_text.setEnabled(self.anonymize.isChecked())


def _ticked(choice: QCheckBox) -> bool:
    return choice.isEnabled() and choice.isChecked()


def _caution(progress: Progress, analysed: bool) -> str:
    sentences = []
    if progress.undecided:
        verb = "is" if progress.undecided == 1 else "are"
        sentences.append(f"{counted(progress.undecided, 'event')} {verb} still undecided.")
    if waiting := progress.patient_events_undecided:
        sentences.append(f"Without a verdict: {counted(waiting, 'patient event')}.")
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
