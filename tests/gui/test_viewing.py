"""Montages, filters, paging and the window's finish."""

import json
from collections import Counter

import pytest
from PySide6.QtGui import QKeySequence, QPalette
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QApplication,
    QComboBox,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
    QProgressBar,
    QSlider,
)

from reviewer.gui.commands import MENUS, Command
from reviewer.gui.trends.rows import TrendRow
from reviewer.recording.montage.filters import Filters
from tests.builders import write_edf

COMMANDS = [entry for menu in MENUS.values() for entry in menu if isinstance(entry, Command)]


def labels(app):
    return [row.derivation.label for row in app.traces.sheet.rows]


def submenu(app, name):
    return {action.text(): action for action in app.menus.submenu(name).actions()}


def test_montages_switch_by_key_and_only_possible_ones_are_offered(reviewing):
    reviewing.press("PgDown")
    start_s = reviewing.traces.start_s
    reviewing.press("3")
    assert labels(reviewing)[0] == "Fp1-Avg"
    assert reviewing.traces.start_s == start_s
    assert reviewing.toolbar.montage.currentText() == "Common average"
    assert "Ear reference" not in submenu(reviewing, "montages")


def test_an_own_montage_is_made_kept_and_deleted(reviewing, start, night):
    reviewing.press("Ctrl+Shift+M")
    reviewing.dialog.name_field.setText("Temporal & more")
    reviewing.dialog.chain.setText("F7-T3-T5")
    reviewing.dialog.add_chain()
    reviewing.dialog.accept()
    reviewing.window.close()
    later = start().open(night)
    assert labels(later) == ["F7-T7", "T7-P7"]
    later.do("delete_montage")
    assert labels(later)[0] == "Fp1-F7"
    later.click("Undo")
    assert later.toolbar.montage.currentText() == "Temporal & more"


def test_a_hidden_trace_goes_without_detecting_again(reviewing, detector):
    reviewing.press("B")
    reviewing.dialog.traces.setCurrentRow(0)
    reviewing.dialog.traces.setFocus()
    reviewing.press("Space")
    reviewing.click("Apply")
    reviewing.settle()
    assert labels(reviewing)[0] == "F7-T7"
    assert len(detector.runs) == 1


def test_filters_and_scales_follow_keys_and_toolbar_and_never_detect(reviewing, detector):
    reviewing.press("Down", "H", "-")
    reviewing.pick(reviewing.toolbar.choosers["high_hz"], "35 Hz")
    display = reviewing.traces.display
    assert (display.uv_per_mm, display.mm_per_s) == (10, 15)
    assert display.filters == Filters(1, 35, 50)
    assert reviewing.toolbar.choosers["notch_hz"].currentText() == "50 Hz"
    reviewing.press(*"-" * 9)
    assert reviewing.traces.page_s == 300
    reviewing.press("D", "Up", "Up", "Up", "V")
    assert reviewing.traces.display.filters == Filters()
    assert reviewing.traces.display.uv_per_mm > 5
    assert len(detector.runs) == 1
    reviewing.press("Ctrl+W")
    assert reviewing.traces.display.uv_per_mm == 2  # a fit is for one recording


def test_keys_move_by_seconds_and_pages_and_to_a_time(reviewing):
    reviewing.pick(reviewing.toolbar.timebase, "10 s/page")
    reviewing.press("PgDown", "PgDown", "Right", "PgUp", "Right", "Left")
    assert reviewing.traces.start_s == 11
    reviewing.press("Ctrl+G")
    reviewing.answer("09:00")
    assert "outside the recording" in reviewing.dialog.problem.text()
    reviewing.answer("08:04")
    assert reviewing.traces.start_s == 237
    reviewing.press("N", "T")
    assert "+00:01:38" in reviewing.sidebar.details.title.text()


def test_paging_crosses_a_gap_to_an_event_at_its_clock_time(app, detector, tmp_path):
    detector.raised = []
    spans, notes = [(0, 20), (3600, 20)], [(3605, 5, "Seizure")]
    app.open(write_edf(tmp_path / "paused.edf", spans=spans, notes=notes))
    assert "1 gap" in app.text()
    app.press("N")
    assert app.sidebar.details.title.text().startswith("09:00:05")


