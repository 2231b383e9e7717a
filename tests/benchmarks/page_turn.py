"""The CPU time of a page turn in the traces alone, with each aid to reading on and off.

Usage: xvfb-run -s '-screen 0 1920x1080x24' python tests/benchmarks/page_turn.py FILE [FROM_S]

Pages are 10 s long, at 1-70 Hz. Each is new to the artefact reduction, as when a reader pages on.
"""

import statistics
import sys
import time

from PySide6.QtWidgets import QApplication

import reviewer
from reviewer.gui.traces.display import Display
from reviewer.gui.traces.view import TraceView
from reviewer.recording.montage.montages import available_montages
from reviewer.recording.quality.scan import scan_quality

TURNS = 40
AIDS = {
    "plain": {},
    "clipped": {"clip": True},
    "reduced": {"reduce_artefacts": True},
    "reduced, with the original": {"reduce_artefacts": True, "show_original": True},
}


def turns_ms(application, view, from_s):
    view.go_to(from_s)
    for _ in range(TURNS):
        began_s = time.process_time()
        view.turn_pages(1)
        application.processEvents()
        yield (time.process_time() - began_s) * 1e3


def main():
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    application, recording = QApplication([]), reviewer.open(sys.argv[1])
    from_s, quality = float([*sys.argv, 0][2]), scan_quality(recording)
    view = TraceView()
    view.resize(1600, 780)
    view.show()
    for name, aids in AIDS.items():
        view.set_recording(recording, available_montages(recording)[0])
        view.set_quality(quality)
        view.set_display(Display(page_s=10, **aids))
        low, median, high = statistics.quantiles(turns_ms(application, view, from_s))
        print(f"{name}: median {median:.1f} ms, quartiles {low:.1f} and {high:.1f}")


if __name__ == "__main__":
    main()
