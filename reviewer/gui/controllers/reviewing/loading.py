"""Reading the open recording's marks and its saved review."""

from functools import partial

from reviewer.annotations.read.marks import Marks, load_marks
from reviewer.gui.controllers.base import Controller
from reviewer.gui.controllers.marks.notes import remark_on
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.recording.recording import Recording
from reviewer.review.review import Review
from reviewer.support.job import Job


class Loading(Controller):
    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self._worker = shell.worker("Reading marks", stoppable=False)
        self._worker.failed.connect(lambda: self._open_review(Marks((), ())))

    def load(self) -> None:
        self._worker.start(partial(_marks_of, self.session.recording), self._open_review)

    def _open_review(self, marks: Marks) -> None:
        session = self.session
        remark_on(session, marks)
        with self.shell.attempt("saved review", "This recording cannot be reviewed. "):
            session.attach(Review(session.recording, marks.events, self.settings.now.reviewer))
            if session.review.read_only:
                self.shell.fail("review", session.review.read_only)


def _marks_of(recording: Recording, job: Job) -> Marks:
    recording.source.fingerprint()  # the review asks for it next, on the window's thread
    return load_marks(recording)
