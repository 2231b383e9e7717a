"""Build the self-contained app for this system into dist/, and print its size.

  python packaging/build_app.py [OUTPUT_FOLDER]

Run it in an environment that has Seizure Reviewer with its `app` extra.
"""

import json
import platform
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from licences import write_licences

from reviewer.support.version import __version__

ROOT = Path(__file__).resolve().parents[1]
PARTS = ROOT / "packaging" / "app"
# Only these, because `strip` breaks some of the libraries that wheel builders have patched.
_WORTH_STRIPPING = (
    *("libpython*", "lib-dynload/*.so", "libllvmlite.so", "_catboost.so"),
    *("kiwisolver/*.so", "fontTools/**/*.so"),
)


def build(output: Path) -> None:
    with tempfile.TemporaryDirectory() as work:
        folders = "--distpath", output / "app", "--workpath", work
        shutil.rmtree(output / "app", ignore_errors=True)
        _run(sys.executable, "-m", "PyInstaller", "--log-level=WARN", *folders, PARTS / "app.spec")
        sources = json.loads(Path(work, "app", "sources.json").read_text())
    folder = output / "app" / "seizure-reviewer"
    if sys.platform == "darwin":  # the bundle is signed as it is, so our files go beside it
        shutil.rmtree(folder)
        folder.mkdir()
        (output / "app" / "Seizure Reviewer.app").rename(folder / "Seizure Reviewer.app")
    shutil.copyfile(ROOT / "LICENSE", folder / "LICENSE.txt")
    write_licences({Path(source).resolve() for source in sources}, folder / "third-party")
    if sys.platform == "linux":
        _finish_for_linux(folder)
    archive = _pack(folder, output / f"seizure-reviewer-{__version__}-{_system()}")
    files = (path for path in folder.rglob("*") if path.is_file() and not path.is_symlink())
    unpacked_mb = sum(path.stat().st_size for path in files) / 1e6
    print(f"{archive}: {archive.stat().st_size / 1e6:.0f} MB, unpacked {unpacked_mb:.0f} MB")


def _system() -> str:
    return f"{platform.system().replace('Darwin', 'macOS')}-{platform.machine()}".lower()


def _run(*words: str | Path) -> None:
    subprocess.run(words, check=True)


def _finish_for_linux(folder: Path) -> None:
    for name in ("seizure-reviewer.desktop", "install.sh"):
        shutil.copy(PARTS / name, folder)
    shutil.copyfile(ROOT / "resources" / "icon.svg", folder / "seizure-reviewer.svg")
    found = (path for pattern in _WORTH_STRIPPING for path in folder.rglob(pattern))
    _run("strip", "--strip-unneeded", *(path for path in found if not path.is_symlink()))


def _pack(folder: Path, stem: Path) -> Path:
    if sys.platform == "darwin":
        image = Path(f"{stem}.dmg")
        (folder / "Applications").symlink_to("/Applications")  # to drag the app onto
        _run("hdiutil", "create", "-ov", "-format", "ULMO", "-srcfolder", folder, image)
        (folder / "Applications").unlink()
        return image
    kind = "zip" if sys.platform == "win32" else "xztar"
    return Path(shutil.make_archive(str(stem), kind, folder.parent, folder.name))


if __name__ == "__main__":
    build(Path(sys.argv[1] if sys.argv[1:] else ROOT / "dist").absolute())
