import uuid
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reviewer.annotations.event import Event
from reviewer.detection.recipe import Labels, Output
from reviewer.review.review import Review
from reviewer.review.rows import Match, Origin, SeizureType, SortOrder, Status, seen_spans, span_of
from reviewer.support.errors import ReviewerError
from reviewer.support.spans import gaps
from tests.review.fakes import analysis_of, blank_recording, candidate, ids, mark, spans

THREE = (100, 120, 0.6), (300, 330, 0.9), (500, 510, 0.7)


def test_a_detection_and_its_mark_are_one_row_with_the_marks_edges(review_of):
    review = review_of(*THREE[:2], marks=[mark(95, 130), mark(700, 720), Event(5, 0, "awake")])
    assert spans(review.rows) == [(95, 130), (300, 330), (700, 720)]
    assert [row.match for row in review.rows] == [Match.MATCHED, Match.EXTRA, Match.MISSED]
    assert [row.confidence for row in review.rows] == [0.6, 0.9, None]
    assert [note.text for note in review.notes] == ["awake"]


def test_no_mark_is_missed_before_the_detector_ends_and_nothing_is_extra_without_marks(review_of):
    assert not review_of(*THREE).matches
    review = review_of(marks=[mark(700, 720)])
    review.show(analysis_of(complete=False))
    assert review.rows[0].match is None


def test_the_marks_say_how_many_seizures_there_are(review_of):
    marks = [mark(100, 110), mark(150, 160), mark(300, 400), mark(301, 399, "SZ")]
    review = review_of((90, 170, 0.8), (300, 320, 0.6), (350, 390, 0.9), marks=marks)
    review.accept(ids(review)[0])
    assert spans(review.rows) == [(100, 110), (150, 160), (300, 400)]
    assert review.matches == {Match.MATCHED: 3}


def test_a_lone_onset_matches_the_detection_just_after_it_and_borrows_its_end(review_of):
    (row,) = review_of((105, 140, 0.8), marks=[mark(100, 100)]).rows
    assert (row.onset_s, row.end_s, row.match) == (100, 140, Match.MATCHED)


def test_a_mark_accepted_before_detection_still_takes_its_detection(review_of):
    review = review_of(marks=[mark(100, 110)])
    review.accept(ids(review)[0])
    review.show(analysis_of((95, 160, 0.8)))
    (row,) = review.rows
    assert (row.status, row.match, row.confidence) == (Status.ACCEPTED, Match.MATCHED, 0.8)


def test_the_threshold_hides_only_untouched_detections(review_of):
    review = review_of(*THREE, (800, 810, 0.6), (900, 910, 0.6))
    first, _, third, fourth, _ = ids(review)
    review.reject(first)
    review.decide(third, Status.UNSURE)
    review.comment(fourth, "look again")
    review.set_threshold(0.95)
    assert ids(review) == [first, third, fourth]
    assert str(review.progress) == "2 of 3 decided"


def test_decisions_hold_for_another_models_slightly_different_detections(review_of):
    review = review_of(*THREE)
    review.reject(ids(review)[0])
    review.accept(ids(review)[1])
    review.show(analysis_of((96, 128, 0.8), (290, 380, 0.8), name="two"))
    assert spans(review.rows) == [(100, 120), (300, 330)]
    assert [row.status for row in review.rows] == [Status.REJECTED, Status.ACCEPTED]


@pytest.mark.parametrize(
    ("longer", "new"),
    [
        ((298, 330), [(300, 330)]),
        ((100, 490), [(300, 490)]),
        ((20, 102), [(20, 100)]),
        ((95, 311), [(300, 311)]),
        ((50, 350), [(50, 100), (300, 350)]),
    ],
)
def test_what_a_detection_holds_beyond_a_rejection_is_listed(review_of, longer, new):
    review = review_of((*longer, 0.3), (100, 300, 0.6))
    review.reject(ids(review)[0])
    review.set_threshold(0.2)
    while new:
        assert spans(row for row in review.rows if not row.decided) == new
        review.reject(review.next_undecided().id)
        new = new[1:]
    assert review.next_undecided() is None


