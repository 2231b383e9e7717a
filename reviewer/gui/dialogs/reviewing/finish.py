"""What is left to do, shown before the reader finishes a review."""

from PySide6.QtWidgets import QWidget

from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.panels.event_words import findings, seen_in_words
from reviewer.gui.widgets import column, label
from reviewer.review.review import Review

_LAPSES = "You can still change anything. A changed verdict makes the review unfinished again."
_CONTINUES = "This recording seems to continue in files that are not joined to it (Ctrl+J)."


class FinishDialog(Dialog):
    """With work left, Return cancels, so that a hurried key does not finish."""

    def __init__(self, parent: QWidget, review: Review, continues: bool) -> None:
        left = review.left
        pending = continues or left.undecided or left.patient_events or left.unmarked
        pending = pending or not left.analysed
        super().__init__(parent, "Finish the review", "Finish &anyway" if pending else "Finish")
        found = findings(len(review.seizures), review.progress)
        items = [
            label(f"Finish this review as {review.reviewer}?", "heading", wrap=True),
            label(f"{found}.\n{seen_in_words(review.seen_share)}", wrap=True),
        ]
        if left:
            lines = "\n".join(f"• {line}" for line in left.lines())
            items.append(label(f"Left, and so stated in the report:\n{lines}", "warning", True))
        if continues:
            items.append(label(_CONTINUES, "warning", wrap=True))
        self.lay_out(column(*items, label(_LAPSES, "muted", wrap=True), spacing=10), width=480)
        if pending:
            self.default_to_cancel()
