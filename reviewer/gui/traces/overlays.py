"""All that is drawn over the traces, for the whole recording."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any

from reviewer.features.pauses import Pause
from reviewer.gui.drawing.marks import Mark, MarkIndex, MarkKind
from reviewer.recording.quality.poor_signal import SignalQuality
from reviewer.support.spans import Span, SpanIndex

_MOST_SHADED = 3  # a detector names most of the head, which would say nothing


def _no_spans() -> SpanIndex[Any]:
    return SpanIndex((), lambda span: span)


@dataclass(frozen=True, slots=True)
class Overlays:
    marks: MarkIndex = field(default_factory=MarkIndex)
    notes: MarkIndex = field(default_factory=MarkIndex)
    selected: Hashable | None = None
    leading: tuple[str, ...] | None = None  # where the selected event begins
    unjudged: SpanIndex[Span] = field(default_factory=_no_spans)
    pauses: SpanIndex[Pause] = field(default_factory=_no_spans)
    quality: SignalQuality | None = None

    @property
    def lanes(self) -> tuple[MarkKind, ...]:
        """The detector's, and those in which the recording has a mark."""
        kinds = self.marks.kinds | self.notes.kinds | {MarkKind.DETECTION}
        return tuple(kind for kind in MarkKind if kind in kinds)

    def marks_between(self, span: Span) -> tuple[Mark, ...]:
        return (*self.notes.between(*span), *self.marks.between(*span))

    def leading_labels(self, marks: Sequence[Mark]) -> Sequence[str]:
        """The derivations to shade, if the selected mark is among `marks`."""
        selected = [mark for mark in marks if mark.key == self.selected]
        if selected and self.leading is not None:
            return self.leading
        return [label for mark in selected for label in mark.channels][:_MOST_SHADED]
