"""Moved: import these from `rows`."""

from reviewer.review.rows import reach, span_of

__all__ = ["reach", "span_of"]
