"""Patient events, own marks, pages seen, the report's texts, and finishing."""

from dataclasses import replace

import numpy as np
import pytest

from reviewer.annotations.event import Event, EventKind
from reviewer.recording.recording import Segment
from reviewer.review.progress import Left
from reviewer.review.records import ReportPage
from reviewer.review.rows import Match, PatientVerdict
from reviewer.review.words import verdict
from reviewer.support.errors import ReviewerError
from tests.review.fakes import analysis_of, blank_recording, candidate, ids, mark, press, spans

MAYBE = Event(2000, 20, "event?", maybe_seizure=True)


def test_presses_close_together_are_one_row_that_opens_well_before_them(review_of):
    marks = [press(500), press(530), press(585, "felt dizzy"), press(700)]
    review = review_of((100, 120, 0.9), marks=marks)
    assert spans(review.rows) == [(100, 120), (500, 585), (700, 700)]
    row = review.next_undecided(review.accept(ids(review)[0]).id)
    assert (row.opening_s, row.text, row.source) == (440, "Button; felt dizzy", "patient")
    assert (str(review.progress), review.progress.undecided) == ("1 of 3 decided", 0)


def test_a_stuck_button_does_not_make_one_row_of_an_hour(review_of):
    review = review_of(marks=[press(time_s) for time_s in range(0, 3600, 10)])
    assert max(row.duration_s for row in review.rows) == 300
    assert sum(len(row.presses) for row in review.rows) == 360


@pytest.mark.parametrize("given", PatientVerdict)
def test_each_verdict_on_a_press_is_kept_and_none_is_a_seizure_or_a_false_alarm(review_of, given):
    with review_of(marks=[press(500)]) as review:
        review.decide_patient_event(ids(review)[0], PatientVerdict.ACCIDENTAL)
        review.decide_patient_event(ids(review)[0], given)
    saved = review_of(marks=[press(500)]).snapshot()
    assert verdict(saved.patient_events[0]).lower() == given.lower()
    assert saved.rows == saved.seizures == saved.labels().rejected == saved.labels().seizures == ()


def test_a_diary_entry_that_arrives_beside_a_decided_press_is_listed(review_of):
    review = review_of(marks=[press(500)])
    review.reject(ids(review)[0])
    review.import_marks([press(520, "wife saw seizure")])
    assert [row.decided for row in review.rows] == [True, False]
    assert review.snapshot().rows == ()


def test_a_press_judged_a_seizure_is_left_over_until_the_seizure_is_marked(review_of):
    review = review_of((100, 120, 0.9), marks=[press(130), press(1500)])
    seizure, accident, late = ids(review)
    review.accept(seizure)
    review.decide_patient_event(accident, PatientVerdict.ACCIDENTAL)
    row = review.accept(late)
    assert (review.left, review.seizures_near(row)) == (Left(unmarked=1), ())
    assert review.snapshot().labels().unknown == ((1200, 1530),)
    review.add(1430, 1490)
    saved = review.snapshot()
    assert not saved.left
    assert [spans(saved.patient_events_near(row)) for row in saved.seizures] == [[], [(1500, 1500)]]


def test_a_press_is_never_merged_or_reshaped(review_of):
    review = review_of((100, 120, 0.9), (130, 140, 0.9), marks=[press(125)])
    with pytest.raises(ReviewerError, match="patient event"):
        review.set_edges(ids(review)[1], 120, 130)
    review.merge(ids(review)[0])
    assert spans(review.rows) == [(100, 140), (125, 125)]


def test_own_marks_are_kept_and_undone_and_are_never_seizures(review_of):
    with review_of() as review:
        review.add_mark(50, "Seizure", 10)
        review.remove_mark(review.add_mark(20, " Spike\n").id)
        review.undo()
    saved = review_of().snapshot()
    assert [own.event for own in saved.own_marks] == [
        Event(20, 0, "Spike"),
        Event(50, 10, "Seizure"),
    ]
    assert saved.rows == saved.labels().seizures == ()


@pytest.mark.parametrize("bad", [(5, " "), (-1, "x"), (4000, "x"), (float("nan"), "x")])
def test_a_mark_without_words_or_outside_the_recording_is_refused(review_of, bad):
    with pytest.raises(ReviewerError, match="a mark"):
        review_of().add_mark(*bad)