def test_pages_turn_by_themselves_until_the_end(reviewing):
    reviewing.pick(reviewing.toolbar.timebase, "5 min/page")
    reviewing.press(".", ".", "Space")
    assert reviewing.window.paging.timer.interval() == 333
    reviewing.until(lambda: reviewing.traces.at_end)
    assert not reviewing.window.paging.timer.isActive()


def test_a_click_on_the_trends_goes_there_and_rows_can_be_hidden(reviewing):
    reviewing.trends.time_clicked.emit(450)
    assert reviewing.traces.start_s < 450 < reviewing.traces.start_s + reviewing.traces.page_s
    reviewing.press("Ctrl+=")
    assert reviewing.trends.axis.span_s == 300
    submenu(reviewing, "trends")["Left spectrum"].trigger()
    assert TrendRow.LEFT_SPECTRUM not in reviewing.trends.rows


def test_settings_and_the_windows_size_are_remembered(reviewing, start, night):
    reviewing.window.resize(1200, 640)
    submenu(reviewing, "themes")["Dark"].trigger()
    reviewing.press("Down", "2")
    reviewing.window.close()
    later = start().open(night)
    later.window.show_as_last_time()
    assert later.window.height() == 640
    assert later.traces.display.uv_per_mm == 10
    assert labels(later)[0] == "F7-Fp1"
    assert later.traces.sheet.theme.name == "dark"
    assert QApplication.palette().color(QPalette.ColorRole.Window).lightness() < 80


def test_settings_that_make_no_sense_keep_their_defaults(start, home):
    (home / "data").mkdir()
    stored = {"format": 1, "uv_per_mm": "big", "theme": "dark", "recent": [3], "later": 1}
    (home / "data/settings.json").write_text(json.dumps(stored))
    now = start().window.shell.settings.now
    assert (now.uv_per_mm, now.theme, now.recent) == (7, "dark", ())


@pytest.mark.parametrize(("text", "replaced"), [("{torn", True), ('{"format": 99}', False)])
def test_damaged_settings_are_replaced_and_newer_ones_spared(start, home, text, replaced):
    (home / "data").mkdir()
    (path := home / "data/settings.json").write_text(text)
    app = start()
    assert "settings.json" in app.banner
    app.window.close()
    assert (path.read_text() != text) == replaced


def test_no_key_has_two_meanings():
    keys = [QKeySequence(key).toString() for command in COMMANDS for key in command.keys]
    assert all(keys)
    assert Counter([*keys, *"123456789"]).most_common(1)[0][1] == 1


def test_every_command_is_bound_and_every_key_is_in_the_help(app):
    for command in COMMANDS:
        signal = "2toggled(bool)" if command.name == "auto_page" else "2triggered()"
        assert app.menus[command.name].receivers(signal), command.name
    app.press("F1")
    lines = app.text(app.dialog).splitlines()
    assert all(command.text.rstrip("…") in lines for command in COMMANDS if command.keys)
    assert app.dialog.minimumSizeHint().height() <= 700


@pytest.mark.parametrize("command", ["export", "channels", "vocabulary", "about_recording"])
def test_every_control_has_an_accessible_name(reviewing, command):
    reviewing.do(command)
    kinds = QAbstractButton, QComboBox, QSlider, QLineEdit, QPlainTextEdit, QProgressBar
    for kind in (*kinds, QAbstractItemView):
        for control in reviewing.window.findChildren(kind):
            if control.isVisible() and not isinstance(control, QHeaderView):
                assert control.accessibleName() or (kind is QAbstractButton and control.text())


def test_the_window_fits_a_small_screen_with_everything_shown(reviewing):
    reviewing.press("N", "A", "A", "A", "A")
    reviewing.window.shell.settings.change(hidden_trends=())
    reviewing.window.shell.fail("test", "A message")
    QApplication.processEvents()
    least = reviewing.window.minimumSizeHint()
    assert least.width() <= 1366
    assert least.height() <= 700
    assert not reviewing.window.windowIcon().pixmap(32).isNull()
