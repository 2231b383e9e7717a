"""Hands and eyes for the tests of the window."""

from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QFileDialog, QLabel

from reviewer.gui.window import MainWindow

PATIENCE_MS = 120_000  # the first detection may have to compile, on a busy machine


class Driver:
    def __init__(self, qtbot, monkeypatch, defer=False):
        self._qtbot, self._monkeypatch = qtbot, monkeypatch
        self.window = window = MainWindow(defer)
        self.session, self.menus = window.session, window.menus
        self.traces, self.trends = window.station.traces, window.station.trends
        self.toolbar, self.sidebar = window.station.toolbar, window.station.sidebar
        self.suggested = None  # the name that the last save dialog offered
        window.resize(1366, 700)
        window.show()

    @property
    def review(self):
        return self.session.review

    @property
    def listed(self):
        return self.sidebar.table.events.rows

    @property
    def banner(self):
        return self.window.shell.banner.text

    @property
    def dialog(self):
        (shown,) = filter(QDialog.isVisible, self.window.findChildren(QDialog))
        return shown

    def text(self, widget=None):
        """All that the labels in sight say."""
        labels = (widget or self.window).findChildren(QLabel)
        return "\n".join(label.text() for label in labels if label.isVisible())

    def buttons(self):
        return [b.text() for b in self.window.findChildren(QAbstractButton) if b.isVisible()]

    def until(self, condition):
        self._qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MS)

    def settle(self):
        """Wait until a recording that is being opened has its review, and all work has ended."""
        workers, first_paint = self.window.shell.workers, self.window.opening._after_paint
        self.until(lambda: not (first_paint.isActive() or any(worker.busy for worker in workers)))

    def open(self, path):
        self.choose("open", path)
        self.settle()
        return self

    def choose(self, command, path):
        """Run a command that asks for a file or folder, and answer with `path`."""
        self.will_choose(path)
        self.do(command)

    def will_choose(self, path):
        def save(parent, title, suggestion, kinds):
            self.suggested = suggestion
            return str(path), kinds

        patch = self._monkeypatch.setattr
        patch(QFileDialog, "getSaveFileName", save)
        patch(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
        paths = path if isinstance(path, list) else [path]
        patch(QFileDialog, "getOpenFileNames", lambda *_: (list(map(str, paths)), ""))
        patch(QFileDialog, "getExistingDirectory", lambda *_: str(path))

    def do(self, command):
        assert self.menus[command].isEnabled()
        self.menus[command].trigger()

    def press(self, *keys):
        for key in keys:
            target = QApplication.activePopupWidget() or QApplication.activeModalWidget()
            if target is None:
                target = self.window
                target.activateWindow()
                self.until(target.isActiveWindow)
            chord = QKeySequence(key)[0]
            QTest.keyClick(target.focusWidget() or target, chord.key(), chord.keyboardModifiers())

    def answer(self, text):
        """Type into the dialog that asks for a line of text."""
        self.dialog.field.setText(text)
        self.press("Return")

    def click(self, text, widget=None):
        buttons = (widget or self.window).findChildren(QAbstractButton)
        (button,) = (b for b in buttons if b.isVisible() and b.text().replace("&", "") == text)
        assert button.isEnabled()
        button.click()

    def pick(self, chooser, text):
        chooser.setCurrentIndex(chooser.findText(text))
        assert chooser.currentText() == text
        chooser.activated.emit(chooser.currentIndex())

    def point(self, time_s, y=None):
        """The widget under the traces' mouse, and the place of a time on it."""
        y = self.traces.height() // 2 if y is None else y
        at = QPoint(round(self.traces.sheet.axis.x(time_s)), y)
        return self.traces.childAt(at), at

    def drag(self, from_s, to_s, y=None):
        (widget, first), (_, last) = self.point(from_s, y), self.point(to_s, y)
        QTest.mousePress(widget, Qt.MouseButton.LeftButton, pos=first)
        QTest.mouseMove(widget, (first + last) / 2)
        QTest.mouseMove(widget, last)
        QTest.mouseRelease(widget, Qt.MouseButton.LeftButton, pos=last)

    def drop(self, *paths):
        dropped = QMimeData()
        dropped.setUrls([QUrl.fromLocalFile(path) for path in paths])
        hand = Qt.DropAction.CopyAction, dropped, Qt.MouseButton.LeftButton
        for kind in (QDragEnterEvent, QDropEvent):
            try:
                event = kind(QPointF(200, 200), *hand, Qt.KeyboardModifier.NoModifier)
            except TypeError:  # Qt 6.8 takes only whole pixels, which 6.12 deprecates
                event = kind(QPoint(200, 200), *hand, Qt.KeyboardModifier.NoModifier)
            QApplication.sendEvent(self.window.windowHandle(), event)
        self.settle()
