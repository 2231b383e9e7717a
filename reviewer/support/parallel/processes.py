"""Ending a worker process when the process that started it has gone."""

import os
import sys
import threading
import time
from functools import cache

_POLL_S = 0.5


@cache
def end_with(parent_id: int) -> None:
    """Exit once that process ends, so that a killed run's workers do not compete with the next."""

    def watch() -> None:
        _wait_for_end(parent_id)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _wait_for_end(parent_id: int) -> None:
    if sys.platform == "win32":  # there a process keeps its parent's number for ever
        import _winapi

        try:
            parent = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, parent_id)
        except OSError:  # it has gone already
            return
        _winapi.WaitForSingleObject(parent, _winapi.INFINITE)
    else:
        while os.getppid() == parent_id:
            time.sleep(_POLL_S)
