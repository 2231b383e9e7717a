"""Fixtures for every test: a private home folder, the public data, and the command line."""

import os
import subprocess
import sys
from collections import namedtuple
from pathlib import Path

import platformdirs
import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Test processes already fill the cores, and OpenMP threads that wait for a core spin.
os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile(
    "quick",
    max_examples=50,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("quick")

SHARED = Path(__file__).resolve().parents[2] / "shared"
Result = namedtuple("Result", "status out err")


@pytest.fixture(autouse=True, scope="session")
def _home_for_wider_fixtures(tmp_path_factory):
    os.environ["SEIZURE_REVIEWER_HOME"] = str(tmp_path_factory.mktemp("home"))


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Reviews, settings and caches of one test, apart from the user's and from other tests'."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("SEIZURE_REVIEWER_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def shared():
    """The folder of public data beside the checkout."""
    if not (SHARED / "data" / "unpack").exists():
        if os.environ.get("SEIZURE_REVIEWER_REQUIRE_SHARED"):
            pytest.fail("../shared is required here, and is missing")
        pytest.skip("needs the public recordings in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def corpus(shared):
    """The unpacked public recordings. Tests must not write here."""
    default = platformdirs.user_cache_path("seizure-reviewer-tests") / "corpus"
    folder = Path(os.environ.get("SEIZURE_REVIEWER_CORPUS", default))
    folder.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{folder}.lock"):
        if not (folder / "complete").exists():
            subprocess.run([sys.executable, shared / "data" / "unpack", folder], check=True)
    return folder


@pytest.fixture
def cli(capsys):
    """Run the command line in this process: `cli("info", path)` gives status, out and err."""
    from reviewer.cli.main import main

    def run(*words):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(word) for word in words])
        return Result(stop.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def review_of():
    """`review_of((from_s, to_s, probability), ..., marks=[...])`; closed after the test."""
    from reviewer.review.review import Review
    from tests.review.fakes import analysis_of, blank_recording

    opened = []

    def make(*raised, marks=(), recording=None, **options):
        opened.append(Review(recording or blank_recording(), marks, "Dr A", **options))
        opened[-1].show(analysis_of(*raised))
        return opened[-1]

    yield make
    for review in opened:
        review.close()
