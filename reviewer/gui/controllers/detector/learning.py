"""Learning this patient from the review so far."""

from pathlib import Path
from typing import TYPE_CHECKING

from reviewer.detection.model import MODEL_FILE
from reviewer.detection.recipe import Output
from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.controllers.detector.detecting import Detecting
from reviewer.gui.controllers.reviewing.listing import Listing
from reviewer.gui.dialogs.export import choose_output
from reviewer.gui.panels.banner import Level
from reviewer.review.rows import SortOrder
from reviewer.support.disk.guard import check_output
from reviewer.support.job import Job

if TYPE_CHECKING:
    from reviewer.learning.personal import Learned


class Learning(Controller):
    def __init__(self, detecting: Detecting, listing: Listing) -> None:
        super().__init__(detecting.shell, detecting.session, detecting.station)
        self._detecting, self._listing = detecting, listing
        self._lessons: dict[str, Learned] = {}  # by the model's identity, for undo and redo
        self._shown: Learned | None = None  # in the probability trend
        self.worker = self.shell.worker("Learning")
        self.session.closed.connect(self._forget)
        self.session.adjusted.connect(self._forget)
        self.session.rows_changed.connect(self._follow_review)
        detecting.started.connect(self.worker.cancel)
        self.menus.bind(learn=self._learn, unlearn=self._unlearn, save_model=self._save)
        self.menus.require(
            learn=self._possible,
            unlearn=lambda: self.session.review.has_learnt,
            save_model=lambda: self._in_force is not None,
        )

    @property
    def _in_force(self) -> "Learned | None":
        """The lesson that the review follows now, if it was learnt since the recording opened."""
        if self.session.level < Needs.REVIEW:
            return None
        return self._lessons.get(self.session.review.lesson_identity)

    def _possible(self) -> bool:
        analysis = self._detecting.analyses.get(Output.EEG_SEIZURE)
        return bool(analysis and analysis.complete and analysis.output in self._detecting.models)

    def _learn(self) -> None:
        review, detecting = self.session.review, self._detecting
        analysis = detecting.analyses[Output.EEG_SEIZURE]
        model = detecting.models[Output.EEG_SEIZURE]
        labels = review.personal_labels()
        inputs = self.session.recording, analysis, labels, model, review.threshold

        def work(job: Job) -> "Learned":
            from reviewer.learning.personal import learn_from_review

            return learn_from_review(*inputs, job)

        self.worker.start(work, self._apply)

    def _apply(self, learned: "Learned") -> None:
        with self.shell.attempt("review", "Nothing was changed: "):
            identity = learned.model.identity
            self.session.review.apply_learning(learned.confidence, learned.candidates, identity)
            self._lessons[identity] = learned
            self._listing.sort(SortOrder.CONFIDENCE)
            self._follow_review()
            offer = "Undo", self._unlearn
            self.shell.banner.say("learnt", learned.summary, Level.DONE, offer)
        self.session.refresh()

    def _unlearn(self) -> None:
        with self.shell.attempt("review", "Nothing was changed: "):
            self.worker.cancel()
            self.session.review.forget_learning()
        self.session.refresh()

    def _follow_review(self) -> None:
        """Show the probabilities of the lesson in force, through undo, redo and a new detection."""
        learned = self._in_force
        if learned is not self._shown:
            self.shell.banner.dismiss("learnt")
            self._shown = learned
            self._detecting.show_learnt(learned.analysis if learned else None)

    def _forget(self) -> None:
        self.worker.cancel()
        self._lessons = {}
        self._follow_review()

    def _save(self) -> None:
        if not (learned := self._in_force):
            return
        sources = self.session.recording.files

        def write(path: Path, overwrite: bool) -> None:
            with self.shell.attempt("saving the model"):
                check_output(path, MODEL_FILE, sources=sources, overwrite=overwrite)
                learned.model.save(path, overwrite=overwrite)
                advice = "Use it on this patient’s next recording by Detector > Load a model."
                self.shell.banner.say("saved", f"Saved {path}. {advice}", Level.DONE)

        choose_output(
            self.shell.window,
            "Save this patient’s model",
            self.beside_recording(".personal.model"),
            lambda path: check_output(path, MODEL_FILE, sources=sources),
            write,
        )
