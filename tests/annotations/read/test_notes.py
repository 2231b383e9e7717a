"""Clinicians' notes, as they are typed on the ward. The sequences follow those of public data."""
# ruff: noqa: RUF001

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.annotations.answers import save_answers
from reviewer.annotations.event import Event, EventKind
from reviewer.annotations.read.doubts import doubts
from reviewer.annotations.read.marks import load_marks
from reviewer.annotations.read.recognition import recognise
from reviewer.annotations.vocabulary import Vocabulary
from reviewer.recording.opening import open_recording
from tests.builders import memory_recording, write_edf

NOTES = {
    "seizure": """Absence|FBTC|Tonic-clonic|Focal impaired awareness|SZ EVENT # (PB SZ)|EEG onset
        |Z ELECTROGRAPHIC ONS|sz #12 onset|Seizure after meds given|pt having a seizure|SZ5
        |Seizure with possible spread|L temporal sz|Comment/Seizure|seizure T3 max, nurse in
        |Anfall|Anfallsbeginn|Début de crise|crisis epiléptica|Inizio crisi|Nöbet başladı|aanval
        |Начало приступа|発作|てんかん発作開始|癫痫发作|발작 시작
        |Seizure, patient pressed button|Ann has a seizure
        |Seizure with automatic behaviour|sz LAT1-2|Seizure onset grid
        |Focal motor|Focal onset impaired awareness|Anfallsaktivität|Seizure missed by detector""",
    "maybe": """onset|AD1-3 onset|?onset ?TT1 then PST|clinical onset|convulsion|myoclonic|spell
        |seizure?|possible seizure|seizure vs artefact|seizure-like|mom asking about seizures
        |not responding seizure|cannot rule out seizure|hypertensive crisis|Seizure resolved
        |fraglicher Anfall|発作疑い|no clinical seizure, electrographic seizure
        |Seizure - PNES likely|nurse detected seizure|Seizure - artifact|Seizure (wrong patient)
        |Hustenanfall|Myoclonus|UEO|seizre|Persyst missed this seizure|Waiting for seizure
        |TC|SE|Drop|Head drop #2|?TC|SE start""",
    "note": """seizure meds given|Seizure pads on|h/o seizures|Reason for study: seizures
        |Seizures: 0|Seizure in 2019
        |Negative for seizures|wasn't a seizure|Seizure analysis started|Montage: Seizure 1|offset
        |no further seizures|absence of alpha|sleep onset|stimulus onset|A1+A2 OFF|Z POST ICTAL VOLT
        |kein Anfall|pas de crise|нет приступа|発作なし|无发作|发作间期|seizure precautions|start
        |@SeizuresProcessed(P14) alg=5|@Spike t3|Seizure detection on|button tested|no button press
        |Seizure action plan reviewed|REC START|MARK OFF|0 seizures|Anfall: nein|Z.n. Anfall
        |absence de crise|приступов нет|anfallsfrei|SpO2 drop|se despierta|TC 0.3|Status: ok""",
    "patient": """Patient Event|PATIENT_EVENT|PatientEvent|Event Button|Pushbutton|PB|MARK ON|Event
        |Seizure button|pt pressed button, felt dizzy|Patient event during sleep|Patiententaste
        |Patient event: thinks it was a seizure|bouton patient|イベントボタン""",
    "detection": """@SeizureDetected(P14) p=0.900|Persyst - Seizure|XLEvent|Seizure detected
        |Auto seizure detection|Unreviewed detection|Seizure (p=0.93)|AI: seizure|Anfall erkannt
        |crise détectée|発作検出""",
}


def kind_of(event):
    flags = {"maybe": event.maybe_seizure, "patient": event.patient_event}
    return next((name for name, flag in flags.items() if flag), str(event.kind))


def read(script, **answers):
    """`30 onset; 40+5 GTC` gives the seizures, and the doubtful ones, as (onset, duration)."""
    notes = []
    for part in script.split(";"):
        times, text = part.strip().split(" ", 1)
        onset, _, duration = times.partition("+")
        notes.append(Event(float(onset), float(duration or 0), text))
    events = recognise(notes, Vocabulary(), answers)
    spans = {
        kind: [(e.onset_s, e.duration_s) for e in events if kind_of(e) == kind]
        for kind in ("seizure", "maybe")
    }
    return spans["seizure"], spans["maybe"]


