"""Where the packaged app starts."""

import multiprocessing
import os
import sys
from pathlib import Path

from reviewer.cli.main import main
from reviewer.support.places import cache_folder

if __name__ == "__main__":
    multiprocessing.freeze_support()  # a library's helper process must not open a second window
    for stream in ("stdout", "stderr"):  # a window on Windows has neither
        if getattr(sys, stream) is None:
            setattr(sys, stream, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    # The app's own folder may be read-only or signed. PyInstaller would give matplotlib a new
    # folder in each run, and so have it index the system's fonts for every report.
    os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder() / "compiled"))
    os.environ["MPLCONFIGDIR"] = str(cache_folder() / "matplotlib")
    main()
