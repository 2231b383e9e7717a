"""The texts under which events are written."""

from dataclasses import replace

from reviewer.annotations.event import DETECTION_TEXT, SEIZURE_TEXT, Event, EventKind
from reviewer.annotations.vocabulary import Meaning, Vocabulary

# The fixed parts of a seizure's remark; the types come with their names in SzCORE.
ONSET_TYPES = {"focal onset": "sz_foc", "generalised onset": "sz_gen", "unknown onset": "sz_uo"}
SIDES = {"left": "left side", "right": "right side", "bilateral": "bilateral"}


def worded(event: Event) -> Event:
    """The event with a text that alone tells its kind, since EDF+ stores nothing else."""
    if event.kind is EventKind.DETECTION and not event.text.startswith(DETECTION_TEXT):
        return replace(event, text=DETECTION_TEXT)
    if event.seizure and not (
        event.text.startswith(SEIZURE_TEXT) and Vocabulary().meaning(event.text) is Meaning.SEIZURE
    ):
        return replace(event, text=SEIZURE_TEXT)
    return event
