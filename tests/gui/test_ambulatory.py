"""Patient events, the reader's own marks, the pages seen, and finishing."""

import pytest

from reviewer.gui.drawing.marks import MarkKind
from tests.builders import write_edf
from tests.review.fakes import press

TO_THE_PRESS = ["PgDown"] * 6


@pytest.fixture
def study(tmp_path, detector):
    """Twenty minutes with a detection at 100 s, two presses from 150 s, and one at 900 s."""
    detector.raised = [(100, 120, 0.9)]
    notes = [(150, 0, "Patient Event"), (160, 0, "Patient Event"), (900, 0, "Patient Event")]
    return write_edf(tmp_path / "study.edf", seconds=1200, rate_hz=100, notes=notes)


@pytest.fixture
def reading(app, study):
    app.open(study)
    app.pick(app.toolbar.timebase, "10 s/page")
    return app


def test_a_press_opens_early_and_keeps_the_selection_over_a_detection(reading):
    assert [row.onset_s for row in reading.listed] == [100, 150, 900]
    reading.press("N", "N")
    assert reading.traces.start_s <= 90
    assert "No EEG change (R)" in reading.buttons()
    reading.press("PgDown", "PgDown")
    reading.window.listing._select_on_page()
    assert reading.session.selected.is_patient_event
    assert not reading.menus["merge"].isEnabled()


def test_a_key_gives_a_press_its_verdict_once_the_press_has_been_seen(reading):
    reading.press("P", "R", "R")
    assert reading.review.progress.decided == 0
    reading.click("Go to it")
    for key, verdict in (("Q", "accidental"), ("R", "no EEG change"), ("U", "obscured")):
        reading.session.visit(reading.listed[2])
        reading.press(key)
        assert reading.listed[2].patient_verdict == verdict
        assert reading.session.selected.onset_s == 100
    assert not reading.menus["accidental"].isEnabled()


def test_a_press_judged_a_seizure_asks_for_the_seizure_to_be_marked(reading):
    reading.press("N", "A")
    assert "Near the seizure at 08:01:40" in reading.text()
    reading.press(*TO_THE_PRESS, "A")
    assert not reading.banner
    reading.press(*TO_THE_PRESS, "A")
    assert "mark it with M" in reading.banner
    assert "no seizure marked" in reading.text()
    reading.press("M")
    assert not reading.banner
    assert "2 seizures, 2 patient events" in reading.text()
    assert "no seizure marked" not in reading.text()


def test_own_marks_are_drawn_removed_and_undone_and_are_never_seizures(reading):
    def drawn():
        return [mark.text for mark in reading.traces.sheet.marks if mark.kind is MarkKind.OWN]

    reading.press("E", "1", "Shift+Right", "Shift+Right", "E", "5")
    reading.answer("Seizure")
    assert drawn() == ["Spike", "Seizure"]
    assert len(reading.listed) == 3
    reading.press("E", "6")
    assert drawn() == ["Spike"]
    reading.press("Ctrl+Z")
    assert drawn() == ["Spike", "Seizure"]


def test_finishing_shows_what_is_left_and_lapses_with_a_change(reading):
    reading.press("N", "A", "Ctrl+Return")
    assert "2 patient events without a verdict" in reading.text(reading.dialog)
    reading.press("Return")
    assert not reading.review.finished
    reading.press(*TO_THE_PRESS, "A", *TO_THE_PRESS, "R")
    assert "Finished" not in reading.text()
    reading.press("Ctrl+Return", "Return")
    assert f"Finished by {reading.review.reviewer}" in reading.text()
    reading.press("U")
    assert "Finished" not in reading.text()


def test_pages_seen_are_kept_and_reopening_returns_to_the_last(app, start, study):
    app.window.shell.settings.change(page_s=10)
    app.open(study)
    app.press("PgDown", "PgDown", "Home", "Z")
    assert app.traces.start_s == 30
    app.pick(app.toolbar.timebase, "5 min/page")
    app.traces.go_to(600)
    app.pick(app.toolbar.timebase, "10 s/page")
    app.window.close()
    later = start().open(study)
    assert later.traces.start_s == 600
    assert later.review.seen == ((0, 40), (600, 610))


def test_another_programs_detections_are_listed_under_its_name(app, detector, tmp_path):
    detector.raised = []
    notes = [(20, 10, "@SeizureDetected(P14) p=0.934")]
    app.open(write_edf(tmp_path / "scanned.edf", notes=notes))
    app.press("N")
    assert [row.source for row in app.listed] == ["Persyst"]
    assert app.traces.sheet.marks[0].text.startswith("Persyst detection")


def test_a_press_in_a_gap_can_be_judged_by_keyboard(app, detector, tmp_path):
    detector.raised = []
    app.open(write_edf(tmp_path / "paused.edf", rate_hz=100, spans=[(0, 200), (9000, 100)]))
    app.pick(app.toolbar.timebase, "10 s/page")
    app.review.import_marks([press(230), press(5000)])
    app.session.refresh()
    app.press("N", "U")
    assert app.review.progress.decided == 0
    app.press(*TO_THE_PRESS, "U", "U")  # paging has leapt the gap, so the first key comes back
    assert "No EEG was recorded" in app.text()
    app.press("U")
    assert app.review.progress.decided == 2


def test_a_seizure_marked_twice_counts_once_as_in_the_report(reading):
    reading.press("M", "Right", "M", "Ctrl+Return")
    assert reading.review.progress.accepted == 2
    assert "1 seizure, " in reading.text(reading.dialog)
