"""Which models judge a recording: the user's choice, those it was last reviewed with, or ours."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal

from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Output
from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job

_MOST_REMEMBERED = 200


class Models(Controller):
    changed = Signal()

    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self.worker = shell.worker("Loading the model")
        self.chosen: dict[Output, Model] = {}
        self._earlier: tuple[Path, ...] = ()  # the files that the open review was last made with
        self._reviewing = False
        session.review_opened.connect(self._recall)
        session.closed.connect(self._leave_patient)
        self.menus.bind(load_model=self._choose, shipped_model=self._use_shipped)

    def load(self, path: Path) -> None:
        self.worker.start(lambda job: load_model(path), partial(self._use, path.absolute()))

    def loader(self) -> Callable[[Job], Sequence[Model]]:
        """A function for a worker's thread, which gives the models to run, the EEG's first."""
        return partial(_load_all, self._earlier, dict(self.chosen))

    def _choose(self) -> None:
        if path := self.choose_file("Load a model", "Models", (".model", ".zip")):
            self.load(path)

    def _use(self, path: Path, model: Model) -> None:
        self.chosen[model.recipe.output] = model
        others = (pair for pair in self.settings.now.models if pair[0] != model.identity)
        self.settings.change(models=((model.identity, str(path)), *others)[:_MOST_REMEMBERED])
        if not _is_personal(model):
            until = "until you quit or choose another model"
        elif self.session.level >= Needs.REVIEW:
            until = "for this recording only"
        else:
            until = "for the next recording only"
        self.shell.status.tell(f"{model.name} is used {until}.")
        self.changed.emit()

    def _use_shipped(self) -> None:
        self.chosen, self._earlier = {}, ()
        self.changed.emit()

    def _recall(self) -> None:
        files, used = dict(self.settings.now.models), self.session.review.snapshot().detectors
        identities = (one.model_identity for one in used)
        self._earlier = tuple(Path(files[one]) for one in identities if one in files)
        self._reviewing = True

    def _leave_patient(self) -> None:
        """One patient's model must not judge the next recording, which may be another's."""
        if self._reviewing:
            self.chosen = {key: one for key, one in self.chosen.items() if not _is_personal(one)}
        self._earlier, self._reviewing = (), False


def _is_personal(model: Model) -> bool:
    return model.recipe.name.startswith("personal")


def _load_all(earlier: Sequence[Path], chosen: dict[Output, Model], job: Job) -> list[Model]:
    models: dict[Output, Model] = {}
    for path in earlier:
        try:
            model = load_model(path)
            models[model.recipe.output] = model
        except ReviewerError as error:
            job.on_warning(f"The model of the last review cannot be used again. {error}")
    models |= chosen
    return [models.pop(Output.EEG_SEIZURE, None) or load_model(), *models.values()]
