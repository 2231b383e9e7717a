"""Guessing the Windows code page of texts as short as one note."""
# ruff: noqa: RUF001

import codecs
import locale
import re
from collections.abc import Iterable, Sequence
from itertools import filterfalse, islice

WESTERN = "cp1252"
UNKNOWN = "windows-1252"  # the Western one, as a last resort
CODE_PAGES = {
    "cp1252": "Western",
    "cp1254": "Turkish",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp866": "DOS Cyrillic",
    "koi8-r": "KOI8 Cyrillic",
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
    **dict.fromkeys(("cp1251", "cp866", "koi8-r"), ("оаеиіпрнтсулвкдгмяызьбчйхжшюцщэфъёїєґ",)),
    "cp1253": ("αοιεητνσςκρπμλυίάέήόύώωγδχθφβξζψϊϋΐ",),
}
# The letters of everyday EEG notes, and the range of codes that holds the frequent letters.
_EVERYDAY_LETTERS = {
    "cp932": (
        "咳嘔吐涎発作開閉眼覚醒睡眠始終了痙攣刺激過呼吸体動患者記録左右意識",
        b"\x88\x9f",
        b"\x98\x72",
    ),
    "gbk": (
        "咳愣哭闹痉挛吃饭癫痫发作睁闭眼清醒睡眠始结束抽搐惊厥刺激患者事件左右意识翻身",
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
# Spellings that Western languages lack, and that Polish and Czech letters give when misread.
_MISREAD = re.compile(
    r"(?i)œ(?![uid])|ê(?![lmnpstv]|ch|\b)|[iz]ê(?!n)|ñ(?![aeiouáéíóú])|[aeiouy][æ³]|è[aiou]|ø[eií]"
    r"|[ìù]\w|\w¿|¿(?!.*\?)|°[a-z]{2}|[a-z]°[a-z]"
)
# Half-width katakana share their bytes with other scripts; these syllables seldom arise by chance.
_KANA_SYLLABLE = re.compile(r"[ｶ-ﾄﾊ-ﾎ]ﾞ|[ﾊ-ﾎ]ﾟ|[ｷｼﾁﾆﾋﾐﾘ][ｬｭｮ]|ｯ[ｶ-ﾄﾊ-ﾎ]|(?<=[ｦ-ﾜﾞﾟ])[ﾝｰ]")
_PUNCTUATION = "µ°±²³½¼×«»„“”‘’–—…·•€£§®©™¿¡ºª№\xa0"
_GUESS_FIELDS, _GUESS_BYTES = 200, 4096


def guess_code_page(fields: Iterable[bytes]) -> str:
    """The Windows code page in which a file's texts make most sense; `utf-8` if all are that."""
    samples = list(islice(dict.fromkeys(filterfalse(_is_utf8, fields)), _GUESS_FIELDS))
    if not samples:
        return "utf-8"
    mixed = b" ".join(samples)[: 2**20].decode(errors="replace")
    if len(re.findall(r"[^\0-\x7f\ufffd]", mixed)) > 3 * mixed.count("\ufffd"):
        return WESTERN  # UTF-8 with a stray byte
    samples = [_first_foreign_lines(sample) for sample in samples]
    # Where the texts cannot decide, the machine's own code page is the best bet.
    local = locale.getencoding().replace("cp936", "gbk")
    candidates = sorted(CODE_PAGES, key=lambda name: (name != WESTERN, name != local))
    scores = {name: _plausibility(samples, name) for name in candidates}
    best = max(scores, key=lambda name: scores[name])
    return best if scores[best] > 0 else UNKNOWN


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
    best = max(sum(_word_score(word, letters) for word in words) for letters in _LETTERS[code_page])
    if code_page == "koi8-r":  # it is rare, and Windows' capitals read as its small letters
        return 0.62 * best
    # Too little to outweigh a word; it only decides between readings that are about as good.
    return best - 0.6 * len(_MISREAD.findall(text))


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
            score += 0.3 if "ｦ" <= letter <= "ﾟ" else -2
    return score + 1.8 * len(_KANA_SYLLABLE.findall(text))
