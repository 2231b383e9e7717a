"""Every speed and memory benchmark of detection and the window, each beside its baseline.

Usage: xvfb-run -s '-screen 0 1920x1080x24' python tests/benchmarks/run.py CORPUS WORKDIR

Needs ../shared/bench, mne-qt-browser, Linux, an idle machine, and 10 GB in WORKDIR for the long
recordings, which are made once. Prints a Markdown table; each figure is the median of three runs.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
BENCH = HERE.parents[2] / "shared" / "bench"
REPEATS = 3


def last_line(*words):
    """What a Python script prints last, as JSON."""
    run = subprocess.run([sys.executable, *words], check=True, stdout=subprocess.PIPE, text=True)
    return json.loads(run.stdout.splitlines()[-1])


def long_recording(corpus, folder, hours):
    path = folder / f"{hours}h.edf"
    if not path.exists():
        part = path.with_suffix(".part")
        words = [sys.executable, BENCH / "long_recording", corpus / "eeg", part, str(hours)]
        subprocess.run(words, check=True)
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
        return {"s": time.perf_counter() - began, "mb": usage.ru_maxrss / 1024}


def one_round(day, ten_days):
    return {
        "plain": {"s": 24 * last_line(BENCH / "plain_pipeline", day)},
        "day": detect(day),
        "first": detect(day, compiled=False),
        "ten_days": detect(ten_days),
        "peer": last_line(BENCH / "peer_viewer", day),
        "viewer": last_line(HERE / "viewer.py", day, "--detecting", "--annotations", "10000"),
    }


def rows(rounds):
    def median(name, key):
        return statistics.median(one[name][key] for one in rounds)

    def faster(title, ours, baseline, key, unit):
        mine, theirs = median(ours, key), median(baseline, key)
        return title, f"{mine:.3g} {unit}", f"{theirs:.3g} {unit}", f"{theirs / mine:.1f}× faster"

    def within(title, mine, base, unit):
        return title, f"{mine:.3g} {unit}", f"{base:.3g} {unit}", f"{mine / base:.2f}×"

    day_s, turn_ms = median("day", "s"), median("viewer", "page_turn_ms")
    yield faster("detect, 24 h", "day", "plain", "s", "s")
    yield within("detect, 24 h, compiling first", median("first", "s"), day_s, "s")
    yield within("detect, 240 h", median("ten_days", "s"), day_s, "s")
    yield "peak memory, 24 h", f"{median('day', 'mb'):.0f} MB", "", ""
    yield "peak memory, 240 h", f"{median('ten_days', 'mb'):.0f} MB", "", ""
    yield faster("start to first page", "viewer", "peer", "first_page_s", "s")
    yield faster("page turn", "viewer", "peer", "page_turn_ms", "ms")
    yield within("page turn while detecting", median("viewer", "detecting_p95_ms"), turn_ms, "ms")
    yield within("page turn, 10,000 marks", median("viewer", "annotated_turn_ms"), turn_ms, "ms")


def main():
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    corpus, folder = map(Path, sys.argv[1:])
    folder.mkdir(parents=True, exist_ok=True)
    day, ten_days = (long_recording(corpus, folder, hours) for hours in (24, 240))
    detect(day)  # compiles, and brings the file into memory for the baselines too
    rounds = [one_round(day, ten_days) for _ in range(REPEATS)]
    for row in [("measure", "ours", "against", "ratio"), ("---",) * 4, *rows(rounds)]:
        print("|", " | ".join(row), "|")


if __name__ == "__main__":
    main()
