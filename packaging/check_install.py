"""Run the main job with an installed program, from outside the checkout.

  python packaging/check_install.py PROGRAM

PROGRAM is a `seizure-reviewer` from a wheel or from the packaged app. It runs with an empty PATH
and a home folder of its own. The window is on the screen if there is one, and off it otherwise.
"""

import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_PATIENCE_S = 300


class Installed:
    def __init__(self, program: Path, folder: Path) -> None:
        self.program, self.folder = str(program), folder
        self.home = folder / "home"
        self.variables = {name: text for name, text in os.environ.items() if "PYTHON" not in name}
        self.variables |= {"PATH": "", "SEIZURE_REVIEWER_HOME": str(self.home)}
        if sys.platform.startswith("linux") and not os.environ.get("DISPLAY"):
            self.variables["QT_QPA_PLATFORM"] = "offscreen"

    def run(self, *words: str) -> str:
        done = subprocess.run(
            [self.program, *words],
            cwd=self.folder,
            env=self.variables,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_PATIENCE_S,
        )
        expect(done.returncode == 0, f"seizure-reviewer {' '.join(words)}", done.stderr)
        return done.stdout

    def open_demo(self) -> Path:
        """Keep the window open until its detection is stored. Returns the demo's file."""
        log = self.folder / "window.log"
        with log.open("wb") as output:
            command = [self.program, "--demo"]
            window = subprocess.Popen(command, cwd=self.folder, env=self.variables, stderr=output)
        deadline, stored = time.monotonic() + _PATIENCE_S, False
        while not stored and window.poll() is None and time.monotonic() < deadline:
            stored = any(self.home.rglob("*.npz"))
            time.sleep(1)
        still_open = window.poll() is None
        window.terminate()
        window.wait()
        said = log.read_text(errors="replace")
        expect(stored and still_open and "Traceback" not in said, "the window detects", said)
        return next(self.home.rglob("*.edf"))


def expect(holds: bool, claim: str, detail: object = "") -> None:
    if not holds:
        sys.exit(f"failed: {claim}\n{detail}")
    print(f"ok: {claim}", flush=True)


def spans(table: Path) -> list[tuple[float, float]]:
    with table.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["eventType"] == "sz"]
    return [(float(row["onset"]), float(row["onset"]) + float(row["duration"])) for row in rows]


def check(installed: Installed) -> None:
    folder = installed.folder
    demo = installed.open_demo()
    for name in ("night.edf", "archive/a/first.edf", "archive/b/second.edf"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(demo, folder / name)
    shutil.rmtree(installed.home)  # so that the command line has to detect for itself
    installed.run("detect", "night.edf", "-o", "found.tsv")
    found = spans(folder / "found.tsv")
    notes = json.loads(installed.run("info", "night.edf", "--json"))["annotations"]
    marks = [(n["onset_s"], n["onset_s"] + n["duration_s"]) for n in notes if n["seizure"]]
    hit = any(a < end_s and onset_s < b for a, b in found for onset_s, end_s in marks)
    expect(hit, "the shipped model finds a marked seizure", (found, marks))
    installed.run("detect", "archive", "-o", "out", "--jobs", "2")
    expect(spans(folder / "out/b/second_events.tsv") == found, "a folder gives the same events")
    installed.run("export", "night.edf", "-o", "copy.edf", "--with-signals")
    installed.run("report", "night.edf", "-o", "report.pdf")
    expect((folder / "report.pdf").read_bytes().startswith(b"%PDF"), "the report is a PDF")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        check(Installed(Path(sys.argv[1]).absolute(), Path(scratch)))
