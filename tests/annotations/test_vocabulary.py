import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.annotations.event import DETECTION_TEXT, Event
from reviewer.annotations.read.marks import load_marks
from reviewer.annotations.read.recognition import recognise
from reviewer.annotations.vocabulary import (
    REJECTED_TEXT,
    REMARK_TEXT,
    UNSURE_TEXT,
    Meaning,
    Vocabulary,
    load_vocabulary,
    save_vocabulary,
    vocabulary_path,
)
from tests.builders import memory_recording

SEIZURES = [
    *("Seizure", "SZ", "seiz", "sz_foc_a", "sz_gen_m_tonicClonic", "Sz #2", "seizure1,2", "GTCS"),
    *("*SEIZURE*", "Seizure, no aura", "seizure without clinical signs", "Subclinical seizure"),
    *("non-convulsive seizure", "Seizure over the left temporal lobe", "Comment: seizure", "fnsz"),
]
NOT_SEIZURES = [
    *(
        "no seizure",
        "seizure?",
        "?sz",
        "bckg",
        "Seizure (possible)",
        "not a seizure",
        "non-seizure",
    ),
    *(
        "seizure-like",
        "seizure free",
        "post-ictal",
        "postictal",
        "interictal",
        "r/o seizure",
        "size",
    ),
    *("@SeizureDetected(P14)", "Seizure button", "anti-seizure meds", "seizure not seen", "sz end"),
    *("ictal-interictal continuum", "Seizure: no", "pseudoseizure", "Eyes open", "non_sz", ""),
]


def spans(*notes):
    events = recognise([Event(*note) for note in notes], Vocabulary())
    return [(event.onset_s, event.duration_s) for event in events if event.seizure]


def test_seizures_are_recognised_as_people_type_them():
    assert [text for text in SEIZURES if spans((5, 10, text)) != [(5, 10)]] == []


def test_denials_doubts_and_other_notes_are_not_seizures():
    assert [text for text in NOT_SEIZURES if spans((5, 10, text))] == []


@pytest.mark.parametrize(
    ("onset", "end"),
    [
        ("sz start", "sz end"),
        ("seizure onset", "seizure offset"),
        ("Seizure onset", "offset"),
        ("SzStart", "SZEND"),
        ("SZ1_ON", "SZ1_OFF"),
        ("Start of seizure", "End of seizure"),
        ("Seizure", "seizure over"),
    ],
)
def test_an_onset_and_its_end_are_one_seizure(onset, end):
    notes = (90, 0, end), (10, 0, onset), (20, 0, "nurse in"), (40, 0, end), (70, 0, onset)
    assert spans(*notes) == [(10, 30), (70, 20)]


def test_a_lone_onset_is_a_seizure_and_does_not_take_the_next_ones_end():
    assert spans((10, 0, "sz start"), (500, 0, "sz start"), (530, 0, "sz end")) == [
        (10, 0),
        (500, 30),
    ]


def test_the_end_of_the_recording_does_not_end_a_seizure_hours_before():
    assert spans((10, 0, "seizure onset"), (20_000, 0, "Stop")) == [(10, 0)]


def test_the_clinical_onset_and_the_spread_belong_to_the_seizure_under_way():
    notes = (10, 0, "EEG sz onset"), (18, 0, "clinical sz onset"), (25, 0, "sz spreads")
    assert spans(*notes, (60, 0, "sz end")) == [(10, 50)]


@given(
    st.sampled_from([DETECTION_TEXT, REJECTED_TEXT, UNSURE_TEXT, REMARK_TEXT]), st.text(max_size=9)
)
def test_our_own_wordings_are_no_seizure_under_any_vocabulary(opening, rest):
    eager = Vocabulary(("seizure", "detection", "event", "note"), (), (), ())
    assert eager.meaning(f"{opening}: seizure {rest}") in (Meaning.DETECTION, Meaning.DENIED)


def test_the_users_words_are_remembered_and_used():
    recording = memory_recording(
        seconds=9, notes=[(1, 0, "Crise"), (3, 0, "fin de crise"), (5, 1, "sz")]
    )
    words = Vocabulary(seizure=("crise",), end=("fin",))
    save_vocabulary(words)
    assert load_vocabulary() == words
    assert [(mark.onset_s, mark.duration_s) for mark in load_marks(recording).seizures] == [(1, 2)]


@pytest.mark.parametrize("content", ["[", '{"format": 1, "seizure": "sz"}', '{"format": 99}'])
def test_an_unreadable_vocabulary_falls_back_with_a_warning(content):
    vocabulary_path().parent.mkdir(parents=True)
    vocabulary_path().write_text(content)
    marks = load_marks(memory_recording(seconds=9, notes=[(5, 1, "sz")]))
    assert len(marks.seizures) == 1
    assert "built-in seizure words" in marks.warnings[0].cause


def test_words_saved_in_format_1_keep_the_users_edits_and_gain_the_newer_ones():
    vocabulary_path().parent.mkdir(parents=True)
    saved = {"format": 1, "seizure": ["seizure", "turn"], "doubt": ["?", "button", "free", "hmm"]}
    vocabulary_path().write_text(json.dumps(saved))
    wanted = {
        "turn": Meaning.SEIZURE,
        "Anfall": Meaning.SEIZURE,
        "sz": Meaning.OTHER,
        "hmm seizure": Meaning.DOUBTED,
        "seizure free": Meaning.DENIED,
        "seizure button": Meaning.PATIENT_EVENT,
    }
    assert {text: load_vocabulary().meaning(text) for text in wanted} == wanted


def test_the_negations_of_format_1_gain_every_newer_one():
    vocabulary_path().parent.mkdir(parents=True)
    released = ["no", "not", "without", "denies", "before", "after", "history", "hx", "last"]
    released += ["rule out", "r o", "anti", "pre", "post", "inter", "pseudo"]
    vocabulary_path().write_text(json.dumps({"format": 1, "negation": released}))
    assert set(load_vocabulary().negation) == set(Vocabulary().negation)


def test_a_labs_own_word_for_the_button_can_be_added():
    save_vocabulary(Vocabulary(patient_event=("DC03 high",)))
    marks = load_marks(memory_recording(seconds=9, notes=[(1, 0, "DC03 HIGH"), (5, 0, "PB")]))
    assert [event.onset_s for event in marks.patient_events] == [1]
