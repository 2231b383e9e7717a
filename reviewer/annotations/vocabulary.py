"""Which texts mean a seizure. The user can edit the words."""

import re
import unicodedata
from dataclasses import asdict, dataclass, fields
from enum import Enum, auto
from functools import cache
from pathlib import Path

from reviewer.annotations.event import DETECTION_TEXT, Verdict
from reviewer.support.documents import read_document, write_document
from reviewer.support.errors import ReviewerError
from reviewer.support.places import data_folder

# How the notes of an exported review begin. Whatever follows, they assert no seizure.
REJECTED_TEXT = "Rejected event"
UNSURE_TEXT = "Unsure event"
REMARK_TEXT = "Reviewer's note"
SUPERSEDED_TEXT = "Superseded mark"  # then `: ` and the text of a mark that the review overrules
READER_MARK_TEXT = "Reviewer's mark"  # then `: ` and the text of a reader's own mark
PATIENT_EVENT_TEXT = "Patient event"  # see `patient_event_text`
PATIENT_VERDICTS = {
    Verdict.ACCEPTED: "seizure",
    Verdict.REJECTED: "no EEG change",
    Verdict.UNSURE: "obscured",
    Verdict.ACCIDENTAL: "accidental",
}
DETECTION_TYPE = "sz_unreviewed"  # in SzCORE's TSV, where no confidence can tell it

_FORMAT = 1
_RUN_TOGETHER = re.compile(r"\b(seizure|sz)(?=(on|onset|start|begin|off|offset|end|stop)\b)")
_PREPOSITIONS = ("over", "off")  # "seizure over" has ended; "seizure over the left side" has not
_CLAUSE_END = re.compile(r"[,;:()\[\]]|\s[-–]\s|\.\s")


class Meaning(Enum):
    SEIZURE = auto()  # a whole seizure, or its onset if it has no duration
    END = auto()
    BARE_END = auto()  # "offset" alone: an end only while a seizure is open
    DENIED = auto()  # speaks of a seizure without asserting one
    DETECTION = auto()
    OTHER = auto()


@dataclass(frozen=True, slots=True)
class Vocabulary:
    """Whole words or phrases. Case, digits and punctuation between words do not matter."""

    seizure: tuple[str, ...] = (
        *("seizure", "seizures", "siezure", "sz", "szr", "seiz", "ictal", "status epilepticus"),
        *("gtc", "gtcs", "fnsz", "gnsz", "spsz", "cpsz", "absz", "tnsz", "cnsz", "tcsz"),
        *("atsz", "mysz", "seizur", "szs"),
    )
    end: tuple[str, ...] = (
        *("end", "ends", "ended", "off", "offset", "stop", "stops", "stopped", "over"),
    )
    # These cancel a seizure word that comes after them: "no seizure", but not "seizure, no aura".
    negation: tuple[str, ...] = (
        *("no", "not", "without", "denies", "before", "after", "history", "hx", "last"),
        *("rule out", "r o", "anti", "pre", "post", "inter", "pseudo"),
    )
    # These cancel it from either side.
    doubt: tuple[str, ...] = (
        *("?", "possible", "possibly", "poss", "maybe", "suspected", "questionable", "query"),
        *("unsure", "uncertain", "unlikely", "like", "free", "false", "rejected", "unreviewed"),
        *("detection", "detected", "detector", "probability", "button", "alarm", "medication"),
        *("non seizure", "non sz", "non seiz", "non ictal", "non epileptic", "nonepileptic"),
        *("psychogenic", "pnes", "ruled out", "excluded", "not confirmed", "precautions"),
        *("probable", "vs", "not seen", "not recorded", "not captured", "none", "risk", "burden"),
        *("interictal", "continuum", "spect", "testing", "exam", "semiology", "diary"),
    )

    def meaning(self, text: str) -> Meaning:
        """What a note says about seizures."""
        opening = text.lstrip().casefold()
        if opening.startswith((DETECTION_TEXT.casefold(), DETECTION_TYPE)):
            return Meaning.DETECTION
        ours = (REJECTED_TEXT, UNSURE_TEXT, REMARK_TEXT, SUPERSEDED_TEXT, READER_MARK_TEXT)
        if opening.startswith(tuple(map(str.casefold, (*ours, PATIENT_EVENT_TEXT)))):
            return Meaning.DENIED
        clauses = [clause for clause in map(_words, _CLAUSE_END.split(text)) if clause]
        for place, clause in enumerate(clauses):
            if found := _pattern(self.seizure).search(clause):
                return self._in_context(clauses, place, found.start())
        ends = len(clauses) == 1 and _pattern(self.end).fullmatch(clauses[0])
        return Meaning.BARE_END if ends else Meaning.OTHER

    def _in_context(self, clauses: list[str], place: int, column: int) -> Meaning:
        doubt, negation, end = _pattern(self.doubt), _pattern(self.negation), _pattern(self.end)
        # A later clause is a comment, unless it is a single such word: "seizure (possible)".
        following = clauses[place + 1] if place + 1 < len(clauses) else ""
        if (
            any(map(doubt.search, clauses[: place + 1]))
            or negation.search(clauses[place][:column])
            or doubt.fullmatch(following)
            or negation.fullmatch(following)
        ):
            return Meaning.DENIED
        ends = any(map(end.fullmatch, (clauses[0], following))) or any(
            found[0] not in _PREPOSITIONS or found.end() == len(clauses[place])
            for found in end.finditer(clauses[place])
        )
        return Meaning.END if ends else Meaning.SEIZURE


def patient_event_text(verdict: Verdict | None, text: str = "") -> str:
    """Word a patient event for export: `Patient event (no EEG change): felt dizzy`."""
    opening = PATIENT_EVENT_TEXT + (f" ({PATIENT_VERDICTS[verdict]})" if verdict else "")
    return f"{opening}: {text}" if text else opening


def vocabulary_path() -> Path:
    return data_folder() / "vocabulary.json"


def load_vocabulary() -> Vocabulary:
    """The user's words; the built-in ones for each list that the user has not saved."""
    path = vocabulary_path()
    document = read_document(path, _FORMAT)
    lists = {item.name: document[item.name] for item in fields(Vocabulary) if item.name in document}
    for name, words in lists.items():
        if not isinstance(words, list) or not all(isinstance(word, str) for word in words):
            raise ReviewerError(f'{path}: "{name}" must be a list of words')
    return Vocabulary(**{name: tuple(words) for name, words in lists.items()})


def save_vocabulary(vocabulary: Vocabulary) -> None:
    write_document(vocabulary_path(), _FORMAT, asdict(vocabulary))


def _words(text: str) -> str:
    """`SeizureOnset_2?` becomes `seizure onset ?`."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text))
    return _RUN_TOGETHER.sub(r"\1 ", " ".join(re.findall(r"[^\W\d_]+|\?", spaced.casefold())))


@cache
def _pattern(phrases: tuple[str, ...]) -> re.Pattern[str]:
    choices = "|".join(re.escape(words) for words in map(_words, phrases) if words)
    return re.compile(rf"(?<!\S)(?:{choices or '(?!)'})(?!\S)")
