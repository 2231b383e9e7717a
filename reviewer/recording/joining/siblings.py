"""Find the other files of the study that a file belongs to."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from reviewer.recording.formats.readers import open_file
from reviewer.recording.joining.join import name_order
from reviewer.recording.joining.layout import fits
from reviewer.recording.joining.placing import CLOCK_CHANGE_S, place
from reviewer.recording.recording import Recording
from reviewer.support.clock import DAY_S
from reviewer.support.errors import ReviewerError

_MOST_FILES = 2000  # nearest by name; an archive in one folder must not be read through
# Without a name or an ID, only a file that follows on closely is likely the same patient's.
_UNNAMED_GAP_S = 300
_NAMED_GAP_S = 2 * DAY_S  # a whole day's file may be late or lost


def find_siblings(path: Path) -> list[Path]:
    """The files beside `path` that continue it, by start time and with `path` among them.

    They have its format, patient and montage, and form a chain in time. Only headers are read.
    """
    opened = open_file(path)
    if not (opened.path and opened.date_known and opened.segments):
        return [path]
    candidates = [opened, *_alike(opened, opened.path)]
    candidates.sort(key=lambda recording: (recording.start, name_order(recording)))
    chain, index = [opened], next(n for n, other in enumerate(candidates) if other is opened)
    for later in candidates[index + 1 :]:
        if _continues(chain[-1], later):
            chain.append(later)
    for earlier in reversed(candidates[:index]):
        if _continues(earlier, chain[0]):
            chain.insert(0, earlier)
    return [recording.path for recording in chain if recording.path]


def _alike(opened: Recording, path: Path) -> Iterator[Recording]:
    paths: list[Path] = []
    with suppress(OSError):
        paths = sorted(path.parent.iterdir())
    paths = [other for other in paths if other.suffix.lower() == path.suffix.lower()]
    first = max(0, sum(other < path for other in paths) - _MOST_FILES // 2)
    for other in paths[first : first + _MOST_FILES]:
        if other == path or other.name.startswith("."):
            continue
        with suppress(ReviewerError):
            recording = open_file(other)
            usable = recording.date_known and recording.segments
            same_patient = not recording.patient.is_someone_else(opened.patient)
            if usable and same_patient and fits(recording.channels, opened.channels):
                yield recording


def _continues(earlier: Recording, later: Recording) -> bool:
    if not (earlier.start and later.start):
        return False
    gap_s = (later.start - earlier.start).total_seconds() - earlier.duration_s
    named = all(part.patient.id or part.patient.name for part in (earlier, later))
    shorter_s = min(earlier.duration_s, later.duration_s)
    if not named:
        return -min(_UNNAMED_GAP_S, shorter_s / 2) < gap_s <= _UNNAMED_GAP_S
    # In an hour that the clock repeats, parts overlap wholly; a copy or a clip does so too.
    repeated_hour = -CLOCK_CHANGE_S - 60 < gap_s < 0 and not _is_copy(earlier, later)
    return -shorter_s / 2 < gap_s <= _NAMED_GAP_S or repeated_hour


def _is_copy(earlier: Recording, later: Recording) -> bool:
    return any(placement.redundant for placement in place([earlier, later]))
