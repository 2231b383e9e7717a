"""The patient field of an EDF header: four subfields in EDF+, free text in plain EDF."""

import re

from reviewer.recording.formats.edf.start import parse_long_date
from reviewer.recording.patient import Patient, patient_from

_SUBFIELDS = re.compile(r"(?i)(\S+) +([MFX]|male|female) +(X+|\d\S{4,}|\S+-\S+-\S+)(?: +(.*))?")


def read_patient(field: str) -> Patient:
    """Read `code sex birthdate name`. Any other text is shown whole, as the name."""
    subfields = _SUBFIELDS.fullmatch(field)
    if not subfields:
        return patient_from(name=field)
    code, sex, born, rest = subfields.groups("")
    # The standard joins a name with underscores and allows more subfields; many writers use spaces.
    words = [word for word in rest.split() if word != "X" and "=" not in word]
    if rest.split()[:1] == ["X"]:
        words = []
    elif words and "_" in words[0]:
        words = words[0].split("_")
    return patient_from(code, " ".join(words), parse_long_date(born), sex)
