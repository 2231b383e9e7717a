"""Refusing an output file whose writing would destroy a recording or a person's marks."""

from collections.abc import Iterable
from pathlib import Path

from reviewer.annotations.read.marks import import_marks
from reviewer.annotations.read.sidecars import find_sidecars
from reviewer.annotations.write.files import check_target
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording
from reviewer.review.matching import span_of
from reviewer.review.rows import ReviewRow
from reviewer.support.errors import ReviewerError


def check_annotation_target(
    path: Path, recording: Recording, decided: Iterable[ReviewRow] = ()
) -> None:
    """Fail before any long work. A mark may be replaced only if it is among the `decided` rows."""
    check_target(path, recording)
    if path.is_dir():
        raise ReviewerError(f"{path}: this is a folder; name a file")
    # What a slip of the tab key can reach is the recording's neighbours.
    if not (recording.path and path.exists() and path.parent.samefile(recording.path.parent)):
        return
    if _has_signals(path):
        raise ReviewerError(f"{path}: this is another recording; choose another name")
    if any(map(path.samefile, filter(Path.exists, find_sidecars(recording.path)))):
        kept = {span_of(mark) for row in decided for mark in row.marks}
        if lost := len(_seizure_spans(path, recording) - kept):
            raise ReviewerError(
                f"{path}: it holds seizure marks of {recording.name} that would be lost ({lost}); "
                "choose another name"
            )


def _has_signals(path: Path) -> bool:
    try:
        return path.suffix.lower() in (".edf", ".bdf") and bool(open_recording(path).channels)
    except ReviewerError:
        return False


def _seizure_spans(path: Path, recording: Recording) -> set[tuple[float, float]]:
    try:
        return set(map(span_of, import_marks(recording, path).seizures))
    except ReviewerError:
        return set()
