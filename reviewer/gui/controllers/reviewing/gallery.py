"""Deciding many events at a glance, in the gallery."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from reviewer.gui.commands import Needs
from reviewer.gui.controllers.base import Controller
from reviewer.gui.controllers.viewing.montages import Montages
from reviewer.gui.theme import theme_named
from reviewer.recording.montage.artefacts import LABEL, with_artefacts_reduced
from reviewer.recording.montage.derivation import Derivation
from reviewer.recording.montage.page import ecg_uv_per_mm
from reviewer.recording.recording import SignalKind
from reviewer.review.rows import ReviewRow, Status, reach
from reviewer.support.errors import ReviewerError
from reviewer.support.job import Job
from reviewer.support.log import explain_failure
from reviewer.support.text import counted

if TYPE_CHECKING:
    from reviewer.features.likeness import Descriptions, Place
    from reviewer.gui.dialogs.gallery import GalleryDialog
    from reviewer.gui.gallery.excerpt import Look

_VERBS = {
    Status.ACCEPTED: "Accepted",
    Status.REJECTED: "Rejected",
    Status.UNSURE: "Unsure of",
    Status.UNDECIDED: "Cleared",
}
_QUICKLY_DESCRIBED = 100  # events
_MOST_TRACES = 72  # more are solid ink in a tile, even one as high as a small screen


class Gallery(Controller):
    def __init__(self, montages: Montages, go_to: Callable[[ReviewRow], object]) -> None:
        super().__init__(montages.shell, montages.session, montages.station)
        self._montages, self._go_to = montages, go_to
        self._opened_id = ""  # the event that was last opened from the gallery
        self._steps: list[list[int]] = []  # the items of each decision that can be undone
        self._descriptions: Descriptions | None = None
        self.session.closing.connect(self._forget)
        self.worker = self.shell.worker("Sorting the gallery")
        self._preparer = self.shell.quiet_worker("Preparing the gallery")
        self.menus.bind(gallery=self._sort)

    def prepare(self) -> None:
        """Describe a long list's events in the background, so that the gallery opens at once."""
        if self.session.level < Needs.REVIEW:
            return
        spans, derivations = [reach(row) for row in self._rows()], self._shown()
        if len(spans) > _QUICKLY_DESCRIBED and 0 < len(derivations) <= _MOST_TRACES:
            work = partial(self._descriptions_for(derivations).of, spans)
            self._preparer.start(work, lambda described: None)

    def _rows(self) -> list[ReviewRow]:
        # A patient event is judged by the minute before it, which no excerpt shows.
        return [row for row in self.session.review.all_rows if not row.is_patient_event]

    def _sort(self) -> None:
        from reviewer.features.likeness import arrange

        rows = self._rows()
        undecided = [row for row in rows if not row.decided]
        accepted = [row for row in rows if row.status is Status.ACCEPTED]
        derivations = self._shown()
        if not undecided or not derivations:
            self.shell.status.tell("The gallery shows undecided events, and there are none.")
            return
        if len(derivations) > _MOST_TRACES:
            advice = "Hide some (B), or choose another montage."
            self.shell.banner.say(
                "gallery", f"The gallery has room for {_MOST_TRACES} traces. {advice}"
            )
            return
        self.shell.banner.dismiss("gallery")
        self._preparer.cancel()
        descriptions = self._descriptions_for(derivations)

        def work(job: Job) -> list["Place"]:
            spans = [reach(row) for row in (*undecided, *accepted)]
            described = descriptions.of(spans, job)
            # An expert's mark outranks every detection.
            confidence = [1.0 if row.marks else row.confidence or 0.0 for row in undecided]
            return arrange(described[: len(undecided)], described[len(undecided) :], confidence)

        self.worker.start(work, partial(self._open, undecided))

    def _descriptions_for(self, derivations: tuple[Derivation, ...]) -> "Descriptions":
        """Kept between openings, since a reader goes to and fro between gallery and page."""
        from reviewer.features.likeness import Descriptions

        kept, recording = self._descriptions, self.session.recording
        if not kept or kept.recording is not recording or kept.derivations != derivations:
            self._descriptions = kept = Descriptions(recording, derivations)
        return kept

    def _forget(self) -> None:
        self._descriptions = None

    def _open(self, rows: Sequence[ReviewRow], places: Sequence["Place"]) -> None:
        from reviewer.gui.dialogs.gallery import GalleryDialog
        from reviewer.gui.gallery.grid import Item

        sizes = Counter(place.group for place in places)
        items = [
            Item(rows[place.index], _group_words(place, sizes[place.group])) for place in places
        ]
        current = next((n for n, item in enumerate(items) if item.row.id == self._opened_id), 0)
        self.menus["auto_page"].setChecked(False)
        self._steps = []
        dialog = GalleryDialog(self.shell.window, self.menus, self._look(), items, current)
        dialog.decided.connect(lambda status: self._attempt(dialog, self._decide, status))
        dialog.undone.connect(lambda: self._attempt(dialog, self._undo))
        dialog.reduction_toggled.connect(partial(self._toggle_reduction, dialog))
        dialog.chosen.connect(self._show_page)
        dialog.open()

    def _shown(self) -> tuple[Derivation, ...]:
        every = self._montages.current.derivations
        return tuple(trace for trace in every if trace.label not in self.traces.hidden) or every

    def _look(self) -> "Look":
        from reviewer.gui.gallery.excerpt import Look

        montage, filters, shown = self._montages.current, self.traces.display.filters, self._shown()
        recording, reduced = self.session.recording, self.traces.reduces_artefacts
        hidden = len(montage.derivations) - len(shown) + len(montage.left_out)
        cautions = LABEL if reduced else "", f"{hidden} hidden" if hidden else ""
        leads = (trace for trace in shown if trace.kind is SignalKind.ECG)
        return Look(
            recording=with_artefacts_reduced(recording) if reduced else recording,
            derivations=shown,
            filters=filters,
            theme=theme_named(self.settings.now.theme),
            clock=self.clock,
            caption=f"{montage.name}, {filters}",
            caution=" · ".join(filter(None, cautions)),
            ecg_uv_per_row={lead: ecg_uv_per_mm(recording, lead, row_mm=1) for lead in leads},
            pauses=self.traces.pauses,
        )

    def _toggle_reduction(self, dialog: "GalleryDialog") -> None:
        self.menus["reduce_artefacts"].trigger()
        dialog.set_look(look := self._look())
        dialog.grid.set_look(look)

    def _attempt(self, dialog: "GalleryDialog", action: Callable[..., str], *more: object) -> None:
        try:
            words = action(dialog, *more)
        except (ReviewerError, OSError) as error:
            words = f"Nothing was changed: {explain_failure(error)}"
        self.session.refresh()
        dialog.message.setText(words)

    def _decide(self, dialog: "GalleryDialog", status: Status) -> str:
        grid, review = dialog.grid, self.session.review
        chosen = grid.chosen
        if not all(tile.shown for tile in chosen.values()):
            raise ReviewerError("only an event whose EEG is shown can be decided")
        if not chosen:
            return "Nothing was changed: no event on this screen is left to select."
        current = [self._unchanged(tile.row) for tile in chosen.values()]
        if all(row.status is status for row in current):
            return "Nothing was changed: it is so already."
        review.decide_many([row.id for row in current], status)
        self._steps.append(list(chosen))
        self._update(dialog, list(chosen))
        if status is not Status.UNDECIDED:
            grid.go_to_undecided()
        return f"{_VERBS[status]} {counted(len(chosen), 'event')}."

    def _unchanged(self, shown: ReviewRow) -> ReviewRow:
        """The row as the review has it now. A running detection may have moved it."""
        row = self.session.review.follow(shown)
        if row is None or (reach(row), row.status) != (reach(shown), shown.status):
            raise ReviewerError("this event has changed; close the gallery and open it again")
        return row

    def _undo(self, dialog: "GalleryDialog") -> str:
        if not self._steps:
            return "Nothing has been decided since the gallery opened."
        self.session.review.undo()
        indices = self._steps.pop()
        self._update(dialog, indices)
        dialog.grid.go_to(indices[0])
        return f"Undone for {counted(len(indices), 'event')}."

    def _update(self, dialog: "GalleryDialog", indices: Sequence[int]) -> None:
        for index in indices:
            if row := self.session.review.follow(dialog.grid.items[index].row):
                dialog.grid.update_row(index, row)
        dialog.grid.clear_selection()

    def _show_page(self, shown: ReviewRow) -> None:
        if row := self.session.review.follow(shown):
            self._opened_id = row.id
            self._go_to(row)


def _group_words(place: "Place", size: int) -> str:
    if place.like_accepted:
        return "Like an accepted seizure"
    return f"Group {place.group + 1}: {size:,} alike" if size > 1 else f"Group {place.group + 1}"
