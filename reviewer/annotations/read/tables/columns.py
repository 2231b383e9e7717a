"""What the columns of a table of marks hold, told from their headings and their cells."""
# ruff: noqa: RUF001

import re
from collections.abc import Sequence
from enum import StrEnum
from functools import lru_cache

from reviewer.annotations.read.tables.sheets import Row
from reviewer.annotations.read.tables.times import UNIT_S
from reviewer.annotations.vocabulary import Meaning, Vocabulary
from reviewer.annotations.words import ADDED, ONSET, pattern, phrases, plain_words


class Role(StrEnum):
    """What a column holds, in the words that the preview shows."""

    ONSET = "Onset"
    END = "End"
    DURATION = "Duration"
    DATE = "Date or day"
    LABEL = "Label"
    COMMENT = "Comment"
    FLAG = "Seizure, yes or no"
    RECORDING = "Recording or patient"
    CHANNELS = "Channels"
    SIDE = "Side"
    CONFIDENCE = "Confidence"
    KIND = "Kind"


Columns = dict[Role, int]
_YES = phrases("""
    yes, y, true, t, x, 1, 1.0, +, ✓, ✔, ○, definite, positive, confirmed, accepted, ja, j, wahr,
    oui, o, vrai, si, sí, sì, sim, tak, да, evet, 是, 有, はい, あり, 예""")
_NO = phrases("""
    no, n, false, f, 0, 0.0, ✗, ✘, ×, negative, rejected, nein, falsch, non, faux, nee, não, nie,
    нет, hayır, 否, 無, 无, いいえ, なし, 아니오, 아니요""")
# How a detection turned out. A false negative is a seizure that the detector missed.
_OUTCOMES = {
    **dict.fromkeys(phrases("tp, fn, true positive, false negative, true detection, hit"), True),
    **dict.fromkeys(phrases("fp, tn, false positive, true negative, false detection"), False),
    "false alarm": False,
}
_PLACES = phrases("onset, zone, lobe, region, loca*, focus, origin, channel*, electrode*")
_UNSURE = phrases("?, maybe, possibl*, probabl*, unsure, not sure, unclear, uncertain")
_HEADING_ROWS = 20  # a title may stand above the headings
_GLANCE_ROWS = 200
_TIME = phrases("""
    time, timestamp, zeit, uhrzeit, heure, hora, ora, tijd, tid, saat, godzina, время, 時刻,
    时间""")
# For each role, its headings without units and filler words, the most telling first.
_HEADINGS = {
    Role.ONSET: phrases("""onset, start, begin, beginning, from, latency, tmin, von, starttime, on,
        ueo"""),
    Role.END: phrases("""end, stop, offset, to, finish, until, tmax, endtime, stoptime, ende, bis,
        off, fin, fine, fim, einde, bitiş, конец, окончание, 終了, 结束, 종료"""),
    Role.DURATION: phrases("""duration, dur, length, len, how long, dauer, durée, duración, duração,
        durata, duur, varighet, kesto, czas trwania, süre, длительность, продолжительность, 持続,
        持续, 지속"""),
    Role.DATE: phrases("""date, day, datum, tag, dag, jour, fecha, dia, data, giorno, tarih, дата,
        день, 日付, 日期, 날짜"""),
    Role.LABEL: phrases("""eventtype, trial type, label, annotation, annotations, event,
        description, text, type, class, title, name, value, ereignis, typ, événement, evento, tipo,
        событие, イベント, 事件"""),
    Role.COMMENT: phrases("""note, notes, comment, comments, remark, remarks, details, observations,
        semiology, symptoms, what happened, kommentar, bemerkung, commentaire, comentario"""),
    Role.RECORDING: phrases("file, filename, file name, recording, edf, record, datei, fichier"),
    Role.CHANNELS: phrases("channels, channel, ch names"),
    Role.SIDE: phrases("side, lateralization, lateralisation, laterality"),
    Role.CONFIDENCE: phrases("confidence, probability"),
    Role.KIND: phrases("kind"),
}
# A longer heading has its role if it holds one of these, and its cells agree.
_KEY_WORDS = {
    Role.DATE: (*_HEADINGS[Role.DATE], "night"),
    Role.DURATION: (*_HEADINGS[Role.DURATION], "lasted", "lasting"),
    Role.END: (
        *(word for word in _HEADINGS[Role.END] + ADDED["end"] if word != "to"),
        *phrases("ends, ended, stopped, endzeit, endpoint, eindtijd, sluttid, окончания"),
    ),
    Role.ONSET: (*ONSET, *_TIME, "when"),
}
_OF_THE_STUDY = phrases("recording, file, study, registration")
_WITHIN_THE_STUDY = re.compile(r"\b(in|into|within) (the )?(recording|file)|recording clock")
_OF_SOMETHING_ELSE = phrases("""
    birth, dob, admission, sleep, zone, channel, electrode, age, postictal, post, since,
    review*, entered, created, modified, export*""")
