"""Every speed and memory benchmark of detection and the window, each beside its baseline.

Usage: xvfb-run -s '-screen 0 1920x1080x24' python -m tests.benchmarks.run WORKDIR [OPTION...]

  --corpus CORPUS   repeat public resting EEG, not synthetic EEG
  --rounds N        how often to measure everything; 3 by default
  --ten-days        also detect in 240 h, which needs 8.5 GB more

Needs the `bench` extra, Linux, an idle machine, and 2.5 GB in WORKDIR for the recordings, which
are made once. Prints a Markdown table of medians, each with its lowest and highest. A ratio is
taken within each round.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent


def last_line(*words):
    """What a Python script prints last, as JSON."""
    run = subprocess.run([sys.executable, *words], check=True, stdout=subprocess.PIPE, text=True)
    return json.loads(run.stdout.splitlines()[-1])


def made_once(path, *options):
    """In a process of its own, since a child's peak memory starts from this one's."""
    if not path.exists():
        part = path.with_suffix(".part")
        command = [sys.executable, "-m", "tests.benchmarks.long_recording", part, *options]
        subprocess.run(command, check=True)
        part.rename(path)
    return path


def detect(path, compiled=True):
    """The whole process, with nothing cached but, if so asked, compiled code."""
    with tempfile.TemporaryDirectory() as home:
        settings = {"SEIZURE_REVIEWER_HOME": home} | ({} if compiled else {"NUMBA_CACHE_DIR": home})
        words = [sys.executable, "-m", "reviewer", "detect", path, "-o", Path(home, "events.tsv")]
        began = time.perf_counter()
        process = subprocess.Popen(words, env=os.environ | settings, stdout=sys.stderr)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(f"detect failed on {path}")
        cpu_s = usage.ru_utime + usage.ru_stime
        return {"s": time.perf_counter() - began, "cpu_s": cpu_s, "mb": usage.ru_maxrss / 1024}


def one_round(files):
    day = files["day"]
    results = {
        "plain": {"s": 24 * last_line(HERE / "baselines/plain_pipeline.py", day)},
        **{name: detect(path) for name, path in files.items()},
        "first": detect(day, compiled=False),
        "peer": last_line(HERE / "baselines/peer_viewer.py", day),
        "viewer": last_line(HERE / "viewer.py", day, "--detecting", "--annotations", "10000"),
    }
    return {f"{name}.{key}": value for name in results for key, value in results[name].items()}


# Title, our figure, what it is set against, the unit, and whether the ratio is a speed-up.
MEASURES = (
    ("detect, 24 h", "day.s", "plain.s", "s", True),
    ("its CPU time", "day.cpu_s", "day.s", "s", False),
    ("the same, compiling first", "first.s", "day.s", "s", False),
    ("detect, 240 h", "ten_days.s", "day.s", "s", False),
    ("peak memory, 24 h", "day.mb", None, "MB", False),
    ("peak memory, 240 h", "ten_days.mb", None, "MB", False),
    ("peak memory, 256 channels at 2 kHz", "wide.mb", None, "MB", False),
    ("start to first page", "viewer.first_page_s", "peer.first_page_s", "s", True),
    ("page turn", "viewer.page_turn_ms", "peer.page_turn_ms", "ms", True),
    ("page turn while detecting", "viewer.detecting_p95_ms", "viewer.page_turn_ms", "ms", False),
    ("page turn, 10,000 marks", "viewer.annotated_turn_ms", "viewer.page_turn_ms", "ms", False),
)


def spread(values, unit):
    return f"{statistics.median(values):.3g}{unit} ({min(values):.3g}–{max(values):.3g})"


def rows(rounds):
    for title, ours, against, unit, faster in MEASURES:
        if ours not in rounds[0]:
            continue
        mine = [figures[ours] for figures in rounds]
        if against is None:
            yield title, spread(mine, f" {unit}"), "", ""
            continue
        base = [figures[against] for figures in rounds]
        ratios = [b / a if faster else a / b for a, b in zip(mine, base, strict=True)]
        ratio = spread(ratios, "× faster" if faster else "×")
        yield title, spread(mine, f" {unit}"), spread(base, f" {unit}"), ratio


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--corpus")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--ten-days", action="store_true")
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    kind = "resting" if options.corpus else "synthetic"
    source = ["--corpus", options.corpus] if options.corpus else []
    hours = {"day": 24, "ten_days": 240} if options.ten_days else {"day": 24}
    files = {
        name: made_once(options.folder / f"{kind}-{h}h.edf", str(h), *source)
        for name, h in hours.items()
    }
    files["wide"] = made_once(options.folder / "wide.edf", "--wide")
    detect(files["day"])  # compiles, and brings the file into memory for the baselines too
    rounds = [one_round(files) for _ in range(options.rounds)]
    for row in [("Measure", "Ours", "Against", "Ratio"), ("---",) * 4, *rows(rounds)]:
        print("|", " | ".join(row), "|")


if __name__ == "__main__":
    main()
