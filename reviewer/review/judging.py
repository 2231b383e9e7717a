"""Which models judge a recording: the user's choice, those of its last review, or the shipped."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from reviewer.detection.analysis import Analysis
from reviewer.detection.detections import detect
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Output
from reviewer.detection.stored import stored_analyses
from reviewer.recording.recording import Recording
from reviewer.review.review import Review
from reviewer.review.rows import Detector
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job
from reviewer.support.places import resource

Judge = Model | Analysis  # a stored analysis stands in for a model whose file is not at hand


@dataclass(frozen=True, slots=True)
class ModelChoice:
    """The models that the user has loaded, at most one for each kind of output."""

    models: Mapping[Output, Model] = field(default_factory=dict)
    known_files: Mapping[str, str] = field(default_factory=dict)  # by a model's identity

    def with_model(self, model: Model) -> "ModelChoice":
        return replace(self, models={**self.models, model.recipe.output: model})

    def for_next_patient(self) -> "ModelChoice":
        """Drop the personal models, since the next recording may be another patient's."""
        kept = {output: model for output, model in self.models.items() if not model.recipe.personal}
        return replace(self, models=kept)

    def judges(
        self, recording: Recording, used: Sequence[Detector] | None, job: Job = SILENT
    ) -> list[Judge]:
        """What is to judge the recording, the EEG's first. There is always one for the EEG.

        `used` are the detectors of its review; None ignores the review and what is stored.
        """
        shipped, judges = load_model(), dict[Output, Judge]()
        analyses = () if used is None else reviewed_analyses(recording, used, job)
        stored = {analysis.model_identity: analysis for analysis in analyses}
        for identity in [detector.model_identity for detector in used or ()] or stored:
            if model := shipped if identity == shipped.identity else self._reload(identity):
                judges[model.recipe.output] = model
            elif analysis := stored.get(identity):
                judges[analysis.output] = analysis
            else:
                cause = "the last review used a model that is not at hand; its decisions stand"
                job.warn("model-missing", cause)
        judges |= self.models
        return [judges.pop(Output.EEG_SEIZURE, shipped), *judges.values()]

    def _reload(self, identity: str) -> Model | None:
        """Find a model among the user's files and those that earlier releases shipped."""
        paths = [Path(self.known_files[identity])] if identity in self.known_files else []
        for path in (*paths, *resource("default.model").parent.glob("default-*.model")):
            with suppress(ReviewerError):
                if (model := load_model(path)).identity == identity:
                    return model
        return None


def first_analysis(
    recording: Recording, job: Job = SILENT, choice: ModelChoice | None = None
) -> Analysis:
    """Analyse the EEG as the window would on opening the recording, through the cache."""
    with Review(recording, writable=False) as review:
        used = review.detectors
    judge = (choice or ModelChoice()).judges(recording, used, job)[0]
    return judge if isinstance(judge, Analysis) else detect(recording, judge, job)


def reviewed_analyses(
    recording: Recording, detectors: Iterable[Detector], job: Job = SILENT
) -> list[Analysis]:
    """The stored analyses by a review's detectors or, if it names none, the latest one.

    Another model's analysis would change the rows of a review that was made without it.
    """
    stored = stored_analyses(recording, job)
    with_events = [analysis for analysis in stored if analysis.output is not Output.RISK]
    identities = {detector.model_identity for detector in detectors}
    own = [analysis for analysis in with_events if analysis.model_identity in identities]
    return own if identities else with_events[:1]