@pytest.mark.parametrize("kind", NOTES)
def test_a_note_is_a_seizure_is_none_or_might_be_one(kind):
    texts = [text.strip() for text in NOTES[kind].split("|")]
    found = {text: kind_of(recognise([Event(9, 0, text)], Vocabulary())[0]) for text in texts}
    assert {text: other for text, other in found.items() if other != kind} == {}


@pytest.mark.parametrize(
    "script",
    [
        "30 Seizure onset; 100 Seizure resolved",
        "30 Seizure onset; 100 Electrographic end",
        "30 sz onset #18; 100 offset with attenuat",
        "30+1 Seizure; 100+1 Seizure end",
        "30+5 Seizure; 100+5 Seizure stopped",
        "30 Seizure onset; 45 ictal rhythm left temporal; 70 GTC; 100 Seizure end",
        "30 Seizure onset; 50+20 GTC; 60 convulsing; 100 Seizure end",
        "30 SZ EVENT # (PB); 36 Z ELECTROGRAPHIC ONS; 100 Z SEIZURE OVER; 101 Z 2 MINUTE SEIZURE",
        "30 SZ EVENT; 31 A1+A2 OFF; 40 Z CLINICAL ONSET; 60 MARK OFF; 100 Z EVENT OVER",
        "30 SZ EVENT; 85 Z LEFT OVER; 100 Z RIGHT OVER; 102 Z 1 MIN SZ",
        "30 SZ EVENT; 80 Z ENDING; 100 Z ELECTROGRAPHIC END",
        "30 Seizure onset; 100 Ends here",
        "30 onset; 100 sz end",
        "30 onset; 38 Seizure; 100 offset",
        "30 EEG onset; 80 clinical end; 100 EEG end",
        "30 sz start; 100 sz end; 110 clinical sz end",
        "30+70 Seizure; 30 Seizure onset; 50 GTC; 60 seizure?; 100 Seizure end",
        "30+50 Seizure; 40+60 Focal seizure",
        "30 Seizure onset; 50 Stop; 100 Seizure stopped by meds",
        "30 Seizure onset; 60 GTC start; 90 GTC end; 100 post ictal, seizure over",
        "30+10 Seizure; 100 Seizure end",
        "30 Anfallsbeginn; 80 klinisches Anfallsende; 100 Anfall sistiert",
        "30 Anfall Beginn; 100 Anfall Ende",
        "30 début crise; 100 fin de crise",
        "30 発作開始; 100 発作終了",
        "30 начало приступа; 100 конец приступа",
    ],
)
def test_all_the_notes_of_one_seizure_make_one_seizure(script):
    assert read(script) == ([(30, 70)], [])


@pytest.mark.parametrize(
    ("script", "seizures"),
    [
        ("10 Absence; 25 Absence; 40 Absence", [(10, 0), (25, 0), (40, 0)]),
        ("10 Sz 1; 25 Sz 2 onset; 40 sz end", [(10, 0), (25, 15)]),
        ("10+8 Absence; 20+70 Tonic-clonic", [(10, 8), (20, 70)]),
        ("10 sz start; 20 sz end; 25 GTC; 90 sz end", [(10, 10), (25, 65)]),
        ("10 Seizure; 1500 Focal seizure; 1560 Seizure end", [(10, 0), (1500, 60)]),
        ("10 SZ EVENT; 170 Z 2.5MIN SZ; 900 2 min sz", [(10, 0), (900, 0)]),
        ("10+20 Seizure; 30+20 Seizure", [(10, 20), (30, 20)]),
    ],
)
def test_seizures_in_quick_succession_stay_apart(script, seizures):
    assert read(script) == (seizures, [])


@pytest.mark.parametrize(
    ("onset", "end"), [("onset", "offset"), ("start", "end"), ("eeg start", "EEG stop")]
)
def test_a_bare_pair_is_one_doubt_until_its_wording_is_answered(onset, end):
    script = f"40 {onset}; 125 {end}"
    assert read(script) == ([], [(40, 85)])
    assert read(script, **{onset: True}) == ([(40, 85)], [])
    assert read(script, **{onset: False}) == ([], [])


def test_a_late_clinical_onset_belongs_to_the_seizure_under_way():
    assert read("30 Seizure onset; 200 Clinical onset; 260 Seizure end") == ([(30, 230)], [])


