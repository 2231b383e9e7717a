import csv
import errno
import os
import subprocess
import sys

import edfio
import pytest

from reviewer.archive.results import ResultFile
from reviewer.archive.worklist import next_unfinished, work_item, worklist
from reviewer.detection import detections
from reviewer.detection.analysis import analyse
from reviewer.detection.recipe import Output
from reviewer.detection.stored import store_analysis, stored_analyses, stored_analysis
from reviewer.recording.opening import open_recording
from reviewer.review.review import Review
from tests.builders import write_edf
from tests.dask_cluster import wait_until
from tests.review.fakes import analysis_of, blank_recording, ids

LOW = "--threshold", "1e-9"  # so that there are events, whatever the shipped model makes of noise
LABELS = "Fp1", "F3", "C3", "P3", "Fp2", "F4", "C4", "P4"


def recording_at(path, seed=0, **more):
    return write_edf(path, labels=LABELS, seed=seed, **more)


def table_in(path):
    separator = "\t" if path.suffix == ".tsv" else ","
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines(), delimiter=separator))


def stamps_under(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*_events.tsv")}


@pytest.fixture
def archive(tmp_path):
    for seed, name in enumerate(("p1/a.edf", "p1/b.EDF", "p2/deep/a.edf")):
        recording_at(tmp_path / "archive" / name, seed)
    return tmp_path / "archive"


@pytest.fixture
def analysed(monkeypatch):
    """The names of the recordings that are analysed in this process."""
    names = []

    def counting(recording, *more, **options):
        names.append(recording.name)
        return analyse(recording, *more, **options)

    monkeypatch.setattr(detections, "analyse", counting)
    return names


def test_one_file_gives_the_detectors_events_and_stores_all_that_the_window_shows(cli, tmp_path):
    path = recording_at(tmp_path / "a.edf", spans=[(0, 40), (100, 40)])
    assert cli("detect", path, "-o", tmp_path / "new" / "out.edf", *LOW).status == 0
    recording = open_recording(path)
    expected = [(one.onset_s, one.duration_s) for one in analyse(recording).events(1e-9)]
    written = edfio.read_edf(tmp_path / "new" / "out.edf").annotations
    assert [(one.onset, one.duration) for one in written] == expected != []
    assert {one.text for one in written} == {"Unreviewed detection"}
    assert stored_analysis(recording).trends is not None


def test_a_risk_model_writes_its_trend_and_no_seizure(tmp_path):
    risk = analysis_of((1, 2, 0.9), (2, 3, float("nan")), duration_s=3, output=Output.RISK)
    ResultFile(tmp_path / "a_events.tsv", blank_recording(3)).write(risk, None)
    assert [row["risk"] for row in table_in(tmp_path / "a_risk.csv")] == ["0.0000", "0.9000", ""]
    assert [row["eventType"] for row in table_in(tmp_path / "a_events.tsv")] == ["bckg"]


def test_export_and_worklist_find_the_detections_of_a_model_whose_file_is_gone(cli, tmp_path):
    recording = open_recording(recording_at(tmp_path / "a.edf"))
    store_analysis(recording, analysis_of((10, 20, 0.9), duration_s=60, name="reviewed"))
    assert work_item(recording.path, tmp_path).flagged == 1
    with Review(recording) as review:
        review.show(stored_analyses(recording)[0])
    store_analysis(recording, analysis_of((30, 40, 0.9), duration_s=60, name="later"))
    cli("export", recording.path, "-o", tmp_path / "out.tsv", "--include", "undecided")
    assert [row["onset"] for row in table_in(tmp_path / "out.tsv")] == ["10.00"]


def test_detecting_imports_no_window_no_plotting_and_no_pool(tmp_path):
    words = ["detect", str(recording_at(tmp_path / "a.edf")), "-o", str(tmp_path / "a.tsv")]
    command = [sys.executable, "-X", "importtime", "-m", "reviewer", *words]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "numpy" in imported
    assert not imported & {"PySide6", "matplotlib", "mne", "joblib", "distributed", "sklearn"}


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["gone.edf", "-o", "x.tsv"], "gone.edf"),
        (["p1/a.edf", "-o", "x.txt"], "unknown format"),
        (["p1/a.edf", "-o", "p1/a.edf"], "the recording itself"),
        (["p1/a.edf", "-o", "p1/b.EDF"], "another recording"),
        (["p1/a.edf", "-o", "p1/b.EDF/x.tsv"], "a folder is needed"),
        (["p1/a.edf", "-o", "x.tsv", "--threshold", "0"], "above 0"),
        (["p1/a.edf", "-o", "x.tsv", "--threshold", "nan"], "above 0"),
        (["p1/a.edf", "-o", "x.tsv", "--model", "p1/b.EDF"], "not a model"),
        (["p1", "-o", "p1/a.edf"], "a folder is needed"),
        (["p1", "-o", "out", "--model", "gone.model"], "gone.model"),
        (["empty", "-o", "out"], "no recordings"),
    ],
)
def test_a_mistake_is_one_line_before_any_work(cli, archive, analysed, monkeypatch, words, cause):
    monkeypatch.chdir(archive)
    (archive / "empty").mkdir()
    result = cli("detect", *words)
    assert (result.status, len(result.err.splitlines()), analysed) == (1, 1, [])
    assert cause in result.err


