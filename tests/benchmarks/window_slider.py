"""The CPU time of one step of the window's slider, and of one decision, with 10,000 rows.

    xvfb-run -s '-screen 0 1920x1080x24' python -m tests.benchmarks.window_slider

The scores are those of `slider`. Each figure runs from the key to the repainted window.
"""

import os
import statistics
import tempfile
import time

from PySide6.QtWidgets import QApplication

from reviewer.gui.window import MainWindow
from reviewer.review.review import Review
from reviewer.review.rows import Status
from reviewer.support.places import HOME_VARIABLE
from tests.benchmarks.slider import WEEK_S, bumpy_analysis
from tests.review.fakes import blank_recording


def cpu_ms(action, *arguments):
    began_s = time.thread_time()
    action(*arguments)
    QApplication.processEvents()
    return 1000 * (time.thread_time() - began_s)


def report(name, times_ms):
    print(f"{name}: median {statistics.median(times_ms):.0f} ms, at most {max(times_ms):.0f} ms")


def main():
    window = MainWindow()
    window.resize(1920, 1080)
    window.show()
    session, slider = window.session, window.station.toolbar.slider
    session.open(blank_recording(WEEK_S), synthetic=True)
    session.attach(review := Review(session.recording))
    window.detecting.worker.cancel()
    window.detecting._display(None, bumpy_analysis())
    review.decide_many([row.id for row in review.rows[:500]], Status.REJECTED)
    session.refresh()
    session.visit(review.rows[600])
    QApplication.processEvents()
    print(f"{len(review.rows):,} rows, 500 of them decided")
    values = [*range(51, 56), *range(54, 44, -1)]
    report("a step of the slider", [cpu_ms(slider.setValue, value) for value in values])
    report("  of which the window's own", [cpu_ms(session.refresh) for _ in values])
    report("a decision", [cpu_ms(window.menus["accept"].trigger) for _ in values])
    window.close()


if __name__ == "__main__":
    application = QApplication([])
    with tempfile.TemporaryDirectory() as home:
        os.environ[HOME_VARIABLE] = home
        main()