def test_a_doubt_does_not_take_the_next_pair_for_its_own():
    assert read("200 seizure?; 300 onset; 330 offset") == ([], [(200, 0), (300, 30)])


def test_a_length_does_not_make_an_unclear_note_a_seizure():
    assert read("40+5 Mom describes seizures") == ([], [(40, 5)])


def test_a_seizure_of_over_an_hour_is_pointed_out():
    notes = [(10, 0, "Seizure onset"), (5000, 0, "Seizure end")]
    marks = load_marks(memory_recording([[0] * 60], ["Cz"], 0.01, notes=notes))
    assert [notice.cause for notice in marks.warnings] == [
        "seizures marked as lasting over an hour: 1"
    ]


def test_an_end_does_not_dispel_the_writers_own_doubt():
    assert read("40 possible seizure; 90 seizure end") == ([], [(40, 50)])


def test_marks_for_each_channel_are_one_seizure():
    notes = [Event(30, 50, "Seizure", channels=("C3",)), Event(32, 48, "Seizure", channels=("C4",))]
    assert recognise(notes, Vocabulary()) == [
        Event(30, 50, "Seizure", EventKind.SEIZURE, channels=("C3", "C4"))
    ]


def test_a_programs_detection_names_its_source():
    notes = [(0.5, 29, "@SeizuresProcessed(P14)"), (12, 6, "@SeizureDetected(P14) p=0.9")]
    marks = load_marks(memory_recording(seconds=30, notes=notes))
    assert [(e.kind, e.source) for e in marks.events] == [("note", ""), ("detection", "Persyst")]


SOME_TEXTS = st.sampled_from(
    ["sz", "sz end", "onset", "offset", "GTC", "seizure?", "clinical end", "EEG end", "start", "x"]
)


@given(st.lists(st.tuples(st.integers(0, 400), st.sampled_from([0, 0, 1, 30]), SOME_TEXTS)))
def test_any_notes_give_sorted_events_and_every_sure_seizure_note_is_near_a_seizure(notes):
    events = recognise([Event(*note) for note in notes], Vocabulary())
    assert [event.onset_s for event in events] == sorted(event.onset_s for event in events)
    seizures = [event for event in events if event.seizure]
    assert all(event.duration_s >= 0 and not event.maybe_seizure for event in seizures)
    for onset_s, _, text in notes:
        if text in ("sz", "GTC"):
            assert any(seizure.onset_s - 1 <= onset_s for seizure in seizures)


def recording_with(path, *notes, seed=0):
    return open_recording(write_edf(path, labels=["Cz"], seconds=300, notes=notes, seed=seed))


def test_doubtful_notes_are_counted_on_the_command_line_and_are_no_background(tmp_path, cli):
    notes = (40, 0, "onset"), (60, 0, "offset"), (200, 0, "seizure?")
    recording = recording_with(tmp_path / "a.edf", *notes)
    facts = json.loads(cli("info", recording.path, "--json").out)
    assert not any(note["seizure"] for note in facts["annotations"])
    assert any("2 notes might be seizures" in warning for warning in facts["warnings"])
    assert load_marks(recording).doubtful_spans == ((40, 60), (170, 320))


def test_an_answer_on_a_term_serves_every_recording_and_one_on_a_doubt_only_its_own(tmp_path):
    notes = (40, 0, "Onset #1"), (60, 0, "offset"), (200, 5, "seizure?")
    first = recording_with(tmp_path / "a.edf", *notes)
    second = recording_with(tmp_path / "b.edf", *notes, seed=1)
    save_answers(first, {"onset #2": True, "seizure?": True}, Vocabulary())
    assert [event.onset_s for event in load_marks(first).seizures] == [40, 200]
    assert [event.onset_s for event in load_marks(second).seizures] == [40]
    assert [(d.text, d.answer) for d in doubts(second)] == [("seizure?", None), ("Onset #1", True)]
    save_answers(first, {"onset": None}, Vocabulary())
    assert load_marks(second).seizures == ()


def test_an_answer_follows_its_recording_through_a_retyped_header(tmp_path):
    notes, labels = [(20, 5, "seizure?")], ["Cz", "Pz"]
    path = write_edf(tmp_path / "a.edf", labels=labels, notes=notes)
    save_answers(open_recording(path), {"seizure?": True}, Vocabulary())
    write_edf(path, labels=labels, notes=notes, patient="X F X Smith")
    assert len(load_marks(open_recording(path)).seizures) == 1
