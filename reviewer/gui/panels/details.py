"""The selected event: what it is, why it was flagged, and the buttons that decide it."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QScrollArea, QWidget

from reviewer.gui.menus import Menus
from reviewer.gui.panels.head_map import HeadMap
from reviewer.gui.widgets import ElidedLabel, button, column, label, row
from reviewer.review.rows import Match, ReviewRow
from reviewer.review.words import verdict
from reviewer.support.clock import format_duration

_MISSED = "An expert’s mark that the detector did not flag."
_RERANKED = "Its confidence is learnt from your review."


class Details(QFrame):
    """Its height is fixed, so that the buttons stay under the mouse from event to event."""

    def __init__(self, menus: Menus) -> None:
        super().__init__()
        self.setObjectName("details")
        self.title = ElidedLabel(role="heading")
        self.verdict = ElidedLabel(role="muted")
        self.comment = label(wrap=True)
        self.onset = label(wrap=True)
        self.heart = label(wrap=True)
        self.reasons = label(wrap=True)
        self.head = HeadMap()
        self.head.setFixedSize(88, 88)
        self.more = button("⋯", lambda: None)
        self.more.setAccessibleName("More for this event")
        self.more.setToolTip("Classify, comment, split, merge")
        self.more.setFixedWidth(32)
        menus["accept"].enabledChanged.connect(self.more.setEnabled)
        buttons = row(
            menus.button("accept", "Accept (A)", "accept"),
            menus.button("reject", "Reject (R)", "reject"),
            menus.button("unsure", "Unsure (U)"),
            self.more,
            spacing=4,
        )
        body = row(column(self.head, None), self._text_area())
        layout = column(column(self.title, self.verdict, spacing=1), body, buttons, spacing=6)
        layout.setContentsMargins(10, 8, 8, 8)
        self.setLayout(layout)
        self.onset.hide()
        self.setFixedHeight(12 * self.fontMetrics().lineSpacing() + 56)

    def show_row(self, selected: ReviewRow | None, clock: Callable[[float], str]) -> None:
        if selected is None:
            self.title.setText("No event is selected")
            self.verdict.setText("Press N for the next one, F1 for all keys")
            _say(self.comment, "")
            return
        length = format_duration(selected.duration_s) if selected.duration_s else "onset only"
        self.title.setText(f"{clock(selected.onset_s)} · {length}")
        by = f" · {selected.by}" if selected.decided else ""
        self.verdict.setText(f"{verdict(selected)}{by}")
        match = _MISSED if selected.match is Match.MISSED else ""
        comment = f"“{selected.comment}”" if selected.comment else ""
        reranked = _RERANKED if selected.reranked and not selected.decided else ""
        _say(self.comment, "\n".join(filter(None, (comment, match, reranked))))

    def show_reasons(self, reasons: Sequence[str], strengths: Mapping[str, float]) -> None:
        _say(self.reasons, "\n".join(reasons))
        self.head.set_strengths(strengths)
        self.head.setVisible(bool(strengths))

    def show_onset(self, text: str) -> None:
        _say(self.onset, text)

    def show_heart(self, text: str) -> None:
        _say(self.heart, text)

    def _text_area(self) -> QScrollArea:
        text = QWidget()
        text.setLayout(column(self.comment, self.onset, self.heart, self.reasons, None, spacing=4))
        area = QScrollArea(widgetResizable=True)
        area.setAccessibleName("About the selected event")
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        area.setWidget(text)
        return area


def _say(widget: QLabel, text: str) -> None:
    widget.setText(text)
    widget.setVisible(bool(text))
