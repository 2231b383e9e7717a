"""Set up an environment in .venv, and run Seizure Reviewer from this checkout.

  python packaging/start.py demo            open the window on a synthetic recording
  python packaging/start.py test [ARG...]   run the tests; the arguments go to pytest
  python packaging/start.py run [ARG...]    the same as: seizure-reviewer ARG...
  python packaging/start.py setup           only install

It needs Python 3.11 to 3.14 and nothing else. Later runs reuse the environment.
"""

from __future__ import annotations

import ctypes
import hashlib
import importlib.util
import os
import platform
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"

# What the wheels of Qt and LightGBM link to and do not bring, with the Debian package of each.
LIBRARIES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgomp.so.1": "libgomp1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
# Where Homebrew and MacPorts put OpenMP, and the boosters' wheels look for it.
_LIBOMP_FOLDERS = (
    "/opt/homebrew/opt/libomp/lib",
    "/usr/local/opt/libomp/lib",
    "/opt/local/lib/libomp",
)


def main(arguments: list[str]) -> int:
    action, rest = (arguments[0], arguments[1:]) if arguments else ("", [])
    if action not in ("demo", "test", "run", "setup"):
        print(__doc__, file=sys.stderr)
        return 0 if action in ("-h", "--help") else 2
    if cause := unsupported(sys.version_info[:2], sysconfig.get_platform(), platform.machine()):
        sys.exit(f"error: {cause}")
    advice = install_system_packages()
    try:
        install("test" if action in ("test", "setup") else "")
    finally:  # after pip's output, where it will be seen
        if advice:
            say(advice)
    if action == "setup":
        return 0
    if action == "test":
        workers = [] if rest else ["-n", "logical", "--maxprocesses", "4"]
        return subprocess.call([program("python"), "-m", "pytest", *workers, *rest], cwd=ROOT)
    demo = ["--demo"] if action == "demo" else []
    return subprocess.call([program("seizure-reviewer"), *demo, *rest])


def unsupported(version: tuple[int, int], build: str, machine: str) -> str:
    """Why the libraries cannot be installed for this Python, or nothing if they can."""
    if version < (3, 11):
        return "Python 3.11 to 3.14 is needed; this is {}.{}".format(*version)
    if version > (3, 14):
        return "CatBoost has no build for Python {}.{}; use 3.11 to 3.14".format(*version)
    if build == "win-arm64":
        return (
            "CatBoost has no build for Windows on ARM; use Python for x64, which Windows emulates"
        )
    if build == "win32":
        return "this Python is 32-bit; use the 64-bit one"
    if build.startswith("macosx") and machine == "x86_64":
        return "numba has no build for Intel Macs; on Apple silicon, use Python for arm64"
    return ""


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def program(name: str) -> str:
    return str(ENVIRONMENT / (f"Scripts/{name}.exe" if os.name == "nt" else f"bin/{name}"))


def install(extra: str) -> None:
    """Install the checkout, unless that was done for this place and these requirements."""
    wanted = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    receipts = [ENVIRONMENT / f"installed-{name or 'app'}" for name in (extra, "")]
    python = program("python")
    if Path(python).exists() and receipts[0].exists() and receipts[0].read_text() == wanted:
        return
    say(f"Installing into {ENVIRONMENT}. The first time, this takes a few minutes and 1.5 GB.")
    if not (Path(python).exists() and Path(program("pip")).exists()):
        _must([sys.executable, "-m", "venv", str(ENVIRONMENT)], "create the environment")
    target = f".[{extra}]" if extra else "."
    _must([python, "-m", "pip", "install", "--quiet", "--editable", target], "install the packages")
    # A failure here costs only time: the first detection then compiles for itself.
    subprocess.call([python, "-m", "compileall", "-q", "reviewer"], cwd=ROOT, stdout=sys.stderr)
    subprocess.call([python, "-m", "reviewer.detection.warm_up"], cwd=ROOT, stdout=sys.stderr)
    for receipt in receipts:
        receipt.write_text(wanted)


def _must(command: list[str], purpose: str) -> None:
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit(f"error: could not {purpose}; the cause is above. Running this again is safe.")


def install_system_packages() -> str:
    """Install what is missing if that needs no password; otherwise return what to tell the user."""
    if sys.platform == "darwin" and not any(Path(name).is_dir() for name in _LIBOMP_FOLDERS):
        return "Training needs OpenMP. Install it with:\n  brew install libomp"
    if not sys.platform.startswith("linux"):
        return ""
    missing = [name for name in LIBRARIES if not _loads(name)]
    commands = system_commands(missing, importlib.util.find_spec("ensurepip") is not None)
    if not commands:
        return f"Install the packages that provide: {' '.join(missing)}" if missing else ""
    prefix = _as_administrator()
    if prefix is not None:
        say(f"Installing system libraries: {shlex.join(commands[-1])}")
        quiet = [*prefix, "env", "DEBIAN_FRONTEND=noninteractive"]
        # One unreachable source fails the update, and the install may work all the same.
        statuses = [subprocess.call([*quiet, *words], stdout=sys.stderr) for words in commands]
        if statuses[-1] == 0:
            return ""
    line = " && ".join(shlex.join(["sudo", *command]) for command in commands)
    return f"System libraries are missing. Install them with:\n  {line}"


def system_commands(missing: list[str], has_venv: bool) -> list[list[str]]:
    """The commands that install the `missing` libraries here; none if the system is unknown."""
    if shutil.which("apt-get"):
        packages = [LIBRARIES[name] for name in missing]
        packages += [] if has_venv else [f"python3.{sys.version_info.minor}-venv"]
        install = ["apt-get", "install", "-y", "--no-install-recommends", *packages]
        return [["apt-get", "update"], install] if packages else []
    manager = next(filter(shutil.which, ("dnf", "zypper")), None)
    if manager and missing:  # these find a package by the library that it provides
        return [[manager, "install", "-y", *(f"{name}()(64bit)" for name in missing)]]
    return []


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _as_administrator() -> list[str] | None:
    """What to put in front of a command to run it as root without a question, if anything will."""
    if getattr(os, "geteuid", lambda: 1)() == 0:
        return []
    if shutil.which("sudo") and not subprocess.call(
        ["sudo", "-n", "true"], stderr=subprocess.DEVNULL
    ):
        return ["sudo", "-n"]
    return None


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
