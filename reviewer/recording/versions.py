"""Find what was stored for a recording before its file was edited, extended or copied.

Reviews and corrections are stored under a fingerprint, which any edit of the file changes. This
register keeps the signature of each such fingerprint.
"""

import hashlib
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from reviewer.recording.recording import Recording
from reviewer.recording.signature import Match, MatchKind, Sampler, Signature, signature_of
from reviewer.support.disk.documents import read_document, write_document
from reviewer.support.errors import ReviewerError
from reviewer.support.places import data_folder

_FORMAT = 1


@dataclass(frozen=True, slots=True)
class Version:
    """A recording that was remembered earlier, and how the open one relates to it."""

    fingerprint: str
    match: Match
    same_path: bool


@dataclass(frozen=True, slots=True)
class _Entry:
    signature: Signature
    places: tuple[str, ...]
    written_ns: int
    parts: tuple[str, ...] = ()  # the places of a joined recording's files, where it was last seen


def remember(recording: Recording) -> None:
    """Keep the recording's signature and place. A failure only means that it is not found again."""
    with suppress(ReviewerError):
        path, place = _folder() / f"{recording.source.fingerprint()}.json", _place(recording)
        entry = _read_entry(path)
        parts = tuple(_place(part.recording) for part in recording.parts)
        if entry is None or place not in entry.places or parts != entry.parts:
            signature = entry.signature if entry else signature_of(recording)
            places = list(dict.fromkeys((*(entry.places if entry else ()), place)))
            fields = {"signature": signature.to_json(), "places": places, "parts": list(parts)}
            write_document(path, _FORMAT, fields)


def joined_before(paths: Sequence[Path]) -> list[tuple[str, tuple[Path, ...]]]:
    """The fingerprint and files of each remembered join among `paths`, the largest first."""
    entries = {path.stem: _read_entry(path) for path in _folder().glob("*.json")}
    joins = [(name, entry) for name, entry in entries.items() if entry and entry.parts]
    by_place = {_place_of(path, False): path for path in paths} if joins else {}
    joins.sort(key=lambda join: (len(join[1].parts), join[1].written_ns), reverse=True)
    return [
        (fingerprint, tuple(by_place[place] for place in entry.parts))
        for fingerprint, entry in joins
        if by_place.keys() >= set(entry.parts)
    ]


def earlier_versions(recording: Recording, among: Iterable[str]) -> list[Version]:
    """Those of the fingerprints `among` that share samples or a path with the recording.

    The closest match comes first, and of equal ones the longest and then the latest.
    """
    sampler, place, folder = Sampler(recording), _place(recording), _folder()
    found = []
    for fingerprint in set(among) - {recording.source.fingerprint()}:
        if entry := _read_entry(folder / f"{fingerprint}.json"):
            same_path = bool(place) and place in entry.places
            match = sampler.compare(entry.signature)
            if same_path or match.kind is not MatchKind.OTHER:
                rank = match.kind, -entry.signature.recorded_s, -entry.written_ns, fingerprint
                found.append((rank, Version(fingerprint, match, same_path)))
    return [version for _, version in sorted(found, key=lambda pair: pair[0])]


def _folder() -> Path:
    return data_folder() / "signatures"


def _read_entry(path: Path) -> _Entry | None:
    """None if there is no sound entry."""
    with suppress(ReviewerError, OSError):
        status = path.stat()
        return _parsed_entry(str(path), status.st_mtime_ns, status.st_size)
    return None


@lru_cache(maxsize=4096)  # a worklist compares each of its recordings with all entries
def _parsed_entry(path: str, written_ns: int, size: int) -> _Entry | None:
    stored = read_document(Path(path), _FORMAT)
    if "signature" not in stored or not isinstance(places := stored.get("places"), list):
        return None
    parts = stored["parts"] if isinstance(stored.get("parts"), list) else []
    signature = Signature.from_json(stored["signature"])
    return _Entry(signature, tuple(map(str, places)), written_ns, tuple(map(str, parts)))


def _place(recording: Recording) -> str:
    return _place_of(recording.path, bool(recording.parts)) if recording.path else ""


def _place_of(path: Path, joined: bool) -> str:
    """A hash of the path, since paths often hold the patient's name."""
    real = os.path.normcase(os.path.realpath(path))
    return hashlib.sha256(ascii((real, joined)).encode()).hexdigest()[:32]