@pytest.mark.parametrize(
    ("status", "seizure"), [("accepted", (100, 400)), ("rejected", (100, 110))]
)
def test_a_short_mark_keeps_its_edges_and_the_rest_of_a_long_detection_is_listed(
    review_of, status, seizure
):
    review = review_of((95, 400, 0.8), marks=[mark(100, 110)])
    assert spans(review.rows) == [(100, 110), (110, 400)]
    assert [row.source for row in review.rows] == ["expert + detector", "detector"]
    review.decide(ids(review)[1], Status(status))
    review.accept(ids(review)[0])
    assert (spans(review.snapshot().seizures), len(review.rows)) == ([seizure], 2)


def test_a_short_accepted_row_does_not_absorb_a_long_mark(review_of):
    review = review_of((1000, 1020, 0.8))
    review.accept(ids(review)[0])
    review.import_marks([mark(1000, 1500)])
    assert spans([review.next_undecided()]) == [(1000, 1500)]


def test_a_rejection_does_not_cover_a_mark_that_arrives_later(review_of):
    review = review_of((100, 120, 0.6))
    review.reject(ids(review)[0])
    review.import_marks([mark(100, 120)])
    assert (review.progress.rejected, review.progress.undecided) == (1, 1)


def test_overlapping_accepted_rows_are_one_seizure_but_the_halves_of_a_split_are_two(review_of):
    review = review_of(*THREE[:2])
    review.accept(ids(review)[0])
    review.split(review.accept(ids(review)[1]).id, 310.1)
    review.add(110, 140)
    assert spans(review.snapshot().seizures) == [(100, 140), (300, 310.1), (310.1, 330)]


def test_next_undecided_follows_the_order_wraps_and_ends(review_of):
    review = review_of(*THREE)
    review.sort(SortOrder.CONFIDENCE)
    review.filter([Status.UNDECIDED])
    row, visited = review.rows[1], []
    while row:
        visited.append(review.accept(row.id).confidence)
        row = review.next_undecided(row.id)
    assert visited == [0.7, 0.6, 0.9]
    assert review.rows == ()


def test_next_and_previous_keep_to_the_filter_and_stop_at_the_ends(review_of):
    review = review_of(*THREE)
    first, second, third = ids(review)
    review.reject(second)
    review.filter([Status.UNDECIDED])
    assert (review.next().id, review.next(first).id, review.next(third)) == (first, third, None)
    assert (review.previous().id, review.previous(second).id) == (third, first)
    assert review.previous(first) is None


def test_a_moved_row_leaves_no_copy_of_its_detection_or_mark_behind(review_of):
    review = review_of((100, 120, 0.6), marks=[mark(100, 120)])
    review.set_edges(ids(review)[0], 4000, 3500, confirmed=True)
    assert spans(review.rows) == [(3500, 3600)]


@pytest.mark.parametrize("edges", [(5, 5), (-9, -1), (4000, 4100), (float("nan"), 3)])
def test_an_event_without_length_inside_the_recording_is_refused(review_of, edges):
    with pytest.raises(ReviewerError, match="at least"):
        review_of().add(*edges)


def test_merging_takes_in_the_rows_between_and_keeps_what_was_said(review_of):
    review = review_of(*THREE)
    first, second, third = ids(review)
    review.comment(review.accept(second).id, "left arm")
    review.classify(third, SeizureType.FOCAL)
    row = review.merge(third, first, confirmed=True)
    assert review.rows == (row,)
    assert (row.onset_s, row.end_s, row.status) == (100, 510, Status.ACCEPTED)
    assert (row.comment, row.seizure_type, row.confidence) == ("left arm", "focal", 0.9)


def test_ecg_events_join_the_list_and_a_risk_trend_does_not(review_of):
    review = review_of(*THREE[:1])
    ecg = analysis_of((105, 160, 0.9), (700, 750, 0.8), name="ecg", output=Output.ECG_SEIZURE)
    review.show(ecg)
    review.show(analysis_of((900, 990, 0.9), name="risk", output=Output.RISK))
    assert [row.source for row in review.rows] == ["detector + ECG", "ECG"]
    assert review.rows[0].confidence == 0.6


