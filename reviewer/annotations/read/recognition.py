"""From notes as people type them to seizures with an onset and an end."""

import re
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

from reviewer.annotations.answers import Answers, wording
from reviewer.annotations.event import Event, EventKind
from reviewer.annotations.vocabulary import MIGHT_BE, Meaning, Vocabulary, detecting_program
from reviewer.annotations.words import ONSET, pattern, phrases, plain_words
from reviewer.recording.recording import Note
from reviewer.support.spans import SpanIndex

# How long after an onset an end may come. A bare "stop" hours later is the recording's.
_LONGEST_S = {Meaning.END: 86_400, Meaning.BARE_END: 900}
_NOMINAL_S = 1.0  # some systems give every marker a length of a sample or a second
_LONGEST_NOMINAL_S = 10.0  # and some the length of a page
_SAME_SEIZURE_S = 60  # differently worded notes this close are about one seizure
_LATER_SIGN_S = 120  # and so are a clinical onset or a spread this soon
_NEXT_PHASE_S = 300  # and any description this soon, if only one onset and one end are marked
_BEFORE_END_S = 1800  # and then also a note this soon that is vague, or says that it goes on
_AFTERTHOUGHT_S = 15  # "2 minute seizure", typed just after the end
_GOES_ON = phrases("""
    spread*, continu*, ongoing, still, evol*, progress*, generalizes, generalises, generalizing,
    generalization, generalisation, secondar*, ictal""")
_SIDES = phrases("left, right")
_PHASES = phrases("clinical*, klinisch*, clinique, clinica, gtc, gtcs, fbtc, tonic, clonic")


def as_events(notes: Iterable[Note]) -> list[Event]:
    return [Event(n.onset_s, n.duration_s, n.text, channels=n.channels) for n in notes]


def recognise(
    events: Iterable[Event], vocabulary: Vocabulary, answers: Answers | None = None
) -> list[Event]:
    """Sort the notes and give each its kind. All the notes of one seizure make one seizure.

    The note of its onset becomes the seizure, the note of its end is used up, and those between
    stay notes. Events that are no plain notes keep their kind, and those with a source their times.
    """
    reader = _Reader(sorted(events, key=lambda event: event.onset_s), vocabulary, answers or {})
    return without_repeats(_joined(reader.read()))


def answered(event: Event, answers: Answers) -> Event:
    """A note that might be a seizure, as the reader has answered on its wording."""
    answer = answers.get(wording(event.text)) if event.maybe_seizure else None
    if answer is None:
        return event
    return replace(event, maybe_seizure=False, kind=EventKind.SEIZURE if answer else EventKind.NOTE)


def without_repeats(events: list[Event]) -> list[Event]:
    """Turn into plain notes the doubts and the lone onsets that lie within a marked seizure."""
    marked = SpanIndex(
        (event for event in events if event.seizure and event.duration_s > _NOMINAL_S),
        lambda event: (event.onset_s - _NOMINAL_S, event.end_s),
    )

    def is_repeat(event: Event) -> bool:
        lone = event.seizure and event.duration_s <= _NOMINAL_S and not event.source
        around = marked.touching((event.onset_s,) * 2) if lone or event.maybe_seizure else ()
        return any(event.end_s <= seizure.end_s + _SAME_SEIZURE_S for seizure in around)

    return [_plain(event) if is_repeat(event) else event for event in events]


@dataclass(slots=True)
class _Episode:
    """The seizure, or doubtful seizure, that was marked last."""

    place: int  # of its first note, among those that were read
    meaning: Meaning
    latest_s: float  # its latest note
    end: Event | None = None


