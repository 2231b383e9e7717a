"""A review stays with its recording, and survives what happens to its own file."""

import shutil
import sys
from dataclasses import replace
from datetime import timedelta

import pytest

from reviewer.export.review_files import ExportOptions, export_review
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Segment
from reviewer.review.edits import NeedsConfirming
from reviewer.review.review import Review
from reviewer.review.rows import Status
from reviewer.review.saved import saved_review
from reviewer.review.sharing.sending import send_review
from reviewer.review.storage.journal import journal_path
from reviewer.review.storage.lines import entry_bytes
from reviewer.support.errors import ReviewerError
from tests.builders import START, noise, write_edf
from tests.review.fakes import blank_recording, ids, spans, statuses
from tests.review.test_saved_review import FIXTURES, THREE, decide_two

ACCEPTED, REJECTED, UNDECIDED = Status.ACCEPTED, Status.REJECTED, Status.UNDECIDED
SAMPLES = noise(2, 180)


def night(path, from_s=0, to_s=60, samples=SAMPLES, **more):
    start = START + timedelta(seconds=from_s)
    return write_edf(path, samples[:, from_s * 256 : to_s * 256], ["C3", "C4"], start=start, **more)


def codes(review):
    return [notice.code for notice in review.notices]


@pytest.fixture
def reviewed(tmp_path):
    with Review(open_recording(night(tmp_path / "night.edf")), reviewer="Dr A") as review:
        review.add(10, 20)
        review.finish()
    return tmp_path / "night.edf"


@pytest.fixture
def journal():
    return journal_path(blank_recording().source.fingerprint())


@pytest.mark.parametrize(
    "change", [{"patient": "1 F X Jones"}, {"notes": [(5, 0, "awake")]}, {"to_s": 61}]
)
def test_a_review_follows_its_recordings_samples_and_says_so(reviewed, change, cli, tmp_path):
    night(reviewed, **change)
    result = cli("export", reviewed, "-o", tmp_path / "out.csv")
    assert "1 accepted seizure" in result.out
    assert "carried over" in result.err
    with Review(open_recording(reviewed)) as review:
        assert (spans(review.rows), codes(review)) == ([(10, 20)], ["review-carried-over"])
        assert bool(review.finished) == ("to_s" not in change)
        review.undo()
        review.undo()
    with Review(open_recording(reviewed)) as review:
        assert review.rows == review.notices == ()


def test_a_window_on_the_grown_file_exports_what_one_on_the_shorter_file_decides(tmp_path):
    path = night(tmp_path / "night.edf", plus=False)
    with Review(open_recording(path)) as first:
        first.add(10, 20)
        with Review(open_recording(night(path, to_s=120, plus=False))) as second:
            second.add(100, 110)
            first.reject(ids(first)[0])
            first.add(30, 40)
            assert spans(second.snapshot().seizures) == [(30, 40), (100, 110)]
    assert spans(saved_review(open_recording(path)).seizures) == [(30, 40), (100, 110)]


def test_a_review_that_is_put_beside_the_open_recording_is_offered(desk, tmp_path):
    recording = open_recording(night(tmp_path / "night.edf"))
    with desk("A", recording=recording) as review:
        review.add(10, 20)
        snapshot = review.snapshot()
    with desk("B", recording=recording) as review:
        assert not review.refresh()
        send_review(snapshot, tmp_path / "night.review")
        assert review.refresh()
        assert [offer.path.name for offer in review.offers] == ["night.review"]


def test_decisions_come_back_when_a_header_is_changed_back(reviewed):
    with Review(open_recording(night(reviewed, patient="1 F X Jones")), reviewer="Dr A") as review:
        review.reject(ids(review)[0])
    assert statuses(saved_review(open_recording(night(reviewed)))) == [REJECTED]


def test_two_files_with_the_same_samples_keep_reviews_that_were_made_apart(reviewed, desk, home):
    twin = open_recording(night(reviewed.with_name("twin.edf"), patient="1 F X Jones"))
    with desk("B", recording=twin) as review:
        review.add(12, 40)
    shutil.copytree(home / "data", reviewed.with_name("desk-B") / "data", dirs_exist_ok=True)
    with desk("B", recording=twin) as review:
        assert (spans(review.rows), review.readers) == ([(12, 40)], ("B",))
        assert "same samples" in review.offers[0].cause


