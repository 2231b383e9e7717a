"""Which models judge a recording: the user's choice, those it was last reviewed with, or ours."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal

from reviewer.detection.analysis import Analysis
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Output
from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.panels.station import Station
from reviewer.gui.session import Session
from reviewer.gui.shell import Shell
from reviewer.recording.recording import Recording
from reviewer.review.entries import Detector
from reviewer.review.saved import reviewed_analyses
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job

# The EEG's first. A stored analysis stands in for a model whose file is not at hand.
Plan = Sequence[Model | Analysis]

_MOST_REMEMBERED = 200


class Models(Controller):
    changed = Signal()

    def __init__(self, shell: Shell, session: Session, station: Station) -> None:
        super().__init__(shell, session, station)
        self.worker = shell.worker("Loading the model")
        self.chosen: dict[Output, Model] = {}
        self._used: Sequence[Detector] | None = None  # by the open review; None to start afresh
        self._reviewing = False
        session.review_opened.connect(self._recall)
        session.closed.connect(self._leave_patient)
        self.menus.bind(load_model=self._choose, shipped_model=self._use_shipped)

    def load(self, path: Path) -> None:
        self.worker.start(lambda job: load_model(path), partial(self._use, path.absolute()))

    def planner(self) -> Callable[[Job], Plan]:
        """A function for a worker's thread, which says what is to judge the open recording."""
        files = dict(self.settings.now.models)
        return partial(_plan, self.session.recording, self._used, files, dict(self.chosen))

    @property
    def general_path(self) -> Path | None:
        """The file of the EEG model for any patient; None for the shipped one."""
        model, files = self.chosen.get(Output.EEG_SEIZURE), dict(self.settings.now.models)
        return Path(files[model.identity]) if model and not _is_personal(model) else None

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
        self.chosen, self._used = {}, None
        self.changed.emit()

    def _recall(self) -> None:
        self._used = self.session.review.detectors
        self._reviewing = True

    def _leave_patient(self) -> None:
        """One patient's model must not judge the next recording, which may be another's."""
        if self._reviewing:
            self.chosen = {key: one for key, one in self.chosen.items() if not _is_personal(one)}
        self._reviewing = False


def _is_personal(model: Model) -> bool:
    return model.recipe.name.startswith("personal")


def _plan(
    recording: Recording,
    used: Sequence[Detector] | None,
    files: Mapping[str, str],
    chosen: Mapping[Output, Model],
    job: Job,
) -> Plan:
    shipped, plan = load_model(), dict[Output, Model | Analysis]()
    analyses = () if used is None else reviewed_analyses(recording, used)
    stored = {one.model_identity: one for one in analyses}
    for identity in [one.model_identity for one in used or ()] or stored:
        if model := shipped if identity == shipped.identity else _reloaded(identity, files):
            plan[model.recipe.output] = model
        elif analysis := stored.get(identity):
            plan[analysis.output] = analysis
        else:
            job.on_warning("The last review used a model that is not at hand; its decisions stand.")
    plan |= chosen
    return [plan.pop(Output.EEG_SEIZURE, shipped), *plan.values()]


def _reloaded(identity: str, files: Mapping[str, str]) -> Model | None:
    """None if its file has gone, or now holds another model."""
    with suppress(KeyError, ReviewerError):
        if (model := load_model(files[identity])).identity == identity:
            return model
    return None
