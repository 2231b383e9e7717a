"""What an output may replace, through the commands and the API."""

import shutil

import edfio
import pytest

import reviewer
from reviewer.annotations.event import Event, EventKind
from reviewer.annotations.write.files import check_target, write_annotations
from reviewer.export.copying import write_copy
from reviewer.recording.opening import open_recording
from reviewer.review.review import Review
from reviewer.support.disk.guard import OutputKind, WouldReplace, check_output, output_writer
from tests.builders import write_edf

DETECTION = Event(3, 2, "", EventKind.DETECTION, 0.75)
SEIZURE = Event(5, 2, "Seizure", EventKind.SEIZURE)
TSV = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"
CSV = "onset,duration,clock,text,kind,confidence,channels\r\n"
TSV_END = "\tn/a\t2020-01-01 08:00:00\t10.00\n"
FOREIGN = {
    "g.csv": "onset,duration,text\n1,2,Seizure\nsoon,?,Seizure\n",
    "notes.csv": "onset,duration,text\n1,0,eating\n",
    "edited.csv": CSV + "3,2,,Unreviewed detection - no: chewing,detection,0.75,\r\n",
    "summary.csv": "patient,seizures\nAnn,3\n",
    "b_events.tsv": TSV + "1.00\t2.00\tsz\tn/a" + TSV_END,
    "a_events.tsv": TSV + "0.00\t10.00\tbckg\tn/a" + TSV_END,
    "sub-1_events.tsv": TSV + "0.00\t10.00\tbckg\tn/a" + TSV_END,
    "unknown.edf": "no EDF at all",
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for seed, name in enumerate(("g.edf", "a.edf", "sub-1_eeg.edf")):
        write_edf(tmp_path / name, labels=["C3", "C4"], seconds=10, seed=seed)
    write_copy([], "p.edf", open_recording("a.edf"))
    expert = edfio.Edf([], annotations=[edfio.EdfAnnotation(1, 2, "Seizure")])
    expert.write(tmp_path / "g.annotations.edf")
    for name, text in FOREIGN.items():
        (tmp_path / name).write_bytes(text.encode())
    return tmp_path


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize("command", ["detect", "export"])
@pytest.mark.parametrize("name", ["nope/../a.edf", "p.edf", "g.annotations.edf", *FOREIGN])
def test_no_recording_marks_notes_or_unknown_table_is_replaced(cli, folder, command, name):
    before = contents(folder)
    result = cli(command, "g.edf", "-o", name)
    assert result.status == 1
    assert "--overwrite" in result.err.splitlines()[-1]
    assert contents(folder) == before


def test_neither_a_copy_nor_the_api_erases_an_experts_marks(cli, folder):
    before = contents(folder)
    assert cli("export", "g.edf", "-o", "g.annotations.edf", "--with-signals").status == 1
    for events in ([], [DETECTION], [SEIZURE]):
        with pytest.raises(reviewer.ReviewerError, match="would be lost"):
            reviewer.write_annotations(events, "g.annotations.edf", reviewer.open("g.edf"))
    assert contents(folder) == before


def test_a_copy_that_has_its_own_review_gives_way_only_to_the_same_eeg(cli, folder):
    with Review(open_recording("p.edf")) as review:
        review.add(1, 3)
    assert "another recording" in cli("export", "g.edf", "-o", "p.edf", "--with-signals").err
    assert cli("export", "a.edf", "-o", "p.edf", "--with-signals").status == 0


def test_overwrite_replaces_all_but_the_recording_and_a_protected_file(cli, folder):
    assert cli("export", "g.edf", "-o", "a.edf", "--overwrite").status == 0
    assert not edfio.read_edf(folder / "a.edf").signals
    (folder / "g.csv").chmod(0o444)
    (folder / "link.edf").hardlink_to(folder / "g.edf")
    before = contents(folder)
    for name, cause in {"link.edf": "recording itself", "g.csv": "write-protected"}.items():
        assert cause in cli("export", "g.edf", "-o", name, "--overwrite").err
    assert contents(folder) == before


@pytest.mark.parametrize("name", ["out.edf", "out.tsv", "out.csv"])
def test_our_outputs_can_be_rerun_but_detections_never_replace_marks(folder, name):
    (folder / name).touch()
    for events in ([], [DETECTION], [], [SEIZURE], [Event(1, 1, "sz", EventKind.SEIZURE)]):
        write_annotations(events, name, open_recording("g.edf"))
    with pytest.raises(WouldReplace):
        write_annotations([DETECTION], name, open_recording("g.edf"))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("g_events.tsv", TSV + "0.00\t10.00\tbckg\tn/a" + TSV_END),
        ("b_events.tsv", TSV + "1.00\t2.00\tsz\t0.7500" + TSV_END),
        ("g.csv", CSV + "3.00,2.00,,Unreviewed detection,detection,0.7500,\r\n"),
    ],
)
def test_detections_as_the_first_release_wrote_them_are_ours(folder, name, text):
    (folder / name).write_bytes(text.encode())
    write_annotations([DETECTION], name, open_recording("g.edf"))
    assert (folder / name).read_bytes() != text.encode()


def test_the_first_releases_exports_can_be_written_again(cli, shared, tmp_path, home):
    release = shared / "releases" / "0.1.0"
    (reviews := home / "data" / "reviews").mkdir(parents=True)
    for review in (release / "store" / "data" / "reviews").iterdir():
        shutil.copyfile(review, reviews / review.name)
    for earlier in (release / "exports").iterdir():
        path = shutil.copyfile(earlier, tmp_path / earlier.name)
        with pytest.raises(WouldReplace):
            check_target(path, open_recording(release / "recording.edf"))
        assert cli("export", release / "recording.edf", "-o", path).status == 0


def test_a_file_that_arrives_during_a_long_write_is_kept(tmp_path):
    path, kind = tmp_path / "a.txt", OutputKind("text", lambda path: False)
    with pytest.raises(WouldReplace), output_writer(path, kind):
        path.write_text("a colleague's")
    assert contents(tmp_path) == {path: b"a colleague's"}


def test_a_report_replaces_only_a_report(cli, folder):
    (folder / "letter.pdf").write_bytes(b"%PDF-1.4 a letter")
    assert "--overwrite" in cli("report", "g.edf", "-o", "letter.pdf").err
    assert cli("report", "g.edf", "-o", "letter.pdf", "--overwrite").status == 0
    assert cli("report", "g.edf", "-o", "letter.pdf").status == 0


def test_the_first_releases_empty_tsv_is_ours_beside_an_annotation_file_of_its_name(folder):
    write_annotations([], "out.edf", open_recording("g.edf"))
    (folder / "out.tsv").write_bytes((TSV + "0.00\t10.00\tbckg\tn/a" + TSV_END).encode())
    write_annotations([DETECTION], "out.tsv", open_recording("g.edf"))
    assert "0.7500" in (folder / "out.tsv").read_text()


def test_an_output_that_another_program_holds_open_is_not_called_a_strangers(folder, monkeypatch):
    def refuse(*arguments):
        error = PermissionError(13, "Permission denied")
        error.winerror = 32
        raise error

    monkeypatch.setattr(type(folder), "open", refuse)
    with pytest.raises(reviewer.ReviewerError, match="open in another program"):
        check_output(folder / "g.csv", OutputKind("table", lambda path: True))
