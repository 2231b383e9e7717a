"""A folder as a list of work: whose each recording is, what is flagged, and what is left to do."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from reviewer.archive.folder import cause_of, find_recordings, natural_order, without_our_copies
from reviewer.detection.analysis import NOT_JUDGED, Analysis
from reviewer.detection.detections import NOT_CACHED, as_expected_failure
from reviewer.recording.opening import open_recording
from reviewer.recording.patient import Patient
from reviewer.review.judging import ModelChoice, first_analysis
from reviewer.review.progress import Left
from reviewer.review.records import Finish
from reviewer.review.rows import Progress
from reviewer.review.saved import saved_review
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job
from reviewer.support.notices import Notice

_NO_PROGRESS = Progress(0, 0, 0, 0)


@dataclass(frozen=True, slots=True)
class WorkItem:
    path: Path
    name: str  # the path below the folder
    duration_s: float = 0.0
    patient: Patient = field(default_factory=Patient)
    flagged: int | None = None  # rows with a detection; None until a detector has been through
    progress: Progress = _NO_PROGRESS
    left: Left = field(default_factory=Left)
    finished: Finish | None = None  # only a person's word makes a recording reviewed
    warnings: tuple[str, ...] = ()
    error: str = ""  # why it cannot be opened
    failure: str = ""  # why it could not be analysed

    @property
    def awaits_analysis(self) -> bool:
        return self.flagged is None and not self.error and not self.failure

    @property
    def state(self) -> str:
        if self.error:
            return "Cannot be opened"
        if self.finished:
            return f"Reviewed by {self.finished.by}"
        if self.progress.decided:
            return f"Not finished, {self.progress}"
        if self.flagged is None:
            return "Cannot be analysed" if self.failure else "Not analysed"
        return "Not reviewed"

    @property
    def remaining(self) -> list[str]:
        """What is left to do, or was left by the reader who finished, in short phrases."""
        # That no detector has been through is worth saying only where `state` does not.
        said = not (self.finished or self.progress.decided)
        return replace(self.left, analysed=self.left.analysed or said).lines()


def worklist(folder: Path, job: Job = SILENT) -> Iterator[WorkItem]:
    """In natural order, each as soon as it is read. It detects nothing and locks no review."""
    paths = sorted(without_our_copies(find_recordings(folder, job), job), key=natural_order)
    for done, path in enumerate(paths):
        job.report(done / len(paths), "Reading the folder")
        yield work_item(path, folder)


def work_item(path: Path, folder: Path, analysis: Analysis | None = None) -> WorkItem:
    """Read one recording's item, with `analysis` or else with its stored detections."""
    name = path.absolute().relative_to(folder.absolute()).as_posix()
    notices: list[Notice] = []
    try:
        with as_expected_failure():
            recording = open_recording(path)
            if not recording.duration_s:
                raise ReviewerError("it holds no samples")
            review = saved_review(recording, None, Job(on_warning=notices.append), analysis)
    except ReviewerError as error:
        return WorkItem(path, name, error=cause_of(error, name))
    if review.analysis:
        notices += review.analysis.warnings
        notices += review.analysis.quality.notices() if review.analysis.quality else ()
    # The time that was not judged is among what is left.
    causes = (
        notice.cause for notice in (*recording.notices, *notices) if notice.code != NOT_JUDGED
    )
    return WorkItem(
        path,
        name,
        recording.duration_s,
        recording.patient,
        sum(bool(row.detections) for row in review.rows) if review.analysed else None,
        review.progress,
        review.left,
        review.finished,
        tuple(dict.fromkeys(causes)),
    )


def analyse_item(item: WorkItem, folder: Path, choice: ModelChoice, job: Job = SILENT) -> WorkItem:
    """Detect as the window would, but with no personal model. Warnings go into the item."""
    notices: list[Notice] = []
    try:
        with as_expected_failure():
            noting = replace(job, on_warning=notices.append)
            analysis = first_analysis(open_recording(item.path), noting, choice.for_next_patient())
    except ReviewerError as error:
        return replace(item, failure=cause_of(error, item.name))
    item = work_item(item.path, folder, analysis)
    not_cached = [notice.cause for notice in notices if notice.code == NOT_CACHED]
    return replace(item, warnings=(*item.warnings, *not_cached))


def next_unfinished(items: Sequence[WorkItem], after: Path | None = None) -> WorkItem | None:
    """Onward from `after` and round to the top, past bad files; never `after` itself."""
    place = next((index for index, item in enumerate(items) if item.path == after), None)
    onward = items if place is None else (*items[place + 1 :], *items[:place])
    return next((item for item in onward if not item.finished and not item.error), None)
