"""Where everything on a page goes, in pixels."""

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import numpy as np
from PySide6.QtCore import QRectF

from reviewer.features.pauses import Pause
from reviewer.gui.drawing.axis import TimeAxis
from reviewer.gui.drawing.marks import Mark, MarkKind
from reviewer.gui.theme import Theme
from reviewer.gui.traces.display import UV_PER_MM
from reviewer.recording.montage.derivation import Derivation
from reviewer.recording.montage.page import Trace, round_down
from reviewer.recording.quality.poor_signal import Cause
from reviewer.recording.recording import Recording, SignalKind

_CHAIN_GAP = 0.45  # in rows
_EDGE_GAP = 0.45
_TALLEST_ROW_PX = 160
_LEAST_ROW_LINES, _ROOMY_ROW_LINES = 0.55, 1.45  # in lines of text
_MOST_USES = 4  # an electrode in more traces than this is their reference


@dataclass(frozen=True, slots=True)
class TraceRow:
    trace: Trace
    y: float  # of the baseline
    per_mm: float  # in `unit`
    unit: str
    baseline: float  # the value drawn at `y`
    bad: bool
    original: Trace | None = None  # before artefacts were reduced
    faults: tuple[tuple[str, Cause], ...] = ()  # of its channels on this page, by their labels

    @property
    def derivation(self) -> Derivation:
        return self.trace.derivation

    def px_per_unit(self, px_per_mm: float) -> float:
        """Signed; the screen's y grows downwards."""
        return px_per_mm / self.per_mm * (1 if self.trace.negative_up else -1)


@dataclass(frozen=True, slots=True)
class Sheet:
    """One page as it is drawn: lanes above the traces, labels left, scales right, time below."""

    recording: Recording
    theme: Theme
    axis: TimeAxis
    lanes: tuple[MarkKind, ...]
    line_px: int  # the height of a lane, and of the time axis
    height: int
    px_per_mm: float
    rows: tuple[TraceRow, ...]
    row_px: float
    marks: tuple[Mark, ...]
    selected: Hashable | None
    involved: frozenset[str]  # labels to shade under the selected mark
    unjudged_s: tuple[tuple[float, float], ...]  # where the detector has no opinion
    pauses: tuple[Pause, ...]
    not_shown: tuple[str, ...]  # hidden traces, and electrodes that the montage leaves out
    clipped: bool
    reduced: bool  # whether artefacts are
    message: str  # why there are no traces

    @property
    def top(self) -> int:
        return len(self.lanes) * self.line_px

    @property
    def bottom(self) -> int:
        return self.height - self.line_px

    @property
    def plot(self) -> QRectF:
        return self.column(self.axis.start_s, self.axis.end_s)

    def column(self, from_s: float, to_s: float) -> QRectF:
        """A span of time over all the traces."""
        return self.axis.box(from_s, to_s, self.top, self.bottom - self.top)

    def bar(self, mark: Mark) -> QRectF:
        """A mark's place in its lane."""
        return self.in_lane(mark.kind, mark.onset_s, mark.end_s)

    def in_lane(self, kind: MarkKind, from_s: float, to_s: float) -> QRectF:
        top = self.lanes.index(kind) * self.line_px + 1
        return self.axis.box(from_s, to_s, top, self.line_px - 3, least_px=3)

    def row_at(self, y: float) -> TraceRow | None:
        return min(self.rows, key=lambda row: abs(row.y - y), default=None)

    def y(self, row: TraceRow, value: float) -> float:
        return row.y + (value - row.baseline) * row.px_per_unit(self.px_per_mm)


def rows_that_fit(derivations: Sequence[Derivation], height_px: float, line_px: int) -> int:
    """All of them while small labels fit; else as many as can be read in comfort.

    Crowding comes first, since traces that are scrolled away may be a whole hemisphere.
    """
    if baselines(derivations, height_px)[1] >= _LEAST_ROW_LINES * line_px:
        return len(derivations)
    return min(max(int(height_px / (_ROOMY_ROW_LINES * line_px)), 1), len(derivations))


def baselines(derivations: Sequence[Derivation], height_px: float) -> tuple[list[float], float]:
    """Each trace's distance from the top, with room between chains, and the height of a row."""
    steps = [1 + _CHAIN_GAP * (a.chain != b.chain) for a, b in pairwise(derivations)]
    row_px = min(height_px / (sum(steps) + 1 + 2 * _EDGE_GAP), _TALLEST_ROW_PX)
    first = (height_px - sum(steps) * row_px) / 2
    places = accumulate(steps, initial=0.0)
    # In the middle of a pixel, a flat trace is one sharp line and not two pale ones.
    return [int(first + place * row_px) + 0.5 for place in places][: len(derivations)], row_px


def involved_labels(derivations: Sequence[Derivation], labels: Sequence[str]) -> frozenset[str]:
    """The traces named by `labels`; in another montage, those that share their electrodes."""
    if not labels:
        return frozenset()
    if named := frozenset(derivation.label for derivation in derivations) & frozenset(labels):
        return named
    uses = Counter(electrode for derivation in derivations for electrode in derivation.electrodes)
    references = {electrode for electrode, count in uses.items() if count > _MOST_USES}
    electrodes = {part for label in labels for part in label.split("-")} - references
    return frozenset(
        derivation.label for derivation in derivations if electrodes & set(derivation.electrodes)
    )


def middle(trace: Trace) -> float:
    known = trace.values[np.isfinite(trace.values)]
    return float(np.sort(known)[len(known) // 2]) if len(known) else 0.0


def fitted_scale(trace: Trace, row_mm: float, previous: float | None) -> float | None:
    """Units per mm that fit a trace to its row. The scale before stays while it will do."""
    known = trace.values[np.isfinite(trace.values)]
    spread = float(np.ptp(known)) if len(known) else 0.0
    if not spread or (previous and 0.4 < spread / previous / row_mm < 2):
        return previous
    return round_down(2 * spread / row_mm)


def fitting_uv_per_mm(sheet: Sheet) -> float | None:
    """The sensitivity at which the larger EEG traces of a page keep, mostly, to their rows."""
    eeg = (row for row in sheet.rows if row.derivation.kind is SignalKind.EEG and not row.bad)
    known = (row.trace.values[np.isfinite(row.trace.values)] for row in eeg)
    spreads_uv = [np.ptp(np.percentile(values, (2, 98))) for values in known if len(values)]
    if not any(spreads_uv):
        return None
    wanted = float(np.percentile(spreads_uv, 70)) / (1.5 * sheet.row_px / sheet.px_per_mm)
    return next((step for step in UV_PER_MM if step >= wanted), UV_PER_MM[-1])
