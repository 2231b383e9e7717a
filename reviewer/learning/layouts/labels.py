"""A recording's labels: the experts' marks, as the user's own review has amended them."""

from dataclasses import replace

from reviewer.annotations.read.marks import Marks, load_marks
from reviewer.detection.detections import detect
from reviewer.detection.recipe import Labels
from reviewer.learning.labelled import Search, apart
from reviewer.recording.recording import Recording
from reviewer.review.rows import reach
from reviewer.review.saved import saved_review
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from reviewer.support.spans import Span, hull, overlapping_groups, union


def read_labels(recording: Recording, search: Search, job: Job) -> tuple[Labels, int]:
    """The labels, and at how many places the review makes them differ from the marks'."""
    marks = load_marks(recording)
    for notice in (*recording.notices, *marks.warnings):
        job.on_warning(notice)
    labels = marked = labels_of(marks)
    review = None if search.marks_only else saved_review(recording, marks, job)
    if review and review.progress.decided:
        labels = review.labels()
        labels = replace(labels, unknown=(*labels.unknown, *marks.doubtful_spans))
    if not marks.complete and not labels.seizures:
        raise ReviewerError("a file of its marks cannot be read, so it may not be seizure-free")
    if labels.unknown:
        job.warn(
            "unknown-labels",
            "undecided events, doubtful notes and seizures without an end count as neither class",
        )
    amendments = count_amendments(marked, labels)
    if search.recipe.wraps_general and (marked.seizures or (review and review.finished)):
        if review and review.progress.decided:  # its undecided detections are no longer in doubt
            labels = review.personal_labels()
            labels = replace(labels, unknown=(*labels.unknown, *marks.doubtful_spans))
        labels = _with_false_detections(labels, recording, job)
    return labels, amendments


def labels_of(marks: Marks) -> Labels:
    """What the marks alone say. Marks that overlap are one seizure."""
    spans = [reach(mark) for mark in marks.seizures if mark.duration_s]
    onsets = apart((reach(mark) for mark in marks.seizures if not mark.duration_s), spans)
    seizures = tuple(map(hull, overlapping_groups(spans, lambda span: span)))
    return Labels(seizures, (), (*onsets, *marks.doubtful_spans))


def count_amendments(marked: Labels, reviewed: Labels) -> int:
    """The stretches where a seizure was added, removed, moved or left in doubt."""

    def classed(labels: Labels) -> set[tuple[Span, bool]]:
        return {
            ((round(from_s, 2), round(to_s, 2)), seizure)
            for spans, seizure in ((labels.seizures, True), (labels.unknown, False))
            for from_s, to_s in union(spans)
        }

    return len(overlapping_groups(classed(marked) ^ classed(reviewed), lambda pair: pair[0]))


def _with_false_detections(labels: Labels, recording: Recording, job: Job) -> Labels:
    """Where all seizures are known, the general model's other detections count as rejected."""
    events = detect(recording, job=job.part(0, 0)).events()
    known = labels.seizures + labels.rejected + labels.unknown
    false = apart([(event.onset_s, event.end_s) for event in events], known)
    return replace(labels, rejected=(*labels.rejected, *false))
