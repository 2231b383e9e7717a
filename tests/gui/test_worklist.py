"""A folder of recordings, one after another."""

import pytest

from tests.builders import write_edf


@pytest.fixture
def folder(tmp_path):
    write_edf(tmp_path / "ward/a/first.edf", seconds=40, notes=[(10, 10, "Seizure")])
    write_edf(tmp_path / "ward/b/second.edf", seconds=90, seed=1)
    (tmp_path / "ward/a/torn.edf").write_bytes(b"0 torn")
    return tmp_path / "ward"


def lines(app):
    model = app.window.worklist.page.model
    cells = range(model.columnCount())
    return [[model.data(model.index(n, c)) for c in cells] for n in range(model.rowCount())]


def test_a_folder_is_reviewed_one_recording_after_another(app, folder, detector):
    detector.raised = [(10, 20, 0.99)]
    app.choose("open_folder", folder)
    app.settle()
    first, torn, second = lines(app)
    assert (first[:2], second[:2]) == (["a/first.edf", "40 s"], ["b/second.edf", "1 min 30 s"])
    assert torn[-1].startswith("Cannot be opened")
    app.press("Return")
    app.settle()
    app.press("N", "A")
    app.click("Next")
    app.settle()
    assert app.session.recording.name == "second.edf"
    app.press("Ctrl+L")
    app.settle()
    first, _, second = lines(app)
    assert first[2:] == ["1", "1", "✓ 1 of 1 decided"]
    assert second[2:] == ["1", "", "0 of 1 decided"]
    assert "1 of 3 recordings reviewed" in app.text()
    app.press("Ctrl+W")
    assert app.window.welcome.isVisible()


def test_recordings_from_an_overnight_run_open_with_their_detections(
    app, folder, detector, cli, tmp_path
):
    cli("detect", folder, "-o", tmp_path / "out", "--jobs", 1)
    detector.runs.clear()
    app.drop(folder)
    assert lines(app)[0][2].isdigit()
    app.press("Ctrl+N")
    app.settle()
    assert app.review.ended
    assert not detector.runs


def test_the_whole_worklist_is_analysed_past_a_file_without_eeg(app, folder):
    write_edf(folder / "a/breath.edf", labels=["Resp"], seconds=20)
    app.drop(folder)
    app.click("Analyse all")
    app.settle()
    app.until(lambda: [line[2].isdigit() for line in lines(app)] == [False, True, False, True])
    assert lines(app)[0][-1].startswith("Cannot be analysed: ")


def test_a_folder_without_recordings_gets_a_message(app, tmp_path):
    app.drop(tmp_path)
    assert str(tmp_path) in app.banner
    assert app.window.welcome.isVisible()
