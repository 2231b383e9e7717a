"""A folder as a list of work: each recording's length, flagged events and review progress."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from reviewer.archive.folder import cause_of, find_recordings, natural_order, without_our_copies
from reviewer.detection.detections import as_expected_failure
from reviewer.recording.opening import open_recording
from reviewer.review.judging import ModelChoice, first_analysis
from reviewer.review.rows import Progress
from reviewer.review.saved import saved_review
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job

_NO_PROGRESS = Progress(0, 0, 0, 0)


@dataclass(frozen=True, slots=True)
class WorkItem:
    path: Path
    name: str  # the path below the folder
    duration_s: float = 0.0
    flagged: int | None = None  # rows with a detection; None until a detector has been through
    progress: Progress = _NO_PROGRESS
    error: str = ""  # why it cannot be opened
    failure: str = ""  # why it could not be analysed

    @property
    def awaits_analysis(self) -> bool:
        return self.flagged is None and not self.error and not self.failure

    @property
    def finished(self) -> bool:
        """Analysed, with no event left to decide."""
        return self.flagged is not None and not self.progress.undecided

    @property
    def state(self) -> str:
        if self.error:
            return f"Cannot be opened: {self.error}"
        if self.failure:
            return f"Cannot be analysed: {self.failure}"
        if self.flagged is None:
            return "Not analysed" + f", {self.progress}" * bool(self.progress.decided)
        return str(self.progress) if self.progress.total else "Nothing flagged"


def worklist(folder: Path, job: Job = SILENT) -> Iterator[WorkItem]:
    """In name order, each as soon as it is read. It detects nothing and locks no review."""
    paths = sorted(without_our_copies(find_recordings(folder, job), job), key=natural_order)
    for done, path in enumerate(paths):
        job.report(done / len(paths), "Reading the folder")
        yield work_item(path, folder)


def work_item(path: Path, folder: Path) -> WorkItem:
    name = path.absolute().relative_to(folder.absolute()).as_posix()
    try:
        with as_expected_failure():
            recording = open_recording(path)
            if not recording.duration_s:
                raise ReviewerError("it holds no samples")
            review = saved_review(recording)
    except ReviewerError as error:
        return WorkItem(path, name, error=cause_of(error, name))
    flagged = sum(bool(row.detections) for row in review.rows) if review.analysed else None
    return WorkItem(path, name, recording.duration_s, flagged, review.progress)


def analyse_item(item: WorkItem, folder: Path, choice: ModelChoice, job: Job = SILENT) -> WorkItem:
    """Detect as the window would on opening it, but with no patient's personal model."""
    try:
        with as_expected_failure():
            first_analysis(open_recording(item.path), job, choice.for_next_patient())
    except ReviewerError as error:
        return replace(item, failure=cause_of(error, item.name))
    return work_item(item.path, folder)


def next_unfinished(items: Sequence[WorkItem], after: Path | None = None) -> WorkItem | None:
    """Onward from `after` and round to the top, past bad files; never `after` itself."""
    place = next((index for index, item in enumerate(items) if item.path == after), None)
    onward = items if place is None else (*items[place + 1 :], *items[:place])
    return next((item for item in onward if not item.finished and not item.error), None)
