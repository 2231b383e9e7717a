"""Time and memory to the first page: a synthetic week in 168 files, against one of those files.

Usage: xvfb-run -s '-screen 0 1920x1080x24' python -m tests.benchmarks.joined_study [MINUTES]

Each file lasts MINUTES, by default 60, which takes 6 GB in the temporary folder. Prints JSON: the
median and range of five starts of each, taken in turn through the real command line.
"""

import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import datetime, timedelta
from pathlib import Path

from tests.benchmarks.viewer import Reader, began

PARTS, RUNS = 168, 5


def write_study(folder, minutes):
    from tests.benchmarks.long_recording import synthetic_records, write_repeated

    labels, records = synthetic_records()
    for number in range(PARTS):
        path = folder / f"part{number:03}.edf"
        write_repeated(path, labels, records[number:], minutes * 60)
        start = datetime(2020, 1, 1, 9) + timedelta(minutes=number * minutes)
        with path.open("r+b") as file:
            file.seek(88)
            recording = f"Startdate {start:%d-%b-%Y} X X X".upper()
            file.write(f"{recording:80}{start:%d.%m.%y%H.%M.%S}".encode())


def first_page(arguments):
    """Runs in a process of its own, and ends it."""
    from PySide6.QtWidgets import QApplication

    from reviewer.cli.main import main as start

    def measure(application):
        window = next(each for each in application.topLevelWidgets() if hasattr(each, "station"))
        Reader(application, window).show_first_page()
        figures = {
            "first_page_s": time.perf_counter() - began,
            "cpu_s": time.process_time(),
            "peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
            "hours": window.session.recording.duration_s / 3600,
        }
        print(json.dumps(figures), flush=True)
        os._exit(0)

    QApplication.exec = measure
    start(arguments)


def run(*arguments):
    with tempfile.TemporaryDirectory() as home:
        command = [sys.executable, "-m", __spec__.name, "--first-page", *map(str, arguments)]
        environment = os.environ | {"SEIZURE_REVIEWER_HOME": home}
        return json.loads(subprocess.check_output(command, env=environment))


def summary(runs):
    columns = {name: [figures[name] for figures in runs] for name in runs[0]}
    statistic = {"median": statistics.median, "least": min, "most": max}
    return {
        name: {word: round(function(values), 2) for word, function in statistic.items()}
        for name, values in columns.items()
    }


def main():
    if sys.argv[1:2] == ["--first-page"]:
        first_page(sys.argv[2:])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child would inherit this process's peak memory, so the files are written elsewhere.
        with ProcessPoolExecutor(1) as pool:
            pool.submit(write_study, folder, int(sys.argv[1]) if sys.argv[1:] else 60).result()
        pairs = [(run(folder / "part000.edf"), run(folder, "--join")) for _ in range(RUNS)]
    one, joined = map(summary, zip(*pairs, strict=True))
    ratio = joined["first_page_s"]["median"] / one["first_page_s"]["median"]
    print(json.dumps({"one": one, "joined": joined, "ratio": round(ratio, 2)}))


if __name__ == "__main__":
    main()
