"""Why an event was flagged."""

from reviewer.annotations.event import Event
from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Explanation as Explanation
from reviewer.recording.recording import Recording


def explain(recording: Recording, model: Model | None, event: Event) -> Explanation:
    """Ask `model`, by default the shipped one."""
    return (model or load_model()).classifier.explain(recording, event)