def test_our_full_copy_has_the_review_and_no_expert_marks(reviewed, tmp_path):
    options = ExportOptions(with_signals=True)
    export_review(saved_review(open_recording(reviewed)), tmp_path / "copy.edf", options)
    (row,) = saved_review(open_recording(tmp_path / "copy.edf")).rows
    assert (row.by, row.status, row.source) == ("Dr A", ACCEPTED, "added")


@pytest.mark.parametrize(
    ("change", "doubt"),
    [
        ({"samples": noise(2, 60, seed=1)}, "another patient"),
        ({"spans": [(0, 30), (100, 30)]}, "timeline"),
        ({"to_s": 40}, "longer recording"),
    ],
)
def test_a_doubtful_review_is_offered_and_not_attached(reviewed, change, doubt, cli, tmp_path):
    night(reviewed, **change)
    result = cli("export", reviewed, "-o", tmp_path / "out.csv")
    assert "no events" in result.out
    assert "an earlier review exists" in result.err
    with Review(open_recording(reviewed)) as review:
        (offer,) = review.offers
        assert (review.rows, doubt in offer.cause) == ((), True)
        with pytest.raises(NeedsConfirming):
            review.import_review(offer.path)
        review.import_review(offer.path, confirmed=True)
        assert (spans(review.rows), review.offers) == ([(10, 20)], ())


def test_verdicts_beyond_the_end_of_a_shortened_recording_are_told_of(reviewed):
    with Review(open_recording(reviewed)) as review:
        review.add(50, 55)
    with Review(open_recording(night(reviewed, to_s=40))) as review:
        outcome = review.import_review(review.offers[0].path, confirmed=True)
    assert "outside this recording: 1 verdict." in outcome


def test_damage_to_the_review_of_an_earlier_version_is_told_of(reviewed):
    journal = journal_path(open_recording(reviewed).source.fingerprint())
    journal.write_bytes(bytes(journal.stat().st_size))
    retyped = open_recording(night(reviewed, patient="1 F X Jones"))
    assert codes(saved_review(retyped)) == ["review-damaged"]


def test_two_readers_of_0_1_0_open_without_a_notice_or_a_change(review_of, journal):
    with review_of(*THREE) as review:
        review.accept(ids(review)[0])
        review.reviewer = "Dr B"
        review.reject(ids(review)[1])
    header, lines = journal.read_bytes().partition(b"\n")[0], review.snapshot().entries
    lines = [line | {"change": {"rows": line["change"]["rows"]}} for line in lines]  # none is final
    journal.write_bytes(content := header + b"\n" + entry_bytes(lines))
    journal.with_suffix(".backup").unlink()
    review = review_of(*THREE)
    assert (len(review.readers), review.notices, journal.read_bytes()) == (2, (), content)


def test_a_timeline_that_changes_outside_the_fingerprinted_file_is_noticed(review_of):
    paused = replace(blank_recording(), segments=(Segment(0, 0, 100), Segment(1, 400, 3500)))
    with review_of(recording=paused) as review:
        review.add(500, 520)
    with review_of() as review:
        assert (review.rows, "timeline" in review.offers[0].cause) == ((), True)
        review.add(200, 220)
    assert spans(review_of().rows) == [(200, 220)]
    assert spans(review_of(recording=paused).rows) == [(500, 520)]


def test_two_patients_flat_starts_prove_nothing(tmp_path):
    first, second = noise(2, 60), noise(2, 60, seed=1)
    first[:, : 40 * 256] = second[:, : 40 * 256] = 0
    with Review(open_recording(night(tmp_path / "a.edf", to_s=40, samples=first))) as review:
        review.add(10, 20)
    with Review(open_recording(night(tmp_path / "b.edf", samples=second))) as review:
        assert review.rows == review.offers == ()


def test_decisions_in_parts_and_in_an_earlier_join_are_carried_over(tmp_path):
    parts = [night(tmp_path / f"{at_s}.edf", at_s, at_s + 60) for at_s in (0, 60, 120)]
    for part in parts:
        with Review(open_recording(part)) as review:
            review.add(10, 20)
            review.add_mark(30, "Spike")
            review.mark_seen((0, 30))
    with Review(open_recording(parts[1:])) as review:
        assert spans(review.rows) == [(10, 20), (70, 80)]
        review.reject(ids(review)[1])
    for _ in range(2):
        with Review(open_recording(parts)) as review:
            assert spans(review.rows) == [(10, 20), (70, 80), (130, 140)]
            assert statuses(review) == [ACCEPTED, ACCEPTED, REJECTED]
            assert [own.onset_s for own in review.own_marks] == [30, 90, 150]
            assert (review.seen_share, len(review.readers)) == (0.5, 1)
    with Review(open_recording(parts[1])) as review:
        review.set_edges(ids(review)[0], 10, 25)
    assert spans(saved_review(open_recording(parts)).seizures) == [(10, 20), (70, 85)]


