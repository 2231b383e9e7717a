"""A recording's review as it was left, for those who only read it."""

from collections.abc import Iterable

from reviewer.annotations.read.marks import Marks, load_marks
from reviewer.detection.analysis import Analysis
from reviewer.detection.detections import detect_in
from reviewer.detection.recipe import Output
from reviewer.detection.stored import stored_analyses
from reviewer.recording.recording import Recording
from reviewer.review.review import Review
from reviewer.review.rows import Detector
from reviewer.review.snapshot import Snapshot
from reviewer.review.words import without_name
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job


def saved_review(
    recording: Recording,
    marks: Marks | None = None,
    job: Job = SILENT,
    analysis: Analysis | None = None,
) -> Snapshot:
    """The decisions, the marks and the stored detections. It never detects, locks or writes.

    The detections are `analysis`, or those of the models that the review was made with, or else
    the latest. Marks are by default loaded, with their warnings sent to `job`.
    """
    marks = marks or _load_marks(recording, job)
    with Review(recording, marks.events, writable=False) as review:
        for notice in review.notices:
            job.about(recording.path).on_warning(notice)
        for one in (*reviewed_analyses(recording, review.detectors), *filter(None, [analysis])):
            review.show(one)
        return review.snapshot()


def analysed_review(recording: Recording, job: Job = SILENT) -> Snapshot:
    """The saved review, after running the shipped model if no detections are stored."""
    marks = _load_marks(recording, job)
    review = saved_review(recording, marks, job)
    if review.analysed:
        return review
    try:
        return saved_review(recording, marks, analysis=detect_in(recording, job=job))
    except ReviewerError as error:  # the marks and decisions stand without a detector
        job.about(recording.path).warn("not-analysed", without_name(str(error), recording.path))
        return review


def reviewed_analyses(recording: Recording, detectors: Iterable[Detector]) -> list[Analysis]:
    """The stored analyses by a review's detectors or, if there are none, the latest one."""
    stored = [one for one in stored_analyses(recording) if one.output is not Output.RISK]
    identities = {detector.model_identity for detector in detectors}
    return [one for one in stored if one.model_identity in identities] or stored[:1]


def _load_marks(recording: Recording, job: Job) -> Marks:
    marks = load_marks(recording)
    for notice in marks.warnings:
        job.about(recording.path).on_warning(notice)
    return marks
