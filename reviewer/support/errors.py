"""The failures that a user is expected to meet."""

import os
import sys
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


def library_failure(error: Exception) -> str:
    """Word the failure to load a library, with its likely remedy on this system."""
    advice = {
        "win32": "install Microsoft's Visual C++ Redistributable (x64)",
        "darwin": "install OpenMP with `brew install libomp`",
    }.get(sys.platform)
    if advice is None or isinstance(error, ModuleNotFoundError):
        advice = "install Seizure Reviewer again"
    cause = (str(error).strip() or type(error).__name__).splitlines()[0][:160]
    return f"a library cannot be loaded ({cause}); {advice}"


def _cause(error: OSError, path: str) -> str:
    number, drive = getattr(error, "winerror", None), PurePath(path).anchor
    if number in _IN_USE:
        return "it is open in another program"
    if number in _NOT_CONNECTED or (drive and not os.path.exists(drive)):  # noqa: PTH110
        return "its drive or network folder is not connected"
    if number and isinstance(error, FileNotFoundError):  # Windows has several wordings for it
        return "No such file or directory"
    if sys.platform == "win32" and isinstance(error, PermissionError):  # it says no more than this
        if os.path.isfile(path):  # noqa: PTH113
            return "permission denied; it may be open in another program"
        if os.path.isdir(path):  # noqa: PTH112
            return "permission denied; it is a folder"
    return str(error.strerror or error)
