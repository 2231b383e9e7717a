"""A review whose recording is joined from parts, some of them late."""

from datetime import timedelta

import pytest

from reviewer.recording.opening import open_recording
from reviewer.review.rows import PatientVerdict
from reviewer.review.words import verdict
from tests.builders import START, write_edf
from tests.review.fakes import ids, press, spans


@pytest.fixture
def study(tmp_path):
    """Open the parts with these numbers, each of five minutes."""

    def part(number):
        path, start = tmp_path / f"{number}.edf", START + timedelta(minutes=5 * number)
        return write_edf(path, None, ["F3", "C3"], 100, seconds=300, start=start, seed=number)

    parts = [part(number) for number in range(3)]
    return lambda *numbers: open_recording([parts[number] for number in numbers])


def test_a_press_in_a_gap_is_not_recorded_until_its_part_arrives(review_of, study):
    with review_of(marks=[press(450)], recording=study(0, 2)) as review:
        review.mark_seen((445, 455))
        row = review.decide_patient_event(ids(review)[0], PatientVerdict.NO_CHANGE)
        assert verdict(row) == "Not recorded"
        assert "5 min not recorded" in review.left.lines()
    review = review_of(marks=[press(450)], recording=study(0, 1, 2))
    assert (review.left.patient_events, review.seen) == (1, ())


def test_a_part_that_fills_a_gap_makes_the_review_unfinished(review_of, study):
    with review_of(recording=study(0, 2)) as review:
        review.add(10, 20)
        review.finish()
    review = review_of(recording=study(0, 1, 2))
    assert (spans(review.rows), review.finished) == ([(10, 20)], None)


def test_a_seizure_accepted_in_both_its_files_counts_once(review_of, study):
    for number, half in enumerate([(280, 298, 0.9), (0, 40, 0.9)]):
        with review_of(half, recording=study(number)) as review:
            review.accept(ids(review)[0])
    review = review_of((280, 340, 0.9), recording=study(0, 1))
    assert spans(review.snapshot().seizures) == [(280, 340)]
    assert not review.left.undecided


def test_a_seizure_accepted_in_its_second_file_does_not_lose_its_onset(review_of, study):
    with review_of((0, 40, 0.9), recording=study(1)) as review:
        review.accept(ids(review)[0])
    review = review_of((280, 340, 0.9), recording=study(0, 1))
    assert [row.decided for row in review.rows] == [False, True]
    review.accept(ids(review)[0])
    assert spans(review.snapshot().seizures) == [(280, 340)]


def test_one_press_reports_only_the_nearest_seizure_of_a_cluster(review_of):
    review = review_of((100, 110, 0.9), (250, 260, 0.9), (390, 400, 0.9), marks=[press(280)])
    for row_id in ids(review):
        review.accept(row_id)
    saved = review.snapshot()
    assert [len(saved.patient_events_near(row)) for row in saved.seizures] == [0, 1, 0]
