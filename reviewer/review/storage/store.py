"""A recording's saved review as one program holds it: read, brought up to date, and written."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from reviewer.recording.recording import Recording
from reviewer.recording.versions import remember
from reviewer.review.sharing.finding import Offer, earlier_reviews, others_stamp, sent_reviews
from reviewer.review.sharing.merging import Placing, merged_entry
from reviewer.review.storage.entries import Entry, Fields, from_json, to_json
from reviewer.review.storage.history import History
from reviewer.review.storage.journal import Journal
from reviewer.review.storage.lines import read_contents
from reviewer.review.words import without_name
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice

_SEPARATE = "another file with the same samples has a review of its own"
_PROGRAM = "Seizure Reviewer"  # in the audit trail, for what no reader did


class Store:
    """Without the lock it only reads. What it carries over then stays in memory."""

    def __init__(self, recording: Recording, writable: bool) -> None:
        self.journal = Journal(recording)
        self.history = History()
        self.read_only = ""  # why it has no lock, if it has none
        self._recording = recording
        self._writable = writable
        self._unsaved: list[Fields] = []
        self._carried: list[Notice] = []
        self._sent: list[tuple[Offer, History]] = []
        self._separate: list[tuple[Offer, History]] = []  # saved here, and not carried over
        self._offers: tuple[Offer, ...] | None = None
        self._others_stamp = others_stamp(recording, self.journal.path)
        with suppress(ReviewerError):
            self._lock()
        self.load()

    @property
    def notices(self) -> tuple[Notice, ...]:
        notices = (*self.journal.notices, *self._carried)
        if not (notices or self.history.has_work) and (aside := self.journal.kept_aside):
            cause = f"an earlier saved review could not be used, and is kept as {aside[0]}"
            return (Notice("review-damaged", cause),)
        return tuple(dict.fromkeys(notices))

    @property
    def offers(self) -> tuple[Offer, ...]:
        """Other reviews, probably of this recording, that hold something which this one lacks."""
        if self._offers is None:
            others = (*self._sent, *self._separate)
            self._offers = tuple(offer for offer, theirs in others if self._has_news(offer, theirs))
        return self._offers

    def load(self) -> None:
        """Read the file, and carry over what was decided in earlier versions of the recording."""
        try:
            self.history = History(self.journal.read(), self.journal.path)
            self._unsaved, self._carried = [], []
            backup = History(self.journal.backed_up_entries(), self.journal.backup_path)
            self._carry(backup, 0.0, "what the saved review had lost was restored from its backup")
            self._look_elsewhere()
        except ReviewerError:
            self.journal.unlock()
            raise
        if self.journal.exists:
            remember(self._recording)
        self.mend()

    def catch_up(self) -> bool:
        """Look at the other reviews again if any has changed, and say whether one had.

        A window that opened the recording before or after it grew saves to another file.
        """
        stamp = others_stamp(self._recording, self.journal.path)
        changed, self._others_stamp = stamp != self._others_stamp, stamp
        if changed:
            with suppress(ReviewerError):  # without the EEG, no other review can be matched to it
                self._look_elsewhere()
        self.mend()
        return changed

    def take_over(self) -> None:
        """Become the writer, if the other window has closed."""
        self._lock()
        self.load()

    def record(self, entry: Entry) -> None:
        """Save, and only then apply: what could not be saved has not happened."""
        fields = to_json(entry)
        from_json(fields)  # a line that cannot be read back would close the whole review
        self._append([fields])
        self.history.apply(fields)
        if entry.merge or entry.undoes or entry.redoes:
            self._offers = None

    def mend(self) -> None:
        """As the writer, save what was carried over, and restore a file that was replaced."""
        if self.journal.locked:
            with suppress(ReviewerError):  # the next action tries again, and tells of a failure
                if self._unsaved:
                    self._append([])
                told = len(self.journal.notices)
                self.journal.restore()
                if len(self.journal.notices) > told:
                    self._look_beside()

    def close(self) -> None:
        if self.journal.locked:
            with suppress(ReviewerError):
                self.journal.back_up()
        self._writable = False
        self.journal.unlock()

    def placing(self, shift_s: float) -> Placing:
        return Placing(shift_s, self._recording.duration_s)

    def _look_elsewhere(self) -> None:
        found = earlier_reviews(self._recording, self.journal.path)
        self._separate = []
        for offer, theirs in self._read(found.sure):
            if self._is_separate(offer, theirs):
                self._separate.append((replace(offer, cause=_SEPARATE), theirs))
            else:
                self._carry(theirs, offer.shift_s, offer.cause)
        namesakes = [] if self.history.has_work else self._read(found.namesakes)
        worked = [(offer, theirs) for offer, theirs in namesakes if theirs.has_work]
        self._separate += self._read(found.doubtful) + worked[:1]
        self._look_beside()

    def _look_beside(self) -> None:
        self._sent = self._read(sent_reviews(self._recording, self.journal.kept_aside))
        self._offers = None

    def _append(self, entries: list[Fields]) -> None:
        new, told = not self.journal.exists, len(self.journal.notices)
        self.journal.append([*self._unsaved, *entries])
        self._unsaved = []
        if new:
            remember(self._recording)
        if len(self.journal.notices) > told:
            self._look_beside()

    def _lock(self) -> None:
        try:
            if not self._writable:
                raise ReviewerError(f"{self._recording.name}: this review is not open for changes")
            self.journal.lock()
        except ReviewerError as error:
            self.read_only = str(error)
            raise
        self.read_only = ""

    def _is_separate(self, offer: Offer, theirs: History) -> bool:
        """Whether two files with the same samples were each reviewed from the start."""
        if offer.of_parts or not (self.history.has_work and theirs.has_work):
            return False
        return self.history.known.isdisjoint(theirs.known)

    def _carry(self, theirs: History, shift_s: float, cause: str) -> None:
        if not self.history.entries and not shift_s:  # whole, with its audit trail and its undo
            lines, worked = theirs.lines, theirs.has_work
        else:
            placing = self.placing(shift_s)
            entry = merged_entry(self.history, theirs, placing, _PROGRAM, "carry over", True)
            lines, worked = [to_json(entry)] if entry else [], bool(entry and entry.change)
        for fields in lines:
            self.history.apply(fields)
        self._unsaved += lines
        if worked:
            self._carried.append(Notice("review-carried-over", cause))

    def _has_news(self, offer: Offer, theirs: History) -> bool:
        entry = merged_entry(self.history, theirs, self.placing(offer.shift_s), "", "")
        return bool(entry and entry.change)

    def _read(self, offers: Iterable[Offer]) -> list[tuple[Offer, History]]:
        read = []
        for offer in offers:
            try:
                found = read_contents(offer.path)
                read.append((offer, History(found.entries, offer.path)))
                if found.damaged and offer.path.parent == self.journal.path.parent:
                    cause = (
                        f"an earlier saved review is damaged, so check the decisions: {offer.path}"
                    )
                    self._carried.append(Notice("review-damaged", cause))
            except ReviewerError as error:
                cause = f"another review is not used: {without_name(str(error), offer.path)}"
                self._carried.append(Notice("review-unreadable", cause))
        return read
