"""Where the records of an EDF+ file lie in time, found from a few of their time stamps."""

from bisect import bisect_left
from dataclasses import dataclass
from decimal import Decimal

from reviewer.recording.formats.edf.header import EdfHeader
from reviewer.recording.formats.edf.notes import read_stamp
from reviewer.recording.formats.raw_file import RawFile, Reader
from reviewer.recording.limits import check_duration
from reviewer.support.notices import Notice

# Some writers round their stamps, and some take them from a clock that jitters.
_TOLERANCE_S = Decimal("0.02")


@dataclass(frozen=True, slots=True)
class Run:
    """Records that follow each other without a gap."""

    first_record: int
    count: int
    start_s: Decimal  # from the first sample


@dataclass(frozen=True, slots=True)
class Timeline:
    origin_s: Decimal  # from the header's start time to the first sample
    runs: tuple[Run, ...]
    notices: tuple[Notice, ...] = ()


def read_timeline(file: RawFile, header: EdfHeader) -> Timeline:
    """Find the gaps. This costs a few small reads, and a few dozen more for each gap."""
    whole = (Run(0, header.record_count, Decimal(0)),) if header.record_count else ()
    check_duration(file.path, float(header.record_count * header.record_s))
    if not (header.note_signals and whole):
        untimed = header.discontinuous and whole
        cause = "the file is marked EDF+D but has no time stamps; it is read without gaps"
        return Timeline(Decimal(0), whole, (Notice("time-stamps", cause),) if untimed else ())
    with file.reader() as reader:
        delays = _Delays(reader, header)
        origin_s = delays.of(0)
        check_duration(file.path, float(abs(origin_s)))
        if not header.data_signals:  # a later first stamp is then only the first note's time
            return Timeline(origin_s if 0 <= origin_s < 1 else Decimal(0), ())
        # In a file that says it is continuous, only a jump of a second is believed.
        tolerance_s = min(_TOLERANCE_S, header.record_s / 2) if header.discontinuous else Decimal(1)
        if not header.discontinuous and delays.of(header.record_count - 1) - origin_s < tolerance_s:
            return Timeline(origin_s, whole)
        runs, overlaps = _find_runs(delays, header, tolerance_s)
    check_duration(file.path, float(runs[-1].start_s + runs[-1].count * header.record_s))
    odd = {
        "the file is marked continuous, but its time stamps show gaps; they are kept": (
            len(runs) > 1 and not header.discontinuous
        ),
        "some time stamps run backwards; those records are placed one after another": overlaps,
        "some records have no time stamp; each is placed after the one before": delays.missing,
    }
    notices = tuple(Notice("time-stamps", cause) for cause, found in odd.items() if found)
    return Timeline(origin_s, runs, notices)


class _Delays:
    """How much later than in a file without gaps each record starts."""

    def __init__(self, reader: Reader, header: EdfHeader) -> None:
        self._reader, self._header = reader, header
        self._known = {-1: Decimal(0)}
        self.missing = False

    def of(self, record: int) -> Decimal:
        earlier = record
        while earlier not in self._known:
            stamp = read_stamp(self._reader, self._header, earlier)
            if stamp is not None:
                self._known[earlier] = stamp - earlier * self._header.record_s
            elif self._header.discontinuous or record - earlier < 100:
                self.missing = True
                earlier -= 1
            else:  # a continuous file without stamps is not worth reading through
                self._known[earlier] = Decimal(0)
        self._known.update(dict.fromkeys(range(earlier, record + 1), self._known[earlier]))
        return self._known[record]

    def next_jump(self, first: int, tolerance_s: Decimal) -> int:
        """The first record after `first` whose delay differs, or else the record count."""
        count, delay = self._header.record_count, self.of(first)

        def jumped(record: int) -> bool:
            return abs(self.of(record) - delay) >= tolerance_s

        low, high = first, first + 1
        while high < count and not jumped(high):
            low, high = high, max(high + 1, min(count - 1, first + 8 * (high - first)))
        return bisect_left(range(count), True, low + 1, high, key=jumped)


def _find_runs(
    delays: _Delays, header: EdfHeader, tolerance_s: Decimal
) -> tuple[tuple[Run, ...], bool]:
    starts = [(0, Decimal(0))]  # each run's first record and delay
    record, overlaps = 0, False
    while (record := delays.next_jump(record, tolerance_s)) < header.record_count:
        delay = delays.of(record) - delays.of(0)
        if delay - starts[-1][1] >= tolerance_s:
            starts.append((record, delay))
        overlaps |= starts[-1][1] - delay >= tolerance_s
    stops = [first for first, _ in starts[1:]] + [header.record_count]
    runs = tuple(
        Run(first, stop - first, first * header.record_s + delay)
        for (first, delay), stop in zip(starts, stops, strict=True)
    )
    return runs, overlaps
