"""A review as a file for a colleague, and reading such a file."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from reviewer.recording.recording import Recording
from reviewer.recording.signature import Match, MatchKind, Signature, compare
from reviewer.recording.versions import earlier_versions
from reviewer.review.storage.entries import Fields
from reviewer.review.storage.history import History
from reviewer.review.storage.journal import reviews_folder
from reviewer.review.storage.lines import (
    SUFFIX,
    file_bytes,
    header_for,
    is_retimed,
    read_contents,
    read_header,
)
from reviewer.support.disk.guard import OutputKind, WouldReplace, check_output, write_output
from reviewer.support.errors import ReviewerError

if TYPE_CHECKING:
    from reviewer.review.snapshot import Snapshot


@dataclass(frozen=True, slots=True)
class Received:
    history: History
    match: Match  # of the recording that it was made for, with this one
    damaged: int  # lines
    namesake: bool  # saved by release 0.1.0, which noted only the file's name, and it is this one's


def check_review_target(review: "Snapshot", path: Path, overwrite: bool = False) -> None:
    """Fail if `send_review` would. It replaces only a review that holds nothing new to this one."""
    if path.suffix.lower() != SUFFIX:
        raise ReviewerError(f"{path}: a review needs a name that ends in {SUFFIX}")
    if path.resolve().parent == reviews_folder().resolve():
        raise ReviewerError(f"{path}: this is the program's own folder; choose another")
    check_output(path, REVIEW_FILE, sources=review.recording.files, overwrite=overwrite)
    if overwrite or not path.is_file() or not path.stat().st_size:
        return
    earlier = read_contents(path)
    if earlier.damaged or History(earlier.entries, path).known - History(review.entries).known:
        raise WouldReplace(path, "this review holds decisions that yours lacks until you import it")


def send_review(review: "Snapshot", path: Path, overwrite: bool = False) -> None:
    """Write the whole review with its audit trail. It holds readers' names and no EEG."""
    check_review_target(review, path, overwrite)
    content = file_bytes(header_for(review.recording), review.entries)
    write_output(path, content, REVIEW_FILE, sources=review.recording.files, overwrite=overwrite)


def receive(path: Path, recording: Recording) -> Received:
    """Read a `.review` file of any release, whichever recording it was made for."""
    if not (header := read_header(path)):
        raise ReviewerError(f"{path}: this is not a review saved by Seizure Reviewer")
    found = read_contents(path)
    history = History(found.entries, path)
    match = match_of(header, path, recording)
    return Received(history, match, found.damaged + found.torn, is_namesake(header, recording))


def is_namesake(header: Fields, recording: Recording) -> bool:
    return "signature" not in header and header.get("recording") == recording.name


def match_of(header: Fields, path: Path, recording: Recording) -> Match:
    """How the recording that a review was made for relates to this one."""
    # Release 0.1.0 gave the fingerprint only as the file's name.
    fingerprint = header.get("fingerprint", path.name.partition(".")[0])
    if fingerprint == recording.source.fingerprint():
        return Match(MatchKind.RETIMED if is_retimed(header, recording) else MatchKind.SAME)
    if "signature" in header:
        return compare(Signature.from_json(header["signature"]), recording)
    versions = earlier_versions(recording, [path.name.partition(".")[0]])
    return versions[0].match if versions else Match(MatchKind.OTHER)


REVIEW_FILE = OutputKind("review", lambda path: read_header(path) is not None)
