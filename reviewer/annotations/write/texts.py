"""The texts under which events are written."""

from collections.abc import Iterable
from dataclasses import replace

from reviewer.annotations.event import DETECTION_TEXT, SEIZURE_TEXT, Event, EventKind
from reviewer.annotations.vocabulary import REJECTED_TEXT, UNSURE_TEXT, Meaning, Vocabulary


def without_free_text(events: Iterable[Event]) -> list[Event]:
    texts = {EventKind.SEIZURE: SEIZURE_TEXT, EventKind.DETECTION: DETECTION_TEXT}

    def fixed_text(event: Event) -> str | None:
        verdicts = (text for text in (REJECTED_TEXT, UNSURE_TEXT) if event.text.startswith(text))
        return texts.get(event.kind) or next(verdicts, None)

    return [replace(event, text=text) for event in events if (text := fixed_text(event))]


def worded(event: Event) -> Event:
    """The event with a text that alone tells its kind, since EDF+ stores nothing else."""
    if event.kind is EventKind.DETECTION and not event.text.startswith(DETECTION_TEXT):
        return replace(event, text=DETECTION_TEXT)
    if event.seizure and not (
        event.text.startswith(SEIZURE_TEXT) and Vocabulary().meaning(event.text) is Meaning.SEIZURE
    ):
        return replace(event, text=SEIZURE_TEXT)
    return event
