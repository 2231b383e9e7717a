"""Other reviews of a recording: from before its file changed, of its parts, or lying beside it."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from reviewer.recording.recording import Recording
from reviewer.recording.signature import Match, MatchKind
from reviewer.recording.versions import earlier_versions
from reviewer.review.sharing.sending import is_namesake, match_of
from reviewer.review.storage.entries import Fields
from reviewer.review.storage.journal import journal_path, reviews_folder
from reviewer.review.storage.lines import SUFFIX, read_header
from reviewer.support.errors import ReviewerError

DOUBTS = {
    MatchKind.SHORTER: "it was made for a longer recording, of which this is a part",
    MatchKind.RETIMED: "the timeline has changed since, so its times may be off",
    MatchKind.ALTERED: "some of the samples have changed since",
    MatchKind.OTHER: "the samples differ, so it may be another patient's",
}
_NAMESAKE = "an earlier review exists of a file with this name, which may be another patient's"
_EARLIER = "an earlier review exists, but {doubt}"


@dataclass(frozen=True, slots=True)
class Offer:
    """A review that the reader may want to take in. `cause` says what it is."""

    path: Path
    cause: str
    shift_s: float = 0.0  # from its times to this recording's
    of_parts: bool = False  # made for some of the files that this recording is joined from


@dataclass(frozen=True, slots=True)
class Found:
    """What the folder of saved reviews holds for a recording, under other fingerprints."""

    sure: list[Offer]  # closest first
    doubtful: list[Offer]
    namesakes: list[Offer]  # that only share its path or its name


def earlier_reviews(recording: Recording, own: Path) -> Found:
    """Search the saved reviews other than `own`."""
    saved = {path.stem for path in _reviews_in(reviews_folder())} - {own.stem}
    retimed = {name for name in saved if name.partition("-")[0] == recording.source.fingerprint()}
    cause = _EARLIER.format(doubt=DOUBTS[MatchKind.RETIMED])
    found = Found([], [Offer(journal_path(name), cause) for name in sorted(retimed)], [])
    saved -= retimed
    for version in earlier_versions(recording, saved) if saved else ():
        path, kind = journal_path(version.fingerprint), version.match.kind
        saved.discard(version.fingerprint)
        if version.match.sure:
            found.sure.append(_sure_offer(path, recording, version.match))
        else:
            offer = Offer(path, _EARLIER.format(doubt=DOUBTS[kind]), version.match.shift_s)
            (found.namesakes if kind is MatchKind.OTHER else found.doubtful).append(offer)
    _add_by_name(found, recording, saved)
    return found


def sent_reviews(recording: Recording, kept_aside: Iterable[Path]) -> Iterator[Offer]:
    """Reviews of this recording that lie beside it, or that once took the saved review's place."""
    beside = _reviews_beside(recording)
    for path in (*beside, *kept_aside):
        with suppress(ReviewerError):
            header = read_header(path)
            if header and (match := match_of(header, path, recording)).sure:
                place = "lies beside it" if path in beside else "has been kept aside"
                yield Offer(path, f"another review of this recording {place}", match.shift_s)


def others_stamp(recording: Recording, own: Path) -> set[tuple[Path, int, int]]:
    """Changes whenever a review other than `own` is saved, or is put beside the recording."""
    stamp = set()
    for path in (*_reviews_in(reviews_folder()), *_reviews_beside(recording)):
        with suppress(OSError):
            if path != own:
                status = path.stat()
                stamp.add((path, status.st_size, status.st_mtime_ns))
    return stamp


def _sure_offer(path: Path, recording: Recording, match: Match) -> Offer:
    of_parts = bool(recording.parts) and match.kind is MatchKind.GROWN
    if of_parts:
        cause = "decisions made earlier in some of its parts were carried over"
    elif match.kind is MatchKind.GROWN:
        cause = "it has grown since it was reviewed; the review was carried over"
    else:
        cause = "its review was carried over from an earlier file with the same samples"
    return Offer(path, cause, match.shift_s, of_parts)


def _add_by_name(found: Found, recording: Recording, fingerprints: Iterable[str]) -> None:
    """Add the reviews that no signature leads to: release 0.1.0's, and those of flat parts."""
    folder, parts = reviews_folder(), {part.recording.name: part for part in recording.parts}
    for fingerprint in sorted(fingerprints):
        with suppress(ReviewerError):
            header = _saved_header(folder, fingerprint)
            name = str(header.get("recording"))
            if name in parts and parts[name].recording.source.fingerprint() == fingerprint:
                match = Match(MatchKind.GROWN, parts[name].offset_s)
                found.sure.append(_sure_offer(journal_path(fingerprint), recording, match))
            elif is_namesake(header, recording):
                found.namesakes.append(Offer(journal_path(fingerprint), _NAMESAKE))


@lru_cache(maxsize=10_000)  # a worklist asks again for each of its recordings
def _saved_header(folder: Path, fingerprint: str) -> Fields:
    """The header, without its bulky values."""
    header = read_header(folder / f"{fingerprint}{SUFFIX}") or {}
    return {key: header[key] if key == "recording" else None for key in header}


def _reviews_beside(recording: Recording) -> list[Path]:
    return _reviews_in(recording.path.parent) if recording.path else []


def _reviews_in(folder: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(folder.glob(f"*{SUFFIX}"))
    return []
