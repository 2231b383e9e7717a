import errno
import os
import signal
import stat
import subprocess
import sys
import zlib
from pathlib import Path

import pytest

from reviewer.support.disk.files import PRIVATE, atomic_writer, require_writable, write_atomically
from reviewer.support.errors import ReviewerError

posix = pytest.mark.skipif(os.name != "posix", reason="needs modes and signals")


def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(tmp_path):
    def write_until_the_disk_is_full():
        with atomic_writer(tmp_path / "a.txt") as file:
            file.write(b"new")
            raise OSError(errno.ENOSPC, "No space left on device")

    write_atomically(tmp_path / "a.txt", "old")
    with pytest.raises(ReviewerError, match=r"a\.txt.*(space|full)"):
        write_until_the_disk_is_full()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_missing_folders_are_made_and_the_longest_name_works(tmp_path):
    path = tmp_path / "new" / ("n" * 100)
    write_atomically(path, "µV")
    assert path.read_bytes() == "µV".encode()


@posix
def test_a_replaced_file_keeps_its_mode_and_a_private_one_gets_its_own(tmp_path):
    path = tmp_path / "a"
    path.touch()
    path.chmod(0o640)
    write_atomically(path, "new")
    assert stat.S_IMODE(path.stat().st_mode) == 0o640
    write_atomically(path, "newer", PRIVATE)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600


@posix
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_signal_leaves_no_unfinished_file_and_still_ends_the_process(tmp_path, number):
    script = f"""if True:
        import pathlib, signal, sys
        from reviewer.support.disk.files import atomic_writer
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # as the window does
        with atomic_writer(pathlib.Path(sys.argv[1])) as file:
            file.write(b"patient data")
            signal.raise_signal({number:d})
    """
    done = subprocess.run([sys.executable, "-c", script, tmp_path / "a"], check=False)
    assert (done.returncode, list(tmp_path.iterdir())) == (-number, [])


def test_a_file_that_is_open_elsewhere_is_named_as_such(tmp_path, monkeypatch):
    def refuse(part, target):
        error = PermissionError(errno.EACCES, "Access is denied")
        error.winerror = 5
        raise error

    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(ReviewerError, match=r"a\.csv.*open in another program"):
        write_atomically(tmp_path / "a.csv", "new")


def test_a_folder_that_refuses_files_is_asked_once(tmp_path, monkeypatch):
    attempts = []

    def refuse(*arguments):
        attempts.append(arguments)
        raise PermissionError(errno.EACCES, "Access is denied")

    require_writable(tmp_path / "new" / "deeper")
    assert list(tmp_path.iterdir()) == []
    monkeypatch.setattr(os, "open", refuse)
    with pytest.raises(ReviewerError, match="denied"):
        require_writable(tmp_path)
    assert len(attempts) == 1


def test_a_full_disk_is_named_even_if_the_writing_library_then_trips(tmp_path):
    def write_as_matplotlib_does():
        try:
            raise OSError(errno.ENOSPC, "No space left on device")
        finally:
            raise zlib.error("inconsistent stream state")

    with pytest.raises(ReviewerError, match="a: No space left"), atomic_writer(tmp_path / "a"):
        write_as_matplotlib_does()
