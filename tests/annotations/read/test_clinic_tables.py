"""Tables as clinics type them, and the tables of public data sets."""
# ruff: noqa: RUF001

from contextlib import suppress
from datetime import datetime, time
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reviewer.annotations.read.marks import import_marks, load_marks
from reviewer.annotations.read.preview import Taken, begin_import
from reviewer.annotations.read.sidecars import Owner
from reviewer.annotations.read.tables.columns import Role
from reviewer.annotations.read.tables.times import TimeFormat
from reviewer.recording.opening import open_recording
from reviewer.support.errors import ReviewerError
from tests.builders import memory_recording, write_edf

EVENING = datetime(2022, 6, 5, 21)  # a Sunday
BOTH = [(9000, 90), (18_000, 30)]  # at 23:30:00 and 02:00:00
A, B, C = "23:30:00,23:31:30", "02:00:00,02:00:30", "01:00:00,01:00:09"

TABLES = {
    "comments": f"Sz onset,Sz offset,Notes\n{A},no aura\n{B},button pressed after last seizure",
    "counter": f"Seizure #,From,To,Comment\n1,{A},postictal\n2,{B},",
    "long headings": "No,Clinical onset,EEG onset time,Electrographic offset,Seizure type\n"
    f"1,23:30:09,{A},focal\n2,02:00:04,{B},unclassified",
    "onset is a place": f"Onset,Start,End,Event\nleft temporal,{A},Seizure\nright,{B},Seizure",
    "types": f"Start,End,Type\n{A},Myoclonic\n{B},Focal motor\n03:00:00,03:00:09,Arousal\n"
    "23:30:00,23:30:09,GTC",
    "yes or no": f"Start,End,Event,Seizure (Y/N)\n{A},jerks,Y\n01:00:00,01:00:09,seizure,N\n{B},,y",
    "ticks": f"Start,End,Text,Is seizure\n{A},jerks,x\n01:00:00,01:00:09,chews,\n{B},stare,x",
    "confirmed": f"Start,End,Event,Confirmed\n{A},sz,yes\n01:00:00,01:00:09,sz,no\n{B},sz,yes",
    "files": f"Source,Start,End,Event\nday.edf,01:00:00,01:00:09,sz\nNIGHT.EDF,{A},sz\n,{B},sz",
    "patients": f"Patient ID,Start,End,Event\nnight,{A},sz\n,{B},sz\nday,01:00:00,01:00:09,sz",
    "other nights": f"Date of event,Start,End,Event\n5/6/22,{A},sz\n6/6/22,{B},sz\n8/6/22,{B},sz",
    "american": f"Date (mm/dd/yyyy),Start,End,Event\n06/05/2022,{A},sz\n06/06/2022,{B},sz",
    "date once": f"Date,Start,End,Event\n2022-06-05,{A},sz\n,{B},sz",
    "spelt out": f'Date,Start,End,Event\n"Sunday, June 5th, 2022",{A},sz\n6-Jun,{B},sz',
    "weekdays": f"Day,Start,End,Event\nSun,{A},sz\nMonday,{B},sz",
    "one cell": "Start,Duration,Event\n5 June 2022 11:30 PM,90,sz\n6 June 2022 2:00:00 AM,30,sz",
    "german": "Datum;Beginn;Dauer;Ereignis\n5. Juni 2022;23:30 Uhr;1:30;Anfall\n"
    "06.06.2022;2:00;30 sek;Anfall",
    "japanese": f"日付,開始,終了,イベント\n2022年6月5日,{A},発作\n2022年6月6日,{B},発作",
    "no colon": "Time,Duration,Event\n2330,90,sz\n0200,30,sz",
    "zero lost": "Time,Duration,Event\n2330,90,sz\n200,30,sz",
    "full stop": "Time,Duration,Event\n23.30,90,sz\n2.00,30,sz",
    "french hours": "Time,Duration,Event\n23h30,1'30,sz\n2h00,~30 s,sz",
    "day fractions": "Time,Duration,Event\n0.979166667,90,sz\n0.083333333,30,sz",
    "units": "Start,Duration,Event\n11.30pm,1 min 30 sec,sz\n2am,30 seconds,sz",
    "range": "Time,Event\n23:30:00-23:31:30,sz\n02:00:00 - 02:00:30,sz",
    "duration against end": f"Start,End,Duration,Event\n{A},1.5,sz\n{B},0.5,sz",
    "ends to the minute": "Start,End,Duration,Event\n23:30,23:31,90,sz\n02:00,02:00,30,sz",
    "typed mm:ss": "Start,Duration (mm:ss),Event\n23:30,01:30:00,sz\n02:00,00:30:00,sz",
    "described": f"Seizure start,Seizure end,Description\n{A},post-ictal sleep\n{B},no aura",
    "yes and more": f"Start,End,Text,Epileptic?\n{A},a,Yes - focal\n1:00,1:01,b,No\n{B},c,yes",
    "named rows": f"EEG,Start,End,Event\nnight,{A},sz\nday,01:00:00,01:00:09,sz\nnight,{B},sz",
    "unheaded dates": f"When,Start,End,Event\n5/6/2022,{A},sz\n6/6/2022,{B},sz\n8/6/2022,{B},sz",
    "study days": f"Study day,Start,End,Event\n1,{A},sz\n2,{B},sz\n4,{B},sz",
    "date of the start": f"Recording date,Start,End,Event\n5/6/2022,{A},sz\n5/6/2022,{B},sz",
    "event time": "Event date,Event time,Length,Event\n5.6.2022,23:30,90,sz\n6.6.2022,2:00,30,sz",
    "dotted mm.ss": "Start,Duration (min:sec),Event\n23:30,1.30,sz\n02:00,0.3,sz",
    "compound headings": f"Startzeit,Endzeit,Ereignis\n{A},Anfall\n{B},Anfall",
    "on and off": f"Sz on,Sz off,Description\n{A},patient pressed button\n{B},possibly left onset",
    "in the recording": f"Start time in recording,End time in recording,Event\n{A},sz\n{B},sz",
    "russian units": "Начало,Длительность (мин),Событие\n23:30,1.5,приступ\n02:00,0.5,приступ",
    "other yes and no": f"Start,End,Anfall (ja/nein)\n{A},WAHR\n{C},FALSCH\n{B},Ja.",
    "coded": f"Start,End,Seizure (0=no 1=yes)\n{A},1\n{C},0\n{B},1",
    "features": f"Start,End,Event,Ictal tachycardia,Zone\n{A},sz,no,unclear\n{B},sz,yes,?",
    "verdicts": f"Start,End,Event,Confirmed by doctor\n{A},sz,Yes focal\n{C},sz,✗\n{B},sz,✓",
    "no answers": f"Seizure start,Seizure end,Ictal EEG\n{A},F7 theta\n{B},no change",
    "authors": f"Start,End,Event,Created by\n{A},sz,AB\n{C},sz,Persyst\n{B},sz,AB",
    "files in titles": f"File: day.edf\nStart,End,Event\n{C},sz\nnight.edf\n{A},sz\n{B},sz",
    "the night before": f"Date,Start,End,Event\n4/6/22,{A},sz\n5/6/22,{A},sz\n6/6/22,{B},sz",
    "year first": f"Date,Start,End,Event\n22/06/05,{A},sz\n220606,{B},sz",
    "no year": f"Date,Start,End,Event\n6月5日(日),{A},sz\n6月6日(月),{B},sz",
    "foreign weekdays": f"Date,Start,End,Event\ndimanche 5 juin,{A},sz\n6 июня 2022 г.,{B},sz",
    "hours": "Time (hrs),Duration,Event\n2330,1 min 30,sz\n0200h,30 сек,sz",
    "spelt clock": "Time,Duration,Event\n23h30m00s,90,sz\n2時00分,30,sz",
    "halves of the day": "Start,End,Event\n午後11:30:00,11:31:30,sz\n2:00 a. m.,2:00:30,sz",
    "am or pm": "Time,AM/PM,Duration,Event\n11:30,PM,90,sz\n2:00,AM,30,sz",
    "typed minutes": "Start,Duration (min),Event\n23:30,01:30:00,sz\n02:00,00:30:00,sz",
    "typed onsets": "Start (mm:ss),Duration,Event\n150:00:00,90,sz\n300:00,30,sz",
    "aligned": "Start time  End time  Event\n23:30:00    23:31:30  focal sz\n2:00  2:00:30  sz",
    "outcomes": f"Start,End,Event,Review\n{A},sz,TP\n{C},sz,FP\n{B},Seizure detected,TP",
    "outcomes as labels": f"Start,End,Class\n{A},True positive\n{C},False positive\n{B},FN",
    "outcomes as comments": f"Sz start,Sz end,Comment\n{A},TP\n{C},FP\n{B},TP",
    "outcome as heading": f"Start,End,Event,True positive\n{A},sz,1\n{C},sz,0\n{B},sz,1",
    "lobes": f"Start,End,Event,Region\n{A},sz,TP\n{B},sz,FP",
    "recording system": f"Start,End,Event,Source\n{A},sz,Natus\n{B},sz,Natus",
    "reviewed program": f"Start,End,Event,Source,Verified\n{A},sz,Persyst,y\n{B},sz,AB,y",
    "past midnight": "Start,Duration,Event\n23:30,90,sz\n26:00,30,sz",
    "past midnight to the second": f"Start,End,Event\n{A},sz\n26:00:00,26:00:30,sz",
    "zeros lost": "Time,Duration,Event\n23.3,90,sz\n2,30,sz",
    "odd row": "onset\tduration\teventType\n9000\t90\tsz_foc_a_nm\n9\t-4\timpd\n18000\t30\tsz_uo",
}


