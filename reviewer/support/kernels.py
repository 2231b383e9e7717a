"""Compiling hot loops with numba."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., object])


def kernel(function: _Function) -> _Function:
    """Compile on first use, to run without the GIL. Indices are not checked.

    The code is cached beside the source or, in a read-only install, in the user's cache.
    """
    # Reordering sums lets them use vector instructions; NaN and infinity keep their meaning.
    options = {"nogil": True, "fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}
    try:
        return cast(_Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # nowhere is writable, so compile in every run
        return cast(_Function, numba.njit(**options)(function))
