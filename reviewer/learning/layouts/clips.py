"""Pre-ictal and interictal clips, cut from long recordings by the Melbourne contest's rules."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

from reviewer.detection.recipe import Labels
from reviewer.learning.labelled import Labelled, skipping
from reviewer.learning.layouts.melbourne import PREICTAL
from reviewer.recording.recording import Note, Recording, Segment
from reviewer.support.arrays import Floats
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from reviewer.support.spans import Span

CLIP_S = 600
HOUR_S = 3600
HORIZON_S = 300  # the pre-ictal hour ends this long before the onset
RECOVERY_S = 3600  # after a seizure's end, nothing counts as pre-ictal for the next
INTERICTAL_DISTANCE_S = 4 * 3600
_RULES = (
    "ten unbroken minutes between 65 and 5 minutes before a seizure",
    "ten unbroken minutes at least four hours from any seizure",
)


@dataclass(frozen=True, slots=True)
class _Placed:
    """A recording on its patient's timeline."""

    source: Labelled
    open: Callable[[], Recording]
    segments: tuple[Segment, ...]
    offset_s: float | None


def as_clips(sources: Sequence[Labelled], subject: str, job: Job) -> list[Labelled]:
    """The sources with each long recording replaced by its clips. Errors name `subject`."""
    clips = [source for source in sources if source.clip]
    patients: dict[str, list[_Placed]] = defaultdict(list)
    for source in sources:
        if not source.clip and callable(source.content):
            with skipping(source.name, job):
                placed = _place(source, source.content)
                patients[source.group].append(placed)
    for patient, recordings in patients.items():
        for timeline in _timelines(patient, recordings, job):
            clips += _cut(timeline)
    for positive, name, rule in zip(
        (True, False), ("pre-ictal", "interictal"), _RULES, strict=True
    ):
        if not any(bool(clip.positives) == positive for clip in clips):
            how = f"one needs {rule}" if patients else f"their names end in _{positive:d}.mat"
            raise ReviewerError(f"{subject}: one class only, or none; no {name} clips ({how})")
    if (count := len({clip.kind for clip in clips})) > 1:
        job.about(subject).warn(
            "several-patients", f"pools {count} patients; the method is meant for one at a time"
        )
    return clips


def _place(source: Labelled, opener: Callable[[], Recording]) -> _Placed:
    recording = opener()
    if recording.name.lower().endswith(".mat"):  # it has no marks, and would pass for interictal
        raise ReviewerError("a clip without a class that can be trusted")
    if not recording.segments:
        raise ReviewerError("it holds no samples")
    start = recording.start and recording.start.replace(tzinfo=None)
    offset_s = (start - start.min).total_seconds() if start else None
    return _Placed(source, opener, recording.segments, offset_s)


def _timelines(patient: str, recordings: list[_Placed], job: Job) -> list[list[_Placed]]:
    """One timeline if the start times allow it, so that a seizure also counts in the next file."""
    dated = sorted(
        (placed for placed in recordings if placed.offset_s),
        key=lambda placed: placed.offset_s or 0,
    )
    spans = [_on_timeline(placed, [(0, placed.segments[-1].end_s)])[0] for placed in dated]
    if len(dated) == len(recordings) and all(a[1] <= b[0] + 60 for a, b in pairwise(spans)):
        return [dated]
    if len(recordings) > 1:
        job.about(patient).warn(
            "no-timeline",
            "start times are missing or overlap, so each file is cut on its own"
            " and a seizure in a neighbouring file is not seen",
        )
    return [[placed] for placed in recordings]


def _on_timeline(placed: _Placed, spans: Sequence[Span]) -> list[Span]:
    offset_s = placed.offset_s or 0.0
    return [(offset_s + from_s, offset_s + to_s) for from_s, to_s in spans]


def _cut(timeline: list[_Placed]) -> Iterator[Labelled]:
    seizures = sorted(
        s for placed in timeline for s in _on_timeline(placed, placed.source.labels.seizures)
    )
    # What nobody has decided may be a seizure, so it keeps clips away as one does.
    suspect = seizures + [
        s for placed in timeline for s in _on_timeline(placed, placed.source.labels.unknown)
    ]
    name, origin_s = timeline[0].source.name, timeline[0].offset_s or 0.0
    preictal = list(_preictal_starts(seizures, suspect))
    for placed in timeline:
        for segment in placed.segments:
            [(start_s, end_s)] = _on_timeline(placed, [(segment.start_s, segment.end_s)])
            for number, at_s in preictal:
                if start_s <= at_s <= end_s - CLIP_S:
                    hour = f"{name}, hour before seizure {number}"
                    yield _clip(placed, segment, at_s - start_s, hour, PREICTAL)
            for from_s in range(0, int(segment.duration_s) - CLIP_S + 1, CLIP_S):
                at_s = start_s + from_s
                if _is_clear(at_s, suspect, INTERICTAL_DISTANCE_S, INTERICTAL_DISTANCE_S):
                    hour = f"{name}, hour {int((at_s - origin_s) // HOUR_S) + 1}"
                    yield _clip(placed, segment, from_s, hour, Labels())


def _preictal_starts(
    seizures: Sequence[Span], suspect: Sequence[Span]
) -> Iterator[tuple[int, float]]:
    """Each pre-ictal clip's start, with the number of the seizure that follows it.

    A clip belongs to the next seizure only: in a cluster, the same minutes would else stand in
    two hours, and so on both sides of a split.
    """
    previous_s = -math.inf
    for number, (onset_s, _) in enumerate(seizures, 1):
        for before_s in range(HORIZON_S + HOUR_S, HORIZON_S, -CLIP_S):
            at_s = onset_s - before_s
            if at_s > previous_s and _is_clear(at_s, suspect, HORIZON_S, RECOVERY_S):
                yield number, at_s
        previous_s = onset_s


def _is_clear(at_s: float, seizures: Sequence[Span], before_s: float, after_s: float) -> bool:
    """Whether a clip ends at least `before_s` ahead of each seizure or starts `after_s` past it."""
    return all(
        at_s + CLIP_S + before_s <= onset_s + 1e-3 or at_s >= end_s + after_s
        for onset_s, end_s in seizures
    )


def _clip(placed: _Placed, segment: Segment, from_s: float, hour: str, labels: Labels) -> Labelled:
    name = f"{placed.source.name} at {segment.start_s + from_s:.0f} s"
    content = partial(_open_clip, placed.open, segment, from_s)
    patient = placed.source.group
    return Labelled(name, hour, content, labels, clip=True, kind=patient, group_word="hour")


def _open_clip(opener: Callable[[], Recording], segment: Segment, from_s: float) -> Recording:
    whole = opener()
    source = _Excerpt(whole, segment, from_s)
    return replace(whole, start=None, segments=(Segment(0, 0.0, CLIP_S),), source=source)


@dataclass(frozen=True, slots=True)
class _Excerpt:
    whole: Recording
    segment: Segment
    from_s: float

    def read(self, channels: Sequence[int], segment: Segment, first: int, stop: int) -> Floats:
        rate_hz = self.whole.channels[channels[0]].rate_hz
        latest = self.segment.sample_count(rate_hz) - segment.sample_count(rate_hz)
        skip = min(round(self.from_s * rate_hz), latest)
        return self.whole.source.read(channels, self.segment, skip + first, skip + stop)

    def notes(self) -> tuple[Note, ...]:
        return ()

    def fingerprint(self) -> str:
        place = f"{self.whole.source.fingerprint()} {self.segment.start_s + self.from_s:.3f}"
        return hashlib.sha256(place.encode()).hexdigest()
