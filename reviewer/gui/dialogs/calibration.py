"""Making a millimetre on the screen a true one."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.drawing.axis import CENTRE
from reviewer.gui.widgets import label, row

_BAR_MM = 100
_USUAL_DPI = 96


def reported_px_per_mm(widget: QWidget) -> float:
    """What the widget's screen says of itself, unless that is absurd, as from many projectors."""
    dpi = widget.screen().physicalDotsPerInch()
    return (dpi if 40 <= dpi <= 400 else _USUAL_DPI) / 25.4


class CalibrationDialog(Dialog):
    """The user holds a ruler to a bar that should be 100 mm long, and types what it reads."""

    def __init__(self, parent: QWidget, calibration: float = 1.0) -> None:
        super().__init__(parent, "Calibrate the screen")
        self._before = calibration
        self.measured_mm = QDoubleSpinBox(self, suffix=" mm", decimals=1, singleStep=0.5)
        self.measured_mm.setRange(_BAR_MM * calibration / 4, _BAR_MM * calibration * 4)
        self.measured_mm.setValue(_BAR_MM)
        self.measured_mm.setAccessibleName("Measured length of the bar")
        advice = (
            "Hold a ruler to the bar and enter its length from end to end. "
            "Sensitivity in µV/mm and speed in mm/s will then be true on this screen."
        )
        bar = _Bar(reported_px_per_mm(parent) * calibration)
        self.lay_out(
            label(advice, wrap=True), bar, row(label("The bar measures"), self.measured_mm)
        )

    @property
    def calibration(self) -> float:
        """The factor for `Display.calibration`."""
        return self._before * _BAR_MM / self.measured_mm.value()


class _Bar(QWidget):
    def __init__(self, px_per_mm: float) -> None:
        super().__init__()
        self._px_per_mm = px_per_mm
        self.setMinimumSize(round(_BAR_MM * px_per_mm) + 60, 70)
        self.setAccessibleName(f"A bar meant to be {_BAR_MM} mm long")

    def paintEvent(self, event: QPaintEvent) -> None:
        ink, length = self.palette().text(), _BAR_MM * self._px_per_mm
        left = (self.width() - length) / 2
        with QPainter(self) as painter:
            painter.fillRect(QRectF(left, 14, length, 3), ink)
            for mm in range(_BAR_MM + 1):
                x = left + mm * self._px_per_mm
                painter.fillRect(QRectF(x, 14, 1, 8 if mm % 5 else 13 if mm % 10 else 19), ink)
                if mm % 20 == 0:
                    box = QRectF(x - 30, 36, 60, 20)
                    painter.drawText(box, CENTRE, str(mm))
