"""The bad channels that a BIDS data set lists in `_channels.tsv`."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from reviewer.recording.channels import listed
from reviewer.recording.electrodes import parse_label
from reviewer.recording.recording import Channel, Recording
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice
from reviewer.support.text import read_table

_SUFFIX = "channels.tsv"
_LEVELS = 4  # the folders of the data type, the session, the subject and the data set


def with_bids_status(recording: Recording) -> Recording:
    """Leave out the channels whose `status` is `bad`, and say so."""
    table = recording.path and _find_table(recording.path)
    if not table:
        return recording
    try:
        names = _bad_names(table)
    except ReviewerError:
        names = []
        notices = [
            Notice("bad-channels", "its _channels.tsv is unreadable, so bad channels stay in")
        ]
    else:
        notices = []
    found = {name: _named(recording.channels, name) for name in names}
    bad = {channel.index: channel.label for channels in found.values() for channel in channels}
    if bad:
        cause = (
            f"channels marked as bad in its _channels.tsv are left out: {listed([*bad.values()])}"
        )
        notices.append(Notice("bad-channels", cause))
    if unknown := [name for name in names if not found[name]]:
        cause = f"its _channels.tsv marks channels as bad that it does not have: {listed(unknown)}"
        notices.append(Notice("bad-channels", cause))
    channels = tuple(
        replace(channel, usable=False) if channel.index in bad else channel
        for channel in recording.channels
    )
    files = (*recording.files, table)
    return replace(
        recording, channels=channels, notices=(*recording.notices, *notices), files=files
    )


def _find_table(path: Path) -> Path | None:
    """The nearest table whose entities, such as `sub-01`, are all among the recording's."""
    *entities, modality = path.name.partition(".")[0].split("_")
    if modality.lower() not in ("eeg", "ieeg") or not entities:
        return None
    with suppress(OSError):
        if (own := path.with_name("_".join((*entities, _SUFFIX)))).is_file():
            return own
        for folder in path.parents[:_LEVELS]:
            tables = {
                table: set(table.name.split("_")[:-1]) for table in folder.glob(f"*{_SUFFIX}")
            }
            if fitting := [table for table, names in tables.items() if names <= set(entities)]:
                return max(fitting, key=lambda table: len(tables[table]))
            if not folder.name.startswith((modality, "ses-", "sub-")):
                break
    return None


def _bad_names(table: Path) -> list[str]:
    rows = read_table(table)
    for number, row in enumerate(rows):
        headings = [cell.lower() for cell in row]
        if "name" in headings:
            records = (dict(zip(headings, cells, strict=False)) for cells in rows[number + 1 :])
            return [r.get("name", "") for r in records if r.get("status", "").lower() == "bad"]
    raise ReviewerError(f"{table}: it has no column of names")


def _named(channels: tuple[Channel, ...], name: str) -> list[Channel]:
    """The channels with this label, or failing that with this electrode in another spelling."""
    if exact := [channel for channel in channels if channel.label.casefold() == name.casefold()]:
        return exact
    label = parse_label(name)
    place = label.electrode, label.reference
    return [c for c in channels if label.electrode and (c.electrode, c.reference) == place]
