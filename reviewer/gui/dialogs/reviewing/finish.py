"""What is left to do, shown before the reader finishes a review."""

from PySide6.QtWidgets import QWidget

from reviewer.gui.dialogs.base import Dialog
from reviewer.gui.panels.event_words import findings, seen_in_words
from reviewer.gui.widgets import column, label
from reviewer.review.review import Review

_LAPSES = "You can still change anything. A changed verdict makes the review unfinished again."


class FinishDialog(Dialog):
    """With work left, Return cancels, so that a hurried key does not finish."""

    def __init__(self, parent: QWidget, review: Review) -> None:
        left = review.left
        super().__init__(parent, "Finish the review", "Finish &anyway" if left else "Finish")
        items = [
            label(f"Finish this review as {review.reviewer}?", "heading", wrap=True),
            label(f"{findings(review.progress)}.\n{seen_in_words(review.seen_share)}", wrap=True),
        ]
        if left:
            lines = "\n".join(f"• {line}" for line in left.lines())
            items.append(label(f"Left, and so stated in the report:\n{lines}", "warning", True))
        self.lay_out(column(*items, label(_LAPSES, "muted", wrap=True), spacing=10), width=480)
        if left.undecided or left.patient_events or left.unmarked or not left.analysed:
            self.default_to_cancel()
