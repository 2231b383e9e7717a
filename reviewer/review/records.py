"""What a review keeps besides its rows. Each record is saved under its `key`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from reviewer.annotations.event import Event

MARK_TEXTS = ("Spike", "Artefact", "Sleep", "Clinical onset")


@dataclass(frozen=True, slots=True)
class OwnMark:
    """A note that a reader put on the recording. Whatever it says, it is never a seizure."""

    id: str
    onset_s: float
    duration_s: float
    text: str
    by: str = ""
    at: str = ""

    @property
    def key(self) -> str:
        return f"mark:{self.id}"

    @property
    def event(self) -> Event:
        return Event(self.onset_s, self.duration_s, self.text)


@dataclass(frozen=True, slots=True)
class ReportText:
    """One section of the report, as a reader wrote it."""

    section: str
    text: str

    @property
    def key(self) -> str:
        return f"text:{self.section}"


@dataclass(frozen=True, slots=True)
class ReportPage:
    """A page of EEG that a reader added to the report."""

    onset_s: float
    duration_s: float
    caption: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict)  # how to draw it, as plain JSON
    id: str = field(default="", compare=False)  # given by the review

    @property
    def key(self) -> str:
        return f"page:{self.id}"


@dataclass(frozen=True, slots=True)
class Finish:
    """A reader's word that the review is done."""

    by: str
    at: str
    undecided: int  # rows that they knowingly left
    digest: str  # of the verdicts and the recording's length, so that a later change is noticed

    @property
    def key(self) -> str:
        return f"finish:{self.by}"


@dataclass(frozen=True, slots=True)
class FinalReader:
    """Whose verdict stands where readers differ."""

    name: str
    at: str
    chosen: bool = False  # by a person; otherwise the next new reader takes over

    @property
    def key(self) -> str:
        return "final:"


@dataclass(frozen=True, slots=True)
class BlindReader:
    """A reader from whom the others' verdicts are hidden."""

    name: str

    @property
    def key(self) -> str:
        return f"blind:{self.name}"


Record = OwnMark | ReportText | ReportPage | Finish | FinalReader | BlindReader
RECORD_TYPES: Mapping[str, type[Record]] = {  # by what their keys begin with
    "mark": OwnMark,
    "text": ReportText,
    "page": ReportPage,
    "finish": Finish,
    "final": FinalReader,
    "blind": BlindReader,
}
