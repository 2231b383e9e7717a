"""What a note's text says about seizures. The user can edit the words."""

import re
from dataclasses import asdict, dataclass, fields
from enum import Enum, auto
from pathlib import Path

from reviewer.annotations import words
from reviewer.annotations.event import DETECTION_TEXT, OUR_PROGRAM, Verdict
from reviewer.annotations.words import ADDED, FORMAT_1, pattern, plain_words
from reviewer.support.disk.documents import NewerFormat, read_document, write_document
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
UNNAMED_PROGRAM = "another program"

_FORMAT = 2
_OUR_NOTES = tuple(
    text.casefold()
    for text in (REJECTED_TEXT, UNSURE_TEXT, REMARK_TEXT, SUPERSEDED_TEXT, READER_MARK_TEXT)
)
_OUR_DETECTIONS = (DETECTION_TEXT.casefold(), DETECTION_TYPE)
_CLAUSE_END = re.compile(r"[,;:()\[\]、。\uff0c\uff1a\uff08\uff09]|\s[-–]\s|(?<=\w{3})\.\s")
_MARKER_TYPE = re.compile(
    r"(?i)^(comment|stimulus|response|marker|note|user ?defined)/"
)  # BrainVision's
_SZCORE_TYPE = re.compile(r"(?i)sz[_-](foc|gen|uo)(?![a-z])[\w-]*")
_NOT_NOW = re.compile(r"([:=]\s*[0Nn]|\(-\)|\bin (19|20)\d\d)\s*$|^0 \w+s$")  # `Seizures: 0`
_HAS = re.compile(r"\b(?:has|had|having) (?=an?\b|another)")
_ELECTRODE = re.compile(r"\b(?!SZ|GTC|SEIZ|FBTC|PB)[A-Z]{2,4}\d+\b")  # `LAT1`, `TT3`
_SETTING = re.compile(r"(?i)@[a-z]|(tc|status)\s*[:=]|tc\s*\d[.,]\d")  # TC is also a time constant
_PREPOSITIONS = ("over", "off")  # "seizure over" has ended; "seizure over the left side" has not
_PROGRAMS = {
    "Persyst": re.compile(r"(?i)^@[a-z]|persyst"),
    "Natus": re.compile(r"(?i)^xl ?(event|seizure|spike)|\b(natus|xltek|stellate)\b"),
    "encevis": re.compile(r"(?i)encevis|episcan"),
    "BESA": re.compile(r"\bBESA\b"),
    "Ceribell": re.compile(r"(?i)ceribell"),
}
_AUTOMATIC = words.phrases("""
    detect*, detekt*, erkannt, erkennung, auto, automatic*, automatique*, automatisch*,
    automated, algorithm, software, ai, model, predicted, computer, machine, 検出, 检测""")
_BESIDE_AUTOMATIC = words.phrases("""
    seizure, sz, anfall, anfalls, crise, de, 発作, 发作, event, onset, possible, electrographic,
    eeg, by, p, score""")
_SCORE = re.compile(r"(?i)\b(p|prob\w*|score|conf\w*)\s*[=:]?\s*[01]?[.,]\d+")
_DETECTED = re.compile(r"(?i)seizure|sz|xl ?event|anfall|crise|発作|发作|episcan")
# A program also notes that it ran, and with which settings.
_HOUSEKEEPING = words.phrases("""
    process*, analy*, probability, burden, trend*, setting*, threshold, sensitivity, on, off,
    start*, stop*, end*, enabl*, disabl*, activ*, paus*, resum*, running, no, not, none, false""")


class Meaning(Enum):
    SEIZURE = auto()  # a whole seizure, or its onset if it has no duration
    UNCLEAR = auto()  # a seizure word among words that are not known
    MAYBE = auto()  # a term that some labs use for a seizure: "onset", "convulsion"
    DOUBTED = auto()  # the writer was not sure
    END = auto()
    BARE_START = auto()  # "start" alone: it might be a seizure's only if an end follows
    BARE_END = auto()  # "offset" alone: an end only while a seizure is open
    DENIED = auto()  # speaks of a seizure without asserting one
    PATIENT_EVENT = auto()
    DETECTION = auto()
    OTHER = auto()


MIGHT_BE = (Meaning.UNCLEAR, Meaning.MAYBE, Meaning.DOUBTED)


