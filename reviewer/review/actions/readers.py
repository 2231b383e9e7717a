"""Working with other readers: taking in their reviews, reading blind, and who is final."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from reviewer.recording.signature import MatchKind
from reviewer.review.actions.base import OpenReview, login_name
from reviewer.review.edits import NeedsConfirming
from reviewer.review.listing.readers import seizures_without_verdict
from reviewer.review.records import BlindReader, FinalReader, Finish, OwnMark, Record
from reviewer.review.rows import ReviewRow, row_key
from reviewer.review.sharing.finding import DOUBTS, Offer
from reviewer.review.sharing.merging import Placing, merged_entry
from reviewer.review.sharing.sending import Received, receive
from reviewer.review.storage.entries import Change, now
from reviewer.support.errors import ReviewerError
from reviewer.support.text import counted


class Readers(OpenReview):
    """The part of `Review` that concerns more than one reader."""

    @property
    def final_reader(self) -> str | None:
        """Whose verdict stands where readers differ."""
        return next(iter(self.readers), None)

    def set_final_reader(self, name: str) -> None:
        if name not in self.readers:
            raise ReviewerError(f"{name} has given no verdict in this review")
        final = FinalReader(name, now(), chosen=True)
        outcome = f"The verdicts of {name} are final."
        self._act("choose the final reader", Change(records={final.key: final}), outcome)

    def set_blind(self, blind: bool) -> None:
        """Hide or show the other readers' rows. The audit trail notes both."""
        if blind != self.blind:
            reader, verb = BlindReader(self.reviewer), "hide" if blind else "show"
            change = Change(records={reader.key: reader if blind else None})
            outcome = f"The other readers' verdicts are {'hidden' if blind else 'shown'}."
            self._act(f"{verb} the others' verdicts", change, outcome)

    def rename_reader(self, name: str) -> None:
        """Go on under another name, and take one's verdicts, marks and signature along."""
        old, name = self.reviewer, name or login_name()
        rows: dict[str, ReviewRow | None] = {}
        for key, row in self._history.rows.items():
            if row.by == old:
                renamed = replace(row, by=name)
                if name != old and row_key(renamed) in self._history.rows:
                    raise ReviewerError(f"{name} has decided the same events, as another reader")
                rows |= {key: None, row_key(renamed): renamed}
        records: dict[str, Record | None] = {}
        for key, record in self._history.records.items():
            if (changed := _renamed(record, old, name)) != record:
                records |= {key: None, changed.key: changed}
        if name != old and (rows or records):
            change = Change(rows, records=records)
            self._act(f"rename {old} to {name}", change, f"{old} is now {name}.")
        self.reviewer = name

    @property
    def offers(self) -> tuple[Offer, ...]:
        """Other reviews that the reader may want to import."""
        return self._store.offers

    def import_review(self, path: Path, confirmed: bool = False) -> str:
        """Take in a `.review` file as one step, and say what came of it.

        Raises `NeedsConfirming` if the recording has changed since that review was made.
        """
        received = receive(path, self.recording)
        if not received.match.sure:
            doubt = self._doubt(path, received)
            if not confirmed:
                raise NeedsConfirming(f"{path.name}: {doubt}. Import it all the same?")
        self._become_writer()
        placing = self._store.placing(received.match.shift_s)
        entry = merged_entry(self._history, received.history, placing, self.reviewer, _IMPORT)
        if entry:
            self._commit(replace(entry, detectors=entry.detectors or self._detectors.listed), "")
        outcome = self._imported(entry.change if entry else Change())
        self.last_change = " ".join((*outcome, *_left_out(received, placing)))
        return self.last_change

    def _doubt(self, path: Path, received: Received) -> str:
        """Why a review may not fit this recording. One that has no claim to it is refused."""
        if received.match.kind is MatchKind.OTHER:
            if received.namesake:
                return "it names only the recording's file, so it may be another patient's"
            if not any(offer.path.resolve() == path.resolve() for offer in self.offers):
                raise ReviewerError(f"{path}: this is the review of another recording")
        return DOUBTS[received.match.kind]

    def _imported(self, change: Change) -> Iterator[str]:
        if not change:
            yield "That review holds nothing that this one lacks."
            return
        decided = [row for row in change.rows.values() if row and row.decided]
        names = " and ".join(dict.fromkeys(row.by for row in decided))
        yield f"Imported {counted(len(decided), 'verdict')}{f' by {names}' if names else ''}."
        if names == self.reviewer:  # as when two people use one login
            yield "That is your name too. A second reader must first set their own, in the window."
        if len(self.readers) > 1 and not self.blind:
            final = self.readers[0]
            disputes = counted(sum(row.disputed for row in self._all), "disagreement")
            yield f"{disputes}; the verdicts of {final} are final."
            if lacking := seizures_without_verdict(self._all, final):
                yield f"Without a verdict by {final}: {counted(len(lacking), 'accepted seizure')}."


_IMPORT = "import a review"


def _left_out(received: Received, placing: Placing) -> Iterator[str]:
    rows = received.history.rows.values()
    if outside := sum(row.decided and placing.row(row) is None for row in rows):
        yield f"Left out, as outside this recording: {counted(outside, 'verdict')}."
    if received.damaged:
        yield f"Its {counted(received.damaged, 'damaged line')} could not be read."


def _renamed(record: Record, old: str, new: str) -> Record:
    if isinstance(record, OwnMark | Finish) and record.by == old:
        return replace(record, by=new)
    if isinstance(record, FinalReader | BlindReader) and record.name == old:
        return replace(record, name=new)
    return record
