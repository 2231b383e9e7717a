"""Start Qt and the window, or say in one line why that cannot be done here."""

import gc
import os
import signal
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from reviewer.support.errors import ReviewerError

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

_HEADLESS = "the commands info, detect, export and report work without one"
_LIBRARIES = "docs/install.md lists the system libraries that Qt needs"


def launch(path: Path | None, demo: bool, join: bool = False) -> int:
    """Run the window until it is closed, and return the exit status."""
    if path:
        path.stat()  # a mistyped name or command is told where it was typed
    _require_display()
    gc.disable()  # what is made while starting lives to the end; searching it only takes time
    try:
        application = _application()
    except ImportError as error:
        raise ReviewerError(f"the window cannot start: {error}; {_LIBRARIES}") from error

    from reviewer.gui.window import MainWindow

    window = MainWindow(defer=demo or path is not None)
    sys.excepthook = lambda kind, error, trace: window.shell.fail_unexpectedly(error)
    # Python sees a signal only when it next runs, and Qt may idle for ever. Every decision is
    # already on disk, so the system's own handling loses nothing.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    window.opening.worker.failed.connect(lambda message: print("error:", message, file=sys.stderr))
    if demo:
        window.opening.open_demo()
    elif path and join:
        window.opening.open(path, join=True)
    elif path:
        window.open(path)
    else:
        window.warm_up()
    if sys.platform == "darwin":  # elsewhere the filter would only slow every event
        from reviewer.gui.finder import FinderRequests

        FinderRequests(application).opened.connect(window.open)
    window.show_as_last_time()
    gc.freeze()
    gc.enable()
    return application.exec()


def _require_display() -> None:
    variables = "DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"
    if sys.platform not in ("win32", "darwin") and not any(map(os.environ.get, variables)):
        raise ReviewerError(f"the window needs a display, and there is none; {_HEADLESS}")


def _application() -> "QApplication":
    from PySide6.QtCore import QtMsgType, qInstallMessageHandler
    from PySide6.QtWidgets import QApplication

    said: list[str] = []

    def listen(kind: QtMsgType, context: object, message: str) -> None:
        said.append(message.partition("\n")[0])
        if kind == QtMsgType.QtFatalMsg:  # Qt aborts with a core dump if this returns
            cause = f"{said[0].rstrip('. ')}; check the display, and see that {_LIBRARIES}"
            print(f"error: the window cannot start: {cause}", file=sys.stderr, flush=True)
            os._exit(1)

    qInstallMessageHandler(listen)
    application = QApplication(["seizure-reviewer"])
    qInstallMessageHandler(None)
    application.setApplicationName("Seizure Reviewer")
    application.setDesktopFileName("seizure-reviewer")
    return application
