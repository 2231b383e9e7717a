"""Whose EEG a recording is, as far as its file says."""

import re
from dataclasses import dataclass
from datetime import date
from difflib import SequenceMatcher

from reviewer.support.text import printable

_PLACEHOLDER = re.compile(r"(?i)[x\W_]*|unknown|none|n/?a|no ?name|anonym\w*|0+|-1")
_EARLIEST_BIRTH = date(1900, 1, 2)  # databases write 1899-12-30 or 1900-01-01 for a blank
_SEXES = {
    **dict.fromkeys(("m", "male", "man", "männlich", "男", "男性"), "M"),
    **dict.fromkeys(("f", "female", "woman", "w", "weiblich", "女", "女性"), "F"),
}


@dataclass(frozen=True, slots=True)
class Patient:
    """The patient's details. Each is None where the file does not give it.

    `sex` is "F" or "M". A patient with no known detail is false.
    """

    id: str | None = None
    name: str | None = None
    birth_date: date | None = None
    sex: str | None = None

    def __bool__(self) -> bool:
        return any((self.id, self.name, self.birth_date, self.sex))

    def __str__(self) -> str:
        """One line, such as `Jane Doe · ID 4711 · born 1980-05-02 · F`."""
        born = f"born {self.birth_date}" if self.birth_date else None
        return " · ".join(filter(None, (self.name, self.id and f"ID {self.id}", born, self.sex)))

    def disagreements(self, other: "Patient") -> list[str]:
        """The names of the details that both give, but differently."""
        return [name for name, agrees in self._compare(other).items() if not agrees]

    def is_someone_else(self, other: "Patient") -> bool:
        """Whether details disagree, and the rest do not show that to be a slip of the keyboard."""
        agrees = self._compare(other)
        if agrees.get("name") is False and agrees.get("ID"):
            agrees["name"] = SequenceMatcher(None, self.name or "", other.name or "").ratio() > 0.8
        confirmed = sum(agrees.get(name, False) for name in ("ID", "name", "birth date")) >= 2
        return not confirmed and not all(agrees.values())

    def _compare(self, other: "Patient") -> dict[str, bool]:
        pairs = {
            "ID": (_words(self.id), _words(other.id)),
            "name": (sorted(_words(self.name)), sorted(_words(other.name))),
            "birth date": (self.birth_date, other.birth_date),
            "sex": (self.sex, other.sex),
        }
        return {name: own == theirs for name, (own, theirs) in pairs.items() if own and theirs}


def merged(first: Patient, second: Patient) -> Patient:
    """The first patient's details, with those that it lacks taken from the second."""
    return Patient(
        first.id or second.id,
        first.name or second.name,
        first.birth_date or second.birth_date,
        first.sex or second.sex,
    )


def patient_from(
    id: str = "", name: str = "", birth_date: date | None = None, sex: str = ""
) -> Patient:
    """Build a patient from a file's fields, leaving out blanks and placeholders such as `X`."""
    born = birth_date if birth_date and birth_date >= _EARLIEST_BIRTH else None
    return Patient(_stated(id), _stated(name), born, _SEXES.get(sex.strip().lower()))


def _words(text: str | None) -> list[str]:
    return re.findall(r"[^\W_]+", (text or "").casefold())


def _stated(field: str) -> str | None:
    text = " ".join(printable(field).split())
    return None if _PLACEHOLDER.fullmatch(text) else text
