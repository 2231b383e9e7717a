"""The bytes of a `.review` file: a header, then one checksummed line of JSON for each entry."""

import json
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from reviewer.recording.recording import Recording
from reviewer.recording.signature import signature_of
from reviewer.review.storage.entries import FORMAT_VERSION, Fields
from reviewer.support.errors import ReviewerError, from_os_error
from reviewer.support.version import __version__

FORMAT = "seizure-reviewer-review"
SUFFIX = ".review"
_MOST_HEADER_BYTES = 1 << 22


@dataclass(frozen=True, slots=True)
class Contents:
    header: Fields | None
    entries: list[Fields]  # the intact ones
    damaged: int  # lines
    torn: bool  # the last line is unfinished: it was never shown as saved


def header_for(recording: Recording) -> Fields:
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "written_by": __version__,
        "recording": recording.name,
        "fingerprint": recording.source.fingerprint(),
        "timeline": timeline_of(recording),
        "signature": signature_of(recording).to_json(),
    }


def timeline_of(recording: Recording) -> str:
    """A digest of where the segments begin, which some formats' fingerprints do not cover."""
    starts = " ".join(f"{segment.start_s:.1f}" for segment in recording.segments)
    return f"{zlib.crc32(starts.encode()):08x}"


def is_retimed(header: Fields, recording: Recording) -> bool:
    """Whether a review was made for this very file, when it had another timeline."""
    same_file = header.get("fingerprint") == recording.source.fingerprint()
    return same_file and header.get("timeline") not in (None, timeline_of(recording))


def file_bytes(header: Fields, entries: Iterable[Fields]) -> bytes:
    return json.dumps(header).encode() + b"\n" + entry_bytes(entries)


def entry_bytes(entries: Iterable[Fields]) -> bytes:
    texts = (json.dumps(entry, separators=(",", ":"), allow_nan=False) for entry in entries)
    return b"".join(b"%08x %s\n" % (zlib.crc32(text), text) for text in map(str.encode, texts))


def parse(content: bytes, path: Path) -> Contents:
    """Read what can be read. A later release's review is refused."""
    lines = content.splitlines()
    header = _header(lines[0], path) if lines else None
    lines = [line for line in lines[1 if header else 0 :] if line.strip()]
    entries = list(map(_entry, lines))
    unfinished = bool(header and lines) and entries[-1] is None and content[-1] not in b"\r\n"
    torn = unfinished and b"\0" not in lines[-1]  # zeros may have replaced saved lines
    damaged = entries.count(None) - torn
    return Contents(header, [entry for entry in entries if entry is not None], damaged, torn)


def read_header(path: Path) -> Fields | None:
    """None if the file is no review. Only its first line is read."""
    try:
        if not path.is_file():
            path.stat()  # names the cause, if it is missing
            return None
        with path.open("rb") as file:
            start = file.readline(_MOST_HEADER_BYTES)
    except OSError as error:
        raise from_os_error(path, error) from error
    return _header(start.partition(b"\r")[0], path)


def read_contents(path: Path) -> Contents:
    try:
        return parse(path.read_bytes(), path)
    except OSError as error:
        raise from_os_error(path, error) from error


def _header(line: bytes, path: Path) -> Fields | None:
    try:
        header: Fields = json.loads(line)
        if header["format"] != FORMAT:
            return None
        newer = header["format_version"] > FORMAT_VERSION
    except (ValueError, KeyError, TypeError, RecursionError):
        return None
    if newer:
        raise ReviewerError(
            f"{path}: this review was saved by a newer version of Seizure Reviewer; "
            "update the program to open it"
        )
    return header


def _entry(line: bytes) -> Fields | None:
    checksum, _, text = line.strip().partition(b" ")
    if not text or checksum != b"%08x" % zlib.crc32(text):
        return None
    try:
        entry: Fields = json.loads(text)
        json.dumps(entry, allow_nan=False)
    except (ValueError, RecursionError):
        return None
    return entry
