"""Events as `mne.Annotations`."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from reviewer.annotations.event import Event
from reviewer.annotations.write.texts import worded
from reviewer.recording.opening import Openable, open_recording

if TYPE_CHECKING:
    from mne import Annotations


def to_mne_annotations(
    events: Iterable[Event], recording: "Openable | None" = None
) -> "Annotations":
    """Annotations for `raw.set_annotations`, with the texts that EDF+ export uses.

    mne closes a recording's gaps. Given the `recording`, the times close them too.
    """
    import mne

    gaps = () if recording is None else open_recording(recording).gaps

    def closed(time_s: float) -> float:
        return time_s - sum(min(time_s, to_s) - from_s for from_s, to_s in gaps if from_s < time_s)

    chosen = [worded(event) for event in events]
    return mne.Annotations(
        [closed(event.onset_s) for event in chosen],
        [closed(event.end_s) - closed(event.onset_s) for event in chosen],
        [event.text for event in chosen],
    )
