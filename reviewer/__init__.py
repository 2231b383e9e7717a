"""Find, review and export seizures in long EEG recordings.

The names in `__all__` are the public API. Every module of the package is private.
"""

from typing import TYPE_CHECKING

from reviewer.support.version import __version__

if TYPE_CHECKING:
    from reviewer._api import (
        Event,
        EventKind,
        Model,
        Recording,
        ReviewerError,
        accepted_seizures,
        detect,
        evaluate,
        learn_from_review,
        load_model,
        open,
        read_marks,
        to_mne_annotations,
        traces,
        train,
        write_annotations,
    )

__all__ = [
    "Event",
    "EventKind",
    "Model",
    "Recording",
    "ReviewerError",
    "__version__",
    "accepted_seizures",
    "detect",
    "evaluate",
    "learn_from_review",
    "load_model",
    "open",
    "read_marks",
    "to_mne_annotations",
    "traces",
    "train",
    "write_annotations",
]


def __getattr__(name: str) -> object:
    # The window and every command import this package, and must not wait for the detector.
    if name not in __all__:
        raise AttributeError(f"module 'reviewer' has no attribute {name!r}")
    from reviewer import _api

    return getattr(_api, name)


def __dir__() -> list[str]:
    return __all__
