"""A trace as lines that Qt can draw, in seconds and the trace's own unit."""

from typing import Any

import numpy as np
import shiboken6
from PySide6.QtGui import QPolygonF

from reviewer.features.trend_columns import runs
from reviewer.recording.montage.page import Trace
from reviewer.support.arrays import Floats

Limits = tuple[float, float] | None


def polylines(trace: Trace, limits: Limits = None) -> list[QPolygonF]:
    """One line for each run of known values, cut off at the `limits`."""
    values = np.clip(trace.values, *limits) if limits else trace.values
    if trace.unbroken:
        return [_line(trace.time_s, values)] if len(values) else []
    known = runs(np.isfinite(values))
    return [_line(trace.time_s[first:stop], values[first:stop]) for first, stop in known]


def _line(time_s: Floats, values: Floats) -> QPolygonF:
    """Filled through its memory, since a QPointF for each sample would take a second a page."""
    line = QPolygonF()
    line.resize(len(values))
    memory: Any = shiboken6.VoidPtr(line.data(), 16 * len(values), True)  # type: ignore[call-arg,arg-type]
    points = np.frombuffer(memory, np.float64).reshape(-1, 2)
    points[:, 0], points[:, 1] = time_s, values
    return line
