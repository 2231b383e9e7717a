import csv
import errno
import os
import shutil
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pytest

from reviewer.annotations.event import Event
from reviewer.export.audit import write_audit_trail
from reviewer.recording.opening import open_recording
from reviewer.review.review import Review
from reviewer.review.rows import Origin, Status
from reviewer.review.storage.journal import journal_path
from reviewer.support.errors import ReviewerError
from tests.builders import write_edf
from tests.review.fakes import analysis_of, blank_recording, ids, spans, statuses

THREE = (100, 120, 0.6), (300, 330, 0.9), (500, 510, 0.7)
ACCEPTED, REJECTED, UNDECIDED = Status.ACCEPTED, Status.REJECTED, Status.UNDECIDED
FIXTURES = Path(__file__).parent / "releases"

DECIDE_FOR_EVER = """
from itertools import count
from reviewer.review.review import Review
from tests.review.fakes import blank_recording

review = Review(blank_recording(10**7))
for number in count(len(review.rows)):
    review.add(10 * number, 10 * number + 5)
    print(number + 1, flush=True)
"""


@pytest.fixture
def journal():
    return journal_path(blank_recording().source.fingerprint())


def decide_two(review_of, killed=True):
    with review_of(*THREE) as review:
        review.accept(ids(review)[0])
        review.reject(ids(review)[1], "Movement")
    if killed:  # the backup is made on closing
        journal_path(review.recording.source.fingerprint()).with_suffix(".backup").unlink()


def test_the_trail_says_who_decided_what_when_on_which_models_detection(review_of, tmp_path):
    review = review_of(*THREE)
    review.accept(ids(review)[0])
    review.reviewer = "=Dr B"
    review.show(analysis_of(*THREE, name="two"), 0.8)
    review.reject(ids(review)[1], "Movement")
    review.undo()
    write_audit_trail(review_of().trail, tmp_path / "trail.csv", review.recording)
    lines = list(csv.DictReader((tmp_path / "trail.csv").read_text().splitlines()))
    columns = "who", "action", "from_s", "status", "reason", "model"
    assert [[line[name] for name in columns] for line in lines if line["from_s"]] == [
        ["Dr A", "accept", "100", "accepted", "", "one (id-one) at 0.5"],
        ["'=Dr B", "reject", "300", "rejected", "Movement", "two (id-two) at 0.8"],
        ["'=Dr B", "undo reject", "300", "withdrawn", "", ""],
    ]
    age = datetime.now().astimezone() - datetime.fromisoformat(lines[0]["when"])
    assert 0 <= age.total_seconds() < 600


def test_every_decision_shown_before_a_kill_is_there_and_the_lock_is_gone():
    command = [sys.executable, "-c", DECIDE_FOR_EVER]
    for wanted in (1, 25, 60):
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[2]
        ) as run:
            shown = [run.stdout.readline() for _ in range(wanted)]
            with Review(blank_recording(10**7)) as meanwhile:
                assert "another window" in meanwhile.read_only
            run.kill()
            last = int(b"".join([*shown, run.stdout.read()]).split()[-1])
        with Review(blank_recording(10**7)) as review:
            assert len(review.rows) in (last, last + 1)
            assert (review.read_only, review.notices) == ("", ())


def test_a_write_torn_at_any_byte_loses_only_itself_and_the_review_goes_on(review_of, journal):
    decide_two(review_of)
    whole = journal.read_bytes()
    header_end, first_end, second_end = (at for at, byte in enumerate(whole) if byte == ord("\n"))
    edges = (first_end - 1, first_end, first_end + 1, second_end - 1, second_end)
    for size in (*range(header_end, len(whole), 23), *edges):
        journal.with_suffix(".backup").unlink(missing_ok=True)
        journal.write_bytes(whole[:size])
        expected = [ACCEPTED if size >= first_end else UNDECIDED]
        expected += [REJECTED if size >= second_end else UNDECIDED, ACCEPTED]
        with review_of(*THREE) as review:
            review.accept(ids(review)[2])
        with review_of(*THREE) as review:
            assert (statuses(review), review.notices) == (expected, ())


def test_zeros_left_by_a_power_cut_are_passed_over(review_of, journal):
    decide_two(review_of)
    journal.write_bytes(journal.read_bytes() + bytes(4096))
    review = review_of(*THREE)
    review.accept(ids(review)[2])
    assert statuses(review_of(*THREE)) == [ACCEPTED, REJECTED, ACCEPTED]


def test_a_damaged_line_is_told_of_and_costs_no_other_decision(review_of, journal):
    decide_two(review_of)
    journal.write_bytes(journal.read_bytes().replace(b'"accepted"', b'"rejected"'))
    review = review_of(*THREE)
    assert statuses(review) == [UNDECIDED, REJECTED, UNDECIDED]
    assert "1 damaged line" in review.notices[0].cause


def test_a_review_whose_line_ends_were_changed_in_a_transfer_still_opens(review_of, journal):
    decide_two(review_of)
    journal.write_bytes(b"\xef\xbb\xbf" + journal.read_bytes().replace(b"\n", b"\r\n"))
    review = review_of(*THREE)
    assert (statuses(review), review.notices) == ([ACCEPTED, REJECTED, UNDECIDED], ())


