"""The failures that a user is expected to meet."""

import os
from pathlib import PurePath

# Windows's own numbers: a sharing or lock violation; a drive or server that is not there.
_IN_USE = (32, 33)
_NOT_CONNECTED = (15, 21, 53, 67)


class ReviewerError(Exception):
    """An expected failure. Its message is one line that names the file and the cause."""


class Cancelled(Exception):
    """Raised inside long work once its caller has asked it to stop."""


def from_os_error(subject: object, error: OSError) -> ReviewerError:
    """Word an operating-system failure on `subject`, usually a path, for the user."""
    return ReviewerError(f"{subject}: {_cause(error, str(error.filename or subject))}")


def _cause(error: OSError, path: str) -> str:
    number, drive = getattr(error, "winerror", None), PurePath(path).anchor
    if number in _IN_USE:
        return "it is open in another program"
    if number in _NOT_CONNECTED or (drive and not os.path.exists(drive)):  # noqa: PTH110
        return "its drive or network folder is not connected"
    if os.name == "nt" and isinstance(error, PermissionError):  # it says no more than this
        is_folder = os.path.isdir(path)  # noqa: PTH112
        other = "it is a folder" if is_folder else "it may be open in another program"
        return f"permission denied; {other}"
    return str(error.strerror or error)
