"""Find what was stored for a recording before its file was edited, extended or copied.

Reviews and corrections are stored under a fingerprint, which any edit of the file changes. This
register keeps the signature of each such fingerprint.
"""

import hashlib
import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from reviewer.recording.recording import Recording
from reviewer.recording.signature import Match, MatchKind, Sampler, Signature, signature_of
from reviewer.support.documents import read_document, write_document
from reviewer.support.errors import ReviewerError
from reviewer.support.places import data_folder

_FORMAT = 1


@dataclass(frozen=True, slots=True)
class Version:
    """A recording that was remembered earlier, and how the open one relates to it."""

    fingerprint: str
    match: Match
    same_path: bool


def remember(recording: Recording) -> None:
    """Keep the recording's signature and place. A failure only means that it is not found again."""
    with suppress(ReviewerError):
        path = _entry_path(recording.source.fingerprint())
        entry, place = _read_entry(path), _place(recording)
        if "signature" not in entry or place not in entry["places"]:
            signature = entry.get("signature") or signature_of(recording).to_json()
            places = [*entry["places"], place]
            write_document(path, _FORMAT, {"signature": signature, "places": places})


def earlier_versions(recording: Recording, among: Iterable[str]) -> list[Version]:
    """Those of the fingerprints `among` that share samples or a path with the recording.

    The closest match comes first, and of equal ones the longest and then the latest.
    """
    sampler, place, own = Sampler(recording), _place(recording), recording.source.fingerprint()
    found = []
    for fingerprint in set(among) - {own}:
        path = _entry_path(fingerprint)
        entry = _read_entry(path)
        signature = Signature.from_json(entry.get("signature"))
        same_path = bool(place) and place in entry["places"]
        match = sampler.compare(signature)
        if same_path or match.kind is not MatchKind.OTHER:
            rank = match.kind, -signature.recorded_s, -_written_ns(path), fingerprint
            found.append((rank, Version(fingerprint, match, same_path)))
    return [version for _, version in sorted(found, key=lambda pair: pair[0])]


def _entry_path(fingerprint: str) -> Path:
    return data_folder() / "signatures" / f"{fingerprint}.json"


def _read_entry(path: Path) -> dict[str, Any]:
    with suppress(ReviewerError, OSError):
        entry = read_document(path, _FORMAT)
        if isinstance(entry.get("places"), list):
            return entry
    return {"places": []}


def _written_ns(path: Path) -> int:
    with suppress(OSError):
        return path.stat().st_mtime_ns
    return 0


def _place(recording: Recording) -> str:
    """A hash of the path, since paths often hold the patient's name."""
    if recording.path is None:
        return ""
    path = os.path.normcase(os.path.realpath(recording.path))
    return hashlib.sha256(ascii((path, bool(recording.parts))).encode()).hexdigest()[:32]
