"""The review's rows as bars for the traces and the trends."""

from collections import defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from reviewer.annotations.event import Event
from reviewer.gui.drawing.marks import Mark, MarkIndex, MarkKind, MarkStatus
from reviewer.review.rows import Origin, ReviewRow

_DETECTION_TEXTS = {
    Origin.GENERAL: "Detection",
    Origin.ECG: "ECG detection",
    Origin.PERSONAL: "Personal detection",
}
_SAME_EDGE_S = 1e-3


class RowMarks(MarkIndex):
    """Makes a row's bars only when a page shows them, so that the slider is quick in any list."""

    def __init__(self, rows: Sequence[ReviewRow] = ()) -> None:
        self._rows = rows
        columns: dict[tuple[MarkKind, str], list[float]] = defaultdict(list)
        plain = columns[MarkKind.DETECTION, MarkStatus.UNDECIDED]
        for number, row in enumerate(rows):
            # Nearly every row of a long list is one untouched detection, with the same edges.
            if len(row.detections) == 1 and not (row.by or row.marks):
                plain += (row.onset_s, row.onset_s + row.duration_s, number)
                continue
            for kind, shown in _bar_spans(row):
                columns[kind, row.status] += (shown.onset_s, shown.end_s, number)
        tables = {look: np.array(flat).reshape(-1, 3) for look, flat in columns.items() if flat}
        self._table = np.concatenate([np.empty((0, 3)), *tables.values()]).T.copy()
        self.alike = {
            (kind, MarkStatus(status)): table[table[:, 0].argsort(), :2]
            for (kind, status), table in tables.items()
        }
        self.kinds = frozenset(kind for kind, _ in tables)
        self._last_asked: tuple[Hashable, Sequence[Mark]] = (None, ())

    def rows_between(self, start_s: float, end_s: float) -> list[ReviewRow]:
        """Find the rows that have a bar in this range."""
        onsets_s, ends_s, numbers = self._table
        touching = numbers[(onsets_s <= end_s) & (ends_s >= start_s)].tolist()
        return [self._rows[int(number)] for number in sorted(set(touching))]

    def between(self, start_s: float, end_s: float) -> list[Mark]:
        marks = (mark for row in self.rows_between(start_s, end_s) for mark in bars(row))
        shown = (mark for mark in marks if mark.onset_s <= end_s and mark.end_s >= start_s)
        return sorted(shown, key=lambda mark: mark.onset_s)

    def with_key(self, key: Hashable) -> Sequence[Mark]:
        if key != self._last_asked[0]:  # the trends ask for the selected row at every page turn
            self._last_asked = (
                key,
                [bar for row in self._rows if row.id == key for bar in bars(row)],
            )
        return self._last_asked[1]


def bars(row: ReviewRow) -> list[Mark]:
    """Make a row's bars. The first that has the row's own edges can be dragged."""
    spans = _bar_spans(row)
    alike = [shown for _, shown in spans if _same_edges(shown, row)]
    own = None if row.presses else alike[-1 if row.added else 0]
    status = MarkStatus(row.status)
    return [
        Mark(
            row.id,
            shown.onset_s,
            shown.duration_s,
            kind,
            _caption(row, shown),
            status,
            row.channels,
            shown is own,
        )
        for kind, shown in spans
    ]


def _bar_spans(row: ReviewRow) -> list[tuple[MarkKind, Event | ReviewRow]]:
    """Marks and detections keep their own edges. Edges that the reader set get their own bar."""
    if row.presses:
        return [(MarkKind.PATIENT, press) for press in row.presses]
    spans: list[tuple[MarkKind, Event | ReviewRow]] = []
    edges_shown = False
    for mark in row.marks:
        spans.append((MarkKind.EXPERT, mark))
        edges_shown = edges_shown or _same_edges(mark, row)
    for detection in row.detections:
        spans.append((MarkKind.DETECTION, detection.event))
        edges_shown = edges_shown or _same_edges(detection.event, row)
    if row.added or not edges_shown:
        spans.append((MarkKind.ADDED, row))
    return spans


def _same_edges(shown: Event | ReviewRow, row: ReviewRow) -> bool:
    return abs(shown.onset_s - row.onset_s) + abs(shown.duration_s - row.duration_s) < _SAME_EDGE_S


def _caption(row: ReviewRow, shown: Event | ReviewRow) -> str:
    if isinstance(shown, ReviewRow):
        return "Added seizure" if row.added else "Edges as reviewed"
    detection = next((found for found in row.detections if found.event is shown), None)
    if detection is None:
        return shown.text
    name = _DETECTION_TEXTS.get(detection.origin, f"{detection.source} detection")
    return name if shown.confidence is None else f"{name} {shown.confidence:.2f}"