def test_learning_reranks_and_adds_but_changes_no_decision_and_hides_nothing(review_of):
    review = review_of(*THREE)
    review.accept(ids(review)[1])
    before = review.rows
    review.apply_learning(lambda event: 0.01, [candidate(800, 820)], "personal-1")
    assert [row.confidence for row in review.rows] == [0.01, 0.9, 0.01, 0.7]
    assert review.rows[1] == before[1]
    assert review.rows[3].origins == (Origin.PERSONAL,)
    review.apply_learning(lambda event: 0.02, [], "personal-2")
    assert [row.confidence for row in review.rows] == [0.02, 0.9, 0.02, 0.02]
    review.undo()
    review.undo()
    assert review.rows == before


def test_forgetting_what_was_learnt_keeps_later_decisions_and_decided_candidates(review_of):
    review = review_of(*THREE)
    review.apply_learning(lambda event: 0.01, [candidate(800, 820), candidate(900, 920)])
    review.accept(ids(review)[3])
    assert review.has_learnt
    review.forget_learning()
    assert not review.has_learnt
    assert [row.confidence for row in review.rows] == [0.6, 0.9, 0.7, 0.7]
    assert review.rows[3].status is Status.ACCEPTED
    review.undo()
    assert len(review.rows) == 5


def test_a_models_numpy_numbers_are_saved_and_its_nan_is_no_rank(review_of):
    review = review_of(*THREE[:2])
    ranks = iter(np.float32([0.25, "nan"]))
    review.apply_learning(lambda event: next(ranks), [candidate(800, 820, np.float32(0.5))])
    assert [row.confidence for row in review_of(*THREE[:2]).rows] == [0.25, 0.9, 0.5]


def test_accepting_with_a_type_is_one_step(review_of):
    review = review_of(*THREE)
    row = review.decide(ids(review)[0], Status.ACCEPTED, seizure_type=SeizureType.FOCAL)
    assert (row.status, row.seizure_type) == (Status.ACCEPTED, SeizureType.FOCAL)
    review.undo()
    assert (review.rows[0].status, review.rows[0].seizure_type) == (Status.UNDECIDED, None)


def test_clearing_the_analyses_leaves_the_decisions_and_each_models_threshold(review_of):
    review = review_of(*THREE)
    review.set_threshold(0.65)
    review.reject(ids(review)[0])
    review.clear_analyses()
    assert (spans(review.rows), review.ended, review.threshold) == ([(300, 330)], False, None)
    review.show(analysis_of(*THREE))
    assert (review.ended, review.threshold) == (True, 0.65)


def test_before_any_decision_the_labels_are_the_marks_alone(review_of):
    assert review_of(*THREE, marks=[mark(700, 710)]).snapshot().labels() == Labels(((700, 710),))


def test_labels_trust_marks_until_they_are_doubted(review_of):
    review = review_of(*THREE, marks=[mark(700, 710), mark(800, 810), mark(900, 910)])
    rows = ids(review)
    review.accept(rows[0])
    review.reject(rows[1])
    review.reject(rows[4])
    review.decide(rows[5], Status.UNSURE)
    assert review.snapshot().labels() == Labels(
        ((100, 120), (700, 710)), ((300, 330), (800, 810)), ((500, 510), (900, 910))
    )


def test_undo_names_its_action_and_gives_the_row_to_go_to(review_of):
    review = review_of(*THREE)
    row = review.reject(ids(review)[2], "Movement")
    assert (review.undo_action, review.redo_action) == ("reject", None)
    assert review.undo().id == row.id
    assert review.undo() is None
    assert review.redo() == row
    review.undo()
    review.accept(row.id)
    assert review.redo_action is None


