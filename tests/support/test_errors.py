import sys

import pytest

from reviewer.support.errors import from_os_error


@pytest.mark.parametrize(
    ("number", "cause"), [(32, "open in another program"), (53, "is not connected")]
)
def test_windows_numbers_are_put_in_plain_words(number, cause):
    error = PermissionError(13, "Access is denied")
    error.winerror = number
    assert cause in str(from_os_error("night.edf", error))


def test_only_a_file_that_exists_may_be_open_in_another_program(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.platform", "win32")
    path = tmp_path / "night.tsv"
    denied = PermissionError(13, "Permission denied", str(path))
    assert str(from_os_error("out", denied)) == "out: Permission denied"
    path.touch()
    assert "open in another program" in str(from_os_error("out", denied))


@pytest.mark.skipif(sys.platform != "win32", reason="about Windows's drives")
@pytest.mark.parametrize("words", [("info",), ("detect", "-o", "found.tsv")])
def test_a_missing_drive_is_named(cli, words):
    status, _, err = cli(*words, "Q:\\night.edf")
    assert (status, "is not connected" in err) == (1, True)
