import errno

import pytest

from reviewer.support.errors import ReviewerError
from reviewer.support.files import atomic_writer, refuse_to_overwrite, write_atomically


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


def test_a_recording_is_recognised_under_another_spelling(tmp_path):
    recording = tmp_path / "night.edf"
    recording.touch()
    (tmp_path / "link.edf").hardlink_to(recording)
    for spelling in ("link.edf", "absent/../night.edf"):
        with pytest.raises(ReviewerError, match="the recording itself"):
            refuse_to_overwrite(tmp_path / spelling, recording)
    refuse_to_overwrite(tmp_path / "other.edf", recording)
