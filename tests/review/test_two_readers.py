import shutil
import uuid
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import cohen_kappa_score

from reviewer.export.audit import write_audit_trail
from reviewer.recording.opening import open_recording
from reviewer.review.review import Review
from reviewer.review.rows import SeizureType, Status
from reviewer.review.sharing.sending import send_review
from reviewer.support.disk.guard import WouldReplace
from reviewer.support.errors import ReviewerError
from tests.builders import write_edf
from tests.review.fakes import blank_recording, ids, mark, press, spans, statuses
from tests.review.test_review import ACTIONS, stretches, times

THREE = (100, 120, 0.6), (300, 330, 0.9), (500, 510, 0.7)
ACCEPTED, REJECTED, UNDECIDED = Status.ACCEPTED, Status.REJECTED, Status.UNDECIDED


def sent(review, folder):
    path = folder / f"{uuid.uuid4().hex}.review"
    send_review(review.snapshot(), path)
    return path


@pytest.fixture
def first_reading(desk, tmp_path):
    with desk("Tech", *THREE) as review:
        review.comment(review.accept(ids(review)[0]).id, "left arm")
        review.accept(ids(review)[1])
        review.reject(ids(review)[2], "Movement")
        return sent(review, tmp_path)


def test_imported_into_an_empty_review_all_of_it_stands(desk, tmp_path):
    with desk("Tech", *THREE) as review:
        review.set_threshold(0.65)
        review.accept(ids(review)[0])
        review.import_marks([press(900)])
        review.add_mark(5, "Spike")
        review.set_report_texts({"history": "Falls"})
        review.mark_seen((0, 360))
        review.finish()
        before, path = review.snapshot(), sent(review, tmp_path)
    with desk("Doctor", *THREE) as review:
        assert review.import_review(path) == "Imported 1 verdict by Tech."
        after = review.snapshot()
        for name in ("rows", "patient_events", "own_marks", "report_texts", "seen", "finished"):
            assert getattr(after, name) == getattr(before, name)
        assert (after.readers, after.agreement, after.rows[0].readings) == (("Tech",), None, ())
        assert "nothing" in review.import_review(path)
        review.undo()
        assert review.progress.decided == 0
        review.import_review(path)
        assert review.rows[0].status is ACCEPTED


def test_each_verdict_and_comment_stays_under_its_readers_name(desk, first_reading, tmp_path):
    with desk("Doctor", *THREE) as review:
        review.import_review(first_reading)
        row = review.reject(ids(review)[0], "Sleep pattern")
        assert (row.status, row.by, row.comment, row.disputed) == (REJECTED, "Doctor", "", True)
        assert row.comment_by("Tech") == "left arm"
        assert review.next_undecided(row.id).id == ids(review)[1]
        row = review.comment(ids(review)[1], "brief")
        assert (row.status, row.by, row.comment_by("Doctor")) == (ACCEPTED, "Tech", "brief")
        with pytest.raises(ReviewerError, match="from Tech"):
            review.decide(row.id, UNDECIDED)
        review.filter(disputed_only=True)
        assert spans(review.rows) == [(100, 120)]
        answer = sent(review, tmp_path)
    with desk("Tech", *THREE) as review:
        assert "1 disagreement; the verdicts of Doctor are final" in review.import_review(answer)
        assert statuses(review) == [REJECTED, ACCEPTED, REJECTED]
        review.decide(ids(review)[0], Status.UNSURE)
        assert review.last_change.endswith("The verdict of Doctor stands.")
        review.set_final_reader("Tech")
        assert statuses(review)[0] is Status.UNSURE


def test_an_import_does_not_overrule_an_independent_reading(desk, first_reading):
    with desk("Doctor", *THREE) as review:
        review.reject(ids(review)[0])
        review.import_review(first_reading)
        assert (review.final_reader, statuses(review)) == ("Doctor", [REJECTED, ACCEPTED, REJECTED])


def test_two_people_at_one_login_both_keep_their_verdicts(desk, first_reading):
    with desk("elsewhere", *THREE, name="Tech") as review:
        review.reject(ids(review)[0])
        review.accept(ids(review)[1])
        review.import_review(first_reading)
        readings = [[(own.by, own.status) for own in row.readings] for row in review.rows[:2]]
        assert readings == [[("Tech", REJECTED), ("Tech (2)", ACCEPTED)], [("Tech", ACCEPTED)]]


def test_a_later_file_updates_an_earlier_one_and_not_the_reverse(desk, first_reading, tmp_path):
    with desk("Tech", *THREE) as review:
        review.undo()
        review.reject(ids(review)[0])
        later = sent(review, tmp_path)
    with desk("Doctor", *THREE) as review:
        for path in (first_reading, later, first_reading):
            review.import_review(path)
        assert (statuses(review), review.readers) == ([REJECTED, ACCEPTED, UNDECIDED], ("Tech",))