@pytest.mark.parametrize("room_bytes", [0, 100])
def test_a_disk_that_fills_mid_write_is_told_of_and_changes_nothing(review_of, journal, room_bytes):
    resource = pytest.importorskip("resource")
    decide_two(review_of)
    review, before = review_of(*THREE), journal.read_bytes()
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (len(before) + room_bytes, limits[1]))
    try:
        with pytest.raises(ReviewerError, match="the review cannot be saved"):
            review.accept(ids(review)[2])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (journal.read_bytes(), statuses(review)[2]) == (before, UNDECIDED)
    review.accept(ids(review)[2])
    assert statuses(review_of(*THREE)) == [ACCEPTED, REJECTED, ACCEPTED]


def test_a_first_decision_that_cannot_be_synced_names_the_full_disk(review_of, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    review = review_of(*THREE)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ReviewerError, match="No space left on device; the review cannot be saved"):
        review.accept(ids(review)[0])
    assert review.progress.decided == review_of(*THREE).progress.decided == 0


def test_a_review_whose_file_is_deleted_while_open_is_written_again_whole(review_of, journal):
    review = review_of(*THREE)
    review.accept(ids(review)[0])
    journal.unlink()
    review.reject(ids(review)[1])
    assert statuses(review_of(*THREE)) == [ACCEPTED, REJECTED, UNDECIDED]


def test_without_a_place_for_reviews_one_opens_to_read_and_refuses_decisions(review_of, home):
    (home / "data").write_text("a file, where the folder should be")
    review = review_of(*THREE)
    assert "cannot be saved" in review.read_only
    with pytest.raises(ReviewerError, match="cannot be saved"):
        review.accept(ids(review)[0])


def test_a_review_follows_its_recording_and_needs_no_writing_beside_it(tmp_path):
    first = write_edf(tmp_path / "card" / "night.edf", labels=["Cz"])
    first.parent.chmod(0o555)
    with Review(open_recording(first)) as review:
        review.add(10, 20)
    assert list(first.parent.iterdir()) == [first]
    first.parent.chmod(0o755)
    moved = shutil.move(first, tmp_path / "renamed.edf")
    with Review(open_recording(moved)) as review:
        assert spans(review.rows) == [(10, 20)]
    with Review(open_recording(write_edf(first, labels=["Cz"], seed=1))) as namesake:
        assert namesake.rows == ()


def test_a_second_window_reads_and_may_decide_only_after_seeing_the_firsts_work(review_of):
    first, second = review_of(*THREE), review_of(*THREE)
    first.accept(ids(first)[0])
    with pytest.raises(ReviewerError, match="open in another window"):
        second.reject(ids(second)[0])
    first.close()
    with pytest.raises(ReviewerError, match="decisions from the other window"):
        second.reject(ids(second)[0])
    assert (statuses(second)[0], second.read_only) == (ACCEPTED, "")
    second.reject(ids(second)[1])
    assert statuses(review_of(*THREE)) == [ACCEPTED, REJECTED, UNDECIDED]


def test_the_threshold_is_there_on_reopening(review_of):
    with review_of(*THREE) as review:
        review.set_threshold(0.8)
    assert spans(review_of(*THREE).rows) == [(300, 330)]


def test_a_newer_releases_review_is_refused_and_left_as_it_is(review_of, journal):
    decide_two(review_of)
    newer = journal.read_bytes().replace(b'"format_version": 2', b'"format_version": 3')
    journal.write_bytes(newer)
    with pytest.raises(ReviewerError, match="saved by a newer version"):
        review_of()
    assert journal.read_bytes() == newer


def test_the_review_saved_by_release_0_1_0_finds_its_recording_and_opens(home):
    """The files in releases/ are never written again: users hold reviews like them."""
    shutil.copytree(FIXTURES / "0.1.0" / "reviews", home / "data" / "reviews")
    with Review(open_recording(FIXTURES / "0.1.0" / "synthetic.edf")) as review:
        assert review.notices == ()
        assert [(*spans([row]), row.status, row.source) for row in review.rows] == [
            ((95, 130.5), ACCEPTED, "expert + detector"),
            ((200, 215), REJECTED, "detector (extra)"),
            ((300, 330), Status.UNSURE, "ECG (extra)"),
            ((400, 410), ACCEPTED, "added"),
            ((500, 520), UNDECIDED, "personal (extra)"),
        ]
        first, second = review.rows[:2]
        assert (first.seizure_type, first.comment, first.by) == ("focal", "tête à droite", "Reader")
        assert (first.confidence, first.channels, second.reason) == (0.9, ("Cz",), "Movement")
        assert review.notes == (Event(5, 0, "awake"),)
        assert [(model.origin, model.threshold) for model in review.detectors] == [
            (Origin.GENERAL, 0.55),
            (Origin.ECG, 0.5),
        ]
        assert review.redo().status is ACCEPTED
        while review.undo_action:
            review.undo()
        assert review.rows == ()