def test_a_folder_is_mirrored_and_bad_files_are_named_and_passed(cli, archive, tmp_path):
    (archive / "p1" / "=empty.edf").touch()
    write_edf(archive / "p2" / "oxygen.edf", labels=["SpO2"], unit="%", rate_hz=1)
    (archive / "p1" / "._a.edf").write_text("a resource fork")
    cli("export", archive / "p1" / "a.edf", "-o", archive / "p1" / "a.annotations.edf")
    out = tmp_path / "out"
    result = cli("detect", archive, "-o", out, "--jobs", 1, *LOW)
    assert result.status == 1
    assert "no result for p1/=empty.edf, p2/oxygen.edf;" in result.err.splitlines()[-1]
    written = sorted(path.relative_to(out).as_posix() for path in stamps_under(out))
    assert written == ["p1/a_events.tsv", "p1/b_events.tsv", "p2/deep/a_events.tsv"]
    summary = {row["recording"]: row for row in table_in(out / "summary.csv")}
    assert [row["status"] for row in summary.values()] == [
        "failed",
        "done",
        "done",
        "failed",
        "done",
    ]
    good, bad = summary["p1/a.edf"], summary["p2/oxygen.edf"]
    events = table_in(out / "p1" / "a_events.tsv")
    assert (good["duration_s"], int(good["events"])) == ("60", len(events))
    assert float(good["flagged_s"]) == sum(float(row["duration"]) for row in events) > 0
    assert (bad["events"], bad["remarks"]) == ("", "the file holds no usable EEG channel")


def test_an_unforeseen_failure_costs_only_its_own_file(cli, archive, tmp_path, monkeypatch):
    def fragile(recording, *more, **options):
        if recording.name == "b.EDF":
            raise MemoryError("too large")
        return analyse(recording, *more, **options)

    monkeypatch.setattr(detections, "analyse", fragile)
    result = cli("detect", archive, "-o", tmp_path / "out", "--jobs", 1)
    assert (result.status, len(stamps_under(tmp_path / "out"))) == (1, 2)
    assert "skipped p1/b.EDF: Unexpected error (MemoryError: too large)" in result.err


def test_a_second_run_analyses_only_what_is_new_or_changed(cli, archive, analysed, tmp_path):
    words = "detect", archive, "-o", tmp_path / "out", "--jobs", 1
    cli(*words, *LOW)
    recording_at(archive / "p1" / "b.EDF", seed=9)
    (tmp_path / "out" / "p1" / "a_events.tsv").unlink()
    assert "2 of them analysed earlier" in cli(*words, *LOW).out
    assert len(stamps_under(tmp_path / "out")) == 3
    cli(*words, "--threshold", 1)
    assert analysed == ["a.edf", "b.EDF", "a.edf", "b.EDF"]
    assert table_in(tmp_path / "out" / "p1" / "a_events.tsv")[0]["eventType"] == "bckg"


def test_a_killed_parallel_run_resumes_without_redoing_a_file(cli, analysed, tmp_path):
    for seed in range(8):
        recording_at(tmp_path / "archive" / f"{seed}.edf", seed, seconds=600)
    out = tmp_path / "out"
    words = ["detect", str(tmp_path / "archive"), "-o", str(out), *LOW, "--jobs"]
    with subprocess.Popen([sys.executable, "-m", "reviewer", *words, "2"]) as run:
        wait_until(lambda: stamps_under(out))
        run.kill()
    before = stamps_under(out)
    assert cli(*words, 1).status == 0
    assert len(stamps_under(out)) == len(table_in(out / "summary.csv")) == 8
    assert before.items() <= stamps_under(out).items()
    assert not {f"{name[0]}_events.tsv" for name in analysed} & {path.name for path in before}


def test_recordings_with_one_stem_get_a_result_each(cli, tmp_path):
    recording_at(tmp_path / "in" / "a.bdf", bdf=True)
    recording_at(tmp_path / "in" / "a.edf", seed=1)
    cli("detect", tmp_path / "in", "-o", tmp_path / "out", "--jobs", 1)
    names = sorted(path.name for path in stamps_under(tmp_path / "out"))
    assert names == ["a.edf_events.tsv", "a_events.tsv"]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such names")
