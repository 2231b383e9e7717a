"""From notes as people type them to seizures with an onset and an end."""

import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from reviewer.annotations.event import Event, EventKind
from reviewer.annotations.vocabulary import Meaning, Vocabulary
from reviewer.recording.recording import Note

# How long after an onset an end may come. A bare "stop" hours later is the recording's.
_LONGEST_S = {Meaning.END: 86_400, Meaning.BARE_END: 900}
_LATER_SIGN = re.compile(
    r"(?i)\b(clinical|spread|continu|ongoing|evolv|generali[sz](es|ing|ation))"
)
_LATER_SIGN_S = 120


def as_events(notes: Iterable[Note]) -> list[Event]:
    return [Event(n.onset_s, n.duration_s, n.text, channels=n.channels) for n in notes]


def recognise(events: Iterable[Event], vocabulary: Vocabulary) -> list[Event]:
    """Sort, and give each note its kind. An onset and the end that follows become one seizure.

    Events whose file already says that they are seizures or detections stay as they are.
    """
    meaning_of = cache(vocabulary.meaning)
    found: list[Event] = []
    opened: int | None = None  # the place in `found` of an onset that waits for its end
    for event in sorted(events, key=lambda event: event.onset_s):
        meaning = meaning_of(event.text) if event.kind is EventKind.NOTE else Meaning.OTHER
        if meaning in _LONGEST_S and opened is not None:
            onset = found[opened]
            if 0 < event.onset_s - onset.onset_s <= _LONGEST_S[meaning]:
                found[opened] = replace(onset, duration_s=round(event.onset_s - onset.onset_s, 7))
                opened = None
                continue
        if meaning is Meaning.DETECTION:
            event = replace(event, kind=EventKind.DETECTION)
        elif meaning is Meaning.SEIZURE and not _is_later_sign(event, found, opened):
            event = replace(event, kind=EventKind.SEIZURE)
            opened = len(found) if _awaits_end(event) else None
        found.append(event)
    return found


def _awaits_end(event: Event) -> bool:
    """Some systems give every marker a nominal length of a sample or a second."""
    says_onset = any(word in event.text.lower() for word in ("start", "onset", "begin"))
    return event.duration_s <= (1.0 if says_onset else 0.1)


def _is_later_sign(event: Event, found: list[Event], opened: int | None) -> bool:
    """The clinical onset or the spread of a seizure that has just begun is not a second one."""
    if opened is None or not _LATER_SIGN.search(event.text) or not _awaits_end(event):
        return False
    return event.onset_s - found[opened].onset_s < _LATER_SIGN_S
