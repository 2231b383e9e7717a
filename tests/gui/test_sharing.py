"""A review that follows its recording, is damaged, or goes to a second reader."""

import shutil

import pytest

from reviewer.review.storage.journal import reviews_folder
from tests.builders import write_edf


def statuses(app):
    return " ".join(row.status for row in app.review.all_rows)


def filters(app):
    return [app.sidebar.filter.itemText(n) for n in range(app.sidebar.filter.count())]


def sign_as(app, name):
    app.do("reviewer")
    app.answer(name)


@pytest.fixture
def sent(reviewing, night, tmp_path):
    """The first reader's review, beside the recording on a computer that has no other."""
    sign_as(reviewing, "First")
    reviewing.press("N", "C")
    reviewing.answer("rhythmic")
    reviewing.press("A", "A", "R", "R")
    assert "Disagreements" not in filters(reviewing)
    assert not reviewing.menus["blind"].isVisible()
    assert not reviewing.sidebar.readers.isVisible()
    reviewing.choose("send_review", night.with_suffix(".review"))
    reviewing.do("close")
    shutil.rmtree(reviews_folder())
    sign_as(reviewing, "Second")
    return night.with_suffix(".review")


def test_a_second_reader_is_offered_the_review_and_sees_the_disagreements(app, sent, night):
    app.open(night)
    assert statuses(app) == "undecided undecided undecided undecided"
    app.click("Open it…")
    app.press("Return")
    assert statuses(app) == "accepted accepted rejected rejected"
    assert not app.menus["offered_reviews"].isVisible()
    app.press("N", "C")
    assert app.dialog.text == ""
    app.press("Esc", "A", "R", "P")
    assert "Second (final), First · 1 disagreement" in app.text()
    assert "Second (final): Rejected\nFirst: Accepted" in app.text()
    app.pick(app.sidebar.filter, "Disagreements")
    assert [row.onset_s for row in app.listed] == [200]
    app.menus.submenu("final_reader").actions()[1].trigger()
    assert statuses(app) == "accepted accepted rejected rejected"


def test_a_blind_reader_sees_no_verdict_of_the_other_until_finishing(app, sent, night):
    app.open(night).choose("open_review", sent)
    app.dialog.blind.setChecked(True)
    app.press("Return", "N")
    assert statuses(app) == "undecided undecided undecided undecided"
    app.press("Ctrl+Shift+P")
    assert "rhythmic" not in app.text()
    assert "would show the other" in app.banner
    app.press("A", "R", "R", "R")
    assert "disagreement" not in app.text()
    app.press("Ctrl+Return", "Return")
    assert "1 disagreement" in app.text()
    assert not app.menus["blind"].isChecked()
    assert "hidden" not in app.banner


def test_a_blind_reader_is_led_to_the_seizures_that_lack_their_verdict(app, sent, night):
    app.open(night).choose("open_review", sent)
    app.dialog.blind.setChecked(True)
    app.press("Return", "N", "A", "Ctrl+Return")
    app.dialog.confirm.click()
    assert not app.review.finished
    app.click("Go to the first")
    assert (app.session.selected.onset_s, app.session.selected.by) == (200, "First")


def test_a_hurried_return_does_not_attach_another_patients_review(reviewing, night):
    reviewing.press("N", "A")
    reviewing.do("close")
    reviewing.open(write_edf(night, seconds=600, rate_hz=128, seed=9)).click("Open it…")
    reviewing.press("Return")
    assert "another patient" in reviewing.text(reviewing.dialog)
    reviewing.press("Return")
    assert not reviewing.review.readers


def test_the_review_of_another_recording_is_refused(app, sent, tmp_path):
    app.open(write_edf(tmp_path / "other.edf", seed=9)).drop(sent)
    app.press("Return")
    assert "another recording" in app.banner
    assert not app.review.readers


def test_a_new_name_takes_the_decisions_along_only_if_the_reader_says_so(reviewing):
    reviewing.press("N", "A")
    reviewing.do("reviewer")
    reviewing.dialog.same_person.setChecked(True)
    reviewing.answer("First")
    sign_as(reviewing, "Second")
    reviewing.press("R")
    assert [row.by for row in reviewing.listed[:2]] == ["First", "Second"]


def test_the_review_follows_a_retyped_name_and_says_so(reviewing, night):
    reviewing.press("N", "A")
    reviewing.do("close")
    night.write_bytes(night.read_bytes().replace(b"Jane_Doe", b"Jane_Roe"))
    reviewing.open(night)
    assert reviewing.review.progress.accepted == 1
    assert "review" in reviewing.banner


def test_a_damaged_review_is_said(reviewing, night):
    reviewing.press("N", "A")
    reviewing.do("close")
    (journal,) = reviews_folder().glob("*.review")
    journal.write_bytes(bytes(journal.stat().st_size))
    reviewing.open(night)
    assert "damaged" in reviewing.banner
