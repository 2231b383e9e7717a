"""What the columns of a table of marks hold, told from their headings."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from reviewer.annotations.read.times import UNIT_S

_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")
# For each role, its headings without units and filler words, the most telling first.
_HEADINGS = {
    "onset": ("onset", "start", "begin", "beginning", "from", "latency", "", "timestamp", "tmin"),
    "duration": ("duration", "dur", "length"),
    "end": ("end", "stop", "offset", "to", "finish", "until", "tmax"),
    "date": ("date", "start date", "onset date", "day"),
    "text": (
        *("eventtype", "trial type", "label", "annotation", "annotations", "event", "description"),
        *("text", "type", "class", "title", "name", "value", *_REMARKS),
    ),
    "channels": ("channels", "channel", "ch names"),
    "confidence": ("confidence",),
    "kind": ("kind",),
    "flag": ("seizure", "is seizure"),
    "file": ("file", "filename", "file name", "recording", "edf"),
}
_ELAPSED = {"elapsed", "relative"}
_FILLERS = {
    "time",
    "in",
    "of",
    "hh",
    "mm",
    "ss",
    "clock",
    "eeg",
    "t",
    "datetime",
    *_ELAPSED,
    *UNIT_S,
}
_SEIZURE = {"seizure", "sz"}


@dataclass(frozen=True, slots=True)
class Columns:
    places: dict[str, int]  # by role
    headings: tuple[tuple[str, ...], ...]  # each column's words

    def cell(self, row: Sequence[str], role: str) -> str:
        """The cell's text; empty if it is missing or says that it is."""
        place = self.places.get(role, len(row))
        text = row[place] if place < len(row) else ""
        return "" if text.lower() in ("n/a", "na", "nan", "-") else text

    def has(self, *roles: str) -> bool:
        """Whether there is a column for any of the roles."""
        return any(role in self.places for role in roles)

    def unit_s(self, role: str) -> float:
        words = self.headings[self.places[role]] if role in self.places else ()
        units = [UNIT_S[word] for word in words if word in UNIT_S]
        return units[0] if len(units) == 1 else 1.0

    @property
    def elapsed(self) -> bool:
        return bool(_ELAPSED.intersection(self.headings[self.places["onset"]]))

    @property
    def lists_seizures(self) -> bool:
        """Whether headings such as `Seizure start` say that every row is a seizure."""
        described = (self.places[role] for role in ("onset", "text") if role in self.places)
        return any(_SEIZURE.intersection(self.headings[place]) for place in described)

    @property
    def szcore(self) -> bool:
        return "text" in self.places and self.headings[self.places["text"]] == ("eventtype",)

    def labelled_by(self, names_seizures: Callable[[int], bool]) -> "Columns":
        """With another column as the text, if that one names seizures and the first choice not.

        `Description` may stand beside `Type`, or the heading may be one that is not known.
        """
        chosen = self.places.get("text")
        if self.szcore or (chosen is not None and names_seizures(chosen)):
            return self
        others = (
            place
            for place, words in enumerate(self.headings)
            if place not in self.places.values() and _name(words) not in _REMARKS
        )
        better = next(filter(names_seizures, others), None)
        return self if better is None else replace(self, places=self.places | {"text": better})


def find_columns(row: Sequence[str]) -> Columns | None:
    """The columns that `row` heads, or None if it names no onset."""
    headings = tuple(map(_words, row))
    names = [_name(words) for words in headings]
    places = {}
    for role, choices in _HEADINGS.items():
        if found := [names.index(choice) for choice in choices if choice in names]:
            places[role] = found[0]
    if "date" in places and "onset" not in places and "time" in headings[places["date"]]:
        places["onset"] = places.pop("date")
    if "onset" not in places:
        return None
    if "text" not in places:  # any heading that is not understood may be the label's
        known = {choice for choices in _HEADINGS.values() for choice in choices}
        if labels := [p for p, name in enumerate(names) if name not in known and _is_label(name)]:
            places["text"] = labels[0]
    return Columns(places, headings)


def _words(heading: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()
    return tuple(re.findall(r"[^\W\d_]+", spaced.replace("event type", "eventtype")))


def _name(words: tuple[str, ...]) -> str | None:
    kept = [word for word in words if word not in _FILLERS]
    if len(kept) > 1 and kept != ["is", "seizure"]:
        kept = [word for word in kept if word not in (*_SEIZURE, "event")]
    return " ".join(kept) if kept or "time" in words else None


def _is_label(name: str | None) -> bool:
    hints = ("type", "label", "descr", "annot", "categ", "class", "mark", "remark", "find", "diag")
    return any(hint in (name or "") for hint in hints)
