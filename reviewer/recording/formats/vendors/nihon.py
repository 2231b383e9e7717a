"""Nihon Kohden: samples in `.EEG`, labels in `.21E`, notes in `.LOG`, the patient in `.PNT`.

The vendor publishes no specification. The offsets are those on which open readers agree.
"""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import accumulate
from pathlib import Path

from reviewer.recording.channels import Signal
from reviewer.recording.electrodes import parse_label
from reviewer.recording.formats.pauses import UNKNOWN_PAUSES, PausedTimeline
from reviewer.recording.formats.raw_file import RawFile, Reader
from reviewer.recording.formats.vendors.dates import parse_digits
from reviewer.recording.formats.vendors.nihon_companions import (
    SIGNATURE,
    Companions,
    read_companions,
)
from reviewer.recording.formats.vendors.samples import Description, Layout, binary_recording
from reviewer.recording.limits import MAX_CHANNELS, MAX_RATE_HZ
from reviewer.recording.recording import Recording, SignalKind
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice

_CONTROL_BLOCKS = 0x91  # their number, followed by their addresses
_EXTENSION = 0x3EE  # the address of the blocks that EEG-1200A adds
_ADDRESS_BYTES, _WIDE_ADDRESS_BYTES, _CHANNEL_BYTES = 20, 24, 10
_DC_INPUTS = frozenset((*range(42, 74), 76, 77))
_STEP_UV, _DC_STEP_UV = 3200 / 32_768, 12_002_900 / 32_768


@dataclass(frozen=True, slots=True)
class _Block:
    """The samples from one start of recording to the next stop."""

    start: datetime | None
    rate_hz: int
    inputs: tuple[int, ...]  # the amplifier's input for each channel
    offset: int
    count: int

    @property
    def frame_bytes(self) -> int:
        return 2 * (len(self.inputs) + 1)  # the last column holds trigger bits


def open_file(path: Path) -> Recording:
    file = RawFile(path)
    with file.reader() as reader:
        claimed = _Blocks(reader, file.size).read()
    blocks = [block for block in (_within(block, file.size) for block in claimed) if block.count]
    if not blocks:
        raise _refusal(path, "it holds no samples")
    first = blocks[0]
    if any((block.rate_hz, block.inputs) != (first.rate_hz, first.inputs) for block in blocks):
        raise _refusal(path, "its channels or rate change after a pause; export it as EDF+")
    firsts = list(accumulate((block.count for block in blocks), initial=0))
    placed = list(zip(firsts, blocks, strict=False))
    steps = [_DC_STEP_UV if number in _DC_INPUTS else _STEP_UV for number in first.inputs]
    offsets = [(sample, block.offset) for sample, block in placed]
    layout = Layout("<u2", steps, offsets, spare_columns=1, zero=32_768)
    readings = [
        (sample, (b.start - datetime.min).total_seconds()) for sample, b in placed if b.start
    ]
    described = _describe(path, first, read_companions(path))
    notices = list(described.notices)
    if len(blocks) > 1 and len(readings) < len(blocks):
        notices.append(UNKNOWN_PAUSES)
    if firsts[-1] < sum(block.count for block in claimed):
        notices.append(Notice("cut-short", "the file is cut short; its last part is missing"))
    timeline = PausedTimeline(float(first.rate_hz), firsts[-1], readings)
    return binary_recording(file, layout, timeline, replace(described, notices=notices))


def _describe(path: Path, first: _Block, companions: Companions) -> Description:
    signals = []
    for number in first.inputs:
        label = companions.labels.get(number) or f"Input {number + 1}"
        kind = SignalKind.OTHER if number in _DC_INPUTS and not parse_label(label).kind else None
        signals.append(Signal(label, float(first.rate_hz), "uV", kind))
    # The block has the clock of the first sample, unless the date was changed to hide it.
    start = companions.start or first.start
    if start and first.start and abs(first.start - start) < timedelta(days=1):
        start = first.start
    files, notes, notices = [path, *companions.files], companions.notes, companions.notices
    return Description(files, signals, start, notes, notices, companions.patient)


def _within(block: _Block, file_size: int) -> _Block:
    held = max(0, file_size - block.offset) // block.frame_bytes
    return replace(block, count=min(block.count, held))


