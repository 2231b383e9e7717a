"""The window's speed, measured as `peer_viewer` is: 1920x1080, 10 s pages, 1-70 Hz.

Usage: xvfb-run -s '-screen 0 1920x1080x24' python tests/benchmarks/viewer.py FILE [OPTION...]

Prints JSON: seconds from start to the first page, and the median page turn. The program starts
through its real command line with nothing cached, and pages are turned once detection has ended.
  --detecting       also turn pages for as long as detection runs, from its first import on
  --annotations N   also turn the same pages after importing N marks, half notes, half seizures
Each option adds its figure, and that figure over the idle median of the same run.
"""

import argparse
import json
import os
import shutil
import statistics
import sys
import tempfile
import threading
import time
from functools import partial
from pathlib import Path

began = time.perf_counter()  # imports are part of the start-up time

TURNS = 60
KEY_REPEAT_S = 1 / 30
PATIENCE_S = 1800


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("file")
    parser.add_argument("--detecting", action="store_true")
    parser.add_argument("--annotations", type=int, default=0)
    options = parser.parse_args()
    home = Path(tempfile.mkdtemp())
    os.environ["SEIZURE_REVIEWER_HOME"] = str(home)

    from PySide6.QtWidgets import QApplication

    from reviewer.cli.main import main as start

    QApplication.exec = partial(measure, QApplication, options)
    try:
        start([options.file])
    finally:
        shutil.rmtree(home, ignore_errors=True)


def measure(application, options):
    """Stands in for the event loop."""
    window = next(each for each in application.topLevelWidgets() if hasattr(each, "station"))
    reader = Reader(application, window)
    try:
        reader.show_first_page()
        results = {"first_page_s": time.perf_counter() - began}
        busy_ms = reader.await_detection(options.detecting)
        results["page_turn_ms"] = idle_ms = reader.median_turn_ms()
        if options.detecting:
            slow_ms = statistics.quantiles(busy_ms, n=20, method="inclusive")[-1]
            results |= {"detecting_p95_ms": slow_ms, "detecting_ratio": slow_ms / idle_ms}
            results |= {"detecting_turns": len(busy_ms), "detecting_worst_ms": max(busy_ms)}
        if options.annotations:
            reader.import_marks(options.annotations)
            marked_ms = reader.median_turn_ms()
            results |= {"annotated_turn_ms": marked_ms, "annotated_ratio": marked_ms / idle_ms}
    finally:
        window.close()
    print(json.dumps(results), flush=True)
    return 0


class Reader:
    """Works the window through its own commands."""

    def __init__(self, application, window):
        self.application, self.window, self.traces = application, window, window.station.traces
        self.settled = []
        window.opening.worker.failed.connect(lambda message: os._exit(1))  # it has said why

    def show_first_page(self):
        self.window.shell.settings.change(page_s=10, low_hz=1.0, high_hz=70.0)
        self.window.showNormal()
        self.window.resize(1920, 1080)
        self.wait_until(lambda: self.traces.sheet and self.traces.sheet.rows)
        self.application.processEvents()
        self.window.grab()

    def await_detection(self, turning):
        """With `turning`, as when a key is held down; returns how long each turn took."""
        self.window.complete()
        self.window.detecting.settled.connect(lambda: self.settled.append(True))
        turns_ms = []
        while turning and not self.settled:
            turns_ms.append(self.turn_ms())
            time.sleep(max(KEY_REPEAT_S - turns_ms[-1] / 1e3, 0))
        self.wait_until(lambda: self.settled and not self.working())
        if not self.window.detecting.analyses:
            sys.exit("detection failed, so this is not the window that a reader would see")
        return turns_ms

    def import_marks(self, count):
        from reviewer.annotations.event import Event, EventKind

        step_s, review = (
            self.window.session.recording.duration_s / count,
            self.window.session.review,
        )
        kinds = ("Eating", EventKind.NOTE), ("Seizure", EventKind.SEIZURE)
        review.import_marks([Event(n * step_s, step_s / 3, *kinds[n % 2]) for n in range(count)])
        self.window.session.refresh()
        self.wait_until(lambda: not self.working())
        if len(review.notes) + len(review.all_rows) < count:
            sys.exit("the marks were not imported")

    def median_turn_ms(self):
        """A pass that sets a worker off is repeated, or it would flatter the ratios."""
        for _ in range(3):
            self.traces.go_to(0)
            self.wait_until(lambda: not self.working())
            turns = [(self.turn_ms(), self.working()) for _ in range(TURNS)]
            if sum(working for _, working in turns) < TURNS / 10:
                break
        return statistics.median(turn_ms for turn_ms, _ in turns)

    def turn_ms(self):
        if self.traces.at_end:
            self.traces.go_to(0)
        began_s = time.perf_counter()
        self.window.menus["page_on"].trigger()
        self.application.processEvents()
        self.application.processEvents()
        return (time.perf_counter() - began_s) * 1e3

    def working(self):
        # A cancelled worker's thread may still be importing.
        workers = self.window.shell.workers
        return threading.active_count() > 1 or any(worker.busy for worker in workers)

    def wait_until(self, done):
        deadline_s = time.monotonic() + PATIENCE_S
        while self.application.processEvents() or not done():
            if time.monotonic() > deadline_s:
                sys.exit("the window did not get there")
            time.sleep(0.002)


if __name__ == "__main__":
    main()