def test_another_programs_detections_are_rows_with_their_source_and_no_expert_marks(review_of):
    theirs = [Event(at, 20, "Seizure", EventKind.DETECTION, source="Persyst") for at in (105, 900)]
    review = review_of((100, 120, 0.9), marks=[*theirs, MAYBE])
    assert [row.source for row in review.rows] == ["detector + Persyst", "Persyst"]
    assert (review.snapshot().labels().seizures, review.snapshot().labels().unknown) == (
        (),
        ((2000, 2020),),
    )
    review.import_marks([mark(900, 920)])
    assert review.rows[1].match is Match.MISSED


def test_the_pages_seen_and_the_last_page_are_there_on_reopening(review_of):
    paused = replace(blank_recording(), segments=(Segment(0, 0, 100), Segment(1, 500, 100)))
    with review_of(recording=paused) as review:
        for page in (0, 10), (10, 20), (90, 510), (590, 610), (50, 60):
            review.mark_seen(page)
    review = review_of(recording=paused)
    assert (review.last_page_s, review.seen_share) == (50, pytest.approx(60 / 200))
    assert [review.next_unseen(after_s) for after_s in (0, 70, 95, 595)] == [20, 70, 510, 20]
    review.mark_seen((0, 600))
    assert (review.next_unseen(0), review.seen_share, review.undo_action) == (None, 1, None)


def test_the_reports_texts_and_pages_are_kept_and_undone(review_of):
    page = ReportPage(100, 10, "<b>é</b>", {"montage": "Transverse", "uv_per_mm": 7.5})
    with review_of() as review:
        review.set_report_texts({"history": "Two\nlines", "sleep": "N2"})
        review.set_report_texts({"history": "Two\nlines", "sleep": ""})
        review.add_report_page(page)
        review.add_report_page(page)
    review = review_of()
    assert (review.report_texts, review.report_pages) == ({"history": "Two\nlines"}, (page,))
    review.remove_report_page(page)
    assert review.report_pages == ()
    review.undo()
    assert review.snapshot().report_pages == (page,)


def test_only_a_person_finishes_a_review_and_sees_what_is_left(review_of):
    assert review_of(writable=False).finished is None
    review = review_of(marks=[press(700), MAYBE])
    assert "no finished detection" not in review.left.lines()
    analysis = analysis_of((100, 120, 0.9))
    analysis.scores.probability[1200:1800] = np.nan
    review.show(analysis)
    assert review.left.lines() == [
        "1 undecided event",
        "1 patient event without a verdict",
        "1 note that might be a seizure",
        "10 min that the detector could not judge",
    ]
    review.finish()
    assert (review.finished.by, review.finished.undecided) == ("Dr A", 2)


def test_finished_lapses_when_a_verdict_changes_or_more_is_listed(review_of):
    with review_of((100, 120, 0.9)) as review:
        review.accept(ids(review)[0])
        review.finish()
        review.comment(ids(review)[0], "typical")
    review = review_of((100, 120, 0.9), (300, 320, 0.3))
    assert review.finished
    review.set_threshold(0.2)
    assert not review.finished
    review.set_threshold(0.5)
    review.reject(ids(review)[0])
    assert not review.finished
    review.undo()
    assert review.snapshot().finished


def test_where_marks_or_a_finished_review_cover_it_other_detections_are_rejected(review_of):
    raised = (100, 120, 0.9), (900, 920, 0.9), (1400, 1420, 0.9), (2005, 2015, 0.9)
    review = review_of(*raised, marks=[press(1500), MAYBE])
    assert review.snapshot().personal_labels().rejected == ()
    review.import_marks([mark(100, 120)])
    assert review.snapshot().personal_labels().rejected == ((900, 920),)
    assert review.snapshot().labels().rejected == ()
    review.undo()
    review.accept(ids(review)[0])
    review.finish()
    labels = review.snapshot().personal_labels()
    assert labels.rejected == ((900, 920),)
    assert (900, 920) not in labels.unknown


def test_the_personal_model_in_force_follows_undo(review_of):
    review = review_of()
    for identity in ("first", "second"):
        review.apply_learning(lambda event: 0.5, [candidate(10, 20)], identity)
    review.undo()
    assert review.lesson_identity == "first"