@dataclass(frozen=True, slots=True)
class Vocabulary:
    """Whole words or phrases. Case, accents, digits and punctuation between words do not matter.

    A `negation` cancels a seizure word after it: "no seizure", but not "seizure, no aura". A
    `look_alike` cancels it from either side, and a `doubt` leaves it to the reader.
    """

    seizure: tuple[str, ...] = FORMAT_1["seizure"] + ADDED["seizure"]
    end: tuple[str, ...] = FORMAT_1["end"] + ADDED["end"]
    negation: tuple[str, ...] = FORMAT_1["negation"] + ADDED["negation"]
    doubt: tuple[str, ...] = FORMAT_1["doubt"] + ADDED["doubt"]
    look_alike: tuple[str, ...] = words.LOOK_ALIKE
    maybe: tuple[str, ...] = words.MAYBE
    patient_event: tuple[str, ...] = words.PATIENT_EVENT

    def meaning(self, text: str) -> Meaning:
        """What a note says about seizures."""
        text = _MARKER_TYPE.sub("", text.strip())
        if (fixed := _fixed_meaning(text)) is not None:
            return fixed
        if not _any_of(self).search(plain_words(text)):  # as in most notes
            return Meaning.OTHER
        clauses = [clause for clause in map(plain_words, _CLAUSE_END.split(text)) if clause]
        named = [n for n, clause in enumerate(clauses) if pattern(self.seizure).search(clause)]
        if self._is_press(" ".join(clauses[: named[0] + 1] if named else clauses)):
            return Meaning.PATIENT_EVENT
        if not named:
            return self._without_seizure_word(clauses)
        first, *later = (self._of_clause(clauses, place) for place in named)
        if first is Meaning.DENIED and Meaning.SEIZURE in later:
            return Meaning.DOUBTED
        if first is Meaning.DENIED and Meaning.END in later:  # "post-ictal, seizure over"
            return Meaning.END
        if first is Meaning.UNCLEAR and _ELECTRODE.search(text):
            named_place = self.meaning(_ELECTRODE.sub("E", text)) is Meaning.SEIZURE
            return Meaning.SEIZURE if named_place else first
        return Meaning.DENIED if _NOT_NOW.search(text) else first

    def contradicts(self, remark: str) -> bool:
        """Whether a remark on a seizure says that it was none, or may not have been one."""
        text = plain_words(remark)
        if pattern(words.CONTRADICTION).search(text):
            return True
        rest, telling = pattern(words.DISMISSAL + self.doubt).subn("", text)
        return bool(telling) and not pattern(words.HEDGE).sub("", rest).strip()

    def _is_press(self, text: str) -> bool:
        found = pattern(self.patient_event).search(text)
        if not found:
            return text == "event"
        denied = pattern(("no", "not", "without")).search(text[: found.start()])
        return not denied and not pattern(words.NOT_A_PRESS).search(_head(text, found.end()))

    def _of_clause(self, clauses: list[str], place: int) -> Meaning:
        found = pattern(self.seizure).search(clauses[place])
        assert found
        before, clause = clauses[place][: found.start()], _head(clauses[place], found.end())
        ended = pattern(self.end).match(clause, found.end() + 1)
        if ended and ended[0] not in _PREPOSITIONS:  # "seizure stopped by meds"
            clause = clause[: ended.end()]
        context = " ".join([*clauses[:place], clause])
        # A later clause is a comment, unless it is a single telling word: "seizure (possible)".
        following = clauses[place + 1] if place + 1 < len(clauses) else ""
        if pattern(self.look_alike).search(context):
            return Meaning.DENIED
        if pattern(self.look_alike + self.negation).fullmatch(following):
            return Meaning.DENIED
        ends = self._ends(clause) or any(map(pattern(self.end).fullmatch, (clauses[0], following)))
        if pattern(self.doubt).search(context) or pattern(self.doubt).fullmatch(following):
            return Meaning.BARE_END if ends else Meaning.DOUBTED
        for negation in pattern(self.negation).finditer(clause):
            if negation.start() <= found.start():
                # "not responding seizure" denies something else.
                certain = self._is_description(before[negation.end() :])
                return Meaning.DENIED if certain else Meaning.DOUBTED
        if ends:
            return Meaning.END
        if any(map(self.contradicts, (" ".join(clauses[place:]), *clauses[place + 1 :]))):
            return Meaning.DOUBTED
        # Whoever "has a seizure", and wherever a "seizure onset" is, the note asserts one.
        said = _HAS.split(context)[-1]
        begins = pattern(words.ONSET).match(clause, found.end() + 1)
        sure = self._is_description(said.removesuffix(clause[found.end() :] if begins else ""))
        return Meaning.SEIZURE if sure else Meaning.UNCLEAR

    def _without_seizure_word(self, clauses: list[str]) -> Meaning:
        text = " ".join(clauses)
        head = _head(clauses[0]).replace("in sleep", "") if clauses else ""
        if not head or pattern(words.OTHER_SUBJECT).search(head):
            return Meaning.OTHER
        if pattern(self.end).search(head):
            rest = pattern(self.end + words.BARE_END + words.MAYBE_ALONE).sub("", head).strip()
            if not rest or "offset" in head.split():
                return Meaning.BARE_END
        alone = not pattern(words.MAYBE_ALONE + words.ONSET + self.doubt).sub("", head).strip()
        found = pattern(self.maybe + words.MAYBE_ALONE if alone else self.maybe).search(text)
        if not found:
            bare = pattern(words.ONSET).fullmatch(pattern(words.BARE_END).sub("", text).strip())
            return Meaning.BARE_START if bare else Meaning.OTHER
        if pattern(self.negation).search(text[: found.start()]):
            return Meaning.OTHER
        if pattern(self.look_alike).search(text):
            return Meaning.OTHER
        return Meaning.DOUBTED if pattern(self.doubt).search(text) else Meaning.MAYBE

    def _ends(self, clause: str) -> bool:
        return any(
            found[0] not in _PREPOSITIONS or found.end() == len(clause)
            for found in pattern(self.end).finditer(clause)
        )

    def _is_description(self, text: str) -> bool:
        """Whether every word is known. Single letters are what is left of `T3` or `L>R`."""
        rest = pattern(self.seizure + self.maybe + words.DESCRIPTION).sub("", text)
        return all(len(word) == 1 and word.isascii() for word in rest.split())


