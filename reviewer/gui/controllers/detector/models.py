"""Loading a model, and going back to the shipped one."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal

from reviewer.detection.model import Model, load_model
from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.review.judging import Judge, ModelChoice
from reviewer.review.rows import Detector
from reviewer.support.job import Job

_MOST_REMEMBERED = 200


class Models(Controller):
    changed = Signal()

    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self.worker = shell.worker("Loading the model", lasting=True)
        self._choice = ModelChoice()
        self._used: Sequence[Detector] | None = None  # by the open review; None to start afresh
        session.review_opened.connect(self._recall)
        session.closing.connect(self._leave_patient)
        self.menus.bind(load_model=self._choose, shipped_model=self._use_shipped)

    @property
    def choice(self) -> ModelChoice:
        return replace(self._choice, known_files=dict(self.settings.now.models))

    def load(self, path: Path) -> None:
        self.worker.start(lambda job: load_model(path), self._use)

    def judges(self) -> Callable[[Job], list[Judge]]:
        """A function for a worker's thread, which says what is to judge the open recording."""
        return partial(self.choice.judges, self.session.recording, self._used)

    def _choose(self) -> None:
        if path := self.choose_file("Load a model", "Models", (".model", ".zip")):
            self.load(path)

    def _use(self, model: Model) -> None:
        self._choice = self._choice.with_model(model)
        others = (pair for pair in self.settings.now.models if pair[0] != model.identity)
        self.settings.change(models=((model.identity, str(model.path)), *others)[:_MOST_REMEMBERED])
        if not model.recipe.personal:
            until = "until you quit or choose another model"
        elif self.session.level >= Needs.RECORDING:
            until = "for this recording only"
        else:
            until = "for the next recording only"
        self.shell.status.tell(f"{model.name} is used {until}.")
        self.changed.emit()

    def _use_shipped(self) -> None:
        self._choice, self._used = ModelChoice(), None
        self.changed.emit()

    def _recall(self) -> None:
        self._used = self.session.review.detectors

    def _leave_patient(self) -> None:
        if self.session.level >= Needs.RECORDING:
            self._choice = self._choice.for_next_patient()
            self.worker.cancel()  # a model that is still loading may be this patient's too
