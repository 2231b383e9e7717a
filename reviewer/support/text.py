"""Text and tables as people save them: any encoding, line ending, separator or decimal mark."""
# ruff: noqa: RUF001

import codecs
import csv
import io
import locale
import math
import re
import stat
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import filterfalse, islice
from pathlib import Path

from reviewer.support.errors import ReviewerError, from_os_error
from reviewer.support.notices import Notice

MAX_TEXT_BYTES = 64 * 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = "cp1252"
_CODE_PAGES = {
    "cp1252": "Western",
    "cp1254": "Turkish",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp932": "Japanese",
    "gbk": "Chinese",
    "cp949": "Korean",
    "cp950": "traditional Chinese",
}
# The letters beyond ASCII, by language. A reading whose letters fit no one language is wrong.
_LETTERS = {
    "cp1252": ("äöüßé", "àâæçéèêëîïôœùû", "áéíóúüñ", "áâãàçéêíóôõú", "àèéìòù", "åäöæøé"),
    "cp1254": ("çğıöşüâî",),
    "cp1250": ("ąćęłńóśźż", "áäčďéěíľňóôřšťúůýž", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1251": ("оаеиіпрнтсулвкдгмяызьбчйхжшюцщэфъёїєґ",),
    "cp1253": ("αοιεητνσςκρπμλυίάέήόύώωγδχθφβξζψϊϋΐ",),
}
# The letters of everyday EEG notes, and the range of codes that holds the frequent letters.
_EVERYDAY_LETTERS = {
    "cp932": (
        "咳発作開閉眼覚醒睡眠始終了痙攣刺激過呼吸体動患者記録左右意識",
        b"\x88\x9f",
        b"\x98\x72",
    ),
    "gbk": (
        "咳吃饭癫痫发作睁闭眼清醒睡眠始结束抽搐惊厥刺激患者事件左右意识翻身",
        b"\xb0\xa1",
        b"\xd7\xf9",
    ),
    "cp949": ("호흡발작경련시종료끝눈뜸감음수면각성환자움직임좌우의식", b"\xb0\xa1", b"\xc8\xfe"),
    "cp950": (
        "癲癇發作睜閉眼清醒睡眠開始結束抽搐刺激患者事件左右意識翻身",
        b"\xa4\x40",
        b"\xc6\x7e",
    ),
}
_PUNCTUATION = "µ°±²³½¼×«»„“”‘’–—…·•€£§®©™¿¡ºª№\xa0"
_GUESS_FIELDS, _GUESS_BYTES = 200, 4096
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_SEPARATORS = "\t;,|"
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
    if code_page in ("utf-8", _WESTERN):  # the two get mixed when a file is edited twice
        return content.decode(errors="surrogateescape").translate(_STRAY_BYTES)
    return content.decode(code_page, "replace")


def guess_code_page(fields: Iterable[bytes]) -> str:
    """The Windows code page in which a file's texts make most sense; `utf-8` if all are that."""
    samples = list(islice(dict.fromkeys(filterfalse(_is_utf8, fields)), _GUESS_FIELDS))
    if not samples:
        return "utf-8"
    mixed = b" ".join(samples)[: 2**20].decode(errors="replace")
    if len(re.findall(r"[^\0-\x7f\ufffd]", mixed)) > 3 * mixed.count("\ufffd"):
        return _WESTERN  # UTF-8 with a stray byte
    samples = [_first_foreign_lines(sample) for sample in samples]
    # Where the texts cannot decide, the machine's own code page is the best bet.
    local = locale.getencoding().replace("cp936", "gbk")
    candidates = sorted(_CODE_PAGES, key=lambda name: (name != _WESTERN, name != local))
    scores = {name: _plausibility(samples, name) for name in candidates}
    best = max(scores, key=lambda name: scores[name])
    return best if scores[best] > 0 else _WESTERN


def code_page_notice(code_page: str) -> Notice | None:
    """The warning that a code page was guessed, unless it is UTF-8 or the Western one."""
    if code_page in ("utf-8", _WESTERN):
        return None
    name = _CODE_PAGES.get(code_page, "another")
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


def _is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeDecodeError:
        return False
    return True


def _first_foreign_lines(content: bytes) -> bytes:
    lines = dict.fromkeys(filterfalse(_is_utf8, content.splitlines()))
    return b"\n".join(islice(lines, _GUESS_FIELDS))[:_GUESS_BYTES]


def _plausibility(samples: Sequence[bytes], code_page: str) -> float:
    """Score a reading: each byte above ASCII gains for an everyday letter, or loses for a rare one.

    charset-normalizer's own detection needs longer texts than notes are; its letter tables serve.
    """
    # A field of fixed width may end in the middle of a letter, which is no evidence.
    decoders = (codecs.getincrementaldecoder(code_page)("replace") for _ in samples)
    text = "\n".join(
        decoder.decode(sample) for decoder, sample in zip(decoders, samples, strict=True)
    )
    if code_page in _EVERYDAY_LETTERS:
        return _east_asian_score(text, code_page)
    words = [word for word in re.findall(r"[\w\x80-\uffff]+", text) if not word.isascii()]
    return max(sum(_word_score(word, letters) for word in words) for letters in _LETTERS[code_page])


def _word_score(word: str, letters: str) -> float:
    opening, word = word[0], word.strip(_PUNCTUATION).replace("’", "").replace("°", "")
    foreign = [letter for letter in word.replace("İ", "ı").lower() if not letter.isascii()]
    if not foreign:  # µV and 38°C, but not the £ukasz that Łukasz reads as
        return 2.0 if len(word) < 4 or opening in "¿¡" else 1.0
    latin_share = sum(letter.isascii() and letter.isalpha() for letter in word) / len(word)
    # Accents stand among plain letters; Cyrillic and Greek words have none of those.
    fits = not latin_share if letters[0] > "ͯ" else latin_share > 0 or len(word) == 1
    cased = word.islower() or word.isupper() or word.istitle()
    if not (fits and cased and all(letter in letters for letter in foreign)):
        return -len(foreign)
    if latin_share or len(word) == 1:
        return 1.5 * len(foreign) if latin_share else 1.0
    # These alphabets are listed by frequency, vowels leading.
    score = sum(1.4 - 1.3 * letters.index(letter) / len(letters) for letter in foreign)
    return score * (0.75 if word.isupper() else 1)  # Chinese and Korean read as capitals


def _east_asian_score(text: str, code_page: str) -> float:
    from charset_normalizer import constant

    everyday, first, last = _EVERYDAY_LETTERS[code_page]
    common = {
        "cp932": constant.COMMON_JAPANESE_CHARACTERS,
        "cp949": constant.COMMON_KOREAN_CHARACTERS,
    }.get(code_page, constant.COMMON_CHINESE_CHARACTERS)
    score = 0.0
    for found in re.finditer(r"[^\0-\x7f]", text):
        letter, before = found[0], text[max(found.start() - 1, 0) : found.start()]
        code = letter.encode(code_page, "ignore")
        if re.fullmatch("[a-z]", before) and code[1:] < b"\x80":
            score -= 2  # an accent and the letter after it
        elif letter in everyday or (code_page == "cp932" and "ぁ" <= letter <= "ー"):
            score += 2.8
        elif letter in common or letter in "，。、：（）？！　":
            score += 2.0
        elif first <= code <= last and (code_page in ("cp932", "cp950") or code[1:] > b"\xa0"):
            score += (1.4 if code_page == "cp949" else 1.2) if len(code) == 2 else -1
        else:
            score -= 0.2 if "ｦ" <= letter <= "ﾟ" else 2
    return score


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
