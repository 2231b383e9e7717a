"""Compiling hot loops with numba."""

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar, cast

import numba

from reviewer.support.disk.files import require_writable
from reviewer.support.errors import ReviewerError
from reviewer.support.places import cache_folder

_Function = TypeVar("_Function", bound=Callable[..., object])


def kernel(function: _Function) -> _Function:
    """Compile on first use, to run without the GIL. Indices are not checked.

    The code is cached beside the source or, in a read-only install, in the user's cache.
    """
    # Reordering sums lets them use vector instructions; NaN and infinity keep their meaning.
    options = {"nogil": True, "fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(cache=_choose_cache(), **options)(function))
    except RuntimeError:  # numba finds no place of its own, so compile in every run
        return cast(_Function, numba.njit(**options)(function))


@cache
def _choose_cache() -> bool:
    """Point numba at a folder that can be written, and say whether there is one.

    Its own test uses `tempfile`, which never returns from a read-only folder on Windows.
    """
    chosen = numba.config.CACHE_DIR
    if _writable(Path(chosen) if chosen else Path(__file__).with_name("__pycache__")):
        return True
    fallback = cache_folder() / "compiled"
    # numba reads its settings again whenever the environment has changed.
    os.environ["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR = str(fallback)
    return _writable(fallback)


def _writable(folder: Path) -> bool:
    try:
        require_writable(folder)
    except ReviewerError:
        return False
    return True
