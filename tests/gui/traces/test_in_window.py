"""Artefact reduction, poor signal, the heart and the onset, in the window."""

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication, QComboBox

from reviewer.gui.drawing.marks import MarkKind
from reviewer.gui.theme import LIGHT
from reviewer.gui.trends.rows import TrendRow
from reviewer.recording.montage.filters import UNFILTERED
from reviewer.recording.montage.samples import longitudinal_traces
from tests.builders import TEN_TWENTY, write_edf
from tests.recording.montage.test_montages import BANANA
from tests.synthetic_signals import background, beat_times, ecg, muscle


@pytest.fixture
def ambulatory(app, detector, tmp_path):
    """A left temporal seizure from 60 s, with muscle at T8 and a pause.

    O1 dies at 100 s, and the ECG lead falls off at 135 s.
    """
    detector.raised = [(60, 90, 0.9)]
    time_s, samples, beat_s = np.arange(150 * 256) / 256, background(19, 150), beat_times(150)
    during = (time_s >= 60) & (time_s < 90)
    samples[TEN_TWENTY.index("T7")] += during * 60 * np.sin(2 * np.pi * 6 * time_s)
    samples[TEN_TWENTY.index("T8")] += during * muscle(150)
    samples[TEN_TWENTY.index("O1"), 100 * 256 :] = 0
    lead = ecg(beat_s[(beat_s < 68) | (beat_s > 84)], 150)
    lead[135 * 256 :] = 3000
    return app.open(write_edf(tmp_path / "day.edf", [*samples, lead], [*TEN_TWENTY, "ECG"]))


def row(app, label):
    return next(row for row in app.traces.sheet.rows if row.derivation.label == label)


def test_one_key_reduces_muscle_as_scripts_get_it_and_only_for_this_recording(ambulatory, night):
    app = ambulatory
    app.window.shell.settings.change(low_hz=None, high_hz=None, page_s=5)
    assert app.traces.display.filters == UNFILTERED
    app.traces.go_to(70)
    recorded = row(app, "F8-T8").trace.values
    app.press("X")
    shown = row(app, "F8-T8")
    assert app.traces.sheet.reduced
    assert shown.original is None
    assert shown.trace.values.std() < 0.4 * recorded.std()
    labels, _, samples = longitudinal_traces(app.session.recording, 70, 5, reduce_artefacts=True)
    np.testing.assert_allclose(shown.trace.values[:1280], samples[labels.index("F8-T8")], atol=1e-3)
    app.press("Shift+X")
    np.testing.assert_array_equal(row(app, "F8-T8").original.values, recorded)
    assert not app.open(night).traces.sheet.reduced


def test_poor_signal_is_on_the_labels_in_the_trends_and_in_a_list(ambulatory):
    app = ambulatory
    assert TrendRow.QUALITY in app.trends.rows
    assert "flat: O1 (50 s)" in app.session.remarks
    app.do("poor_signal")
    table = app.dialog.table
    kinds = [table.topLevelItem(number).text(2) for number in range(table.topLevelItemCount())]
    assert kinds == ["ECG pause", "Muscle", "Flat", "ECG unreadable"]
    app.press("Down", "Down", "Return")
    faulty = {row.derivation.label: row.faults for row in app.traces.sheet.rows if row.faults}
    assert faulty == {"P7-O1": (("O1", "flat"),), "P3-O1": (("O1", "flat"),)}


def test_asystole_is_announced_and_its_flat_line_keeps_the_ecgs_gain(ambulatory):
    app = ambulatory
    assert "1 pause of 3 s or more" in app.banner
    app.window.shell.settings.change(page_s=10)
    gain = row(app, "ECG").per_mm
    app.press("N")
    assert "no beat for 1" in app.sidebar.details.heart.text()
    assert app.sidebar.details.heart.palette().windowText().color().name() == LIGHT.warning
    app.traces.go_to(71)
    flat = row(app, "ECG")
    assert (flat.per_mm, len(app.traces.sheet.pauses)) == (gain, 1)
    app.window.shell.settings.change(low_hz=5.0, high_hz=15.0)
    np.testing.assert_array_equal(row(app, "ECG").trace.values, flat.trace.values)


def test_the_selected_event_is_shaded_where_it_begins(ambulatory):
    app = ambulatory
    app.press("N")
    app.until(lambda: "Suggested side: left" in app.sidebar.details.onset.text())
    assert app.traces.sheet.involved == {"F7-T7", "T7-P7"}


def test_a_montage_that_would_hide_one_side_is_refused_with_the_reason(app, detector, tmp_path):
    app.open(write_edf(tmp_path / "bipolar.edf", background(18), BANANA)).press("3")
    assert "cannot give “Common average”" in app.banner
    assert app.toolbar.montage.currentText() == "Longitudinal bipolar"
    assert len(app.traces.sheet.rows) == 18
    assert app.traces.sheet.lanes == (MarkKind.DETECTION,)


@pytest.mark.parametrize("width", [960, 1366])
def test_the_toolbar_wraps_before_it_cuts_a_control(reviewing, width):
    reviewing.window.resize(width, 700)
    QApplication.processEvents()
    assert reviewing.window.width() == width
    for chooser in reviewing.toolbar.findChildren(QComboBox):
        assert chooser.width() >= min(chooser.sizeHint().width(), chooser.maximumWidth())


@pytest.mark.parametrize("key", ["X", "Shift+X"])
def test_a_page_that_cannot_be_reduced_does_not_say_that_it_is(app, detector, tmp_path, key):
    app.open(write_edf(tmp_path / "slow.edf", None, ["T7", "T8"], 64)).press(key)
    assert "no muscle or blinks can be reduced" in app.text()
    assert not app.traces.sheet.reduced
