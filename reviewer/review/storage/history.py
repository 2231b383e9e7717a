"""The saved state of a review: what its entries add up to, and what can be undone."""

from dataclasses import dataclass
from datetime import datetime

from reviewer.annotations.event import Event
from reviewer.review.rows import Lesson, ReviewRow
from reviewer.review.storage.entries import Change, Entry, from_json, to_json
from reviewer.review.storage.journal import Journal
from reviewer.support.errors import ReviewerError


@dataclass(frozen=True, slots=True)
class Step:
    entry: Entry
    reverse: Change


class History:
    """Reading the file and acting go through the same code, so reopening restores everything."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self.entries: list[Entry] = []
        self.rows: dict[str, ReviewRow] = {}
        self.lesson = Lesson()
        self.imported: tuple[Event, ...] = ()
        self.done: list[Step] = []
        self.undone: list[Step] = []
        for fields in journal.read():
            try:
                self._apply(from_json(fields))
            except (KeyError, TypeError, ValueError) as error:
                message = f"{journal.path}: not a review that this version can read ({error})"
                raise ReviewerError(message) from error

    @property
    def next_number(self) -> int:
        return self.entries[-1].number + 1 if self.entries else 1

    def record(self, entry: Entry) -> None:
        """Save, and only then apply: what could not be saved has not happened."""
        self._journal.append(to_json(entry))
        self._apply(entry)

    def _apply(self, entry: Entry) -> None:
        change = entry.change
        if entry.undoes is not None:
            _move(self.done, self.undone, entry.undoes)
        elif entry.redoes is not None:
            _move(self.undone, self.done, entry.redoes)
        elif change != Change():
            self.done.append(Step(entry, self._reverse(change)))
            self.undone.clear()
        for key, row in change.rows.items():
            if row:
                self.rows[key] = row
            else:
                self.rows.pop(key, None)
        self.lesson = change.lesson or self.lesson
        self.imported = self.imported if change.imported is None else change.imported
        self.entries.append(entry)

    def _reverse(self, change: Change) -> Change:
        return Change(
            {key: self.rows.get(key) for key in change.rows},
            None if change.lesson is None else self.lesson,
            None if change.imported is None else self.imported,
        )


def now() -> str:
    return datetime.now().astimezone().isoformat(timespec="seconds")


def _move(source: list[Step], target: list[Step], number: int) -> None:
    if source and source[-1].entry.number == number:  # it is not, if that line was damaged
        target.append(source.pop())