def night(folder, hours=8):
    samples = [[0] * hours * 36]
    return memory_recording(samples, ["Cz"], 0.01, start=EVENING, path=Path(folder, "night.edf"))


def written(folder, text, name="marks.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def spans(events):
    return [(event.onset_s, event.duration_s) for event in events]


def warnings(marks):
    return " / ".join(notice.cause for notice in marks.warnings)


@pytest.mark.parametrize("kind", TABLES)
def test_a_clinics_table_gives_its_two_seizures(tmp_path, kind):
    marks = import_marks(night(tmp_path), written(tmp_path, TABLES[kind]))
    assert (spans(marks.seizures), marks.maybe_seizures) == (BOTH, ())


@pytest.mark.parametrize(
    ("kind", "warning"),
    [
        ("files", "rows for other recordings are left out: 1"),
        ("other nights", "outside the recording are left out: 1"),
        ("no colon", "2330 are read as the time of day"),
        ("duration against end", "disagrees with the end in 2 rows"),
        ("typed mm:ss", "read as minutes and seconds"),
        ("odd row", "1 row (mark 2: '-4' is not a duration)"),
    ],
)
def test_what_was_guessed_or_left_out_is_told(tmp_path, kind, warning):
    assert warning in warnings(import_marks(night(tmp_path), written(tmp_path, TABLES[kind])))


def test_a_number_that_could_be_either_is_seconds_with_a_warning(tmp_path):
    marks = import_marks(night(tmp_path), written(tmp_path, "Time,Duration,Event\n2330,90,sz"))
    assert spans(marks.seizures) == [(2330, 90)]
    assert "not time of day" in warnings(marks)


@pytest.mark.parametrize(
    "text",
    [
        "onset,duration,label\n100,71,sz\n300,9,sz",
        "Onset,Duration,Label\n100,71,sz\n300,9,sz",
        "onset,duration,label\n0.015625,0,lights\n100,71,sz\n300,9,sz",
        "Start,End,Event\n100,171,sz\n300,309,sz",
        "Start,Duration,Event\n21:01:40,1:11,sz\n21:05:00,0:09,sz",
    ],
)
def test_a_tidy_table_gives_no_warning(tmp_path, text):
    marks = import_marks(night(tmp_path), written(tmp_path, text))
    assert (spans(marks.seizures), marks.warnings) == ([(100, 71), (300, 9)], ())


def test_a_programs_unsorted_seconds_stay_seconds(tmp_path):
    path = written(tmp_path, "onset,duration,label\n2345,5,sz\n120,4,sz")
    assert spans(import_marks(night(tmp_path), path).seizures) == [(120, 4), (2345, 5)]


def test_marks_that_a_sidecar_repeats_a_sample_later_count_once(tmp_path):
    notes = [(10.5, 4, "sz"), (30, 0, "convulsion")]
    recording = open_recording(write_edf(tmp_path / "a.edf", labels=["Cz"], notes=notes))
    written(tmp_path, "onset,duration,label\n10.505,4,sz\n30.005,0,convulsion", "a.csv")
    marks = load_marks(recording)
    assert (spans(marks.seizures), spans(marks.maybe_seizures)) == ([(10.5, 4)], [(30, 0)])
    written(tmp_path, "onset,duration,label\n12,9,sz", "a.csv")
    assert "listed twice: 1" in warnings(load_marks(recording))


def test_a_mark_that_may_group_thousands_is_pointed_out(tmp_path):
    marks = import_marks(night(tmp_path), written(tmp_path, "Start;End;Event\n9.000;9.090;sz"))
    assert "not as thousands" in warnings(marks)


def test_a_date_column_places_a_seizure_on_the_third_day(tmp_path):
    path = written(tmp_path, "Date (dd/mm),Time,Duration,Event\n07/06,22:00,40,sz")
    assert spans(import_marks(night(tmp_path, 72), path).seizures) == [(49 * 3600, 40)]


def test_rows_that_a_table_itself_doubts_are_left_to_the_reader(tmp_path):
    text = f"Seizure start,Seizure end,Comment\n{A},not a seizure\n{B},typical"
    marks = import_marks(night(tmp_path), written(tmp_path, text))
    assert (spans(marks.maybe_seizures), spans(marks.seizures)) == (BOTH[:1], BOTH[1:])


@pytest.mark.parametrize(
    ("heading", "sure", "doubted", "text"),
    [
        ("Status", "confirmed", "rejected", "sz (rejected)"),
        ("Comment", "muscle artefact at onset", "artefact on review", "sz (artefact on review)"),
        ("Artefact?", "no", "yes", "sz (Artefact?: yes)"),
        ("Non-epileptic", "no", "yes", "sz (Non-epileptic: yes)"),
        ("EEG correlate", "yes", "no", "sz (EEG correlate: no)"),
        ("Seizure?", "yes", "not sure", "sz"),
    ],
)
def test_a_doubt_in_any_column_is_left_to_the_reader(tmp_path, heading, sure, doubted, text):
    table = f"Start,End,Event,{heading}\n{A},sz,{sure}\n{B},sz,{doubted}"
    marks = import_marks(night(tmp_path), written(tmp_path, table))
    assert (spans(marks.seizures), [e.text for e in marks.maybe_seizures]) == (BOTH[:1], [text])


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"Sz 1 start,Sz 1 end,Sz 2 start,Sz 2 end\n{A},{B}", "not read: Sz 2 start, Sz 2 end"),
        (f"Start,End,Event,Result\n{A},sz,yes\n{B},sz,no", "not read: Result"),
        (f"ID,Start,End,Event\nP1,{A},sz\nP1,{B},sz\nP2,{C},sz", "not read: ID"),
        (f"Start,End,Event\n{A},left arm jerking", "none of its labels is a seizure word"),
        (f"Start,End,Event\n{A},sz\n{B},", "1 note might be a seizure"),
        ("Start,Duration,Event\n23:30,0:02,sz", "not hours and minutes"),
        ("Time,Duration,Event\n1.3,90,sz\n2,30,sz", "not time of day"),
        ("Start,Duration,Event\n23:30,unknown,sz", "by an onset alone"),
        ("Start,Duration,Event\n23:30,0.001041667,sz", "by an onset alone"),
    ],
)
def test_what_may_matter_and_is_not_understood_is_told(tmp_path, text, warning):
    assert warning in warnings(load_marks(night(tmp_path), written(tmp_path, text)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Start sample,End sample,Event\n900,990,sz", "counts samples"),
        (f"Day,Start,End,Event\n0,{A},sz\n1,{B},sz", "'0' is not a date"),
        (f"File,Start,End,Event\nday,{A},sz", "none of its rows"),
        (f"Pt ID,Start,End,Event\nP1,{A},sz\nP2,{B},sz", "none of its rows"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(tmp_path, text, cause):
    with pytest.raises(ReviewerError, match=cause):
        import_marks(night(tmp_path), written(tmp_path, text))


def test_a_table_of_several_other_patients_is_refused(tmp_path):
    path = written(tmp_path, f"Patient,Start,End,Event\nP1,{A},sz\nP2,{B},sz")
    with pytest.raises(ReviewerError, match="none of its rows is for this recording"):
        import_marks(night(tmp_path), path)


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cell in sheet["B"]:
            cell.number_format = "h:mm"
    book.save(folder / "marks.xlsx")
    return folder / "marks.xlsx"


def test_every_sheet_is_read_on_the_day_that_it_is_named_after(tmp_path):
    headings = ["Start", "Duration", "Event"]
    path = workbook(
        tmp_path,
        Sunday=[headings, [time(23, 30), time(1, 30), "sz"]],  # a typed 1:30
        Tuesday=[headings, [time(2), time(0, 30), "sz"]],
    )
    marks = import_marks(night(tmp_path, 72), path)
    assert spans(marks.seizures) == [(9000, 90), (18_000 + 86_400, 30)]
    assert "sheets 1, 2 are read" in warnings(marks)


@pytest.mark.parametrize(
    ("name", "headings"),
    [
        *((name, "Start,Duration,Event") for name in ("False positives", "Persyst", "8 June")),
        *(("Diary", "Start,Duration,Event"), ("Sleep", "Start,Duration"), ("Drugs", "Time,mg")),
    ],
)
def test_a_sheet_of_something_else_is_not_read(tmp_path, name, headings):
    other = [headings.split(","), ["01:00", "9", "sz"][: headings.count(",") + 1]]
    own = [["Start", "Duration", "Event"], ["23:30", "90", "sz"]]
    marks = import_marks(night(tmp_path), workbook(tmp_path, **{name: other, "EEG": own}))
    assert spans(marks.events) == BOTH[:1]
    assert "only sheet 2 is read" in warnings(marks)


def test_minutes_that_a_workbook_shows_without_their_seconds_are_not_seconds(tmp_path):
    rows = [["Start", "Duration", "Event"], [time(23, 30), time(0, 2), "sz"]]
    alone = import_marks(night(tmp_path), workbook(tmp_path, EEG=rows))
    assert "0:02 are read as minutes and seconds" in warnings(alone)
    path = workbook(tmp_path, EEG=[*rows, [time(2), time(0, 0, 30), "sz"]])
    assert spans(import_marks(night(tmp_path), path).seizures) == [(9000, 120), (18_000, 30)]


def test_a_hidden_sheet_and_a_row_that_is_struck_out_are_told(tmp_path):
    rows = [["Start", "Duration", "Event"], [time(23, 30), "90", "sz"]]
    book = openpyxl.load_workbook(path := workbook(tmp_path, shown=rows, old=rows))
    book["old"].sheet_state = "hidden"
    book.save(path)
    assert "only sheet 1 is read" in warnings(import_marks(night(tmp_path), path))
    book["shown"]["A2"].font = openpyxl.styles.Font(strike=True)
    book.save(path)
    with pytest.raises(ReviewerError, match="struck out"):
        import_marks(night(tmp_path), path)


def test_of_a_sheet_for_each_recording_only_this_ones_is_read(tmp_path):
    rows = [["Start", "Duration", "Event"], [time(23, 30), time(1, 30), "sz"]]
    path = workbook(tmp_path, day=[rows[0], [time(2), time(0, 9), "sz"]], night=rows)
    assert spans(import_marks(night(tmp_path), path).seizures) == BOTH[:1]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "night.tse",
            "version = tse_v1.0.0\n\n0.0 9000.0 bckg 1.0\n9000.0 9020.0 fnsz 1.0\n"
            "9020.0 9090.0 gnsz 1.0\n18000.0 18030.0 absz 1.0\n",
        ),
        ("night.tse", "# none\n9000 9020 mysz 1\n9020 9090 tcsz 1\n18000 18030 atsz 1\n"),
        ("night_a1.tsv", "Subject 1\n9000\t9090\tFIA\n18000\t18030\tFA\n"),
        ("night_a2.tsv", "# Subject: 1\n9000\t9090\tFIA\t\n18000\t18030\tF-BTC\t\n"),
        ("night.tse_bi", "version = tse_v1.0.0\n9000 9090 seiz 1\n18000\t18030\tseiz\t1\n"),
        ("night_a1.tsv", "# Subject: 1\n\n9000\t9090\tFIA\tHem:L, bhe: 1\n18000\t18030\tUC\t\n"),
    ],
)
def test_a_data_sets_table_is_found_beside_the_recording(tmp_path, name, text):
    written(tmp_path, text, name)
    assert spans(load_marks(night(tmp_path)).seizures) == BOTH


