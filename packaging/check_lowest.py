"""Install the lowest allowed version of every dependency, and run the main job and the tests.

  python packaging/check_lowest.py WORKDIR [ARG...]

The arguments go to pytest. Run it with Python 3.11, for which the oldest releases have wheels.
What the dependencies need in turn is as new as can be, as it is for a user who pins one of them.
"""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def check(folder: Path, pytest_arguments: list[str]) -> None:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    # Not the `cnn` extra, whose old PyTorch comes with gigabytes of CUDA.
    required = project["dependencies"] + project["optional-dependencies"]["cluster"]
    lowest = [requirement.replace(">=", "==", 1) for requirement in required]
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    python, command = programs / "python", programs / "seizure-reviewer"
    _run(sys.executable, "-m", "venv", folder)
    _run(python, "-m", "pip", "install", "--quiet", "--no-compile", "-e", ".[test]", *lowest)
    _run(command, "detect", "--help")
    _run(python, "packaging/check_install.py", command)
    _run(python, "-m", "pytest", *pytest_arguments)


def _run(*words: str | Path) -> None:
    if subprocess.call(words, cwd=ROOT):
        sys.exit(f"failed: {' '.join(map(str, words))}")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    check(Path(sys.argv[1]).absolute(), sys.argv[2:])
