"""Moved to `rows` and `storage.entries`."""

from reviewer.review.rows import Detector
from reviewer.review.storage.entries import Entry

__all__ = ["Detector", "Entry"]
