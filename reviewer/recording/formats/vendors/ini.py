"""The vendors' text files: `key=value` lines in `[sections]`, however they were saved."""

import re
from collections.abc import Iterator
from pathlib import Path

from reviewer.recording.formats.companions import companion, stated_file
from reviewer.recording.formats.raw_file import RawFile
from reviewer.recording.limits import MAX_CHANNELS, MAX_RATE_HZ
from reviewer.support.errors import ReviewerError
from reviewer.support.notices import Notice
from reviewer.support.text import (
    code_page_notice,
    counted,
    parse_number,
    printable,
    read_text_and_code_page,
)


class IniFile:
    """Sections and keys match in any case. Lines before the first section are in section ""."""

    def __init__(self, path: Path, format_name: str) -> None:
        self.path, self._format_name = path, format_name
        try:
            text, code_page = read_text_and_code_page(path)
        except ReviewerError as error:
            if isinstance(error.__cause__, OSError):
                raise
            raise self.refusal(str(error).removeprefix(f"{path}: ")) from error
        self.code_page_notice = code_page_notice(code_page)
        self._sections: dict[str, list[str]] = {"": (lines := [])}
        for line in map(str.strip, text.split("\n")):
            if heading := re.fullmatch(r"\[([^\[\]=]*)\]\s*(;.*)?", line):
                lines = self._sections.setdefault(_plain(heading[1]), [])
            elif line and not line.startswith((";", "#")):
                lines.append(line)

    def has(self, section: str) -> bool:
        return _plain(section) in self._sections

    def lines(self, section: str) -> list[str]:
        return self._sections.get(_plain(section), [])

    def items(self, section: str) -> Iterator[tuple[str, str]]:
        for line in self.lines(section):
            key, equals, value = line.partition("=")
            if equals:
                yield printable(key).strip(), _unquoted(value.strip())

    def text(self, section: str, key: str) -> str:
        """The value, or "" if there is none."""
        values = (value for name, value in self.items(section) if _plain(name) == _plain(key))
        return _unquoted(re.sub(r"\s+[;#]\s.*", "", next(values, "")))

    def number(self, section: str, key: str, least: float, most: float) -> float:
        """A value that the samples cannot be read without."""
        text = self.text(section, key)
        number = parse_number(text)
        if number is None or not least <= number <= most:
            raise self.refusal(f"{key} is {text[:20]!r}" if text else f"it gives no {key}")
        return number

    def rate_hz(self, section: str, key: str) -> float:
        return self.number(section, key, 1e-3, MAX_RATE_HZ)

    def channel_count(self, section: str, key: str) -> int:
        return int(self.number(section, key, 1, MAX_CHANNELS))

    def data_file(self, stated: str, *suffixes: str) -> tuple[RawFile, Notice | None]:
        """The file of samples, and a warning if the header names another one that exists too."""
        found, named = companion(self.path, stated, *suffixes), stated_file(self.path, stated)
        if found is None:
            name = re.split(r"[\\/]", stated)[-1] or self.path.stem + suffixes[0]
            raise self.refusal(f"its data file {printable(name)} is not in the same folder")
        if named is None or named.samefile(found):
            return RawFile(found), None
        cause = "the header names another data file; the one with the header's own name is used"
        return RawFile(found), Notice("other-data-file", cause)

    def refusal(self, cause: str) -> ReviewerError:
        return ReviewerError(f"{self.path}: not a readable {self._format_name} recording: {cause}")


def unread_notes(count: int) -> Notice | None:
    """The warning for notes that were found but not understood."""
    cause = f"{counted(count, 'note')} of the recording could not be read"
    return Notice("unread-notes", cause) if count else None


def _unquoted(value: str) -> str:
    return value[1:-1] if re.fullmatch('"[^"]*"', value) else value


def _plain(name: str) -> str:
    return "".join(name.split()).casefold()
