"""The notes: listing them, and saying what their wording means."""

from collections.abc import Sequence

from reviewer.annotations.answers import save_answers
from reviewer.annotations.event import Event
from reviewer.annotations.read.doubts import Doubt, doubts
from reviewer.annotations.read.marks import MAYBE_SEIZURES, Marks, load_marks, load_wording
from reviewer.annotations.vocabulary import load_vocabulary, save_vocabulary
from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.dialogs.marks.confirm import ConfirmDialog
from reviewer.gui.dialogs.marks.notes import NotesDialog
from reviewer.gui.dialogs.vocabulary import VocabularyDialog
from reviewer.gui.panels.banner import Level
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.support.text import counted

_MARGIN = 12  # between a dialog and the window's corner


def remark_on(session: Session, marks: Marks) -> None:
    """List the marks' warnings. Doubtful notes have a message of their own."""
    session.remark("marks", (notice for notice in marks.warnings if notice.code != MAYBE_SEIZURES))


class Notes(Controller):
    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self._worker = shell.worker("Reading the notes", stoppable=False)
        session.review_opened.connect(self._offer_confirming)
        self.menus.bind(notes=self._list, confirm_notes=self._confirm, vocabulary=self._edit_words)

    def _list(self) -> None:
        review = self.session.review
        own = (mark.event for mark in review.own_marks)
        listed = {note for row in review.all_rows for note in (*row.marks, *row.presses)}
        notes = sorted((*review.notes, *listed, *own), key=lambda note: note.onset_s)
        if not notes:
            self.shell.status.tell("This recording has no notes.")
            return
        dialog = NotesDialog(self.shell.window, notes, self.clock, self.traces.start_s)
        dialog.chosen.connect(self._show)
        dialog.ask(dialog.announce)
        self._move_aside(dialog)

    def _confirm(self) -> None:
        recording = self.session.recording
        self._worker.start(lambda job: doubts(recording), self._ask)

    def _ask(self, found: Sequence[Doubt]) -> None:
        def save() -> None:
            recording = self.session.recording
            save_answers(recording, dialog.answers, load_wording(recording).vocabulary)
            self._read_again()

        if not found:
            self.shell.status.tell("No note of this recording is in doubt.")
            return
        dialog = ConfirmDialog(self.shell.window, found, self.clock)
        dialog.chosen.connect(self._show)
        dialog.ask(save)
        dialog.announce()
        self._move_aside(dialog)

    def _edit_words(self) -> None:
        def save() -> None:
            save_vocabulary(dialog.vocabulary)
            if self.session.level >= Needs.REVIEW:
                self._read_again()

        with self.shell.attempt("vocabulary"):
            dialog = VocabularyDialog(self.shell.window, load_vocabulary())
            dialog.ask(save)

    def _read_again(self) -> None:
        recording = self.session.recording
        self._worker.start(lambda job: load_marks(recording), self._replace_marks)

    def _replace_marks(self, marks: Marks) -> None:
        remark_on(self.session, marks)
        self.session.review.set_marks(marks.events)
        self.session.refresh()
        self._offer_confirming()

    def _offer_confirming(self) -> None:
        count = sum(note.maybe_seizure for note in self.session.review.notes)
        if not count:
            self.shell.banner.dismiss(MAYBE_SEIZURES)
            return
        text = f"{counted(count, 'note')} might be {'a seizure' if count == 1 else 'seizures'}."
        self.shell.banner.say(MAYBE_SEIZURES, text, Level.NOTE, ("Confirm…", self._confirm))

    def _show(self, note: Event) -> None:
        self.traces.show_event(min(max(note.onset_s, 0.0), self.session.recording.duration_s))

    def _move_aside(self, dialog: Dialog) -> None:
        """Put the dialog in the lower right corner, where it hides least of the page."""
        window = self.shell.window
        corner = window.mapToGlobal(window.rect().bottomRight())
        size = dialog.frameGeometry().size()
        dialog.move(corner.x() - size.width() - _MARGIN, corner.y() - size.height() - 3 * _MARGIN)
