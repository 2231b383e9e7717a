"""Text and tables as people save them: any encoding, line ending, separator or decimal mark."""

import codecs
import csv
import io
import math
import re
import stat
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from reviewer.support.code_pages import CODE_PAGES, WESTERN
from reviewer.support.code_pages import guess_code_page as guess_code_page
from reviewer.support.errors import ReviewerError, from_os_error
from reviewer.support.notices import Notice

MAX_TEXT_BYTES = 64 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_SEPARATORS = "\t;,|"
_PLAIN_NUMBER = re.compile(r"[0-9]{1,15}(\.[0-9]*)?")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[+-]?\d{1,3}([ ',.])\d{3}(\1\d{3})*(?!\1)[.,]\d+|\d{1,3}([ ']\d{3})+")


def decode_field(content: bytes, code_page: str | None = None) -> str:
    """Decode one text: as UTF-8 if it is valid, else in `code_page`, which by default is guessed.

    A guess from one short text is poor, so pass what `guess_code_page` makes of the whole file.
    """
    try:
        return content.decode()
    except UnicodeDecodeError:
        code_page = code_page or guess_code_page([content])
    if code_page in ("utf-8", WESTERN):  # the two get mixed when a file is edited twice
        return content.decode(errors="surrogateescape").translate(_STRAY_BYTES)
    return content.decode(code_page, "replace")


def code_page_notice(code_page: str) -> Notice | None:
    """The warning that a code page was guessed, unless it is UTF-8 or the Western one."""
    if code_page in ("utf-8", WESTERN):
        return None
    cause = "its text is not UTF-8, and fits no known code page, so it may be garbled"
    if name := CODE_PAGES.get(code_page):
        cause = f"its text is not UTF-8, and is read in the {name} code page ({code_page})"
    return Notice("code-page", cause)


def decode_text(content: bytes) -> str:
    """Decode a whole file, with `\\n` line ends and no byte-order mark."""
    return _decode_file(content)[0]


def read_bytes(path: Path, most: int = MAX_TEXT_BYTES) -> bytes:
    """A small file's content; one larger than `most` bytes is refused unread."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise ReviewerError(f"{path}: this is not a file")
        if status.st_size > most:
            raise ReviewerError(f"{path}: the file is larger than the limit, {most // 2**20} MB")
        return path.read_bytes()
    except OSError as error:
        raise from_os_error(path, error) from error


def read_text(path: Path) -> str:
    return read_text_and_code_page(path)[0]


def read_text_and_code_page(path: Path) -> tuple[str, str]:
    """A text file's content, and the code page that was guessed; `utf-8` for any Unicode."""
    text, code_page = _decode_file(read_bytes(path))
    # Fixed-width exports pad with NULs, but have none of the other bytes that binary files have.
    if "\0" in text and re.search("[\1-\6]", text):
        raise ReviewerError(f"{path}: this is not a text file")
    return text.replace("\0", ""), code_page


def read_table(path: Path) -> list[list[str]]:
    """The rows of a delimited file; see `split_table`."""
    return split_table(read_text(path), path)


def split_table(text: str, subject: object) -> list[list[str]]:
    """Rows of trimmed cells, without blank rows and `#` lines. Errors name `subject`."""
    lines = [line for line in text.split("\n") if not _is_comment(line)]
    filled = [line for line in lines[:1000] if line.strip()]
    if filled and (hint := re.fullmatch(r'"?sep=(.)"?', filled[0].strip(" "))):  # Excel's
        lines.remove(filled[0])
        separator = hint[1]
    else:
        separator = _separator(filled[:50])
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=separator, skipinitialspace=True)
    try:
        rows = [[cell.strip() for cell in row] for row in reader]
    except csv.Error as error:
        raise ReviewerError(f"{subject}: not a readable table: {error}") from error
    if _has_open_quote(lines, rows):  # an inch mark, which must not swallow the rows after it
        rows = [[cell.strip() for cell in line.split(separator)] for line in lines]
    return [row for row in rows if any(row)]


def parse_number(text: str) -> float | None:
    """A finite number with a decimal point or comma, or None."""
    if _PLAIN_NUMBER.fullmatch(text):
        return float(text)
    text = unicodedata.normalize("NFKC", text).strip().replace("−", "-")
    if _GROUPED.fullmatch(text):
        text = text.replace(re.sub(r"[\d+-]", "", text)[0], "")
    text = text.replace(",", ".")
    return float(text) if _NUMBER.fullmatch(text) and math.isfinite(float(text)) else None


def counted(count: int, noun: str, plural: str = "") -> str:
    """A count with its noun: `1 seizure`, `1,200 seizures`. Give `plural` if it is irregular."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def printable(text: str) -> str:
    """`text` on one line, without the control characters that terminals and EDF act on."""
    if text.isprintable():
        return text
    hidden = ("Cc", "Cs", "Zl", "Zp")
    return "".join(" " if unicodedata.category(letter) in hidden else letter for letter in text)


def inert_cell(text: str) -> str:
    """`text` as a cell that no spreadsheet will run, not even one that splits at semicolons."""
    return re.sub(r"""(^|;)(?=[\s"]*[=+\-@])""", r"\1'", printable(text))


def plain_cell(cell: str) -> str:
    """The text that `inert_cell` was given."""
    return re.sub(r"""(^|;)'(?=[\s"]*[=+\-@])""", r"\1", cell)


def _decode_file(content: bytes) -> tuple[str, str]:
    head, code_page = content[:200], "utf-8"
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding:
        text = content.decode(encoding, "replace")
    else:
        content = content.removeprefix(codecs.BOM_UTF8)
        code_page = guess_code_page([content])
        text = decode_field(content, code_page)
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n")
    return text.replace("\r", "\n").rstrip("\x1a"), code_page


def _is_comment(line: str) -> bool:
    # A first cell may be the heading "#", a number such as "#1", or a spreadsheet's "#REF!".
    cell = r'(\d*|#+|[A-Z/0]+[!?]|N/A)"?[\t;,|]+\s*"?[\w+-]'
    return "#" in line and bool(re.match(rf'\s*"?#(?!{cell})', line))


def _separator(lines: Sequence[str]) -> str:
    """The one that splits the most lines; a comma comes late, as it may be the decimal mark."""
    bare = [re.sub(r'"[^"]*"', "_", line) for line in lines]
    counts = {mark: sum(mark in line.strip(" \t") for line in bare) for mark in _SEPARATORS}
    best = max(counts, key=lambda mark: counts[mark])
    return best if counts[best] else " "


def _has_open_quote(lines: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    swallowed = any("\n" in cell for row in rows for cell in row)
    return swallowed and sum(line.count('"') for line in lines) % 2 == 1