def test_the_final_readers_edges_stand_and_the_others_are_kept(desk, first_reading):
    with desk("Doctor", *THREE) as review:
        review.import_review(first_reading)
        first, second = review.split(ids(review)[1], 310)
        review.reject(second.id)
        row = review.set_edges(ids(review)[0], 104, 108)
        assert (row.status, spans(row.readings)) == (ACCEPTED, [(104, 108), (100, 120)])
        review.reject(row.id)
        assert spans(review.snapshot().seizures) == spans([first])


def test_a_short_rejection_does_not_overrule_a_long_seizure(desk, tmp_path):
    with desk("Tech") as review:
        review.add(100, 400)
        path = sent(review, tmp_path)
    with desk("Doctor", (100, 120, 0.6)) as review:
        review.reject(ids(review)[0])
        review.import_review(path)
        assert spans(review.snapshot().seizures) == [(100, 400)]


def test_a_blind_reader_sees_nothing_of_the_other_until_done(desk, first_reading):
    with desk("Doctor", *THREE) as review:
        review.set_blind(True)
        review.import_review(first_reading)
    with desk("Doctor", *THREE) as review:
        assert [(row.decided, row.comment, row.readings) for row in review.rows] == [
            (False, "", ())
        ] * 3
        assert len(review.snapshot().seizures) == 2
        review.decide(ids(review)[0], ACCEPTED, seizure_type=SeizureType.FOCAL)
        review.decide_many(ids(review)[1:], REJECTED)
        review.finish()
        assert (review.blind, review.finished.by) == (False, "Doctor")
        agreement = review.snapshot().agreement
    assert (agreement.first, agreement.both, agreement.agreed) == ("Doctor", 3, 2)
    assert agreement.kappa == pytest.approx(cohen_kappa_score(list("arr"), list("aar")))


def test_a_blind_reader_neither_learns_from_nor_signs_for_a_hidden_seizure(desk, tmp_path):
    with desk("Tech", *THREE) as review:
        review.add(900, 950)
        path = sent(review, tmp_path)
    with desk("Doctor", *THREE) as review:
        review.set_blind(True)
        review.import_review(path)
        review.decide_many(ids(review), REJECTED)
        assert review.personal_labels().seizures == ()
        review.finish()
        assert (review.blind, review.finished, spans(review.rows)[-1]) == (False, None, (900, 950))
        review.finish()
        assert review.finished.by == "Doctor"


def test_an_import_tells_of_a_seizure_that_the_final_reader_has_not_decided(desk, first_reading):
    with desk("Doctor", *THREE) as review:
        review.accept(ids(review)[0])
        outcome = review.import_review(first_reading)
    assert "0 disagreements" in outcome
    assert "Without a verdict by Doctor: 1 accepted seizure" in outcome


def test_an_import_says_when_its_reader_has_the_users_own_name(desk, first_reading):
    with desk("elsewhere", *THREE, name="Tech") as review:
        assert "your name too" in review.import_review(first_reading)


def test_the_trail_keeps_when_an_imported_verdict_was_given(desk, tmp_path, monkeypatch):
    with desk("Tech", *THREE) as review, monkeypatch.context() as patch:
        patch.setattr("reviewer.review.actions.deciding.now", lambda: "2020-01-02T03:04:05+00:00")
        review.accept(ids(review)[0])
        path = sent(review, tmp_path)
    with desk("Doctor", *THREE) as review:
        review.import_review(path)
        write_audit_trail(review.trail, tmp_path / "trail.csv", review.recording)
    assert "Tech,2020-01-02T03:04:05" in (tmp_path / "trail.csv").read_text()


def test_a_reader_who_changes_their_name_is_still_one_reader(review_of):
    review = review_of(*THREE)
    review.accept(ids(review)[0])
    review.rename_reader("Dr Anders")
    review.reject(ids(review)[1])
    assert (review.readers, statuses(review)[:2]) == (("Dr Anders",), [ACCEPTED, REJECTED])


def test_undoing_another_readers_action_says_whose_it_was(review_of):
    review = review_of(*THREE)
    review.accept(ids(review)[0])
    review.reviewer = "Dr B"
    review.undo()
    assert review.last_change == "Undone: accept, by Dr A."


def test_sending_replaces_only_a_review_that_holds_nothing_new(desk, first_reading):
    with desk("Doctor", *THREE) as review:
        with pytest.raises(WouldReplace, match="decisions that yours lacks"):
            send_review(review.snapshot(), first_reading)
        review.import_review(first_reading)
        send_review(review.snapshot(), first_reading)


