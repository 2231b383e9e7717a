"""Small JSON files of the user's, each with a format version."""

import json
from pathlib import Path
from typing import Any

from reviewer.support.disk.files import write_atomically
from reviewer.support.errors import ReviewerError
from reviewer.support.text import read_text


class NewerFormat(ReviewerError):
    """A later release wrote the file."""


def read_document(path: Path, version: int) -> dict[str, Any]:
    """The stored object, or an empty one if there is no file. `version` is the newest known."""
    if not path.exists():
        return {}
    try:
        document = json.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise ReviewerError(f"{path}: this is not valid JSON: {error}") from error
    if not isinstance(document, dict) or not isinstance(document.get("format"), int):
        raise ReviewerError(f'{path}: it has no "format" number')
    if document.pop("format") > version:
        raise NewerFormat(f"{path}: written by a newer Seizure Reviewer; update to use it")
    return document


def write_document(path: Path, version: int, document: dict[str, Any]) -> None:
    """Replace the file, unless a later release wrote it."""
    try:
        read_document(path, version)
    except NewerFormat:
        raise
    except ReviewerError:
        pass  # a damaged file is mended by saving over it
    text = json.dumps({"format": version, **document}, indent=1, ensure_ascii=False)
    write_atomically(path, text + "\n")
