"""A recording whose reads go through a function, which may watch or change the samples."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields

from reviewer.recording.recording import Recording, Segment
from reviewer.support.arrays import Floats

Reader = Callable[[Sequence[int], Segment, int, int], Floats]


@dataclass(frozen=True, slots=True)
class _Intercepted(Recording):
    reader: Reader = field(kw_only=True, repr=False)

    def read(self, channels: Sequence[int], segment: Segment, first: int, stop: int) -> Floats:
        return self.reader(channels, segment, first, stop)


def intercepted(recording: Recording, reader: Reader) -> Recording:
    """The same recording, with `reader` in place of `Recording.read`."""
    names = (column.name for column in fields(Recording) if column.init)
    return _Intercepted(**{name: getattr(recording, name) for name in names}, reader=reader)
