"""Where the program's own files and the user's stored files are."""

import os
from pathlib import Path

import platformdirs

_APPLICATION = "seizure-reviewer"
HOME_VARIABLE = "SEIZURE_REVIEWER_HOME"


def data_folder() -> Path:
    """What must never be lost: reviews and settings."""
    home = os.environ.get(HOME_VARIABLE)
    return Path(home, "data") if home else platformdirs.user_data_path(_APPLICATION, False)


def cache_folder() -> Path:
    """What can be computed again: analyses and features."""
    home = os.environ.get(HOME_VARIABLE)
    return Path(home, "cache") if home else platformdirs.user_cache_path(_APPLICATION, False)


def resource(name: str) -> Path:
    """A shipped file: beside the package in a checkout, inside it once installed."""
    package = Path(__file__).parents[1]
    installed = package / "resources"
    return (installed if installed.is_dir() else package.parent / "resources") / name
