import pytest

from reviewer.recording.opening import open_recording
from reviewer.review.edits import NeedsConfirming, NotInView
from reviewer.review.rows import SeizureType, Status
from reviewer.support.errors import ReviewerError
from tests.builders import write_edf
from tests.review.fakes import ids, spans, statuses

ACCEPTED, REJECTED, UNDECIDED = Status.ACCEPTED, Status.REJECTED, Status.UNDECIDED


@pytest.mark.parametrize(
    "edit",
    [
        lambda review, row_id: review.decide(row_id, UNDECIDED),
        lambda review, row_id: review.set_edges(row_id, 100, 3005, confirmed=True),
        lambda review, row_id: review.split(row_id, 110),
        lambda review, row_id: review.merge(row_id, confirmed=True),
        lambda review, row_id: review.classify(row_id, SeizureType.FOCAL),
        lambda review, row_id: review.set_side(row_id, "left"),
    ],
)
def test_nothing_is_done_to_a_row_far_off_the_screen(review_of, edit):
    review = review_of((100, 148, 0.9), (3000, 3010, 0.6))
    row = review.accept(ids(review)[0])
    review.view = 3000, 3010
    with pytest.raises(NotInView, match="47 min 32 s away") as refusal:
        edit(review, row.id)
    assert refusal.value.row == review.rows[0] == row


def page_through(review, from_s, to_s):
    for start_s in range(from_s, to_s, 10):
        review.view = start_s, start_s + 10
        review.mark_seen(review.view)


def test_just_past_an_event_a_verdict_can_be_given_and_none_changed(review_of):
    review = review_of((100, 148, 0.9))
    page_through(review, 100, 200)
    row = review.accept(ids(review)[0])
    for status in (UNDECIDED, REJECTED):
        with pytest.raises(NotInView, match="42 s away"):
            review.decide(row.id, status)


def test_after_a_jump_an_event_is_out_of_view_however_near_or_often_seen(review_of):
    review = review_of((100, 148, 0.9))
    page_through(review, 0, 600)
    review.view = 190, 200
    for edit in (review.accept, lambda row_id: review.set_edges(row_id, 100, 195)):
        with pytest.raises(NotInView):
            edit(ids(review)[0])


def test_a_merge_asks_before_it_accepts_an_event_off_the_page(review_of):
    review = review_of((100, 148, 0.9), (170, 770, 0.6))
    review.view = 100, 110
    row = review.accept(ids(review)[0])
    with pytest.raises(NeedsConfirming, match="not on the page"):
        review.merge(row.id)
    review.view = 145, 175
    assert spans([review.merge(row.id)]) == [(100, 770)]


def test_an_edge_asks_before_it_cuts_off_nearly_all_of_an_event(review_of):
    review = review_of((100, 170, 0.9))
    with pytest.raises(NeedsConfirming, match="from 1 min 10 s to 2 s"):
        review.set_edges(ids(review)[0], 100, 102)
    assert review.set_edges(ids(review)[0], 100, 130).end_s == 130


def test_a_merge_never_reaches_for_an_event_that_is_out_of_view(review_of):
    review = review_of((100, 148, 0.9), (2500, 2510, 0.6))
    review.view = 100, 110
    with pytest.raises(NotInView, match="the next event"):
        review.merge(ids(review)[0], confirmed=True)


@pytest.mark.parametrize(
    ("onset_s", "status", "question"), [(125, REJECTED, "rejected"), (200, ACCEPTED, "apart")]
)
def test_merging_across_a_rejection_or_a_long_pause_asks_first(
    review_of, onset_s, status, question
):
    review = review_of((100, 120, 0.9), (onset_s, 210, 0.6))
    first = review.accept(ids(review)[0])
    review.decide(ids(review)[1], status)
    with pytest.raises(NeedsConfirming, match=question):
        review.merge(first.id)
    assert len(review.rows) == 2
    assert spans([review.merge(first.id, confirmed=True)]) == [(100, 210)]
    assert "one of 1 min 50 s, which is accepted" in review.last_change


def test_an_edge_asks_before_it_covers_a_rejection_or_goes_far(review_of):
    review = review_of((100, 120, 0.9), (140, 150, 0.6))
    first, second = ids(review)
    review.reject(second)
    with pytest.raises(NeedsConfirming, match="rejected"):
        review.set_edges(first, 100, 160)
    with pytest.raises(NeedsConfirming, match="from 10 s to 10 min"):
        review.set_edges(second, 140, 740)
    review.set_edges(first, 100, 135)
    assert "22:01:40 to 22:02:15: 35 s instead of 20 s" in review.last_change


def test_a_long_seizure_can_be_followed_page_by_page_to_its_end(review_of):
    review = review_of((100, 120, 0.9))
    page_through(review, 100, 500)
    assert review.set_edges(ids(review)[0], 100, 495, confirmed=True).end_s == 495


def test_a_type_and_a_side_are_saved_and_can_be_cleared(review_of):
    with review_of((100, 120, 0.9)) as review:
        row = review.decide(ids(review)[0], ACCEPTED, seizure_type=SeizureType.FOCAL)
        review.set_side(row.id, "left")
    review = review_of()
    assert (review.rows[0].seizure_type, review.rows[0].side) == ("focal", "left")
    review.classify(row.id, None)
    row = review.set_side(row.id, None)
    assert (row.status, row.seizure_type, row.side) == (ACCEPTED, None, None)


def test_many_decisions_are_one_step(review_of):
    review = review_of((100, 120, 0.6), (300, 330, 0.9), (500, 510, 0.7))
    review.view = 3000, 3010
    rows = review.decide_many(ids(review)[::2], REJECTED, "Movement")
    assert [row.reason for row in rows] == ["Movement"] * 2
    assert statuses(review) == [REJECTED, UNDECIDED, REJECTED]
    review.undo()
    assert (statuses(review), review.undo_action) == ([UNDECIDED] * 3, None)


def test_a_repeated_or_empty_action_leaves_no_step(review_of):
    review = review_of((100, 120, 0.6), (300, 330, 0.9))
    review.accept(review.accept(ids(review)[0]).id)
    review.decide(ids(review)[1], UNDECIDED)
    review.decide_many([], REJECTED)
    assert [entry.action for entry in review.trail] == ["accept"]


def test_nothing_is_decided_while_the_eeg_cannot_be_read(review_of, tmp_path):
    path = write_edf(tmp_path / "night.edf", labels=["Cz"])
    review = review_of((10, 20, 0.9), recording=open_recording(path))
    write_edf(tmp_path / "other.edf", labels=["Cz"], seed=1).replace(path)
    for action in (lambda: review.accept(ids(review)[0]), lambda: review.add(30, 40)):
        with pytest.raises(ReviewerError, match="nothing can be decided without the EEG"):
            action()
    assert statuses(review) == [UNDECIDED]


def test_a_threshold_step_keeps_the_rows_that_it_does_not_touch(review_of):
    review = review_of((100, 120, 0.9), (300, 330, 0.9), (500, 510, 0.4))
    review.accept(ids(review)[0])
    before = review.rows
    review.set_threshold(0.3)
    assert [a is b for a, b in zip(before, review.rows, strict=False)] == [True, True]
    assert len(review.rows) == 3
