"""Button presses and diary entries as rows, and the seizures that they belong to."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from reviewer.annotations.event import Event
from reviewer.recording.recording import Recording
from reviewer.review.rows import ReviewRow, Status, span_of
from reviewer.support.spans import Span, SpanIndex, gaps, hull, overlap_s

TOGETHER_S = 60.0  # a press this soon after the one before belongs to the same event
LONGEST_GROUP_S = 300.0  # so that a stuck button cannot make one row of an hour
LATE_PRESS_S = 300.0  # a patient may press this long after a seizure has ended
EARLY_PRESS_S = 120.0  # or this long before it shows, at an aura
_ROUNDING_S = 0.01  # of exported times


def patient_rows(presses: Iterable[Event], saved: Sequence[ReviewRow]) -> list[ReviewRow]:
    """The saved rows with the presses inside them, and a new row for each group of the others."""
    index = SpanIndex(saved, span_of)
    inside: dict[str, list[Event]] = {row.id: [] for row in saved}
    groups: list[list[Event]] = []
    for press in sorted(presses, key=span_of):
        owners = index.touching((press.onset_s - _ROUNDING_S, press.onset_s + _ROUNDING_S))
        if owners:
            inside[owners[-1].id].append(press)
        elif groups and _continues(groups[-1], press):
            groups[-1].append(press)
        else:
            groups.append([press])
    kept = [replace(row, presses=tuple(inside[row.id]) or row.presses) for row in saved]
    return kept + list(map(_new_row, groups))


def belong_together(patient_event: ReviewRow, seizure: ReviewRow) -> bool:
    """Whether they are close in time, and no reader has found the press to be something else."""
    return (
        patient_event.status is not Status.REJECTED
        and seizure.end_s >= patient_event.onset_s - LATE_PRESS_S
        and seizure.onset_s <= patient_event.end_s + EARLY_PRESS_S
    )


def seizures_of(patient_event: ReviewRow, seizures: Iterable[ReviewRow]) -> tuple[ReviewRow, ...]:
    """The seizure nearest to each of its presses. One press does not report a whole cluster."""
    near = [seizure for seizure in seizures if belong_together(patient_event, seizure)]

    def nearest(time_s: float) -> str:
        return max(near, key=lambda seizure: overlap_s(span_of(seizure), (time_s, time_s))).id

    ids = {nearest(press.onset_s) for press in patient_event.presses if near}
    return tuple(seizure for seizure in near if seizure.id in ids)


def recorded_lead_in(patient_event: ReviewRow, recording: Recording) -> list[Span]:
    """The stretches that hold EEG, from where it opens until just after its first press."""
    return gaps((patient_event.opening_s, patient_event.onset_s + _ROUNDING_S), recording.gaps)


def has_eeg(patient_event: ReviewRow, recording: Recording) -> bool:
    """False for one that lies deep in a gap, as a diary's entry may."""
    return bool(gaps((patient_event.opening_s, patient_event.end_s + _ROUNDING_S), recording.gaps))


def _continues(group: Sequence[Event], press: Event) -> bool:
    return (
        press.onset_s - group[-1].onset_s <= TOGETHER_S
        and press.onset_s - group[0].onset_s <= LONGEST_GROUP_S
    )


def _new_row(group: Sequence[Event]) -> ReviewRow:
    # It spans the onsets alone: a diary's entry may last for hours, with other presses inside.
    from_s, to_s = hull((press.onset_s, press.onset_s) for press in group)
    duration_s = round(to_s - from_s, 6)
    return ReviewRow(f"patient-{from_s:.6f}", from_s, duration_s, presses=tuple(group))
