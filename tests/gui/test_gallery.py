import numpy as np
import pytest

from reviewer.gui.dialogs.gallery import PairDialog
from reviewer.review.rows import Status
from reviewer.support.errors import ReviewerError


def open_gallery(app, readable=True):
    app.press("W")
    app.settle()
    gallery = app.dialog
    app.until(lambda: gallery.isActiveWindow() and (gallery.grid.tile.shown or not readable))
    return gallery


def statuses(app):
    return {round(row.onset_s): row.status for row in app.review.all_rows}


def test_a_selection_is_decided_and_undone_as_one_step(reviewing):
    before = statuses(reviewing)
    grid = open_gallery(reviewing).grid
    first = round(grid.tile.row.onset_s)
    reviewing.press("A", "Ctrl+A", "R")
    assert statuses(reviewing) == dict.fromkeys(before, Status.REJECTED) | {first: Status.ACCEPTED}
    reviewing.press("Ctrl+Z")
    assert statuses(reviewing) == before | {first: Status.ACCEPTED}
    reviewing.press("Ctrl+Z")
    assert statuses(reviewing) == before


def test_undo_does_not_reach_a_decision_made_before_the_gallery(reviewing):
    reviewing.press("N", "A")
    before = statuses(reviewing)
    grid = open_gallery(reviewing).grid
    assert len(grid.items) == len(before) - 1
    reviewing.press("Ctrl+Z", "J", "M", "Backspace", "F")
    assert statuses(reviewing) == before


def test_only_the_screen_in_view_is_decided(app, night, detector):
    detector.raised = [(start, start + 8, 0.9) for start in range(130, 490, 12)]
    grid = open_gallery(app.open(night)).grid
    assert 1 < grid.per_screen < len(grid.items) / 2
    app.press("Space", "Right", "Space", "PgDown")
    on_screen = {tile.row.onset_s for tile in grid.tiles.values()}
    app.until(lambda: all(tile.shown for tile in grid.tiles.values()))
    app.press("Ctrl+A", "R")
    assert {row.onset_s for row in app.review.all_rows if row.decided} == on_screen


def test_an_event_whose_eeg_cannot_be_read_is_not_decided(reviewing, monkeypatch):
    def fail(*arguments):
        raise ReviewerError("the drive has gone")

    monkeypatch.setattr("reviewer.gui.gallery.excerpt.read_page", fail)
    gallery = open_gallery(reviewing, readable=False)
    reviewing.press("R", "Ctrl+A", "R")
    assert set(statuses(reviewing).values()) == {Status.UNDECIDED}
    assert "Nothing was changed" in gallery.message.text()


def test_enter_opens_the_event_and_the_gallery_returns_to_it(reviewing):
    grid = open_gallery(reviewing).grid
    reviewing.press("Right", "Right")
    row = grid.tile.row
    reviewing.press("Return")
    assert reviewing.session.selected.id == row.id
    assert 0 <= row.onset_s - reviewing.traces.start_s < reviewing.traces.page_s
    assert open_gallery(reviewing).grid.tile.row.id == row.id


def test_two_pinned_events_share_their_time_from_onset_and_their_gain(reviewing):
    gallery = open_gallery(reviewing)
    reviewing.press("P", "Right", "P")
    pair = gallery.findChild(PairDialog)
    reviewing.until(pair.isActiveWindow)
    reviewing.press("Right", "Up", "R")
    first, second = pair.tiles
    assert first.row != second.row
    assert first.uv_per_row == second.uv_per_row
    assert np.allclose([tile.excerpt.start_s - tile.row.onset_s for tile in pair.tiles], -0.5)
    assert set(statuses(reviewing).values()) == {Status.UNDECIDED}


@pytest.mark.usefixtures("reviewing")
def test_the_gallery_closes_with_its_recording(app):
    gallery = open_gallery(app)
    app.session.close()
    assert not gallery.isVisible()
