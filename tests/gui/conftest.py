"""A window to drive as a user would, and a check that it leaves no thread behind."""

import shutil
import threading
from pathlib import Path

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from tests.builders import write_edf
from tests.gui.driver import Driver
from tests.gui.scripted import ScriptedDetector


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

    def start(defer=False):
        drivers.append(Driver(qtbot, monkeypatch, defer))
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


@pytest.fixture
def detector(monkeypatch):
    """Chosen scores in place of the shipped model's, which will change when it is retrained."""
    return ScriptedDetector().install(monkeypatch)


@pytest.fixture(scope="session")
def _night(tmp_path_factory):
    notes = [(30, 0, "Eyes closed"), (98, 24, "Seizure"), (500, 20, "sz")]
    path = tmp_path_factory.mktemp("night") / "night.edf"
    return write_edf(path, seconds=600, rate_hz=128, notes=notes, patient="123 F X Jane_Doe")


@pytest.fixture
def night(_night, tmp_path, detector):
    """Ten minutes of noise from 08:00. Its events, by onset in seconds:

    98 an expert's, detected at 0.9; 200 at 0.6; 300 at 0.8; 400 at 0.3; 500 an expert's, missed.
    """
    return Path(shutil.copy(_night, tmp_path))


@pytest.fixture
def reviewing(app, night):
    return app.open(night)
