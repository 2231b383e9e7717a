"""The failures that a user is expected to meet."""


class ReviewerError(Exception):
    """An expected failure. Its message is one line that names the file and the cause."""


class Cancelled(Exception):
    """Raised inside long work once its caller has asked it to stop."""


def from_os_error(subject: object, error: OSError) -> ReviewerError:
    """Word an operating-system failure on `subject`, usually a path, for the user."""
    return ReviewerError(f"{subject}: {error.strerror or error}")
