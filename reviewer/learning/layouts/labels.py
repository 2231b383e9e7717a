"""A recording's labels: the experts' marks, as the user's own review has amended them."""

from dataclasses import replace

from reviewer.annotations.event import OUR_PROGRAM
from reviewer.annotations.read.marks import Marks, load_marks
from reviewer.annotations.write.earlier import is_our_copy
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
    """The labels, and at how many places reviews make them differ from the experts' marks."""
    marks = load_marks(recording)
    for notice in (*recording.notices, *marks.warnings):
        job.on_warning(notice)
    labels = marked = labels_of(marks if _is_copy(recording) else _experts_own(marks))
    review = None if search.marks_only else saved_review(recording, marks, job)
    amending = review if review and review.progress.decided else None
    if amending:
        labels = _with_doubts(amending.labels(), marks)
    if not marks.complete and not labels.seizures:
        raise ReviewerError("a file of its marks cannot be read, so it may not be seizure-free")
    if labels.unknown:
        job.warn(
            "unknown-labels",
            "undecided events, doubtful notes and seizures without an end count as neither class",
        )
    amendments = count_amendments(marked, labels)
    if search.recipe.wraps_general and (marked.seizures or (review and review.finished)):
        labels = _with_doubts(amending.personal_labels(), marks) if amending else labels
        labels = _with_false_detections(labels, recording, job)
    return labels, amendments


def _is_copy(recording: Recording) -> bool:
    """In an exported copy, the review's verdicts are the only marks that there are."""
    return recording.path is not None and is_our_copy(recording.path)


def _experts_own(marks: Marks) -> Marks:
    """Without what was read back from a review's export beside the recording."""
    return replace(marks, events=tuple(e for e in marks.events if e.source != OUR_PROGRAM))


def _with_doubts(labels: Labels, marks: Marks) -> Labels:
    return replace(labels, unknown=(*labels.unknown, *marks.doubtful_spans))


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