def test_a_name_in_an_old_encoding_is_analysed_and_listed(cli, tmp_path):
    recording_at(tmp_path / "in" / os.fsdecode(b"M\xfcller.edf"))
    assert cli("detect", tmp_path / "in", "-o", tmp_path / "out").status == 0
    assert table_in(tmp_path / "out" / "summary.csv")[0]["status"] == "done"


def test_results_beside_the_recordings_never_replace_an_experts_marks(cli, archive):
    experts = archive / "p1" / "a_events.tsv"
    experts.write_text(content := "onset\tduration\teventType\n10\t5\tsz\n")
    for _ in range(2):
        result = cli("detect", archive, "-o", archive, "--jobs", 1, *LOW)
        assert "no result for p1/a.edf;" in result.err
    assert experts.read_text() == content


def test_a_cache_that_cannot_be_written_costs_no_result(cli, archive, home, tmp_path):
    (home / "cache").write_text("a file, where the folder should be")
    result = cli("detect", archive, "-o", tmp_path / "out", "--jobs", 1)
    assert (result.status, len(stamps_under(tmp_path / "out"))) == (0, 3)
    assert "will be made again" in result.err


def test_the_worklist_follows_detection_and_review_and_leads_to_the_next(cli, archive, tmp_path):
    (archive / "p1" / "c.edf").touch()
    assert [item.flagged for item in worklist(archive)] == [None] * 4
    cli("detect", archive / "p1", "-o", tmp_path / "out", "--jobs", 1)
    for name, decide in (("a.edf", True), ("b.EDF", False)):
        recording = open_recording(archive / "p1" / name)
        with Review(recording, (), "Dr A") as review:
            review.show(stored_analysis(recording), 1e-9)
            if decide:
                review.reject(ids(review)[0])
                assert not work_item(recording.path, archive).finished
                review.finish()
                assert work_item(recording.path, archive).finished  # without waiting for the lock
    first, second, bad, last = items = list(worklist(archive))
    assert (first.name, first.duration_s, first.flagged) == ("p1/a.edf", 60, 1)
    states = first.state, second.state, last.state
    assert states == ("Reviewed by Dr A", "Not reviewed", "Not analysed")
    assert "empty" in bad.error
    following = [next_unfinished(items, path) for path in (None, second.path, last.path)]
    assert following == [second, last, second]
    assert next_unfinished(items[:3], second.path) is None


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")
def test_a_linked_folder_counts_once_and_one_that_is_away_is_a_failure(cli, archive, tmp_path):
    (archive / "latest").symlink_to("p1")
    (archive / "p1" / "up").symlink_to("..")
    (archive / "p3").symlink_to(tmp_path / "unmounted")
    assert cli("detect", archive, "-o", tmp_path, "--jobs", 1).status == 1
    assert {row["recording"]: row["status"] for row in table_in(tmp_path / "summary.csv")} == {
        **dict.fromkeys(("p1/a.edf", "p1/b.EDF", "p2/deep/a.edf"), "done"),
        "p3": "failed",
    }


def test_a_folder_that_cannot_be_listed_is_a_failure_unless_it_is_the_systems(
    cli, archive, tmp_path, monkeypatch
):
    def scandir(path, real=os.scandir):
        if str(path).endswith(("p2", "lost+found")):
            raise PermissionError(errno.EACCES, "Permission denied", path)
        return real(path)

    (archive / "lost+found").mkdir()
    monkeypatch.setattr(os, "scandir", scandir)
    result = cli("detect", archive, "-o", tmp_path, "--jobs", 1)
    assert result.status == 1
    assert "no result for p2;" in result.err
    assert "Permission denied" in table_in(tmp_path / "summary.csv")[-1]["remarks"]


def test_a_file_that_grows_while_it_waits_gets_no_result_of_the_old_length(
    cli, archive, tmp_path, monkeypatch
):
    def meanwhile(recording, *more, **options):
        recording_at(archive / "p2/deep/a.edf", seconds=90)
        return analyse(recording, *more, **options)

    monkeypatch.setattr(detections, "analyse", meanwhile)
    result = cli("detect", archive, "-o", tmp_path / "out", "--jobs", 1)
    assert (result.status, len(stamps_under(tmp_path / "out"))) == (1, 2)
    assert "skipped p2/deep/a.edf: it changed during the run" in result.err


def test_a_folder_of_results_named_like_a_file_brings_a_hint(cli, archive, tmp_path):
    result = cli("detect", archive / "p2", "-o", tmp_path / "week.tsv", "--jobs", 1)
    assert (result.status, "--join" in result.err) == (0, True)