def test_the_import_command_takes_this_recordings_review_and_no_other_file(desk, tmp_path, cli):
    night = write_edf(tmp_path / "night.edf", labels=["Cz"])
    with desk("Tech", recording=open_recording(night)) as review:
        review.add(10, 20)
        path = sent(review, tmp_path)
    with desk("Doctor", recording=open_recording(night)) as review:
        assert [offer.path for offer in review.offers] == [path]
    other = write_edf(tmp_path / "other.edf", labels=["Cz"], seed=1)
    assert "another recording" in cli("import", other, path).err
    assert "not a review" in cli("import", night, other).err
    assert "No such file" in cli("import", night, tmp_path / "absent.review").err
    retyped = write_edf(tmp_path / "retyped.edf", labels=["Cz"], patient="1 F X Jones")
    assert cli("import", retyped, path)[:2] == (0, f"{path}: Imported 1 verdict by Tech.\n")
    with Review(open_recording(night)) as review:
        assert (spans(review.rows), review.offers) == ([(10, 20)], ())


def said(review):
    """What each reader has stated, whatever name it is filed under."""
    return {row.said for row in review._history.rows.values()}


def outcome(review):
    return [(row.said, row.by, row.disputed) for row in review.all_rows]


OWN_ACTIONS = [name for name in ACTIONS if name not in ("undo", "redo", "threshold")]
sittings = st.lists(st.tuples(st.sampled_from(OWN_ACTIONS), times, stretches), max_size=5)


def act(review, actions):
    for name, pick, span in actions:
        with suppress(ReviewerError):
            ACTIONS[name](review, review.rows[pick % len(review.rows)], span)
        assert len(set(ids(review))) == len(review.rows)


@settings(max_examples=25)
@given(sittings, sittings, sittings, st.sampled_from("AB"))
def test_imports_lose_nothing_and_twice_is_once(desk, tmp_path, first, second, third, name):
    given = {"marks": [mark(300, 320), press(400)]}
    given["recording"] = blank_recording(700, uuid.uuid4().hex)
    with desk("A", *THREE, **given) as review:
        act(review, first)
        theirs, path = said(review), sent(review, tmp_path)
    with desk("B", *THREE, name=name, **given) as review:
        act(review, second)
        mine, before = said(review), outcome(review)
        review.import_review(path)
        assert said(review) == mine | theirs
        once, steps = outcome(review), len(review.trail)
        review.import_review(path)
        assert (outcome(review), len(review.trail)) == (once, steps)
        if review.undo_action == "import a review":
            review.undo()
            assert outcome(review) == before
            review.redo()
            assert outcome(review) == once
        act(review, third)
        assert name == "A" or said(review) >= theirs
        both, left, answer = said(review), outcome(review), sent(review, tmp_path)
    with desk("B", *THREE, name=name, **given) as review:
        assert outcome(review) == left
    with desk("A", *THREE, **given) as review:
        review.import_review(answer)
        assert said(review) == both
        if name == "B":
            assert [row for row in outcome(review) if row[1]] == [row for row in left if row[1]]
        shutil.copy(sent(review, tmp_path), path)
    with desk("B", *THREE, name=name, **given) as review:
        review.import_review(path)
        assert said(review) == both


@settings(max_examples=25)
@given(
    st.lists(
        st.tuples(
            st.sampled_from("ABC"),
            st.integers(0, 9),
            st.lists(st.tuples(st.sampled_from(list(ACTIONS)), times, stretches), max_size=4),
        ),
        max_size=7,
    )
)
def test_readers_who_pass_stale_files_about_and_undo_agree_in_the_end(desk, tmp_path, sittings):
    given = {"marks": [mark(300, 320)], "recording": blank_recording(700, uuid.uuid4().hex)}
    files, stated = [], {}

    def own(review):
        return {row.said for row in review._history.rows.values() if row.by == review.reviewer}

    for name, pick, actions in sittings:
        with desk(name, *THREE, **given) as review:
            if files:
                review.import_review(files[pick % len(files)])
            assert own(review) == stated.get(name, set())
            act(review, actions)
            stated[name] = own(review)
            files.append(sent(review, tmp_path))
    ends = []
    for name in "ABC" * 3:
        with desk(name, *THREE, **given) as review:
            if ends:
                review.import_review(files[-1])
            assert own(review) == stated.get(name, set())
            files.append(sent(review, tmp_path))
            ends.append([row for row in outcome(review) if row[1]])
    assert ends[-1] == ends[-2] == ends[-3]