DIARY = "Date,Time,What happened\n5 June,11.30 pm,wife saw seizure\n,about 2 am,felt dizzy\n,,slept"


def test_a_diary_is_the_patients_word_and_never_an_experts(tmp_path):
    written(tmp_path, DIARY, "night_diary.csv")
    marks = load_marks(night(tmp_path))
    entries = [(event.onset_s, event.text) for event in marks.patient_events]
    assert (entries, marks.seizures) == ([(9000, "wife saw seizure"), (18_000, "felt dizzy")], ())
    assert "left out as unreadable: 1 row" in warnings(marks)


def test_the_preview_takes_a_table_as_its_owners(tmp_path):
    plan = begin_import(night(tmp_path), written(tmp_path, f"Start,End,Event\n{A},seizure"))
    assert plan.preview().summary == "1 seizure"
    assert plan.with_owner(owner=Owner.DIARY).preview().summary == "1 patient event"
    (event,) = plan.with_owner(owner=Owner.PROGRAM, program="encevis").preview().marks.events
    assert (event.kind, event.source) == ("detection", "encevis")


def test_the_preview_lets_columns_times_cells_and_rows_be_changed(tmp_path):
    plan = begin_import(night(tmp_path), written(tmp_path, "150,90,sz\n30o,30,sz\n9,9,sz"))
    plan = plan.with_layout(0, times=TimeFormat.MINUTES).with_choice([(0, 2)], Taken.LEFT_OUT)
    assert [row.cause for row in plan.preview().rows][1] == "'30o' is not a time"
    with pytest.raises(ReviewerError, match="1 row that may be of a seizure cannot be read"):
        plan.preview().require_decided()
    plan = plan.with_cell((0, 1), 0, "300")
    plan.preview().require_decided()
    assert spans(plan.preview().marks.seizures) == BOTH
    assert spans(plan.with_column(0, Role.DURATION, None).preview().marks.seizures) == [
        (150, 0),
        (300, 0),
    ]


