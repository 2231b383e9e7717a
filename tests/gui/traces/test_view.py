from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from reviewer.detection.scores import Scores
from reviewer.gui.drawing.marks import Mark, MarkIndex, MarkKind
from reviewer.gui.theme import DARK, LIGHT
from reviewer.gui.traces.display import Display
from reviewer.recording.montage.filters import UNFILTERED, Filters
from reviewer.recording.montage.montages import AVERAGE, LONGITUDINAL, available_montages
from reviewer.recording.opening import open_recording
from reviewer.support.errors import ReviewerError
from tests.builders import TEN_TWENTY, memory_recording, noise, write_edf
from tests.gui.traces.paper import PLAIN, Paper, choose, heard, near, pixels, turn_wheel


def step(size_uv, label="Cz"):
    """Zero, but for `size_uv` from 2 s to 3 s."""
    samples = np.zeros((1, 60 * 256), np.float32)
    samples[0, 512:768] = size_uv
    return memory_recording(samples, [label])


def flat(**more):
    return memory_recording(np.zeros((19, 60 * 256), np.float32), **more)


@pytest.mark.parametrize(("uv_per_mm", "calibration"), [(7, 1), (3, 1), (7, 1.5)])
def test_negative_is_up_by_true_millimetres(qtbot, uv_per_mm, calibration):
    display = replace(PLAIN, uv_per_mm=uv_per_mm, calibration=calibration)
    paper = Paper(qtbot, step(-70), display=display)
    px_per_mm = calibration * paper.view.screen().physicalDotsPerInch() / 25.4
    rise_px = paper.ink_heights(1.5).mean() - paper.ink_heights(2.5).mean()
    assert rise_px == pytest.approx(70 / uv_per_mm * px_per_mm, abs=1)


def test_a_negative_spike_at_one_electrode_gives_a_phase_reversal_that_points_inwards(qtbot):
    samples = np.zeros((19, 60 * 256), np.float32)
    samples[TEN_TWENTY.index("T7"), 512:768] = -14
    paper = Paper(qtbot, memory_recording(samples), LONGITUDINAL)
    above, below = paper.row("F7-T7").y, paper.row("T7-P7").y
    resting, raised = paper.ink_heights(1.5), paper.ink_heights(2.5)
    assert not ((resting > above + 3) & (resting < below - 3)).any()
    assert np.ptp(raised[(raised > above + 3) & (raised < below - 3)]) > 5


def test_an_r_wave_points_up_and_has_a_scale_of_its_own(qtbot):
    paper = Paper(qtbot, step(2000, "ECG"))
    rise_px = paper.ink_heights(1.5).mean() - paper.ink_heights(2.5).mean()
    assert 0.4 * paper.sheet.row_px < rise_px < 1.5 * paper.sheet.row_px
    choose(paper.view.channel_menu(QPoint()), "Smaller")
    assert paper.ink_heights(1.5).mean() - paper.ink_heights(2.5).mean() < 0.6 * rise_px


@pytest.mark.parametrize("mm_per_s", [15, 30])
def test_a_second_is_as_many_millimetres_as_the_paper_speed_says(qtbot, mm_per_s):
    paper = Paper(qtbot, step(-70), display=Display(UNFILTERED, mm_per_s=mm_per_s))
    y = round(paper.sheet.y(paper.row("Cz"), -70))
    band = pixels(paper.view)[y - 1 : y + 2, round(paper.sheet.axis.left) : 1000]
    px_per_mm = paper.view.screen().physicalDotsPerInch() / 25.4
    assert (band.min(axis=(0, 2)) < 175).sum() == pytest.approx(mm_per_s * px_per_mm, abs=2.5)


def test_the_scale_bar_is_as_tall_as_a_hundred_microvolts(qtbot):
    paper = Paper(qtbot, step(-100))
    rise_px = paper.ink_heights(1.5).mean() - paper.ink_heights(2.5).mean()
    bar = near(pixels(paper.view)[:, round(paper.sheet.axis.right) + 6], LIGHT.text)
    assert bar.sum() == pytest.approx(rise_px, abs=2)


