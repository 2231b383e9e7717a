"""A small rotating log, so that an unexpected error in the packaged app leaves a trace.

It holds no patient data: only codes of warnings, types of errors, and places in the program.
An error's message is left out, since it may quote a file's name or content.
"""

import logging
import platform
import traceback
from contextlib import suppress
from logging.handlers import RotatingFileHandler
from pathlib import Path, PurePath
from threading import Lock

from reviewer.support.errors import ReviewerError, from_os_error, library_failure
from reviewer.support.notices import Notice
from reviewer.support.places import data_folder
from reviewer.support.version import __version__

_LIMIT_BYTES = 200_000
_MOST_CAUSES = 5
_LOCK = Lock()


def log_path() -> Path:
    return data_folder() / "log.txt"


def log_notice(notice: Notice) -> None:
    """Note that a warning was shown."""
    _append(f"warning {notice.code}")


def explain_failure(error: BaseException) -> str:
    """One line for the user. A failure that nobody expected is also logged."""
    if isinstance(error, ReviewerError):
        return str(error)
    if isinstance(error, OSError):
        return str(from_os_error(error.filename or "system error", error))
    unexpected = log_unexpected(error)
    return library_failure(error) if isinstance(error, ImportError) else unexpected


def log_unexpected(error: BaseException) -> str:
    """Record where `error` arose, and return one line that tells the user about it."""
    lines = [f"error in {__version__}, Python {platform.python_version()}, {platform.system()}"]
    cause: BaseException | None = error
    for _ in range(_MOST_CAUSES):
        if cause is not None:
            lines += [f"  {type(cause).__qualname__}", *_frames(cause)]
            cause = cause.__cause__ or cause.__context__
    where = f"; see {log_path()}" if _append("\n".join(lines)) else ""
    return f"Unexpected error ({type(error).__name__}: {error}){where}"


def _frames(error: BaseException) -> list[str]:
    """Only the end of each path, because its start may hold the user's name."""
    return [
        f"    {'/'.join(PurePath(frame.f_code.co_filename).parts[-2:])}:{line} "
        f"in {frame.f_code.co_name}"
        for frame, line in traceback.walk_tb(error.__traceback__)
    ]


class _QuietHandler(RotatingFileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        raise OSError("the log cannot be written")


def _append(text: str) -> bool:
    """The file is open only for one entry, so that another window can rotate it on Windows."""
    with _LOCK, suppress(OSError):
        log_path().parent.mkdir(parents=True, exist_ok=True)
        handler = _QuietHandler(log_path(), maxBytes=_LIMIT_BYTES, backupCount=1, encoding="utf-8")
        try:
            handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
            handler.emit(logging.makeLogRecord({"msg": text}))
        finally:
            handler.close()
        return True
    return False
