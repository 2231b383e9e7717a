"""Messages above the traces. They never take the focus, so paging goes on."""

from collections.abc import Callable
from enum import StrEnum

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QVBoxLayout, QWidget

from reviewer.gui.widgets import button, label, row, tooltip

Offer = tuple[str, Callable[[], object]]  # a button's text, and what it does

_MOST_SHOWN = 3
_MOST_LINES = 4
_MOST_CHARACTERS = 400


class Level(StrEnum):
    NOTE = "note"
    DONE = "done"
    ERROR = "error"


class Banner(QWidget):
    """The newest few messages, one for each topic, until the user dismisses them."""

    def __init__(self) -> None:
        super().__init__()
        self._messages: dict[str, _Message] = {}
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.setSpacing(0)
        self.setAccessibleName("Messages")

    @property
    def text(self) -> str:
        return "\n".join(message.text for message in self._messages.values())

    def say(
        self,
        topic: str,
        text: str,
        level: Level = Level.NOTE,
        offer: Offer | None = None,
    ) -> None:
        """Show `text` in place of the topic's last message, with a button for the `offer`."""
        self.dismiss(topic)
        if len(self._messages) >= _MOST_SHOWN:
            self.dismiss(
                min(self._messages, key=lambda old: self._messages[old].level is Level.ERROR)
            )
        self._messages[topic] = _Message(text, level, offer, lambda: self.dismiss(topic))
        self._layout.addWidget(self._messages[topic])
        self._messages[topic].show()

    def dismiss(self, topic: str) -> None:
        if message := self._messages.pop(topic, None):
            message.hide()
            message.deleteLater()

    def clear(self, *kept: str) -> None:
        for topic in self._messages.keys() - kept:
            self.dismiss(topic)


class _Message(QFrame):
    def __init__(
        self,
        text: str,
        level: Level,
        offer: Offer | None,
        dismiss: Callable[[], None],
    ) -> None:
        super().__init__()
        self.text = text
        self.level = level
        self.setProperty("message", level.value)
        words = label(_shortened(text), wrap=True)
        if words.text() != text:
            words.setToolTip(tooltip(text))
        words.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        words.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        close = button("×", dismiss, "quiet")
        close.setAccessibleName("Dismiss the message")
        layout = row(words, *([button(*offer, "link")] if offer else []), close)
        layout.setStretch(0, 1)
        layout.setContentsMargins(12, 2, 6, 2)
        self.setLayout(layout)


def _shortened(text: str) -> str:
    """Keep the first lines. A line's cause stands last, so it is the middle that is cut."""
    lines, half = text.splitlines(), _MOST_CHARACTERS // 2
    if len(lines) > _MOST_LINES + 1:
        lines[_MOST_LINES:] = [f"And {len(lines) - _MOST_LINES} more: point here to read them."]
    return "\n".join(
        f"{line[:half]}…{line[-half:]}" if len(line) > _MOST_CHARACTERS else line for line in lines
    )
