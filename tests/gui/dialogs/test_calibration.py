import pytest

from reviewer.gui.dialogs.calibration import CalibrationDialog


@pytest.mark.parametrize(("before", "measured_mm", "after"), [(1, 80, 1.25), (1.25, 100, 1.25)])
def test_a_bar_that_measures_short_makes_millimetres_longer(qtbot, before, measured_mm, after):
    dialog = CalibrationDialog(before)
    qtbot.addWidget(dialog)
    dialog.show()
    dialog.grab()
    dialog.measured_mm.setValue(measured_mm)
    assert dialog.calibration == pytest.approx(after)