def test_a_review_of_0_1_0_is_offered_by_name_and_followed_once_it_was_opened(home, tmp_path):
    shutil.copytree(FIXTURES / "0.1.0" / "reviews", home / "data" / "reviews")
    original = FIXTURES / "0.1.0" / "synthetic.edf"
    retyped = tmp_path / original.name
    retyped.write_bytes(original.read_bytes()[:8] + b"Q" + original.read_bytes()[9:])
    with Review(open_recording(retyped)) as review:
        assert review.rows == ()
        review.import_review(review.offers[0].path, confirmed=True)
        assert review.rows == saved_review(open_recording(original)).rows != ()


@pytest.mark.parametrize("killed", [True, False])
def test_a_zero_filled_review_is_told_of_kept_aside_and_if_possible_restored(
    review_of, journal, killed
):
    decide_two(review_of, killed)
    zeros = bytes(journal.stat().st_size)
    journal.write_bytes(zeros)
    assert "review-damaged" in codes(review_of(writable=False))
    with review_of(*THREE) as review:
        assert "kept aside" in review.notices[0].cause
        review.accept(ids(review)[2])
    assert [path.read_bytes() for path in journal.parent.glob("kept-aside/*")] == [zeros]
    earlier = [UNDECIDED] * 2 if killed else [ACCEPTED, REJECTED]
    assert statuses(review_of(*THREE)) == [*earlier, ACCEPTED]


def test_zeros_over_the_last_decision_are_told_of(review_of, journal):
    decide_two(review_of)
    journal.write_bytes(journal.read_bytes()[:-200] + bytes(200))
    assert codes(review_of()) == ["review-damaged"]


@pytest.mark.parametrize("while_open", [True, False])
def test_a_review_copied_over_ours_costs_neither_its_decisions(desk, tmp_path, while_open):
    with desk("B", *THREE) as review:
        review.reject(ids(review)[1])
        send_review(review.snapshot(), tmp_path / "sent.review")
    with desk("A", *THREE) as review:
        review.accept(ids(review)[0])
        journal = journal_path(review.recording.source.fingerprint())
        if while_open:
            shutil.copy(tmp_path / "sent.review", journal)
            review.accept(ids(review)[2])
            assert "another file" in review.notices[0].cause
            review.import_review(review.offers[0].path)
    if not while_open:
        shutil.copy(tmp_path / "sent.review", journal)
    with desk("A", *THREE) as review:
        assert statuses(review)[:2] == [ACCEPTED, REJECTED]


def test_another_recordings_review_under_our_name_is_not_used(review_of, journal):
    with review_of(recording=blank_recording(fingerprint="other")) as review:
        review.add(10, 20)
    shutil.copy(journal_path("other"), journal)
    review = review_of()
    assert (review.rows, codes(review)) == ((), ["review-damaged"])


def test_a_review_that_the_user_has_deleted_stays_deleted(review_of, journal):
    decide_two(review_of, killed=False)
    journal.unlink()
    review_of(*THREE).add(10, 20)
    assert review_of(*THREE).progress.decided == 1


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no modes")
def test_only_the_user_can_read_reviews_old_or_new(review_of, journal):
    decide_two(review_of, killed=False)
    assert {path.stat().st_mode & 0o777 for path in journal.parent.iterdir()} == {0o600}
    journal.chmod(0o644)
    review_of()
    assert (journal.stat().st_mode & 0o777, journal.parent.stat().st_mode & 0o777) == (0o600, 0o700)


def test_a_second_windows_snapshot_is_the_current_review_with_its_threshold(review_of):
    first, second = review_of(*THREE), review_of(*THREE)
    first.accept(ids(first)[1])
    first.set_threshold(0.65)
    first.flush()
    assert second.snapshot().rows == first.rows
    assert (statuses(second), second.threshold) == ([ACCEPTED, UNDECIDED], 0.65)


def test_an_intact_line_that_makes_no_sense_is_refused_by_name(review_of, tmp_path):
    review, path = review_of(), tmp_path / "odd.review"
    review.add(10, 20)
    send_review(review.snapshot(), path)
    entry = review.snapshot().entries[0] | {"by": 5}
    path.write_bytes(path.read_bytes() + entry_bytes([entry]))
    with pytest.raises(ReviewerError, match=r"odd\.review: not a review"):
        review.import_review(path)