def _refusal(path: Path, cause: str) -> ReviewerError:
    return ReviewerError(f"{path}: not a readable Nihon Kohden recording: {cause}")


class _Blocks:
    """Follows the file's addresses from the control blocks to the blocks of samples."""

    def __init__(self, reader: Reader, size: int) -> None:
        self._reader, self._size = reader, size

    def read(self) -> list[_Block]:
        device = self._reader.take(0, min(16, self._size))
        if not SIGNATURE.match(device):
            cause = "it starts like another format; BrainVision's .eeg needs its .vhdr beside it"
            raise _refusal(self._reader.path, cause if device else "the file is empty")
        addresses = [
            address
            for control in self._list(_CONTROL_BLOCKS)
            for address in self._list(control + 17)
        ]
        # Blocks beyond the end of a cut file stay as one empty block, which gives the warning.
        blocks = [self._block(address) for address in addresses if address + 39 <= self._size]
        if blocks and b"-1200" in device and (extension := self._number(_EXTENSION, 4)):
            addresses, blocks = self._extended(extension, stand_in=blocks[0])
        if blocks and len(blocks) < len(addresses):
            blocks.append(replace(blocks[-1], offset=self._size, count=1))
        return blocks

    def _block(self, address: int) -> _Block:
        rate_hz = self._number(address + 26, 2) & 0x3FFF
        tenths_s, channels = self._number(address + 28, 4), self._number(address + 38, 1)
        if not rate_hz or not channels:
            raise _refusal(self._reader.path, "a block gives no sampling rate or no channels")
        inputs, offset = self._inputs(address + 39, channels, 1)
        return _Block(self._clock(address + 20), rate_hz, inputs, offset, tenths_s * rate_hz // 10)

    def _extended(self, extension: int, stand_in: _Block) -> tuple[list[int], list[_Block]]:
        """EEG-1200A's own addresses and blocks. A block runs to whatever follows it in the file."""
        controls = self._wide_list(extension + 18, self._number(extension + 17, 1))
        addresses = [
            address
            for control in controls
            for address in self._wide_list(control + 20, self._number(control + 17, 2))
        ]
        blocks: list[_Block] = []
        for address in (address for address in addresses if address + 72 <= self._size):
            rate_hz = self._number(address + 40, 4) or stand_in.rate_hz
            channels = self._number(address + 68, 2)
            if not (address and 0 < channels <= MAX_CHANNELS and rate_hz <= MAX_RATE_HZ):
                raise _refusal(self._reader.path, "its EEG-1200A blocks are damaged")
            inputs, offset = self._inputs(address + 72, channels, 2)
            start = parse_digits(self._reader.take(address + 20, 14).decode("latin-1"))
            start = start or (None if blocks else stand_in.start)
            end = min(at for at in (*controls, *addresses, self._size) if at > address)
            block = _within(_Block(start, rate_hz, inputs, offset, self._size), end)
            if end == self._size:  # its stated length shows whether the file is cut short
                stated = self._number(address + 44, 4) * rate_hz // 10
                block = replace(block, count=max(block.count, stated))
            blocks.append(block)
        return addresses, blocks

    def _wide_list(self, address: int, count: int) -> list[int]:
        return [self._number(address + n * _WIDE_ADDRESS_BYTES, 8) for n in range(max(count, 1))]

    def _inputs(self, address: int, count: int, width: int) -> tuple[tuple[int, ...], int]:
        """A list of channels, and the address that follows it."""
        end = address + count * _CHANNEL_BYTES
        return tuple(self._number(at, width) for at in range(address, end, _CHANNEL_BYTES)), end

    def _list(self, address: int) -> list[int]:
        places = (address + 1 + n * _ADDRESS_BYTES for n in range(self._number(address, 1)))
        return list(filter(None, (self._number(place, 4) for place in places)))

    def _clock(self, address: int) -> datetime | None:
        digits = self._reader.take(address, 6).hex()  # year to second, in binary-coded decimal
        return parse_digits(("19" if digits >= "85" else "20") + digits)

    def _number(self, address: int, width: int) -> int:
        if address + width > self._size:
            raise _refusal(self._reader.path, "the file is cut short inside a header, or damaged")
        return int.from_bytes(self._reader.take(address, width), "little")