_DATE = re.compile(r"\d\d?[/-]\w{1,3}[/-]\d{2,4}|(\d\d?\.){2}\d{4}|\d{4}([/.-]\d\d?){2}")
_FILLERS = {*_TIME, *UNIT_S, *phrases("in, of, hh, mm, ss, clock, eeg, t, elapsed, relative")}
_SEIZURE = phrases(
    "seizure*, sz, ictal, epileptic, electrographic, anfall*, crise, crisis, приступ*, 発作, 发作"
)
_LABEL_HINTS = phrases("type, label*, descr*, annot*, categ*, class*, mark*, find*, diag*, event")
_VERDICT_HINTS = phrases("""
    confirmed, verified, accepted, agreed, real, valid, verdict, include*, keep, bestätigt,
    correct, tp, true positive""")
_QUESTION = phrases("""
    ?, is, was, it, a, an, or, or not, on, as, eeg, event, present, recorded, seen, reviewed,
    activity, correlate, flag, label, class""")
# With one of these, a column of yes and no describes a seizure and does not decide on it.
_FEATURES = phrases("""
    clinical*, subclinical, video, aware*, prior, previous, history, meds, medication*, button,
    alarm, detect*, typical, habitual, type, focal, generali*, convulsive, motor, sleep, non,
    post, pre, during, after, before, with, reported, noticed, witnessed, free, no, number, nr,
    count, onset, lobe, side, locali*, focus, origin""")
_PERSON = re.compile(
    r"(pati[eë]nt(en)?|pacient[ei]?|paziente|pt|subj(ect)?|participant|case|mrn|study|session"
    r"|пациент|患 者|환 자)( (id|name|no|nr|number|code))?|(hospital|eeg) (id|no|nr|number)"
)
FILE_NAME = re.compile(r"(?i).+\.([eb]df|rec|eeg|vhdr|set|fif|lay)\+?")


def cell(row: Row, columns: Columns, role: Role) -> str:
    """The cell's text; empty if it is missing or says that it is."""
    place = columns.get(role)
    if place is None or place >= len(row):
        return ""
    text = row[place]
    if len(text) > 4 or (role is Role.LABEL and text.lower() == "none"):
        return text
    return "" if text.lower() in ("n/a", "na", "nan", "none", "-", "–") else text


@lru_cache(maxsize=256)
def names_seizure(heading: str) -> bool:
    return bool(pattern(_SEIZURE).search(heading_words(heading)))


