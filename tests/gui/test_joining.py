"""Opening the files of one study as one recording."""

from datetime import timedelta

import pytest

from reviewer.gui.commands import Needs
from tests.builders import START, write_edf


@pytest.fixture
def part(tmp_path, detector):
    """Write the study's minute of this number."""

    def write(minute, patient="17 F 02-MAY-1980 Ann_Example"):
        start = START + timedelta(minutes=minute)
        path = tmp_path / f"{minute}.edf"
        return write_edf(path, rate_hz=100, start=start, patient=patient, seed=minute)

    return write


def join(app):
    app.settle()
    app.click("Join")
    app.settle()


def test_several_files_are_joined_and_reopen_joined(app, start, part):
    app.choose("open", [part(1), part(0), part(2)])
    join(app)
    assert app.session.recording.duration_s == 180
    assert not app.menus["join"].isVisible()
    app.window.close()
    later = start()
    later.click("0.edf + 2 more")
    later.settle()
    assert later.session.recording.duration_s == 180


def test_one_part_opens_at_once_and_its_siblings_are_offered(app, part):
    part(0), part(2), part(3, patient="18 M 01-JAN-1950 Bob_Other")
    app.open(part(1))
    assert app.session.recording.duration_s == 60
    assert "2 more files" in app.banner
    app.press("Ctrl+J")
    join(app)
    assert app.session.recording.duration_s == 180
    assert "more file" not in app.banner


def test_dropped_files_of_two_patients_are_not_joined(app, part):
    app.drop(part(0), part(1, patient="18 M 01-JAN-1950 Bob_Other"))
    assert "another patient" in app.banner
    assert app.session.level is Needs.NOTHING


def test_a_joined_study_is_one_line_of_the_worklist(app, part, tmp_path):
    def states():
        app.settle()
        cells = app.window.worklist.page.model.cells
        return [(line["Recording"], line["Review"].split(" by")[0]) for line in cells]

    part(0), part(1), part(2), part(3, patient="18 M 01-JAN-1950 Bob_Other")
    app.drop(tmp_path)
    app.press("Ctrl+N")
    app.settle()
    app.press("Ctrl+J")
    join(app)
    app.review.finish()
    app.press("Ctrl+N")
    app.settle()
    assert app.session.recording.name == "3.edf"
    app.press("Ctrl+L")
    assert states() == [("0.edf + 2 more", "✓ Reviewed"), ("3.edf", "Not reviewed")]
    app.drop(tmp_path)
    assert states()[0] == ("0.edf + 2 more", "✓ Reviewed")
    app.press("Return")
    app.settle()
    assert app.review.finished
    write_edf(tmp_path / "1.edf", rate_hz=100, start=START + timedelta(minutes=1), seed=9)
    app.drop(tmp_path)
    assert len(states()) == 4


def test_finishing_one_part_warns_of_the_others(app, part):
    part(1)
    app.open(part(0))
    app.press("Esc", "Ctrl+Return")
    assert "not joined" in app.text(app.dialog)
    app.press("Return")
    assert not app.review.finished


def test_hiding_the_patient_hides_the_names_of_the_parts(app, part):
    app.press("Ctrl+Shift+H")
    app.drop(part(0), part(61))
    assert app.dialog.parts.item(0, 0).text() == "File 1"
    assert "one hour" in app.dialog.remarks.toPlainText()
    assert ".edf" not in app.dialog.remarks.toPlainText()
