import pytest
from PySide6.QtWidgets import QWidget

from reviewer.gui.dialogs.calibration import CalibrationDialog


@pytest.mark.parametrize(("before", "measured_mm", "after"), [(1, 80, 1.25), (1.25, 100, 1.25)])
def test_a_bar_that_measures_short_makes_millimetres_longer(qtbot, before, measured_mm, after):
    qtbot.addWidget(window := QWidget())
    dialog = CalibrationDialog(window, before)
    dialog.show()
    dialog.grab()
    dialog.measured_mm.setValue(measured_mm)
    assert dialog.calibration == pytest.approx(after)
