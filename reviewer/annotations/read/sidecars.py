"""Files of marks that lie beside a recording: finding them, and telling their format."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from reviewer.annotations.read.listings import (
    FILE_LINE,
    PERSYST_SECTION,
    read_listing,
    read_persyst,
)
from reviewer.annotations.read.recognition import as_events
from reviewer.annotations.read.tables import Found, read_delimited, read_workbook
from reviewer.annotations.read.times import offset_between
from reviewer.annotations.read.wfdb_marks import read_wfdb_marks
from reviewer.annotations.vocabulary import Vocabulary
from reviewer.recording.formats.edf import file as edf_file
from reviewer.recording.recording import Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.text import code_page_notice, read_text_and_code_page

SIDECAR_SUFFIXES = (".tsv", ".csv", ".csv_bi", ".txt", ".xlsx", ".lay", ".seizures", ".edf", ".bdf")
_ENDINGS = re.compile(
    r"(\.[be]df)?(\.(tsv|csv|csv_bi|txt|xlsx|lay|seizures)"
    r"|[._\- ](events|annotations?|annot|seizures|marks)\.(tsv|csv|txt|xlsx|edf|bdf))"
)
_LISTINGS = re.compile(r".*-summary\.txt|seizures-list-.*\.txt")


def find_sidecars(recording_path: Path) -> list[Path]:
    """The files in the recording's folder whose names say that they hold its marks."""
    stem, names = recording_path.stem.casefold(), {}
    with suppress(OSError):  # a folder may let its files be read, and not be listed
        names = {path.name.casefold(): path for path in sorted(recording_path.parent.iterdir())}
    names.pop(recording_path.name.casefold(), None)
    if f"{stem}.csv_bi" in names:  # TUSZ has the same seizures again, channel by channel
        names.pop(f"{stem}.csv", None)
    bids = re.sub(r"_i?eeg$", "", stem) + "_events.tsv"
    return [
        path
        for name, path in names.items()
        if (name.startswith(stem) and _ENDINGS.fullmatch(name, len(stem)) and not _has_eeg(path))
        or name == bids
        or (_LISTINGS.fullmatch(name) and not name.startswith("."))
    ]


def _has_eeg(path: Path) -> bool:
    """`night_events.edf` with signals is a recording in its own right."""
    header = edf_file.header_if_any(path)
    return bool(header and header.data_signals)


def read_sidecar(path: Path, recording: Recording, vocabulary: Vocabulary) -> Found:
    """The marks in `path` on the recording's timeline, in any supported format."""
    match path.suffix.lower():
        case ".edf" | ".bdf":
            return _read_edf(path, recording)
        case ".seizures":
            return read_wfdb_marks(path, recording)
        case ".xlsx" | ".xlsm":
            return read_workbook(path, recording, vocabulary)
        case ".xls" | ".ods" | ".numbers":
            raise ReviewerError(f"{path}: save this spreadsheet as .xlsx or .csv to import it")
    text, code_page = read_text_and_code_page(path)
    if not text.strip():
        raise ReviewerError(f"{path}: the file is empty")
    events, warnings = _read_text_marks(path, text, recording, vocabulary)
    if guess := code_page_notice(code_page):
        warnings.append(guess.cause)
    return events, warnings


def _read_text_marks(path: Path, text: str, recording: Recording, vocabulary: Vocabulary) -> Found:
    if PERSYST_SECTION.search(text):
        return read_persyst(path, text)
    if FILE_LINE.search(text) and re.search(r"(?i)start\s+time\s*:|seizures in file", text):
        return read_listing(path, text, recording)
    return read_delimited(path, text, recording, vocabulary)


def _read_edf(path: Path, recording: Recording) -> Found:
    """Aligned by the two start times; taken to start together if either is unknown."""
    other = edf_file.open_file(path)
    events = as_events(other.source.notes())
    if other.start is None or recording.start is None:
        same = other.start == recording.start
        return events, [] if same else ["a start time is unknown; both are taken to start together"]
    shift_s = offset_between(other.start, recording)
    return [replace(event, onset_s=round(event.onset_s + shift_s, 7)) for event in events], []
