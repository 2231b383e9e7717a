"""The files beside a Nihon Kohden `.EEG`. One that is missing or damaged gives a warning."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import zip_longest
from pathlib import Path

from reviewer.recording.formats.companions import in_any_case
from reviewer.recording.formats.vendors.dates import parse_date, parse_digits
from reviewer.recording.formats.vendors.ini import IniFile, unread_notes
from reviewer.recording.patient import Patient, patient_from
from reviewer.recording.recording import Note
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice
from reviewer.support.text import code_page_notice, decode_field, guess_code_page, read_bytes

SIGNATURE = re.compile(rb"(EEG|QI|DAE)-\d{3}")
_WITHOUT = {
    ".21E": "the channels' names are defaults",
    ".LOG": "there are no notes",
    ".PNT": "the patient is unknown",
}
# The amplifier's inputs in order, as they are called unless the .21E file renames them.
_DEFAULT_LABELS = (
    *"FP1 FP2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 FZ CZ PZ E PG1 PG2 A1 A2 T1 T2".split(),  # noqa: SIM905
    *(f"X{number}" for number in range(1, 12)),
    *(f"NA{number}" for number in range(1, 6)),
    *(f"DC{number:02}" for number in range(1, 33)),
    *("BN1", "BN2", "Mark1", "Mark2"),
    *(f"NA{number}" for number in range(6, 28)),
    *(f"X{number + 11}/BP{number}" for number in range(1, 5)),
    *(f"X{number}" for number in range(16, 166)),
    *("NA28", "Z"),
)
_PATIENT_FIELDS = ((0x604, 10), (0x62E, 20), (0x660, 10), (0x64A, 6))  # ID, name, birth, sex
_ENTRY_BYTES, _TEXT_BYTES = 45, 20
_CONTINUATIONS = 22  # this many places after a block of notes stands the block that continues it


@dataclass(frozen=True, slots=True)
class Companions:
    files: list[Path]
    labels: dict[int, str]  # by the amplifier's input
    start: datetime | None
    patient: Patient
    notes: list[Note]
    notices: list[Notice | None]


def read_companions(path: Path) -> Companions:
    files = {suffix: in_any_case(path.with_suffix(suffix)) for suffix in _WITHOUT}
    labels, log, details = _labels(files[".21E"]), _content(files[".LOG"]), _content(files[".PNT"])
    notices: list[Notice | None] = []
    for suffix, content in zip(_WITHOUT, (labels, log, details), strict=True):
        if not content:
            state = "unreadable" if files[suffix] else "missing"
            cause = f"its {suffix} file is {state}, so {_WITHOUT[suffix]}"
            notices.append(Notice("companion-missing", cause))
    entries = list(_log_entries(log))
    fields = [_until_nul(details[offset : offset + size]) for offset, size in _PATIENT_FIELDS]
    code_page = guess_code_page([*fields, *(text for _, text in entries)])
    notes = [
        Note(onset_s, 0.0, decode_field(text, code_page).strip(), code_page=code_page)
        for onset_s, text in entries
        if onset_s is not None
    ]
    id, name, born, sex = (decode_field(field, code_page) for field in fields)
    patient = patient_from(id, name, parse_date("/".join(re.findall(r"\d+", born))), sex)
    notices += [unread_notes(len(entries) - len(notes)), code_page_notice(guess_code_page(fields))]
    start = parse_digits(details[0x40:0x4E].decode("latin-1"))
    found = list(filter(None, files.values()))
    return Companions(
        found, dict(enumerate(_DEFAULT_LABELS)) | labels, start, patient, notes, notices
    )


def _labels(path: Path | None) -> dict[int, str]:
    if path is None:
        return {}
    try:
        names = IniFile(path, "Nihon Kohden")
    except ReviewerError:
        return {}
    entries = (*names.items("ELECTRODE"), *names.items("REFERENCE"))
    return {int(key): label for key, label in entries if re.fullmatch(r"\d{1,5}", key)}


def _content(path: Path | None) -> bytes:
    try:
        content = read_bytes(path) if path else b""
    except ReviewerError:
        return b""
    return content if SIGNATURE.match(content) else b""


def _log_entries(log: bytes) -> Iterator[tuple[float | None, bytes]]:
    """Each note's time in the recorded samples, or None if it is garbled or cut off, and text."""
    count = int.from_bytes(log[0x91:0x92])
    for block in range(count):
        entries = _log_block(log, block)
        rests = _log_block(log, block + _CONTINUATIONS) if count < _CONTINUATIONS else []
        for entry, rest in zip_longest(
            entries, rests if len(rests) == len(entries) else [], fillvalue=b""
        ):
            text = _until_nul(entry[:_TEXT_BYTES]) + _until_nul(rest[:_TEXT_BYTES])
            clock = re.match(rb"(\d\d)(\d\d)(\d\d)", entry[_TEXT_BYTES:])
            if clock is None:
                yield None, text
                continue
            hours, minutes, seconds = map(int, clock.groups())
            fraction = re.match(rb"\d+", rest[24:30])
            yield (
                hours * 3600
                + minutes * 60
                + seconds
                + float(b"0." + (fraction[0] if fraction else b"0")),
                text,
            )


def _log_block(log: bytes, block: int) -> list[bytes]:
    place = 0x92 + 20 * block
    address = int.from_bytes(log[place : place + 4], "little")
    count = int.from_bytes(log[address + 18 : address + 19]) if address else 0
    firsts = (address + 20 + number * _ENTRY_BYTES for number in range(count))
    return [log[first : first + _ENTRY_BYTES] for first in firsts]


def _until_nul(field: bytes) -> bytes:
    return field.partition(b"\0")[0]
