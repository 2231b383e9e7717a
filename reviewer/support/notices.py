"""Warnings as records. They hold no file name, and are worded where they are shown."""

from typing import Self


class Notice(str):
    """Something odd that did not stop the work.

    `code` names the kind, for programs and the log. `cause` says it to the user, in lower case and
    without a full stop. Neither names the recording, so a stored notice stays true of a renamed
    copy. `subject` is added on the way to the screen, and is never stored.
    """

    code: str
    cause: str
    subject: str

    def __new__(cls, code: str, cause: str, subject: str = "") -> Self:
        notice = super().__new__(cls, f"{subject}: {cause}" if subject else cause)
        notice.code, notice.cause, notice.subject = code, cause, subject
        return notice

    def __reduce__(self) -> tuple[type[Self], tuple[str, str, str]]:
        return type(self), (self.code, self.cause, self.subject)

    def about(self, subject: object) -> "Notice":
        """The same notice, naming `subject`, usually a path, unless it names one already."""
        return self if self.subject or not subject else Notice(self.code, self.cause, str(subject))


def as_notice(warning: str) -> Notice:
    return warning if isinstance(warning, Notice) else Notice("other", warning)
