import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGING = Path(__file__).parents[2] / "packaging"
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="about Linux's libraries")


@pytest.fixture
def start(tmp_path):
    """The script as a module, for a checkout of its own."""
    spec = importlib.util.spec_from_file_location("start", PACKAGING / "start.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.ROOT, module.ENVIRONMENT = tmp_path, tmp_path / ".venv"
    (tmp_path / "pyproject.toml").write_text("first")
    return module


@pytest.fixture
def calls(start, monkeypatch):
    """The commands that the script would run. Each succeeds, and `venv` leaves its programs."""
    made = []

    def call(command, **options):
        made.append(" ".join(command))
        for name in ("python", "pip") if "venv" in command else ():
            Path(start.program(name)).parent.mkdir(parents=True, exist_ok=True)
            Path(start.program(name)).touch()
        return 0

    monkeypatch.setattr(subprocess, "call", call)
    monkeypatch.setattr(start, "_loads", lambda library: True)
    monkeypatch.setattr(start.shutil, "which", lambda name: None)
    return made


def test_it_needs_only_the_standard_library_and_explains_itself():
    command = [sys.executable, "-I", "-S", PACKAGING / "start.py"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, "start.py demo" in done.stderr) == (2, True)


def test_it_installs_once_and_again_only_when_more_is_needed(start, calls):
    def installs(*arguments):
        calls.clear()
        assert start.main(list(arguments)) == 0
        return [call.split()[-1] for call in calls if "pip install" in call]

    assert (installs("demo"), installs("demo")) == (["."], [])
    assert calls == [f"{start.program('seizure-reviewer')} --demo"]
    assert (installs("test"), installs("test"), installs("run", "a.edf")) == ([".[test]"], [], [])
    (start.ROOT / "pyproject.toml").write_text("second")
    assert installs("demo") == ["."]


def test_a_failed_install_stops_with_a_message_and_is_tried_again(start, calls, monkeypatch):
    working = subprocess.call
    monkeypatch.setattr(subprocess, "call", lambda words, **_: working(words) or "pip" in words)
    for _ in range(2):
        with pytest.raises(SystemExit, match="could not install"):
            start.main(["demo"])


@linux_only
@pytest.mark.parametrize(
    ("manager", "line"),
    [
        ("apt-get", "sudo apt-get install -y --no-install-recommends libxcb-cursor0"),
        ("dnf", "sudo dnf install -y 'libxcb-cursor.so.0()(64bit)'"),
        ("pacman", "provide: libxcb-cursor.so.0"),
    ],
)
def test_an_ordinary_user_is_given_the_exact_line(start, calls, monkeypatch, manager, line):
    monkeypatch.setattr(start, "_loads", lambda library: "cursor" not in library)
    monkeypatch.setattr(start.shutil, "which", lambda name: name == manager)
    monkeypatch.setattr(start.os, "geteuid", lambda: 1000)
    assert line in start.install_system_packages()
    assert calls == []


@linux_only
def test_root_gets_the_missing_libraries_installed(start, calls, monkeypatch):
    monkeypatch.setattr(start, "_loads", lambda library: "EGL" not in library)
    monkeypatch.setattr(start.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(start.os, "geteuid", lambda: 0)
    assert start.install_system_packages() == ""
    assert calls[0].endswith("apt-get update")
    assert "apt-get install -y --no-install-recommends libegl1" in calls[1]


def test_the_manual_lists_the_libraries_that_the_script_installs(start):
    manual = (PACKAGING.parent / "docs" / "install.md").read_text(encoding="utf-8")
    line = manual.partition("sudo apt-get install")[2].partition("```")[0]
    assert line.replace("\\", "").split() == list(start.LIBRARIES.values())


@pytest.mark.parametrize(
    ("version", "build", "machine", "cause"),
    [
        ((3, 10), "linux-x86_64", "x86_64", "3.11 to 3.14"),
        ((3, 15), "linux-x86_64", "x86_64", "CatBoost has no build for Python 3.15"),
        ((3, 12), "win-arm64", "ARM64", "Windows on ARM"),
        ((3, 12), "macosx-10.9-universal2", "x86_64", "Intel Macs"),
        ((3, 14), "macosx-10.9-universal2", "arm64", ""),
        ((3, 11), "win-amd64", "ARM64", ""),
    ],
)
def test_a_system_without_wheels_is_named_before_installing(start, version, build, machine, cause):
    said = start.unsupported(version, build, machine)
    assert cause in said
    assert bool(said) == bool(cause)


def test_the_detector_is_compiled_during_the_set_up(start, calls):
    start.main(["setup"])
    assert calls[-1].endswith("-m reviewer.detection.warm_up")
