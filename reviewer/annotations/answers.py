"""The reader's answers on notes that might be seizures, one for each wording."""

from collections.abc import Mapping
from pathlib import Path

from reviewer.annotations.vocabulary import Meaning, Vocabulary
from reviewer.annotations.words import plain_words
from reviewer.recording.recording import Recording
from reviewer.recording.versions import earlier_versions, remember
from reviewer.support.disk.documents import read_document, write_document
from reviewer.support.errors import ReviewerError
from reviewer.support.places import data_folder

Answers = Mapping[str, bool]  # by wording: whether it is a seizure
_FORMAT = 1
_EVERYWHERE = "every-recording"


def wording(text: str) -> str:
    """What notes share if one answer serves them all: `Onset #1` and `onset #2`."""
    return plain_words(text) or text.strip()


def holds_everywhere(text: str, vocabulary: Vocabulary) -> bool:
    """Whether the answer is about a lab's way of writing.

    Whether `seizure?` was a seizure is about one recording, and says nothing of the next.
    """
    return vocabulary.meaning(text) in (Meaning.MAYBE, Meaning.UNCLEAR)


def load_answers(recording: Recording) -> dict[str, bool]:
    """The answers for every recording, and those for this one or for its parts."""
    stored = {path.stem for path in _path(_EVERYWHERE).parent.glob("*.json")}
    names = [_EVERYWHERE]
    if stored - {_EVERYWHERE}:  # otherwise no fingerprint is needed
        earlier = earlier_versions(recording, stored)
        names += [version.fingerprint for version in reversed(earlier) if version.match.sure]
        names.append(recording.source.fingerprint())
    return {text: answer for name in names for text, answer in _read(name).items()}


def save_answers(
    recording: Recording, answers: Mapping[str, bool | None], vocabulary: Vocabulary
) -> None:
    """Store answers, given by a note's text. None takes an answer back."""
    own = recording.source.fingerprint()
    for name in (_EVERYWHERE, own):
        changed = {
            wording(text): answer
            for text, answer in answers.items()
            if holds_everywhere(text, vocabulary) == (name == _EVERYWHERE)
        }
        if changed:
            kept = {text: yes for text, yes in (_read(name) | changed).items() if yes is not None}
            write_document(_path(name), _FORMAT, {"is_seizure": kept})
            remember(recording)


def _path(name: str) -> Path:
    return data_folder() / "confirmed-notes" / f"{name}.json"


def _read(name: str) -> dict[str, bool]:
    answers = read_document(_path(name), _FORMAT).get("is_seizure", {})
    if not isinstance(answers, dict) or not all(isinstance(yes, bool) for yes in answers.values()):
        raise ReviewerError(f"{_path(name)}: the saved answers are damaged")
    return answers
