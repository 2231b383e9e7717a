"""A trace view under test: its pixels, and a mouse to work it with."""

import numpy as np
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QColor, QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from reviewer.gui.traces.canvas import Canvas
from reviewer.gui.traces.display import Display
from reviewer.gui.traces.view import TraceView
from reviewer.recording.montage.filters import UNFILTERED
from reviewer.recording.montage.montages import AS_RECORDED, available_montages

PLAIN = Display(UNFILTERED, page_s=10)
LEFT, NO_KEY = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier


def pixels(widget):
    """(y, x, rgb) as painted."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    flat = np.frombuffer(image.constBits(), np.uint8)
    return flat.reshape(image.height(), image.width(), 4)[..., :3].astype(int)


def near(picture, colour, within=12):
    """Where a picture has a colour."""
    return (np.abs(picture - QColor(colour).getRgb()[:3]) <= within).all(axis=-1)


def heard(signal):
    """A list that fills with the signal's arguments."""
    calls = []
    signal.connect(lambda *arguments: calls.append(arguments))
    return calls


def turn_wheel(widget, clicks, point, keys=NO_KEY):
    place, turn = QPointF(point), QPoint(0, round(120 * clicks))
    phase, buttons = Qt.ScrollPhase.NoScrollPhase, Qt.MouseButton.NoButton
    QApplication.sendEvent(
        widget, QWheelEvent(place, place, QPoint(), turn, buttons, keys, phase, False)
    )


def choose(menu, text):
    next(action for action in menu.actions() if action.text() == text).trigger()


class Paper:
    def __init__(self, qtbot, recording, montage=AS_RECORDED, display=PLAIN):
        self.view = view = TraceView()
        qtbot.addWidget(view)
        view.resize(1100, 640)
        view.show()
        view.set_display(display)
        montages = {each.name: each for each in available_montages(recording)}
        view.set_recording(recording, montages[montage])
        self.surface = view.findChild(Canvas)
        QApplication.processEvents()

    @property
    def sheet(self):
        return self.view.sheet

    @property
    def labels(self):
        return [row.derivation.label for row in self.sheet.rows]

    def row(self, label):
        return self.sheet.rows[self.labels.index(label)]

    def at(self, time_s, where):
        """The point at a time, on the trace with a label or in the lane of a kind of mark."""
        if where in self.sheet.lanes:
            y = self.sheet.in_lane(where, time_s, time_s).center().y()
        else:
            y = self.row(where).y
        return QPoint(round(self.sheet.axis.x(time_s)), round(y))

    def colour_at(self, point):
        return pixels(self.view)[point.y(), point.x()]

    def ink_heights(self, time_s):
        """The y of the traces' dark pixels at a time."""
        x, top = round(self.sheet.axis.x(time_s)), self.sheet.top
        column = pixels(self.view)[top : self.sheet.bottom, x - 1 : x + 2]
        return top + np.flatnonzero((column.min(axis=2) < 195).any(axis=1))

    def click(self, point):
        QTest.mouseClick(self.surface, LEFT, NO_KEY, point)

    def hold(self, start, end, keys=NO_KEY):
        QTest.mousePress(self.surface, LEFT, keys, start)
        QTest.mouseMove(self.surface, end)

    def let_go(self, point):
        QTest.mouseRelease(self.surface, LEFT, NO_KEY, point)

    def drag(self, start, end, keys=NO_KEY):
        self.hold(start, end, keys)
        self.let_go(end)