def test_a_spike_of_one_sample_is_drawn_whole_on_a_page_of_five_minutes(qtbot):
    samples = np.zeros((1, 300 * 256), np.float32)
    samples[0, 100 * 256] = -140
    paper = Paper(qtbot, memory_recording(samples, ["Cz"]), display=replace(PLAIN, page_s=300))
    assert paper.ink_heights(100).min() == pytest.approx(
        paper.sheet.y(paper.row("Cz"), -140), abs=2
    )


@pytest.mark.parametrize("start_s", [0, 14 * 86_400])
def test_a_wild_artefact_is_drawn_to_the_edge_and_the_trace_goes_on_even_weeks_in(qtbot, start_s):
    samples = np.zeros((1, 21 * 256), np.float32)
    samples[0, 3 * 256] = -1e7
    paper = Paper(qtbot, memory_recording(samples, ["Cz"], spans=[(0, 1), (start_s + 1, 20)]))
    paper.view.go_to(start_s)
    assert paper.ink_heights(start_s + 3).min() == paper.sheet.top
    assert paper.ink_heights(start_s + 4.5).mean() == pytest.approx(paper.row("Cz").y, abs=1)


def test_an_offset_does_not_carry_an_unfiltered_trace_off_the_page(qtbot):
    paper = Paper(qtbot, memory_recording(np.full((1, 5120), 9000.0), ["Cz"]))
    assert paper.ink_heights(4.5).mean() == pytest.approx(paper.row("Cz").y, abs=1.5)


@pytest.mark.parametrize("theme", [LIGHT, DARK], ids=lambda theme: theme.name)
def test_left_is_blue_and_right_is_red_on_the_paper_of_either_theme(qtbot, theme):
    paper = Paper(qtbot, flat(), LONGITUDINAL)
    paper.view.set_theme(theme)
    picture, x = pixels(paper.view), paper.at(4.5, "F7-T7").x()
    for label, sign in (("F7-T7", 1), ("F8-T8", -1)):
        red, _, blue = picture[round(paper.row(label).y) - 2 :, x][:5].sum(axis=0)
        assert sign * (blue - red) > 40
    assert near(picture, theme.paper).mean() > 0.8


def test_a_clipped_trace_keeps_off_its_neighbours(qtbot):
    samples = np.zeros((19, 20 * 256), np.float32)
    samples[9] = 900 * np.sin(np.arange(20 * 256))
    paper = Paper(qtbot, memory_recording(samples))
    assert len(paper.ink_heights(4.5)) > 8 * paper.sheet.row_px
    paper.view.set_display(replace(PLAIN, clip=True))
    inked = paper.ink_heights(4.5) - paper.sheet.rows[9].y
    assert (np.abs(inked) < paper.sheet.row_px / 2).sum() > 0.8 * paper.sheet.row_px
    assert len(inked) < 1.3 * paper.sheet.row_px + 2 * 18


def test_a_press_has_a_lane_and_can_be_clicked_but_a_readers_own_mark_cannot(qtbot):
    paper = Paper(qtbot, flat())
    marks = (
        Mark("press", 2, 0, MarkKind.PATIENT, "Button"),
        Mark("own", 6, 0, MarkKind.OWN, "Spike"),
    )
    paper.view.set_marks(MarkIndex(marks))
    assert paper.sheet.lanes == (MarkKind.OWN, MarkKind.PATIENT, MarkKind.DETECTION)
    clicks = heard(paper.view.mark_clicked)
    for mark in marks:
        paper.click(paper.at(mark.onset_s, mark.kind))
    assert clicks == [("press",)]


def test_chains_stand_apart(qtbot):
    paper = Paper(qtbot, flat(), LONGITUDINAL)
    spacing = np.diff([row.y for row in paper.sheet.rows])
    assert np.flatnonzero(spacing > 1.2 * spacing.min()).tolist() == [3, 7, 11, 15]


def test_pages_turn_by_whole_seconds_miss_nothing_and_stop_at_the_ends(qtbot):
    view = Paper(qtbot, flat(), display=Display()).view
    pages = heard(view.page_changed)
    view.turn_pages(-1)
    while not view.at_end:
        view.turn_pages(1)
    starts_s = np.array([0, *(start_s for start_s, _ in pages)])
    assert (starts_s % 1 == 0).all()
    assert 0 < np.diff(starts_s).min() <= np.diff(starts_s).max() <= view.page_s
    assert 60 <= starts_s[-1] + view.page_s < 61