def detecting_program(text: str) -> str:
    """The program that a note's text names or implies; empty if it seems a person's."""
    text = _MARKER_TYPE.sub("", text.strip())
    if text.casefold().startswith(_OUR_DETECTIONS):
        return OUR_PROGRAM
    if named := next((name for name, sign in _PROGRAMS.items() if sign.search(text)), ""):
        return named
    # "Seizure detected" is a program's note, but "nurse detected seizure" is not.
    rest, automatic = pattern(_AUTOMATIC).subn("", plain_words(_SCORE.sub("auto", text)))
    return (
        UNNAMED_PROGRAM
        if automatic and not pattern(_BESIDE_AUTOMATIC).sub("", rest).strip()
        else ""
    )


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
    for name, saved in lists.items():
        if not isinstance(saved, list) or not all(isinstance(word, str) for word in saved):
            raise ReviewerError(f'{path}: "{name}" must be a list of words')
    if lists and _is_format_1(path):
        lists = {name: _migrated(name, saved) for name, saved in lists.items()}
    return Vocabulary(**{name: tuple(saved) for name, saved in lists.items()})


def save_vocabulary(vocabulary: Vocabulary) -> None:
    """Store the lists that differ from the built-in ones, so that the others can be updated."""
    built_in = asdict(Vocabulary())
    edited = {name: own for name, own in asdict(vocabulary).items() if own != built_in[name]}
    write_document(vocabulary_path(), _FORMAT, edited)


def _is_format_1(path: Path) -> bool:
    try:
        read_document(path, 1)
    except NewerFormat:
        return False
    return True


def _migrated(name: str, saved: list[str]) -> list[str]:
    """Add the newer built-in words. Format 1 kept look-alikes among its words of doubt."""
    moved = (*words.LOOK_ALIKE, "medication", "precautions", "detected", "button")
    kept = [word for word in saved if name != "doubt" or word not in moved]
    return list(dict.fromkeys([*kept, *ADDED.get(name, ())]))


def _any_of(vocabulary: Vocabulary) -> re.Pattern[str]:
    telling = vocabulary.seizure + vocabulary.end + vocabulary.maybe + vocabulary.patient_event
    return pattern((*telling, *words.ONSET, *words.MAYBE_ALONE, "event"))


def _fixed_meaning(text: str) -> Meaning | None:
    """The meaning of a text that a program wrote, which no vocabulary changes."""
    if text.casefold().startswith(_OUR_NOTES):
        return Meaning.DENIED
    if text.startswith((f"{PATIENT_EVENT_TEXT} (", f"{PATIENT_EVENT_TEXT}:")):
        return Meaning.PATIENT_EVENT
    if _SZCORE_TYPE.fullmatch(text):
        return Meaning.SEIZURE
    if text.casefold().startswith(_OUR_DETECTIONS):
        return Meaning.DETECTION
    if _DETECTED.search(text) and detecting_program(text):
        housekeeping = pattern(_HOUSEKEEPING).search(
            plain_words(_SCORE.sub("", text).split("=")[0])
        )
        if re.search(r"(?i)\w not detected by|\b(missed|confirmed)\b", text):  # a person's note
            return Meaning.DOUBTED
        return Meaning.DENIED if housekeeping else Meaning.DETECTION
    return Meaning.OTHER if _SETTING.match(text) else None


def _head(clause: str, after: int = 1) -> str:
    """The clause without the circumstances that it ends in: `seizure` of `seizure after meds`."""
    found = pattern(words.CIRCUMSTANCE).search(clause, after)
    return clause[: found.start()].strip() if found else clause