def test_one_answer_in_the_preview_serves_all_rows_of_a_wording(tmp_path):
    text = "onset,label\n9000,onset\n9090,offset\n18000,onset\n18030,offset"
    plan = begin_import(night(tmp_path), written(tmp_path, text))
    with pytest.raises(ReviewerError, match="might be a seizure"):
        plan.preview().require_decided()
    preview = plan.with_choice([(0, 1)], Taken.SEIZURE).preview()
    assert [row.taken for row in preview.rows] == [Taken.SEIZURE, Taken.PART] * 2
    assert spans(preview.marks.seizures) == BOTH


def test_each_part_of_a_joined_recording_brings_its_own_marks(tmp_path):
    def part(name, minute, notes=()):
        start = EVENING.replace(minute=minute)
        return write_edf(tmp_path / name, labels=["Cz"], start=start, notes=notes, seed=minute)

    paths = [part("a.edf", 0, [(50, 10, "sz")]), part("b.edf", 1, [(0, 5, "sz")]), part("c.edf", 2)]
    written(tmp_path, "onset,duration,label\n10,5,sz", "c.csv")
    joined = open_recording(paths)
    assert spans(load_marks(joined).seizures) == [(50, 15), (130, 5)]
    listed = written(tmp_path, "file,onset,duration,label\nb.edf,20,3,sz\nz.edf,1,1,sz", "all.csv")
    assert spans(import_marks(joined, listed).seizures) == [(80, 3)]


@settings(max_examples=150)
@given(
    st.sampled_from(list(TABLES.values())),
    st.lists(
        st.tuples(st.integers(0, 150), st.text('0129:,;.-/ hmpT?"\n年', max_size=9)), max_size=3
    ),
    st.sampled_from(list(Role)),
    st.sampled_from(list(TimeFormat)),
)
def test_any_slip_and_any_choice_give_a_preview_or_a_message(tmp_path, text, slips, role, times):
    for place, slip in slips:
        text = text[:place] + slip + text[place:]
    with suppress(ReviewerError):
        plan = begin_import(night(tmp_path), written(tmp_path, text))
        for changed in (plan, plan.with_column(0, role, 1).with_layout(0, times=times)):
            for event in changed.preview().marks.events:
                assert 0 <= event.onset_s <= event.end_s <= 8 * 3600 + 0.001