times = st.integers(0, 590)
stretches = st.tuples(times, st.integers(0, 90)).map(lambda pair: (pair[0], sum(pair)))
ACTIONS = {
    "accept": lambda review, row, span: review.accept(row.id),
    "reject": lambda review, row, span: review.reject(row.id, "Movement"),
    "unsure": lambda review, row, span: review.decide(row.id, Status.UNSURE),
    "comment": lambda review, row, span: review.comment(row.id, f"é\n{span}"),
    "classify": lambda review, row, span: review.classify(row.id, SeizureType.FOCAL),
    "edges": lambda review, row, span: review.set_edges(row.id, *span, confirmed=True),
    "add": lambda review, row, span: review.add(*span),
    "split": lambda review, row, span: review.split(row.id, row.onset_s + row.duration_s / 3),
    "merge": lambda review, row, span: review.merge(row.id, confirmed=True),
    "import": lambda review, row, span: review.import_marks([mark(*span)]),
    "learn": lambda review, row, span: review.apply_learning(
        lambda event: 0.2, [candidate(span[0], span[1] + 1)]
    ),
    "forget": lambda review, row, span: review.forget_learning(),
    "threshold": lambda review, row, span: review.set_threshold(0.05 + span[0] / 650),
    "undo": lambda review, row, span: review.undo(),
    "redo": lambda review, row, span: review.redo(),
}


@settings(max_examples=70)
@given(
    st.lists(stretches, min_size=1, max_size=4),
    st.lists(st.tuples(stretches, st.sampled_from([0.3, 0.6, 0.9])), max_size=8),
    st.lists(st.tuples(st.sampled_from(list(ACTIONS)), times, stretches), min_size=4, max_size=14),
)
def test_any_actions_reopen_as_they_were_left_and_undo_to_the_start(marked, raised, actions):
    recording = blank_recording(700, uuid.uuid4().hex)
    marks = [mark(*span) for span in marked]
    analysis = analysis_of(*((*span, value) for span, value in raised), duration_s=700)
    with Review(recording, marks) as review:
        review.show(analysis)
        start = review.rows
        for name, pick, span in actions:
            with suppress(ReviewerError):
                ACTIONS[name](review, review.rows[pick % len(review.rows)], span)
            assert len(set(ids(review))) == len(review.rows)
            shown = [span for row in review.rows for span in seen_spans(row)]
            for event in analysis.events(review.threshold):
                assert all(to_s - from_s <= 60 for from_s, to_s in gaps(span_of(event), shown))
    with Review(recording, marks) as reopened:
        reopened.show(analysis)
        assert reopened.rows == review.rows
        while reopened.undo_action:
            reopened.undo()
        reopened.set_threshold(0.5)
        assert reopened.rows == start


analyses = st.lists(st.tuples(stretches, st.sampled_from([0.3, 0.6, 0.9])), max_size=8).map(
    lambda raised: analysis_of(*((*span, value) for span, value in raised), duration_s=700)
)


def decisions(review):
    return [(row.id, *spans([row]), row.status) for row in review.rows if row.decided]


@given(
    st.lists(stretches, max_size=3),
    st.lists(st.tuples(analyses, st.sampled_from(Status), times), min_size=2, max_size=5),
    st.floats(0.01, 1),
)
def test_no_model_threshold_or_learning_changes_a_decision(marked, rounds, threshold):
    with Review(blank_recording(700, uuid.uuid4().hex), [mark(*span) for span in marked]) as review:
        for analysis, status, pick in rounds:
            decided = decisions(review)
            review.show(analysis, threshold)
            assert decisions(review) == decided
            in_view = set(ids(review))
            review.apply_learning(lambda event: 0.0, [candidate(pick, pick + 20)])
            assert decisions(review) == decided
            assert set(ids(review)) >= in_view
            review.decide(ids(review)[pick % len(review.rows)], status)


@given(st.sets(st.integers(0, 22), min_size=1, max_size=6), analyses)
def test_matches_agree_with_comparing_every_mark_with_every_detection(places, analysis):
    marks, found = [mark(30 * place, 30 * place + 12) for place in places], analysis.events()

    def meet(one, other):
        return max(one.onset_s, other.onset_s) < min(one.end_s, other.end_s)

    hit = sum(any(meet(marked, event) for event in found) for marked in marks)
    extra = sum(not any(meet(marked, event) for marked in marks) for event in found)
    with Review(blank_recording(700, uuid.uuid4().hex), marks) as review:
        review.show(analysis)
        assert [review.matches[match] for match in Match] == [hit, extra, len(marks) - hit]
        overlong = sum(
            to_s - from_s > 60
            for event in found
            if any(meet(marked, event) for marked in marks)
            for from_s, to_s in gaps(span_of(event), map(span_of, marks))
        )
        assert len(review.rows) == len(marks) + extra + overlong
