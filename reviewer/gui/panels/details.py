"""The selected event: what it is, why it was flagged, and the buttons that decide it."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QLabel, QScrollArea, QWidget

from reviewer.gui.menus import Menus
from reviewer.gui.panels.event_words import extent, readings
from reviewer.gui.panels.head_map import HeadMap
from reviewer.gui.widgets import ElidedLabel, button, column, label, row
from reviewer.review.rows import Match, ReviewRow
from reviewer.review.words import verdict

_MISSED = "An expert’s mark that the detector did not flag."
_RERANKED = "Its confidence is learnt from your review."
_LATE = "Patients press late, so this opens early. Page on through the press."
_NO_EEG = "No EEG was recorded at this time. Press U to say so."
_MOST_PRESSES = 20
_LOW_SCREEN_PX = 650  # below this, the list needs the room more


class Details(QFrame):
    """Its height is fixed, so that the buttons stay under the mouse from event to event."""

    def __init__(self, menus: Menus) -> None:
        super().__init__()
        self.setObjectName("details")
        self.title = ElidedLabel(role="heading")
        self.verdict = ElidedLabel(role="muted")
        self.comment, self.onset, self.heart, self.reasons = (label(wrap=True) for _ in range(4))
        self.head = HeadMap()
        self.head.setFixedSize(88, 88)
        self.more = button("⋯", lambda: None)
        self.more.setAccessibleName("More for this event")
        self.more.setToolTip("Classify, comment, split, merge")
        self.more.setFixedWidth(32)
        menus["accept"].enabledChanged.connect(self.more.setEnabled)
        self._for_seizures = _seizure_buttons(menus)
        self._for_patient_events = _patient_buttons(menus)
        buttons = row(self._for_seizures, self._for_patient_events, self.more, spacing=4)
        buttons.setAlignment(self.more, Qt.AlignmentFlag.AlignBottom)
        body = row(column(self.head, None), self._text_area())
        layout = column(column(self.title, self.verdict, spacing=1), body, buttons, spacing=6)
        layout.setStretch(1, 1)
        layout.setContentsMargins(10, 8, 8, 8)
        self.setLayout(layout)
        self.onset.hide()
        lines = 13 if self.screen().availableSize().height() >= _LOW_SCREEN_PX else 9
        self.setFixedHeight(lines * self.fontMetrics().lineSpacing() + 56)

    def show_row(
        self,
        selected: ReviewRow | None,
        clock: Callable[[float], str],
        seizures: Sequence[ReviewRow] = (),
        has_eeg: bool = True,
    ) -> None:
        """Show a row. `seizures` are the accepted ones near a patient event."""
        patient = selected is not None and selected.is_patient_event
        self._for_seizures.setVisible(not patient)
        self._for_patient_events.setVisible(patient)
        if selected is None:
            self.title.setText("No event is selected")
            self.verdict.setText("Press N for the next one, F1 for all keys")
            _say(self.comment, "")
            return
        kind = "Patient event" if patient else extent(selected)
        self.title.setText(f"{clock(selected.onset_s)} · {kind}")
        side = f"{selected.side} onset" if selected.side else ""
        by = selected.by if selected.decided else ""
        self.verdict.setText(" · ".join(filter(None, (verdict(selected), side, by))))
        lines = list(_about(selected, clock, seizures))
        if patient and not selected.decided:
            lines.append(_LATE if has_eeg else _NO_EEG)
        _say(self.comment, "\n".join(lines))

    def show_reasons(self, reasons: Sequence[str], strengths: Mapping[str, float]) -> None:
        _say(self.reasons, "\n".join(reasons))
        self.head.set_strengths(strengths)
        self.head.setVisible(bool(strengths))

    def show_onset(self, text: str) -> None:
        _say(self.onset, text)

    def show_heart(self, text: str, paused: bool = False) -> None:
        self.heart.setProperty("role", "warning" if paused else "")
        self.heart.style().polish(self.heart)
        _say(self.heart, text)

    def _text_area(self) -> QScrollArea:
        text = QWidget()
        text.setLayout(column(self.comment, self.heart, self.onset, self.reasons, None, spacing=4))
        area = QScrollArea(widgetResizable=True)
        area.setAccessibleName("About the selected event")
        area.setFrameShape(QFrame.Shape.NoFrame)
        area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        area.setWidget(text)
        return area


def _about(
    selected: ReviewRow, clock: Callable[[float], str], seizures: Sequence[ReviewRow]
) -> Iterator[str]:
    yield from readings(selected)
    if selected.comment and not selected.readings:
        yield f"“{selected.comment}”"
    for press in selected.presses[:_MOST_PRESSES]:
        yield f"{clock(press.onset_s)}  {press.text}"
    for seizure in seizures:
        yield f"Near the seizure at {clock(seizure.onset_s)} ({extent(seizure)})."
    if selected.match is Match.MISSED:
        yield _MISSED
    if selected.reranked and not selected.decided:
        yield _RERANKED


def _seizure_buttons(menus: Menus) -> QWidget:
    buttons = QWidget()
    accept = menus.button("accept", "Accept (A)", "accept")
    reject = menus.button("reject", "Reject (R)", "reject")
    buttons.setLayout(row(accept, reject, menus.button("unsure", "Unsure (U)"), spacing=4))
    return buttons


def _patient_buttons(menus: Menus) -> QWidget:
    buttons = QWidget()
    seizure = menus.button("accept", "Seizure (A)", "accept")
    no_change = menus.button("reject", "No EEG change (R)")
    obscured = menus.button("unsure", "Obscured (U)")
    accidental = menus.button("accidental", "Accidental (Q)")
    for verdict_button in (seizure, no_change, obscured):  # their commands have other names
        verdict_button.setToolTip("")
        verdict_button.setAccessibleName(verdict_button.text())
    left, right = column(seizure, obscured, spacing=4), column(no_change, accidental, spacing=4)
    buttons.setLayout(row(left, right, spacing=4))
    return buttons


def _say(widget: QLabel, text: str) -> None:
    widget.setText(text)
    widget.setVisible(bool(text))
