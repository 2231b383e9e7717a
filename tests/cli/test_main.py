import os
import subprocess
import sys

import pytest

from reviewer.cli.main import with_wildcards_expanded
from reviewer.support.log import log_path
from tests.builders import TEN_TWENTY, write_edf


def test_wildcards_are_expanded_but_never_choose_the_output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("b.edf", "a.edf", "[1]c.bdf", "lab.model"):
        (tmp_path / name).touch()
    words = ["train", "*.edf", "[1]?.bdf", "*.rec", "-o", "*.model"]
    expected = ["train", "a.edf", "b.edf", "[1]c.bdf", "*.rec", "-o", "*.model"]
    assert with_wildcards_expanded(words) == expected


def test_a_pipe_in_a_narrow_code_page_takes_any_name(tmp_path):
    write_edf(tmp_path / "Łukasz.edf", labels=TEN_TWENTY, seconds=5)
    done = subprocess.run(
        [sys.executable, "-m", "reviewer", "info", tmp_path / "Łukasz.edf"],
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
        capture_output=True,
    )
    assert done.returncode == 0, done.stderr
    assert b"ukasz.edf" in done.stdout


def test_an_unexpected_failure_of_a_command_is_logged(cli, monkeypatch):
    monkeypatch.setattr("reviewer.cli.main.application", lambda name: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        cli("info", "night.edf")
    assert "ZeroDivisionError" in log_path().read_text(encoding="utf-8")


def test_a_mistyped_command_is_not_taken_for_a_file_to_view(cli):
    result = cli("detcet", "night.edf", "-o", "night.tsv")
    assert (result.status, "No such command 'detcet'" in result.err) == (2, True)


def test_a_library_that_will_not_load_is_one_line(cli, monkeypatch):
    def fail(name):
        raise ImportError("DLL load failed")

    monkeypatch.setattr("reviewer.cli.main.import_module", fail)
    result = cli("train", "archive", "-o", "lab.model")
    assert result.status == 1
    assert result.err.startswith("error: a library cannot be loaded (DLL load failed)")
