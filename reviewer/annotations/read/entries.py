"""What every reader of a file of marks gives."""

from dataclasses import dataclass

from reviewer.annotations.event import Event

Place = tuple[int, int]  # a sheet, and a row in that sheet, both from 0


@dataclass(frozen=True, slots=True)
class Entry:
    """One row or mark of a file, on the recording's timeline, before its text has been read."""

    event: Event | None  # None if its times cannot be read
    settled: bool = False  # the file itself says what it is, so its text is not consulted
    chosen: bool = False  # the user has said what it is, whoever the file is from
    left_out: str = ""  # why it is not taken
    hides_seizure: bool = False  # it cannot be read, and may be a seizure
    place: Place = (0, 0)
