"""Whose EEG a recording is, as far as its file says."""

import re
from dataclasses import dataclass
from datetime import date

from reviewer.support.text import printable

_PLACEHOLDER = re.compile(r"(?i)[x\W_]*|unknown|none|n/?a|no ?name|anonym\w*|0+")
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
        born = self.birth_date and f"born {self.birth_date}"
        return " · ".join(filter(None, (self.name, self.id and f"ID {self.id}", born, self.sex)))


def patient_from(
    id: str = "", name: str = "", birth_date: date | None = None, sex: str = ""
) -> Patient:
    """Build a patient from a file's fields, leaving out blanks and placeholders such as `X`."""
    return Patient(_stated(id), _stated(name), birth_date, _SEXES.get(sex.strip().lower()))


def _stated(field: str) -> str | None:
    text = " ".join(printable(field).split())
    return None if _PLACEHOLDER.fullmatch(text) else text
