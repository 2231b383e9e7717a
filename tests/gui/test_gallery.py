import numpy as np
import pytest

from reviewer.gui.dialogs.gallery import PairDialog
from reviewer.gui.gallery.excerpt import per_row
from reviewer.review.rows import Status
from reviewer.support.errors import ReviewerError
from tests.builders import TEN_TWENTY, write_edf
from tests.synthetic_signals import background, beat_times, ecg, muscle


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


def test_selecting_all_of_a_decided_screen_changes_no_verdict(app, night, detector):
    gallery = open_gallery(app.open(night))
    app.press("Ctrl+A", "A", "Ctrl+A", "R")
    assert set(statuses(app).values()) == {Status.ACCEPTED}
    assert gallery.heading.text().startswith("All decided")


def test_a_verdict_is_cleared_and_n_goes_to_the_next_without_one(reviewing):
    grid = open_gallery(reviewing).grid
    reviewing.press("R", "R", "R", "Home", "Right", "Backspace", "N")
    assert [item.row.decided for item in grid.items[:4]] == [True, False, True, False]
    assert grid.current == 3


def test_asystole_stays_flat_in_a_tile_which_names_it(app, detector, tmp_path):
    detector.raised = [(60, 90, 0.9), (170, 180, 0.9)]
    beat_s = beat_times(200)
    lead = ecg(beat_s[(beat_s < 66) | (beat_s > 84)], 200)
    app.open(write_edf(tmp_path / "a.edf", [*background(19, 200), lead], [*TEN_TWENTY, "ECG"]))
    gallery = open_gallery(app)
    paused, beating = sorted(gallery.grid.tiles.values(), key=lambda tile: tile.row.onset_s)
    assert (paused.pause[:13], beating.pause) == ("No beat for 1", "")
    flat = paused.excerpt.traces[-1]
    assert np.ptp(flat.values) < 0.4 * per_row(gallery._look, flat, paused.uv_per_row)


def test_x_reduces_the_tiles_muscle_and_what_is_not_as_recorded_is_said(app, detector, tmp_path):
    detector.raised, samples = [(20, 40, 0.9)], background(19, 60)
    samples[TEN_TWENTY.index("F7")] += muscle(60)
    app.open(write_edf(tmp_path / "a.edf", samples)).traces.set_hidden(["Cz-Pz"])
    gallery = open_gallery(app)
    recorded_uv = gallery.grid.tile.excerpt.traces[0].values.std()
    app.press("X")
    assert gallery.grid.tile.excerpt.traces[0].values.std() < 0.5 * recorded_uv
    assert gallery.caution.text() == "Muscle and blinks reduced · 1 hidden"


def test_more_traces_than_a_tile_can_show_are_refused(app, detector, tmp_path):
    detector.raised, labels = [(5, 15, 0.9)], [f"G{number}" for number in range(100)]
    app.open(write_edf(tmp_path / "a.edf", None, labels, 100, seconds=20)).press("W")
    assert "The gallery has room for 72 traces" in app.banner


@pytest.mark.parametrize("error", [ReviewerError("the drive has gone"), OSError(5, "I/O error")])
def test_an_event_whose_eeg_cannot_be_read_is_not_decided(reviewing, monkeypatch, error):
    def fail(*arguments):
        raise error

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
    assert np.allclose([tile.excerpt.start_s - tile.row.onset_s for tile in pair.tiles], -1)
    assert set(statuses(reviewing).values()) == {Status.UNDECIDED}


@pytest.mark.usefixtures("reviewing")
def test_the_gallery_closes_with_its_recording(app):
    gallery = open_gallery(app)
    app.session.close()
    assert not gallery.isVisible()


def test_a_lone_event_fills_the_screen_and_cannot_be_left_for_nothing(app, detector, tmp_path):
    detector.raised = [(0, 20, 0.9)]
    grid = open_gallery(app.open(write_edf(tmp_path / "a.edf", seconds=20))).grid
    assert grid.tile.size() == grid.size()
    for key in ",.":
        app.press(*[key] * 6)
        assert not grid.tile.excerpt.failure


def test_a_long_list_is_described_when_detection_ends(app, night, detector, monkeypatch):
    monkeypatch.setattr("reviewer.gui.controllers.reviewing.gallery._QUICKLY_DESCRIBED", 1)
    app.open(night)
    monkeypatch.setattr("reviewer.features.likeness.describe_events", None)
    assert len(open_gallery(app).grid.items) == len(app.review.all_rows) > 1