@lru_cache(maxsize=1024)
def heading_words(heading: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    return plain_words(spaced).replace("event type", "eventtype").removesuffix(" ?")


def find_headings(rows: Sequence[Row]) -> int | None:
    """The row that heads the most columns, one of onsets among them."""
    found = {
        place: len(columns)
        for place in range(min(len(rows), _HEADING_ROWS))
        if Role.ONSET
        in (columns := _by_headings(rows[place], rows[place + 1 : place + _GLANCE_ROWS]))
    }
    return max(found, key=lambda place: found[place], default=None)


def find_columns(headings: Row, body: Sequence[Row], vocabulary: Vocabulary) -> Columns:
    """The role of each column that has one."""
    columns = _by_headings(headings, body[:_GLANCE_ROWS])
    words = [heading_words(heading) for heading in headings]
    for worded in {Role.LABEL, Role.COMMENT}.intersection(columns):
        if _decides(words[columns[worded]], _values(body, columns[worded])):
            del columns[worded]
    for place, heading in enumerate(words):
        if place not in columns.values() and (role := _by_cells(heading, _values(body, place))):
            columns.setdefault(role, place)
    return _with_best_label(columns, words, body, vocabulary)


def guess_unheaded(body: Sequence[Row]) -> Columns:
    """A first offer for a table without headings, which only the preview takes."""
    columns: Columns = {}
    for place in range(max(map(len, body[:_GLANCE_ROWS]), default=0)):
        sample = next(iter(sorted(_values(body[:_GLANCE_ROWS], place))), "")
        if re.fullmatch(r"\d+([/.-])\w+\1\d+", sample) and not columns:
            columns[Role.DATE] = place
        elif not re.match(r"[+\d]", sample):
            columns.setdefault(Role.LABEL, place)
        elif Role.ONSET not in columns:
            columns[Role.ONSET] = place
        elif Role.END not in columns and Role.DURATION not in columns:
            columns[Role.END if ":" in sample else Role.DURATION] = place
    return columns


def _values(body: Sequence[Row], place: int) -> set[str]:
    return {row[place] for row in body if place < len(row) and row[place]}


def _by_headings(headings: Row, body: Sequence[Row]) -> Columns:
    words = [heading_words(heading) for heading in headings]
    names = [_name(heading) for heading in words]
    columns: Columns = {}
    for role, choices in _HEADINGS.items():
        found = [names.index(name) for name in map(plain_words, choices) if name in names]
        if found := [place for place in found if _agrees(role, _values(body, place))]:
            columns[role] = found[0]
    # Where both are given, the onset in the EEG counts, and not the clinical one.
    by_preference = sorted(range(len(words)), key=lambda place: "clinical" in words[place])
    for role, key_words in _KEY_WORDS.items():
        for place in by_preference:
            if role not in columns and place not in columns.values():
                fits = pattern(key_words).search(words[place]) and not re.search(
                    r"\d:", headings[place]
                )
                if fits and _is_own_time(role, words[place], _values(body, place)):
                    columns[role] = place
    if Role.DATE in columns and Role.ONSET not in columns:
        dates = _values(body, columns[Role.DATE])
        if "time" in words[columns[Role.DATE]] or any(":" in text for text in dates):
            columns[Role.ONSET] = columns.pop(Role.DATE)
    return columns


def _name(heading: str) -> str:
    kept = [word for word in heading.split() if word not in _FILLERS]
    if len(kept) > 1 or "time" in heading.split():
        kept = [word for word in kept if word not in ("seizure", "sz", "event")]
    return " ".join(kept)


def _agrees(role: Role, values: set[str]) -> bool:
    """`Onset` may head a column of `left temporal`, and `Recording` one of durations."""
    if role is Role.ONSET:
        return not values or any(re.match(r"(?i)\W*\d|#|.*\d[:.]\d\d", text) for text in values)
    return role is not Role.RECORDING or not any(re.fullmatch(r"[\d:]+:\d\d", t) for t in values)


def _is_own_time(role: Role, heading: str, values: set[str]) -> bool:
    is_date = pattern(_KEY_WORDS[Role.DATE]).search(heading.replace("time of day", "time"))
    if role is Role.DATE:
        return bool(is_date) and _dates_the_rows(heading, values)
    if pattern(_OF_THE_STUDY + _OF_SOMETHING_ELSE).search(_WITHIN_THE_STUDY.sub("", heading)):
        return False
    if values and all(map(_DATE.fullmatch, values)):
        return False
    if is_date and not any(":" in text for text in values):
        return False
    if role is Role.ONSET and pattern(_KEY_WORDS[Role.END]).search(heading):
        return False
    if not values:
        return heading in _TIME
    return _agrees(Role.ONSET, values)


def _dates_the_rows(heading: str, values: set[str]) -> bool:
    """One `Recording date` for all rows is the day of the start, and may not be theirs."""
    if pattern(_OF_SOMETHING_ELSE + _KEY_WORDS[Role.END]).search(heading):
        return False
    return len(values) > 1 or not pattern(_OF_THE_STUDY).search(heading)


def yes_or_no(text: str) -> bool | None:
    """The answer that a cell starts with, as in `Yes - focal`; None if it is not a plain one."""
    if pattern(_UNSURE).search(plain_words(text)):
        return None
    answer = re.split(r"\s+[-–(]|[,;:]|(?<=^yes) ", text.casefold())[0].strip(" .!")
    return True if answer in _YES else False if answer in _NO else _OUTCOMES.get(answer)


def is_flag(values: set[str]) -> bool:
    """Whether a column answers a question. One odd answer does not make it a column of labels."""
    answers = [text for text in values if text.lower() not in ("-", "–", "n/a")]
    odd = [text for text in answers if yes_or_no(text) is None and not _is_unsure(text)]
    return len(odd) <= len(answers) / 2 > 0 and not any(text.isdigit() for text in odd)


def _is_unsure(text: str) -> bool:
    return bool(pattern(_UNSURE).match(plain_words(text)))


def _by_cells(heading: str, values: set[str]) -> Role | None:
    if values and all(map(FILE_NAME.fullmatch, values)) and "video" not in heading:
        return Role.RECORDING
    if values and all(map(_DATE.fullmatch, values)) and _dates_the_rows(heading, values):
        return Role.DATE
    if _decides(heading, values):
        return Role.FLAG
    name = re.sub(r"^(edf|eeg) | (id|name|no|number|code)$", "", heading)
    return (
        Role.RECORDING if _PERSON.fullmatch(heading) or name in _HEADINGS[Role.RECORDING] else None
    )


def _decides(heading: str, values: set[str]) -> bool:
    """Whether a column says which rows are seizures. Under `Region`, `TP` and `FP` are lobes."""
    outcomes = any(text.casefold() in _OUTCOMES for text in values)
    judges = outcomes and not pattern(_PLACES).search(heading)
    return (judges or _asks_for_seizure(heading)) and is_flag(values)


def _asks_for_seizure(heading: str) -> bool:
    """`Was it a seizure?` and `Confirmed by AB` do; `Ictal tachycardia` does not."""
    if pattern(_VERDICT_HINTS).search(heading):
        return not pattern(_FEATURES).search(heading)
    if pattern(_NO).match(heading):  # `Non-epileptic` asks the opposite
        return False
    rest, named = pattern(_SEIZURE).subn("", heading)
    return bool(named) and not pattern(_QUESTION + _YES + _NO).sub("", rest).strip()


def unread_headings(headings: Row, body: Sequence[Row], columns: Columns) -> list[str]:
    """The columns without a role that may tell what a row is, when it is, or whose."""

    def matters(heading: str, values: set[str]) -> bool:
        if pattern(_FEATURES).search(heading) and not _PERSON.fullmatch(heading):
            return False
        if is_flag(values):
            return {True, False} <= set(map(yes_or_no, values)) and not values <= {"0", "1"}
        if _PERSON.fullmatch(heading) or heading in ("id", "name", "run"):
            return 1 < len(values) < len(body)
        timed = (role for role in _KEY_WORDS if pattern(_KEY_WORDS[role]).search(heading))
        again = any(
            heading.split()[:1] == words[columns.get(role, 0)].split()[:1] for role in timed
        )
        return bool(values) and (again or heading in (*UNIT_S, "month", "year"))

    words = [heading_words(heading) for heading in headings]
    free = (place for place in range(len(headings)) if place not in columns.values())
    return [headings[place] for place in free if matters(words[place], _values(body, place))]


def _with_best_label(
    columns: Columns, words: list[str], body: Sequence[Row], vocabulary: Vocabulary
) -> Columns:
    """Take for the label a column that names seizures, if the first choice does not.

    `Description` may stand beside `Type`, or the heading may be one that is not known.
    """

    def names_seizures(place: int) -> bool:
        worded = filter(re.compile(r"[^\W\d]").search, _values(body, place))
        return any(vocabulary.meaning(text) is Meaning.SEIZURE for text in worded)

    chosen = columns.get(Role.LABEL)
    if chosen is not None and (words[chosen] == "eventtype" or names_seizures(chosen)):
        return columns
    free = [
        place
        for place, heading in enumerate(words)
        if place not in columns.values() and not pattern(_HEADINGS[Role.COMMENT]).search(heading)
    ]
    better = next(filter(names_seizures, free), None)
    if better is None and chosen is None:
        better = next((p for p in free if pattern(_LABEL_HINTS).search(words[p])), None)
    if better is not None:
        columns = columns | {Role.LABEL: better}
    remarks = (p for p, heading in enumerate(words) if p not in (*free, *columns.values(), chosen))
    if Role.COMMENT not in columns and (place := next(remarks, None)) is not None:
        columns = columns | {Role.COMMENT: place}
    return columns
