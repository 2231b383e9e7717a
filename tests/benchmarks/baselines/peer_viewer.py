"""The viewer baseline: mne-qt-browser at 1920x1080, 10 s pages, 1-70 Hz.

Usage: xvfb-run -s '-screen 0 1920x1080x24' python peer_viewer.py FILE.edf
Prints JSON: seconds from start to the first page, and the median page turn.
"""

import json
import os
import statistics
import sys
import time

began = time.perf_counter()
import mne  # noqa: E402  (its import is part of the start-up time)
from PySide6.QtWidgets import QApplication  # noqa: E402

mne.viz.set_browser_backend("qt", verbose="error")
raw = mne.io.read_raw_edf(sys.argv[1], verbose="error")
browser = raw.plot(
    duration=10,
    n_channels=19,
    highpass=1,
    lowpass=70,
    scalings={"eeg": 70e-6},
    precompute=False,
    use_opengl=False,
    block=False,
    verbose="error",
)
browser.resize(1920, 1080)
QApplication.processEvents()
browser.grab()
first_page_s = time.perf_counter() - began
turns = []
for _ in range(60):
    began = time.perf_counter()
    browser.hscroll("+full")
    QApplication.processEvents()
    QApplication.processEvents()
    turns.append(time.perf_counter() - began)
print(
    json.dumps({"first_page_s": first_page_s, "page_turn_ms": statistics.median(turns) * 1e3}),
    flush=True,
)
os._exit(0)  # closing the browser takes seconds