def test_going_to_an_event_shows_what_led_up_to_it(qtbot):
    view = Paper(qtbot, flat()).view
    view.show_event(31.2)
    assert view.start_s == 28


def test_a_gap_is_hatched_and_paging_steps_over_it(qtbot):
    paper = Paper(qtbot, flat(spans=[(0, 25), (7200, 35)]))
    paper.view.turn_pages(2)
    picture, axis = pixels(paper.view)[100:200], paper.sheet.axis
    assert near(picture[:, round(axis.x(26)) : round(axis.x(27))], LIGHT.paper, 3).mean() == 0
    assert near(picture[:, round(axis.x(23)) : round(axis.x(24))], LIGHT.paper, 3).mean() > 0.7
    paper.view.turn_pages(1)
    assert paper.view.start_s == 7199
    paper.view.turn_pages(-1)
    assert paper.view.start_s < 25 < paper.view.start_s + paper.view.page_s


def test_the_clock_is_shown_unless_elapsed_time_is_chosen(qtbot):
    paper = Paper(qtbot, flat())
    with_clock = pixels(paper.view)
    paper.view.set_display(replace(PLAIN, elapsed=True))
    changed_rows = np.flatnonzero((with_clock != pixels(paper.view)).any(axis=(1, 2)))
    assert paper.sheet.axis.clock is None
    assert changed_rows.min() >= paper.sheet.bottom


def test_each_kind_of_mark_has_its_own_lane_and_colour(qtbot):
    paper = Paper(qtbot, flat())
    assert MarkKind.ADDED not in paper.sheet.lanes
    colours = {
        MarkKind.EXPERT: LIGHT.expert,
        MarkKind.DETECTION: LIGHT.detection,
        MarkKind.ADDED: LIGHT.added,
    }
    paper.view.set_marks(MarkIndex(Mark("a", 2, 5, kind) for kind in colours))
    paper.view.set_notes(MarkIndex([Mark(0, 8, 0, MarkKind.NOTE, "<b>Button</b>")]))
    paper.view.set_selected("a")
    for kind, colour in colours.items():
        assert near(paper.colour_at(paper.at(6, kind)), colour)
    assert near(paper.colour_at(paper.at(8, MarkKind.NOTE) - QPoint(1, 0)), LIGHT.note)


def test_the_channels_of_the_selected_detection_are_shaded_in_any_montage(qtbot):
    def shaded():
        picture, points = (
            pixels(paper.view),
            {label: paper.at(4.5, label) for label in paper.labels},
        )
        reds = {label: picture[at.y() + 5, at.x(), 0] for label, at in points.items()}
        return {label for label, red in reds.items() if red < 230}

    paper = Paper(qtbot, flat(), LONGITUDINAL)
    paper.view.set_marks(MarkIndex([Mark("a", 2, 5, MarkKind.DETECTION, channels=("F7-T7",))]))
    assert shaded() == set()
    paper.view.set_selected("a")
    assert shaded() == {"F7-T7"}
    paper.view.set_montage(next(m for m in available_montages(flat()) if m.name == AVERAGE))
    assert shaded() == {"F7-Avg", "T7-Avg"}


def test_what_the_detector_could_not_judge_is_hatched_in_its_lane(qtbot):
    paper = Paper(qtbot, flat())
    probability = np.array([0.1, np.nan, *[0.1] * 10])
    paper.view.set_scores(Scores(np.arange(12) * 5.0, 5, 5, probability, (), np.empty((12, 0))))
    judged, blind = (paper.colour_at(paper.at(time_s, MarkKind.DETECTION)) for time_s in (4, 6))
    assert near(judged, LIGHT.paper, 0)
    assert not near(blind, LIGHT.paper, 5)


def test_a_trace_can_be_hidden_and_brought_back_from_its_menu(qtbot):
    paper = Paper(qtbot, flat(), LONGITUDINAL)
    changes = heard(paper.view.hidden_changed)
    choose(paper.view.channel_menu(paper.at(1, "T7-P7")), "Hide T7-P7")
    assert "T7-P7" not in paper.labels
    assert (paper.sheet.not_shown, changes) == (("T7-P7",), [({"T7-P7"},)])
    choose(paper.view.channel_menu(QPoint()), "Show all traces")
    assert len(paper.labels) == 18


