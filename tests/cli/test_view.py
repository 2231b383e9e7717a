"""The command that opens the window."""

import subprocess
import sys
from datetime import timedelta

import pytest

from tests.builders import START, write_edf

# Quits when traces are first painted, and says which slow libraries were loaded by then.
UNTIL_FIRST_PAGE = """
import sys
from PySide6.QtWidgets import QApplication
from reviewer.cli.main import main
from reviewer.gui.window import MainWindow

def first_page(window):
    opening = window.opening
    slow = {"scipy", "numba", "mne", "sklearn", "matplotlib", "xgboost", "lightgbm", "catboost"}
    slow |= {"reviewer.review.review", "reviewer.annotations.read", "reviewer.export"}
    print(len(opening.traces.sheet.rows), opening.session.recording.name, slow & set(sys.modules))
    opening.shell.window.close()

MainWindow._load_review = first_page
MainWindow.complete = lambda window: None
main(sys.argv[1:])
"""


def until_first_page(*words):
    command = [sys.executable, "-c", UNTIL_FIRST_PAGE, *map(str, words)]
    return subprocess.run(command, capture_output=True, text=True, timeout=200, check=True).stdout


def test_the_first_page_is_shown_before_any_slow_library_is_loaded(tmp_path):
    assert until_first_page(write_edf(tmp_path / "night.edf")) == "18 night.edf set()\n"


def test_a_folder_is_joined_on_request(tmp_path):
    for minute in range(3):
        write_edf(tmp_path / f"{minute}.edf", start=START + timedelta(minutes=minute), seed=minute)
    assert until_first_page(tmp_path, "--join") == "18 0.edf + 2 more set()\n"


def test_the_demo_needs_no_file():
    assert "synthetic" in until_first_page("--demo").lower()


def test_a_missing_file_is_told_where_it_was_typed(cli, tmp_path):
    status, _, err = cli(tmp_path / "nihgt.edf")
    assert status == 1
    assert "nihgt.edf" in err
    assert len(err.splitlines()) == 1


@pytest.mark.skipif(sys.platform in ("win32", "darwin"), reason="these always have a display")
def test_without_a_display_the_other_commands_are_named(cli, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"):
        monkeypatch.delenv(name, raising=False)
    status, _, err = cli("--demo")
    assert status == 1
    assert "needs a display" in err
