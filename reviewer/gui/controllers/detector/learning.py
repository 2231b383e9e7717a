"""Learning this patient from the review so far."""

from typing import TYPE_CHECKING

from reviewer.detection.model import Model
from reviewer.detection.recipe import Output
from reviewer.gui.controllers.base import Controller
from reviewer.gui.controllers.detector.detecting import Detecting
from reviewer.gui.controllers.reviewing.listing import Listing
from reviewer.gui.dialogs.base import choose_target
from reviewer.gui.panels.banner import Level
from reviewer.review.rows import SortOrder
from reviewer.support.files import refuse_to_overwrite
from reviewer.support.job import Job

if TYPE_CHECKING:
    from reviewer.learning.personal import Learned


class Learning(Controller):
    def __init__(self, detecting: Detecting, listing: Listing) -> None:
        super().__init__(detecting.shell, detecting.session, detecting.station)
        self._detecting, self._listing = detecting, listing
        self._model: Model | None = None
        self.worker = self.shell.worker("Learning")
        self.session.closed.connect(self._forget)
        self.session.adjusted.connect(self._forget)
        self.session.rows_changed.connect(self._follow_undo)
        detecting.started.connect(self.worker.cancel)
        self.menus.bind(learn=self._learn, unlearn=self._unlearn, save_model=self._save)
        self.menus.require(
            learn=self._possible,
            unlearn=lambda: self.session.review.has_learnt,
            save_model=lambda: self._model is not None and self.session.review.has_learnt,
        )

    def _possible(self) -> bool:
        analysis = self._detecting.analyses.get(Output.EEG_SEIZURE)
        return bool(analysis and analysis.complete and analysis.output in self._detecting.models)

    def _learn(self) -> None:
        review, detecting = self.session.review, self._detecting
        analysis, model = (
            detecting.analyses[Output.EEG_SEIZURE],
            detecting.models[Output.EEG_SEIZURE],
        )
        inputs = self.session.recording, analysis, review.labels(), model, review.threshold

        def work(job: Job) -> "Learned":
            from reviewer.learning.personal import learn_from_review

            return learn_from_review(*inputs, job)

        self.worker.start(work, self._apply)

    def _apply(self, learned: "Learned") -> None:
        with self.shell.attempt("review", "Nothing was changed: "):
            identity = learned.model.identity
            self.session.review.apply_learning(learned.confidence, learned.candidates, identity)
            self._model = learned.model
            self._listing.sort(SortOrder.CONFIDENCE)
            offer = "Undo", self._unlearn
            self.shell.banner.say("learnt", learned.summary, Level.DONE, offer)
        self.session.refresh()

    def _unlearn(self) -> None:
        with self.shell.attempt("review", "Nothing was changed: "):
            self.session.review.forget_learning()
            self._forget()
        self.session.refresh()

    def _follow_undo(self) -> None:
        if self._model and not self.session.review.has_learnt:
            self.shell.banner.dismiss("learnt")

    def _forget(self) -> None:
        self.worker.cancel()
        self._model = None
        self.shell.banner.dismiss("learnt")

    def _save(self) -> None:
        suggestion = self.beside_recording(".personal.model")
        path = choose_target(self.shell.window, "Save this patient’s model", suggestion)
        if path and self._model:
            with self.shell.attempt("saving the model"):
                refuse_to_overwrite(path, self.session.recording.path)
                self._model.save(path)
                advice = "Use it on this patient’s next recording by Detector > Load a model."
                self.shell.banner.say("saved", f"Saved {path}. {advice}", Level.DONE)
