"""Gather the licences of everything that went into the packaged app."""

import re
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from importlib.metadata import Distribution, distributions
from pathlib import Path

_TEXTS = Path(__file__).parent / "app" / "texts"
_LICENCE_FILE = re.compile(r"(?i)(licen[cs]e|copying|notice)[^/]*$|dist-info/(licenses|sboms)/")
# For the wheels that name their licence and do not bring its text.
_STANDARD = {"LGPL-3": ("LGPL-3.0.txt", "GPL-3.0.txt"), "Apache": ("Apache-2.0.txt",)}
_INTRODUCTION = """\
Seizure Reviewer is under the BSD 3-Clause licence. It contains the works below, each under its
own licence, whose text is in the folder of that name.

The works under the LGPL, among them Qt, PySide6 and soxr, are unchanged and are separate libraries
that you may replace. Qt's source is at https://download.qt.io/official_releases/ and the notices of
the works inside it are at https://doc.qt.io/qt-6/licenses-used-in-qt.html.

"""


def write_licences(sources: set[Path], folder: Path) -> None:
    """Fill `folder` for an app that was made from the files `sources`."""
    works = {f"Python {sys.version.split()[0]}": [_python_licence()]}
    for distribution in distributions():
        files = {Path(str(file.locate())).resolve() for file in distribution.files or ()}
        if distribution.name != "seizure-reviewer" and (
            files & sources or distribution.name == "pyinstaller"  # its loader is the program
        ):
            works[f"{distribution.name} {distribution.version}"] = _texts_of(distribution)
    works |= dict(_system_libraries(sources))
    for name, texts in works.items():
        (folder / name).mkdir(parents=True)
        for number, text in enumerate(texts, 1):
            shutil.copyfile(text, folder / name / f"{number}-{text.name}")
    listing = "".join(f"{name}\n" for name in sorted(works, key=str.casefold))
    (folder / "README.txt").write_text(_INTRODUCTION + listing, encoding="utf-8")


def _texts_of(distribution: Distribution) -> list[Path]:
    files = (file for file in distribution.files or () if file.suffix not in (".py", ".pyc"))
    texts = [Path(str(file.locate())) for file in files if _LICENCE_FILE.search(file.as_posix())]
    if not any("sboms" not in text.parts for text in texts):
        named = str(distribution.metadata.get_all("License-Expression") or "")
        named += str(distribution.metadata.get_all("License"))
        standard = next((names for key, names in _STANDARD.items() if key in named), None)
        if standard is None:
            sys.exit(f"error: {distribution.name} brings no licence text; add it to {_TEXTS}")
        texts += [_TEXTS / name for name in standard]
    return texts


def _python_licence() -> Path:
    places = Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix)
    return next(place / "LICENSE.txt" for place in places if (place / "LICENSE.txt").exists())


def _system_libraries(sources: set[Path]) -> Iterator[tuple[str, list[Path]]]:
    """Those that PyInstaller took from a Debian or Ubuntu system."""
    names = [
        f"*/{path.name}"
        for path in sources
        if path.is_relative_to("/usr/lib") and ".so" in path.name
    ]
    if names and shutil.which("dpkg"):
        owners = subprocess.run(["dpkg", "--search", *names], capture_output=True, text=True).stdout
        for package in sorted({line.split(":")[0] for line in owners.splitlines()}):
            yield package, [Path("/usr/share/doc", package, "copyright")]
