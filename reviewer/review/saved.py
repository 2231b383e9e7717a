"""A recording's review as it was left, for those who only read it."""

from reviewer.annotations.read.marks import Marks, load_marks
from reviewer.detection.analysis import Analysis
from reviewer.recording.recording import Recording
from reviewer.review.judging import first_analysis, reviewed_analyses
from reviewer.review.review import Review
from reviewer.review.sharing.finding import Offer
from reviewer.review.snapshot import Snapshot
from reviewer.review.words import without_name
from reviewer.support.errors import ReviewerError
from reviewer.support.job import SILENT, Job
from reviewer.support.notices import Notice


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
        for notice in (*review.notices, *map(_offered, review.offers)):
            job.about(recording.path).on_warning(notice)
        for shown in (*reviewed_analyses(recording, review.detectors), *filter(None, [analysis])):
            review.show(shown)
        return review.snapshot()


def analysed_review(recording: Recording, job: Job = SILENT) -> Snapshot:
    """The saved review, after detecting if no detections are stored."""
    marks = _load_marks(recording, job)
    review = saved_review(recording, marks, job)
    if review.analysed:
        return review
    try:
        return saved_review(recording, marks, analysis=first_analysis(recording, job))
    except ReviewerError as error:  # the marks and decisions stand without a detector
        job.about(recording.path).warn("not-analysed", without_name(str(error), recording.path))
        return review


def _offered(offer: Offer) -> Notice:
    cause = f"{offer.cause}; it is not used until you import this file"
    return Notice("review-offered", cause, str(offer.path))


def _load_marks(recording: Recording, job: Job) -> Marks:
    marks = load_marks(recording)
    for notice in marks.warnings:
        job.about(recording.path).on_warning(notice)
    return marks
