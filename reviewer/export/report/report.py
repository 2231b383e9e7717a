"""What a report is made from."""

from dataclasses import dataclass, field

from reviewer.features.heart import HeartRate
from reviewer.recording.montage.derivation import Montage
from reviewer.recording.montage.filters import Filters
from reviewer.recording.montage.montages import available_montages, custom_montage
from reviewer.recording.recording import Recording
from reviewer.review.records import ReportPage
from reviewer.review.snapshot import Snapshot
from reviewer.support.clock import format_time


@dataclass(frozen=True, slots=True)
class PageSettings:
    """How a page of EEG is drawn. A page that a reader added keeps these in the review."""

    montage: str = ""  # its name; by default the recording's best
    pairs: tuple[tuple[str, str], ...] = ()  # of a reader's own montage
    filters: Filters = field(default_factory=Filters)
    artefacts_reduced: bool = False
    uv_per_mm: float | None = None  # None: the first standard one at which traces stay apart

    def montage_for(self, recording: Recording) -> Montage:
        if self.pairs and (own := custom_montage(recording, self.montage, self.pairs)).derivations:
            return own
        standard = available_montages(recording) or (Montage("", ()),)
        return next((montage for montage in standard if montage.name == self.montage), standard[0])


def settings_of(page: ReportPage) -> PageSettings:
    """The settings that `dataclasses.asdict` stored; the defaults if they make no sense."""
    stored = page.settings
    try:
        filters = (stored["filters"][name] for name in ("low_hz", "high_hz", "notch_hz"))
        return PageSettings(
            str(stored["montage"]),
            tuple((str(active), str(reference)) for active, reference in stored["pairs"]),
            Filters(*(float(hz) if hz else None for hz in filters)),
            bool(stored["artefacts_reduced"]),
            float(stored["uv_per_mm"]) if stored["uv_per_mm"] else None,
        )
    except (KeyError, TypeError, ValueError):
        return PageSettings()


@dataclass(frozen=True, slots=True)
class Report:
    review: Snapshot
    signer: str = ""  # by default, the reader whose verdicts stand
    settings: PageSettings = field(default_factory=PageSettings)  # of the seizures' pages
    heart: HeartRate | None = None
    anonymous: bool = False  # set by `anonymous_report`

    @property
    def recording(self) -> Recording:
        return self.review.recording

    @property
    def patient_line(self) -> str:
        if self.anonymous:
            return "Anonymized"
        return str(self.recording.patient) or "The recording names no patient"

    @property
    def recording_name(self) -> str:
        return "" if self.anonymous else self.recording.name

    def time(self, time_s: float) -> str:
        """`Day 2 03:14:15`."""
        return format_time(self.recording.start, time_s, day=True)


def date_and_minute(moment: str) -> str:
    """`2024-03-02 14:05` from a time in ISO 8601."""
    return moment[:16].replace("T", " ")
