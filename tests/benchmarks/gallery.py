"""The keys and screens that clear a recording's detections, and the gallery's time to appear.

Usage: xvfb-run -s '-screen 0 1920x1080x24' python -m tests.benchmarks.gallery FILE [THRESHOLD]

Every detection is rejected twice through real key presses: one at a time, and in the gallery.
Then 1,000 events are marked, and the gallery is timed beside a page turn. Prints JSON.
"""

import json
import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from reviewer.annotations.event import Event, EventKind
from reviewer.gui.commands import Needs
from reviewer.gui.window import MainWindow
from reviewer.review.rows import Status


def wait_until(done):
    while QApplication.processEvents() or not done():
        time.sleep(0.001)


def press(window, key):
    target = QApplication.activeModalWidget() or window
    target.activateWindow()
    wait_until(target.isActiveWindow)
    chord = QKeySequence(key)[0]
    QTest.keyClick(target, chord.key(), chord.keyboardModifiers())
    QApplication.processEvents()


def open_gallery(window):
    press(window, "W")
    wait_until(QApplication.activeModalWidget)
    gallery = QApplication.activeModalWidget()
    wait_until(lambda: all(tile.shown for tile in gallery.grid.tiles.values()))
    return gallery


def one_at_a_time(window):
    review, screens = window.session.review, 0
    window.listing.go_to(next(row for row in review.all_rows if not row.decided))  # one key
    while review.progress.undecided:
        press(window, "R")
        screens += 1
    for _ in range(screens):
        review.undo()
    window.session.refresh()
    return {"keys": 1 + screens, "screens": screens}


def in_the_gallery(window):
    gallery, screens = open_gallery(window), 0
    while window.session.review.progress.undecided:
        wait_until(lambda: all(tile.shown for tile in gallery.grid.tiles.values()))
        press(window, "Ctrl+A")
        press(window, "R")
        screens += 1
    press(window, "Esc")
    return {"keys": 2 + 2 * screens, "screens": screens}


def timed_ms(action):
    began = time.perf_counter()
    action()
    return (time.perf_counter() - began) * 1e3


def prepare(window):
    """What the window does by itself when detection ends. An earlier opening waits for it."""
    window.gallery.prepare()
    wait_until(lambda: not any(worker.busy for worker in window.shell.workers))


def with_a_thousand(window):
    step_s = window.session.recording.duration_s / 1100
    marks = [Event(n * step_s, 10, "Seizure", EventKind.SEIZURE) for n in range(1100)]
    window.session.review.import_marks(marks)
    window.session.refresh()
    preparing_ms = timed_ms(lambda: prepare(window))
    opening_ms = []
    for _ in range(5):
        opening_ms.append(round(timed_ms(lambda: open_gallery(window))))
        press(window, "Esc")
    window.station.traces.go_to(0)
    turn_ms = statistics.median(timed_ms(lambda: press(window, "PgDown")) for _ in range(30))
    events = window.session.review.progress.undecided
    times_ms = {"preparing_ms": round(preparing_ms), "opening_ms": opening_ms}
    return {"events": events, **times_ms, "page_turn_ms": round(turn_ms)}


def measure(path, threshold):
    window = MainWindow()
    window.setGeometry(window.screen().geometry())
    window.show()
    settled = []
    window.detecting.settled.connect(lambda: settled.append(True))
    window.open(path)
    wait_until(lambda: settled and window.session.level >= Needs.REVIEW)
    wait_until(lambda: not any(worker.busy for worker in window.shell.workers))
    review = window.session.review
    if threshold:
        review.set_threshold(threshold)
    # The gallery leaves patient events to the page, so neither way counts them.
    if presses := [row.id for row in review.all_rows if row.is_patient_event]:
        review.decide_many(presses, Status.UNSURE)
    window.session.refresh()
    results = {"detections": review.progress.undecided}
    results |= {"page by page": one_at_a_time(window), "gallery": in_the_gallery(window)}
    results["timed"] = with_a_thousand(window)
    window.close()
    return results


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as home:
        os.environ["SEIZURE_REVIEWER_HOME"] = home
        application = QApplication([])
        print(json.dumps(measure(Path(sys.argv[1]), float(sys.argv[2]) if sys.argv[2:] else None)))
