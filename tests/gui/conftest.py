"""A window to drive as a user would, and a check that it leaves no thread behind."""

import threading

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from tests.gui.driver import Driver


@pytest.fixture
def no_leaked_threads():
    before = set(threading.enumerate())
    yield
    leaked = [thread.name for thread in set(threading.enumerate()) - before]
    assert not leaked


@pytest.fixture
def start(qtbot, monkeypatch, no_leaked_threads):
    """Opens another window each time that it is called."""
    drivers = []

    def start():
        drivers.append(Driver(qtbot, monkeypatch))
        return drivers[-1]

    yield start
    for driver in drivers:
        driver.window.exporting.worker.cancel()
        driver.window.close()
        driver.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def app(start):
    return start()