class _Reader:
    """Walks through a recording's notes in order, pairing onsets with ends."""

    def __init__(self, events: list[Event], vocabulary: Vocabulary, answers: Answers) -> None:
        @cache
        def meaning_of(text: str) -> Meaning:
            meaning = vocabulary.meaning(text)
            answer = answers.get(wording(text)) if meaning in MIGHT_BE else None
            return meaning if answer is None else Meaning.SEIZURE if answer else Meaning.DENIED

        self._answers = answers
        self._notes = [
            (event, meaning_of(event.text) if is_plain_note(event) else Meaning.OTHER)
            for event in events
        ]
        self._ends = [(event, meaning) for event, meaning in self._notes if meaning in _LONGEST_S]
        self._found: list[Event] = []
        self._episode: _Episode | None = None

    def read(self) -> list[Event]:
        for event, meaning in self._notes:
            if meaning in _LONGEST_S:
                self._end(event, meaning)
            elif meaning is Meaning.SEIZURE or meaning in MIGHT_BE:
                self._sign(event, meaning)
            elif meaning is Meaning.BARE_START and self._starts_a_pair(event):
                self._sign(event, Meaning.DOUBTED)
            elif meaning is Meaning.DETECTION:
                source = detecting_program(event.text)
                self._found.append(replace(event, kind=EventKind.DETECTION, source=source))
            elif meaning is Meaning.PATIENT_EVENT:
                self._found.append(replace(event, patient_event=True))
            else:
                self._found.append(event)
        return [answered(event, self._answers) for event in self._found]

    def _sign(self, event: Event, meaning: Meaning) -> None:
        """A note of a seizure begins one, unless it describes the one in hand."""
        episode = self._episode
        if episode and (
            _sums_up(self._found[episode.place], event) or self._describes(episode, event, meaning)
        ):
            episode.latest_s = event.onset_s
            if meaning is Meaning.SEIZURE and episode.end is None:
                self._confirm(episode)
            self._found.append(event)
            return
        self._episode = _Episode(len(self._found), meaning, event.onset_s)
        if meaning is Meaning.SEIZURE:
            self._found.append(replace(event, kind=EventKind.SEIZURE))
        else:
            self._found.append(replace(event, maybe_seizure=True))

    def _describes(self, episode: _Episode, event: Event, meaning: Meaning) -> bool:
        first, says_onset = self._found[episode.place], _says_onset(event)
        coming = self._coming_end(event, first)
        if episode.end:
            soon = event.onset_s - episode.end.onset_s <= _AFTERTHOUGHT_S
            brief = event.duration_s <= _NOMINAL_S and not self._coming_end(event, event)
            return soon and brief and not says_onset and wording(event.text) != wording(first.text)
        pause_s = event.onset_s - episode.latest_s
        if meaning is Meaning.SEIZURE and not first.seizure and not self._leads_to(episode, event):
            return False
        if _numbered_apart(first, event) or not _awaits_end(first, coming):
            return False
        longest_s = _NOMINAL_S if _says_onset(first) else 0.1  # a jerk may last just a second
        if not coming and max(event.duration_s, first.duration_s) > longest_s:
            return False
        if wording(event.text) == wording(first.text):
            return pause_s < (_SAME_SEIZURE_S / 2 if coming else _NOMINAL_S)
        if not first.seizure and (says_onset or not _says_onset(first)):
            return pause_s < _SAME_SEIZURE_S  # a doubt must not hide the next one
        goes_on = _has(event, _GOES_ON)
        if coming and not says_onset and (goes_on or meaning is not Meaning.SEIZURE):
            return pause_s < _BEFORE_END_S
        later_sign = goes_on or _has(event, _PHASES)
        if coming and (later_sign or not says_onset):
            return pause_s < _NEXT_PHASE_S
        return pause_s < (_LATER_SIGN_S if coming or later_sign else _SAME_SEIZURE_S)

    def _leads_to(self, episode: _Episode, seizure: Event) -> bool:
        """Whether a bare `onset` is that of the seizure which is named just after it."""
        first = self._found[episode.place]
        soon = seizure.onset_s - first.onset_s < _SAME_SEIZURE_S
        return soon and episode.meaning is not Meaning.DOUBTED and _says_onset(first)

    def _end(self, event: Event, meaning: Meaning) -> None:
        episode = self._episode
        if episode and self._is_ended_by(episode, event, meaning):
            first = self._found[episode.place]
            length_s = round(event.onset_s - first.onset_s, 7)
            self._found[episode.place] = replace(first, duration_s=length_s)
            if episode.end:
                self._found.append(episode.end)
                self._found[episode.place + 1 :] = sorted(
                    self._found[episode.place + 1 :], key=lambda note: note.onset_s
                )
            episode.end = event
            if meaning is Meaning.END and episode.meaning is not Meaning.DOUBTED:
                self._confirm(episode)
            return
        # The end of a seizure whose onset was not understood still tells of that seizure.
        recent = episode and event.onset_s - self._found[episode.place].end_s < _LATER_SIGN_S
        self._found.append(replace(event, maybe_seizure=meaning is Meaning.END and not recent))

    def _is_ended_by(self, episode: _Episode, event: Event, meaning: Meaning) -> bool:
        first = self._found[episode.place]
        if episode.end:  # the seizure's own end counts, if it follows that of a phase
            soon = event.onset_s - episode.end.onset_s < _LATER_SIGN_S
            outlasts = _has(event, _SIDES) or not _is_partial_end(event)
            return soon and _is_partial_end(episode.end) and outlasts
        after_s = event.onset_s - first.end_s
        if meaning is Meaning.END and _AFTERTHOUGHT_S < after_s < _LATER_SIGN_S:
            return first.duration_s <= _LONGEST_NOMINAL_S or _awaits_end(first, event)
        longest_s = _LONGEST_S[meaning if first.seizure else Meaning.BARE_END]
        return _awaits_end(first, event) and 0 < event.onset_s - first.onset_s <= longest_s

    def _coming_end(self, event: Event, first: Event) -> Event | None:
        """The next note of an end, if it is near enough to end a seizure that began at `first`."""
        place = bisect_right(self._ends, event.onset_s, key=lambda end: end[0].onset_s)
        if place == len(self._ends):
            return None
        end, meaning = self._ends[place]
        near = end.onset_s - first.onset_s <= _LONGEST_S[meaning]
        return end if near and end.onset_s - event.onset_s < _BEFORE_END_S else None

    def _starts_a_pair(self, event: Event) -> bool:
        """`start` and `end` might be a seizure's, unless they are the recording's own."""
        return event.onset_s > 5 and self._coming_end(event, event) is not None

    def _confirm(self, episode: _Episode) -> None:
        first = self._found[episode.place]
        self._found[episode.place] = replace(first, kind=EventKind.SEIZURE, maybe_seizure=False)


