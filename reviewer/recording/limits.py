"""The largest input that is accepted. Beyond these a file is far likelier damaged than real."""

from reviewer.support.errors import ReviewerError

MAX_DAYS = 366
MAX_DURATION_S = MAX_DAYS * 86_400
MAX_RATE_HZ = 1_000_000
MAX_CHANNELS = 9_999
MAX_NOTES = 1_000_000


def check_duration(subject: object, duration_s: float) -> None:
    if not duration_s <= MAX_DURATION_S:
        raise ReviewerError(f"{subject}: it claims to last longer than the limit, {MAX_DAYS} days")


def check_note_count(subject: object, count: int) -> None:
    if count > MAX_NOTES:
        raise ReviewerError(f"{subject}: it has more annotations than the limit, {MAX_NOTES:,}")
