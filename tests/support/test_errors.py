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


@pytest.mark.skipif(sys.platform != "win32", reason="about Windows's drives")
@pytest.mark.parametrize("words", [("info",), ("detect", "-o", "found.tsv")])
def test_a_missing_drive_is_named(cli, words):
    status, _, err = cli(*words, "Q:\\night.edf")
    assert (status, "is not connected" in err) == (1, True)