def is_plain_note(event: Event) -> bool:
    return event.kind is EventKind.NOTE and not (event.patient_event or event.maybe_seizure)


def _plain(event: Event) -> Event:
    return replace(event, kind=EventKind.NOTE, maybe_seizure=False)


def _has(event: Event, words: tuple[str, ...]) -> bool:
    return bool(pattern(words).search(plain_words(event.text)))


def _says_onset(event: Event) -> bool:
    return _has(event, (*ONSET, "sz on", "seizure on"))


def _is_partial_end(event: Event) -> bool:
    """`Clinical end`, `over on left` and a bare `stop` may come before the seizure is over."""
    partial = _has(event, (*_PHASES, *_SIDES, "ending", "stopping", "fast"))
    return partial or plain_words(event.text) in ("stop", "off", "done")


def _sums_up(first: Event, event: Event) -> bool:
    """Whether the note is a `2.5 min sz` that stands about that long after `first`."""
    stated = re.search(r"(?i)(\d{1,2}(?:\.\d)?) ?min", event.text)
    if not stated or event.duration_s > _NOMINAL_S or _says_onset(event):
        return False
    return abs(60 * float(stated[1]) - (event.onset_s - first.onset_s)) < _SAME_SEIZURE_S


def _awaits_end(event: Event, end: Event | None) -> bool:
    """Whether the note's own length is only a marker's, so that `end` gives the true one."""
    if event.duration_s <= _NOMINAL_S:
        return True
    if end is None or not event.end_s < end.onset_s < event.end_s + _LONGEST_S[Meaning.BARE_END]:
        return False
    return _says_onset(event) or abs(event.duration_s - end.duration_s) < 0.01


def _numbered_apart(first: Event, second: Event) -> bool:
    """`Sz 1` and `Seizure #2` are two seizures."""
    one, other = (re.search(r"(?i)(?:#|sz|seizure)\W*(\d+)", e.text) for e in (first, second))
    return bool(one and other and int(one[1][:9]) != int(other[1][:9]))


def _joined(events: list[Event]) -> list[Event]:
    """Overlapping marks, such as one for each channel, are one seizure."""
    joined: list[Event] = []
    latest = -1
    for event in events:
        if event.seizure and not event.source and (event.channels or event.duration_s > 1):
            last = joined[latest] if latest >= 0 else None
            if last and (event.onset_s < last.end_s - 1e-6 or event.onset_s == last.onset_s):
                channels = tuple(dict.fromkeys(last.channels + event.channels))
                duration_s = round(max(last.end_s, event.end_s) - last.onset_s, 7)
                joined[latest] = replace(last, duration_s=duration_s, channels=channels)
                continue
            latest = len(joined)
        joined.append(event)
    return joined
