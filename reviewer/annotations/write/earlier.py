"""Telling our own earlier annotation files and copies, of any release, from other people's."""

import csv
import re
from collections.abc import Iterable
from pathlib import Path

from reviewer.annotations.event import DETECTION_TEXT, EventKind
from reviewer.annotations.vocabulary import DETECTION_TYPE
from reviewer.annotations.write.edf import our_mark
from reviewer.annotations.write.tables import CSV_COLUMNS, SIGNED_DECIMALS, TSV_COLUMNS
from reviewer.recording.formats.edf.file import header_if_any, open_file
from reviewer.recording.opening import is_recording
from reviewer.recording.recording import Recording
from reviewer.support.disk.guard import OutputKind
from reviewer.support.spans import Span
from reviewer.support.text import read_bytes

_SECONDS = r"-?\d+\.\d{2,8}"
_DATE, _TIME = r"\d{4}-\d\d-\d\d", r"\d\d:\d\d:\d\d"
_CONFIDENCE = r"-?\d+\.\d{4}"
# A spreadsheet writes numbers and times in its own way, so a table that was edited fails these.
_CSV_CELLS = (_SECONDS, _SECONDS, rf"(({_DATE} )?{_TIME}\.\d{{3}})?", ".*", "|".join(EventKind))
_TSV_CELLS = (
    _SECONDS,
    _SECONDS,
    r"bckg|sz\w*",
    f"n/a|NaN|{_CONFIDENCE}",
    ".+",
    f"n/a|{_DATE} {_TIME}",
)
_SIGNAL_SUFFIXES = (".edf", ".bdf", ".vhdr", ".set", ".fif", ".eeg", ".hea", ".lay")


def is_our_copy(path: Path) -> bool:
    """Whether `path` is a copy or a clip of a recording, with signals, that an export wrote."""
    return _our_signal_count(path) not in (None, 0)


def annotation_kind(recording: Recording, known_marks: Iterable[Span] | None) -> OutputKind:
    """The kind of a file of detections or, given `known_marks`, of a file of people's marks.

    Marks may replace our earlier marks or detections; detections replace only detections. A TSV
    by release 0.1.0 looks exactly like an expert's, so it counts as ours only if all its seizures
    are among `known_marks`.
    """
    known = None if known_marks is None else set(map(_rounded, known_marks))

    def recognises(path: Path) -> bool:
        if (signal_count := _our_signal_count(path)) is not None:
            return not signal_count and (known is not None or _edf_has_only_detections(path))
        content = read_bytes(path)
        if rows := _rows(content, "\t", TSV_COLUMNS, _TSV_CELLS):
            return _tsv_is_ours(path, rows, recording, known)
        rows = _rows(content, ",", CSV_COLUMNS, _CSV_CELLS)
        if rows is None:
            return False
        return known is not None or all(row["kind"] == EventKind.DETECTION for row in rows)

    return OutputKind("file of detections" if known is None else "file of marks", recognises)


def _our_signal_count(path: Path) -> int | None:
    """None unless `path` is an EDF or BDF file that we wrote."""
    header = header_if_any(path)
    return len(header.data_signals) if header and our_mark(header) else None


def _edf_has_only_detections(path: Path) -> bool:
    return all(note.text.startswith(DETECTION_TEXT) for note in open_file(path).source.notes())


def _rows(
    content: bytes, delimiter: str, columns: tuple[str, ...], patterns: tuple[str, ...]
) -> list[dict[str, str]] | None:
    """The rows of a table that is written exactly as we write it, or else None."""
    heading, *rows = csv.reader(content.decode("utf-8-sig").splitlines(), delimiter=delimiter)
    if tuple(heading) not in (columns, CSV_COLUMNS[:-1]):  # release 0.1.0 wrote no side
        return None
    for row in rows:
        if len(row) != len(heading) or not all(map(re.fullmatch, patterns, row)):
            return None
    return [dict(zip(heading, row, strict=True)) for row in rows]


def _tsv_is_ours(
    path: Path,
    rows: list[dict[str, str]],
    recording: Recording,
    known: set[Span] | None,
) -> bool:
    signed = len(rows[0]["recordingDuration"].partition(".")[2]) == SIGNED_DECIMALS
    if [row["eventType"] for row in rows] == ["bckg"]:
        return signed or not _labels_a_data_set(path, recording)
    marks = {_span(row) for row in rows if not _is_detection(row)}
    return not marks or (known is not None and (marks <= known or signed))


def _labels_a_data_set(path: Path, recording: Recording) -> bool:
    """Whether the name makes this the marks of a BIDS recording, or of another one beside it."""
    stem = path.stem.removesuffix("_events")
    own = recording.path and recording.path.resolve()
    beside = (
        path.with_name(stem + ending + suffix)
        for ending in ("", "_eeg", "_ieeg")
        for suffix in _SIGNAL_SUFFIXES
    )
    recordings = (other for other in beside if other.exists() and is_recording(other))
    return any(other.resolve() != own or other.stem != stem for other in recordings)


def _is_detection(row: dict[str, str]) -> bool:
    if row["confidence"] == "n/a":
        return row["eventType"] == DETECTION_TYPE
    return float(row["confidence"]) not in (0, 1)


def _span(row: dict[str, str]) -> Span:
    return _rounded((float(row["onset"]), float(row["onset"]) + float(row["duration"])))


def _rounded(span: Span) -> Span:
    return round(span[0], 3), round(span[1], 3)
