"""Warnings as records. They hold no file name, and are worded where they are shown."""

from dataclasses import dataclass, replace


@dataclass(frozen=True, slots=True)
class Notice:
    """Something odd that did not stop the work.

    `code` names the kind, for programs and the log. `cause` says it to the user, in lower case and
    without a full stop. Neither names the recording, so a stored notice stays true of a renamed
    copy. `subject` is added on the way to the screen, and is never stored.
    """

    code: str
    cause: str
    subject: str = ""

    def __str__(self) -> str:
        return f"{self.subject}: {self.cause}" if self.subject else self.cause

    @property
    def sentence(self) -> str:
        """The notice with a capital and a full stop, to stand by itself."""
        text = str(self) if self.subject else self.cause[:1].upper() + self.cause[1:]
        return text if text.endswith((".", "?")) else f"{text}."

    def about(self, subject: object) -> "Notice":
        """The same notice, naming `subject`, usually a path, unless it names one already."""
        return self if self.subject or not subject else replace(self, subject=str(subject))
