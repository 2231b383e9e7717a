"""Remake the pictures in this folder: `python docs/images/make.py CORPUS [FOLDER]`.

It drives the real window with the shipped model, off screen, and touches no saved review.
"""

import os
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QDeadlineTimer, QEventLoop, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QWidget

from reviewer.gui.commands import Needs
from reviewer.gui.window import MainWindow
from reviewer.recording.demo.file import PRESSES_S
from reviewer.review.rows import ReviewRow
from reviewer.support.places import HOME_VARIABLE

_PATIENCE_MS = 600_000


def make(corpus: Path, scratch: Path, folder: Path) -> None:
    ward = scratch / "ward"
    for patient in ("chb01", "chb03", "PN00"):
        shutil.copytree(corpus / "eeg" / patient, ward / patient)
    window = MainWindow()
    window.shell.settings.change(theme="light", reviewer="script")
    window.resize(1600, 900)
    window.show()
    try:
        _real_seizure(window, ward / "chb01" / "chb01_1.edf", folder)
        _gallery(window, ward / "chb03" / "chb03_1.edf", folder)
        _worklist(window, ward, folder)
        _demo(window, folder)
    finally:
        window.close()


def _real_seizure(window: MainWindow, path: Path, folder: Path) -> None:
    window.open(path)
    _wait(window, lambda: window.session.level >= Needs.REVIEW)
    _do(window, "next", "accept", "zoom_out", "fit")
    _save(window, window, folder / "window.png")
    _save_dialog(window, "export", folder)
    while window.session.review.progress.undecided:
        row = window.session.selected
        _do(window, "accept" if row and row.marks else "reject")
    _finish(window)
    _do(window, "defaults")


def _gallery(window: MainWindow, path: Path, folder: Path) -> None:
    window.resize(1366, 768)
    window.open(path)
    _wait(window, lambda: window.session.level >= Needs.REVIEW)
    _do(window, "next", "accept")
    _save_dialog(window, "gallery", folder)


def _dialog(window: MainWindow, command: str) -> QDialog:
    _do(window, command)
    _wait(window)
    return next(dialog for dialog in window.findChildren(QDialog) if dialog.isVisible())


def _save_dialog(window: MainWindow, command: str, folder: Path) -> None:
    dialog = _dialog(window, command)
    _save(window, dialog, folder / f"{command}.png")
    dialog.reject()


def _finish(window: MainWindow) -> None:
    _dialog(window, "finish").accept()


def _worklist(window: MainWindow, ward: Path, folder: Path) -> None:
    window.resize(1366, 420)
    window.open(ward)
    _wait(window)
    _do(window, "analyse_all")
    _wait(window)
    window.worklist.page.folder.setText(ward.name)
    _save(window, window.worklist.page, folder / "worklist.png")


def _demo(window: MainWindow, folder: Path) -> None:
    window.resize(1366, 768)
    window.shell.settings.change(theme="dark", hidden_trends=("amplitude", "asymmetry", "quality"))
    _do(window, "demo")
    _wait(window, lambda: window.session.level >= Needs.REVIEW)
    _do(window, "next")
    for _ in range(window.session.review.progress.total):
        row, traces = window.session.selected, window.station.traces
        while row and traces.start_s + traces.page_s < row.onset_s:
            _do(window, "page_on")
        _do(window, "accept" if row and _is_demo_seizure(row) else "reject")
    if window.session.review.progress.undecided:
        raise SystemExit(f"the demo was not decided: {window.shell.banner.text}")
    _finish(window)
    _save(window, window, folder / "finished.png")


def _is_demo_seizure(row: ReviewRow) -> bool:
    """Whether the row is marked, or is the press that follows the first seizure."""
    return bool(row.marks) or any(press.onset_s == PRESSES_S[0] for press in row.presses)


def _do(window: MainWindow, *commands: str) -> None:
    for command in commands:
        window.menus[command].trigger()


def _wait(window: MainWindow, condition: Callable[[], bool] = lambda: True) -> None:
    """Until the window has been at rest for longer than any of its short timers."""
    deadline, quiet = QDeadlineTimer(_PATIENCE_MS), 0
    while quiet < 8:
        if deadline.hasExpired():
            raise SystemExit(f"the window did not come to rest: {window.shell.banner.text}")
        loop = QEventLoop()
        QTimer.singleShot(50, loop.quit)
        loop.exec()
        resting = condition() and not any(worker.busy for worker in window.shell.workers)
        quiet = quiet + 1 if resting else 0


def _save(window: MainWindow, widget: QWidget, path: Path) -> None:
    _wait(window)
    if not widget.grab().save(str(path)):
        raise SystemExit(f"{path}: cannot be written")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        raise SystemExit(__doc__)
    with tempfile.TemporaryDirectory() as home:
        os.environ |= {HOME_VARIABLE: home, "QT_QPA_PLATFORM": "offscreen"}
        application = QApplication([])
        target = Path(sys.argv[2]) if sys.argv[2:] else Path(__file__).parent
        make(Path(sys.argv[1]), Path(home), target)