def test_an_electrode_can_be_marked_bad_and_is_offered_back_once_it_has_left_the_montage(qtbot):
    recording, t7 = flat(), TEN_TWENTY.index("T7")
    paper = Paper(qtbot, recording, LONGITUDINAL)
    toggles = heard(paper.view.bad_toggled)
    choose(paper.view.channel_menu(paper.at(1, "T7-P7")), "Mark T7 as bad")
    channels = tuple(replace(each, usable=each.index != t7) for each in recording.channels)
    without = replace(recording, channels=channels)
    paper.view.set_montage(available_montages(without)[0], without)
    choose(paper.view.channel_menu(paper.at(1, "Cz-Pz")), "Mark T7 as good")
    assert toggles == [(t7, True), (t7, False)]


def test_a_standard_montage_stays_whole_under_every_lane_on_a_small_screen(qtbot):
    paper = Paper(qtbot, flat(), LONGITUDINAL)
    paper.view.set_marks(MarkIndex(Mark(kind, 2, 1, kind) for kind in MarkKind))
    paper.view.resize(1000, 370)
    assert len(paper.labels) == 18


def test_many_channels_scroll_instead_of_crowding(qtbot):
    labels = [f"EEG {number}" for number in range(256)]
    paper = Paper(qtbot, memory_recording(noise(256, 10), labels))
    assert paper.sheet.row_px > paper.sheet.line_px
    paper.view.scroll_channels(1000)
    assert paper.labels[-1] == "EEG 255"


def test_the_wheel_scrolls_time_and_with_control_asks_for_another_sensitivity(qtbot):
    paper = Paper(qtbot, flat())
    steps, point = heard(paper.view.sensitivity_stepped), paper.at(5, "Cz")
    turn_wheel(paper.surface, -3, point)
    for _ in range(4):
        turn_wheel(paper.surface, 0.25, point, Qt.KeyboardModifier.ControlModifier)
    assert (paper.view.start_s, steps) == (3, [(1,)])


def test_the_fitting_sensitivity_follows_the_size_of_the_eeg(qtbot):
    small, large, none = (
        Paper(qtbot, memory_recording(noise(19, 20, size_uv=size_uv))).view.fitting_uv_per_mm()
        for size_uv in (10, 100, 0)
    )
    assert 7 <= large / small <= 14
    assert none == PLAIN.uv_per_mm


def test_every_public_test_file_is_drawn_in_every_montage_to_its_last_page(qtbot, shared):
    view, drawn = Paper(qtbot, flat()).view, 0
    view.resize(500, 300)
    aids = {"clip": True, "reduce_artefacts": True, "show_original": True}
    for path in sorted((shared / "formats").glob("*/*.[eEbB][dD][fF]")):
        try:
            recording = open_recording(path)
        except ReviewerError:
            continue
        for montage, page_s in zip(available_montages(recording), cycle((10, 1, 300))):
            view.set_recording(recording, montage)
            view.set_display(Display(Filters(0.1, 70, 50), page_s=page_s, **aids))
            view.go_to(recording.duration_s)
            view.grab()
            assert view.sheet.rows or not montage.derivations, (path.name, view.sheet.message)
            drawn += 1
    assert drawn > 50


def test_a_vanished_drive_is_reported_once_and_the_traces_return_with_it(qtbot, tmp_path):
    path = write_edf(tmp_path / "drive" / "night.edf")
    paper = Paper(qtbot, open_recording(path), display=Display(Filters(), page_s=10))
    failures = heard(paper.view.read_failed)
    away = path.parent.rename(tmp_path / "away")
    paper.view.turn_pages(1)
    paper.view.turn_pages(1)
    assert len(failures) == 1
    assert "night.edf" in paper.sheet.message
    assert not len(paper.ink_heights(20.1))  # an earlier page must not pass for this one
    away.rename(path.parent)
    paper.view.turn_pages(1)
    assert (len(paper.labels), paper.sheet.message) == (19, "")
