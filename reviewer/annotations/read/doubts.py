"""The wordings on which a reader is asked whether they mean a seizure."""

from dataclasses import dataclass, replace

from reviewer.annotations.answers import holds_everywhere, wording
from reviewer.annotations.event import Event
from reviewer.annotations.read.marks import load_marks, load_wording
from reviewer.recording.recording import Recording


@dataclass(frozen=True, slots=True)
class Doubt:
    notes: tuple[Event, ...]  # with one wording, by onset
    everywhere: bool  # whether the answer will serve every recording
    answer: bool | None

    @property
    def text(self) -> str:
        return self.notes[0].text


def doubts(recording: Recording) -> list[Doubt]:
    """The open ones first, and then those that were answered, so that answers can be changed."""
    saved = load_wording(recording)
    found: dict[str, Doubt] = {}
    for answers in (saved.answers, {}):
        by_wording: dict[str, list[Event]] = {}
        for note in load_marks(recording, wording=replace(saved, answers=answers)).maybe_seizures:
            by_wording.setdefault(wording(note.text), []).append(note)
        for key, notes in by_wording.items():
            everywhere = holds_everywhere(notes[0].text, saved.vocabulary)
            if answers is saved.answers or key in saved.answers:
                found.setdefault(key, Doubt(tuple(notes), everywhere, saved.answers.get(key)))
    return list(found.values())
