import pytest

from reviewer.annotations.read.tables.columns import Role
from tests.builders import write_edf

NOTES = [
    *((20, 0, "Augen geöffnet"), (100, 0, "onset"), (130, 0, "offset"), (200, 5, "seizure?")),
    *((300, 0, "<b>nurse</b> in"), (400, 0, "onset"), (420, 0, "offset")),
]


@pytest.fixture
def ward(app, detector, tmp_path):
    return app.open(write_edf(tmp_path / "ward.edf", seconds=500, rate_hz=128, notes=NOTES))


def expert_spans(app):
    return [(mark.onset_s, mark.duration_s) for row in app.listed for mark in row.marks]


def on_page(app, time_s):
    return 0 <= time_s - app.traces.start_s <= app.traces.page_s


def importing(app, folder, text):
    (folder / "table.csv").write_text(text)
    app.choose("import_marks", folder / "table.csv")
    app.settle()
    return app.dialog


def test_doubtful_notes_are_confirmed_once_for_each_wording(ward):
    assert "3 notes might be seizures" in ward.banner
    assert expert_spans(ward) == []
    ward.click("Confirm…")
    ward.settle()
    assert ward.dialog.table.text(0)[1:3] == ["onset", "2"]
    assert on_page(ward, 100)
    ward.click("A seizure (A)")
    assert on_page(ward, 200)
    ward.click("Not a seizure (R)")
    ward.click("Save")
    ward.settle()
    assert expert_spans(ward) == [(100, 30), (400, 20)]
    assert "might be" not in ward.banner

    ward.do("confirm_notes")
    ward.settle()
    ward.click("Undecided (U)")
    ward.click("Save")
    ward.settle()
    assert expert_spans(ward) == []
    assert "2 notes might be seizures" in ward.banner


def test_notes_are_searched_and_jumped_to_by_keyboard(ward):
    ward.press("Ctrl+F")
    ward.dialog.search.setText("GEOFF aug")
    assert [note.text for note in ward.dialog.shown] == ["Augen geöffnet"]
    ward.dialog.search.setText("onset")
    assert on_page(ward, 100)
    ward.press("Down")
    assert on_page(ward, 400)
    ward.dialog.search.setText("nurse")
    assert ward.dialog.table.text(0) == ["08:05:00", "", "<b>nurse</b> in"]
    ward.press("Return")
    assert on_page(ward, 300)


def test_a_table_is_not_imported_before_the_reader_says_whose_it_is(reviewing, tmp_path):
    dialog = importing(reviewing, tmp_path, "Time,Event\n08:04:10,wife saw seizure")
    reviewing.click("Import")
    assert "whose marks" in dialog.problem.text()
    reviewing.click("The patient’s diary")
    reviewing.click("Import")
    assert [row.text for row in reviewing.listed if row.is_patient_event] == ["wife saw seizure"]
    assert expert_spans(reviewing) == [(98, 24), (500, 20)]


def test_the_preview_shows_what_it_understood_and_takes_corrections(reviewing, tmp_path):
    dialog = importing(reviewing, tmp_path, "Start,Secs,Event\n08:04:10,12,sz\n8.o7,5,sz")
    reviewing.click("An expert’s marks")
    assert dialog.table.text(1)[0] == "Left out: '8.o7' is not a time"
    reviewing.click("Import")
    assert "cannot be read" in dialog.problem.text()
    reviewing.pick(dialog.form.columns[Role.DURATION], "Secs")
    dialog.table.cells.setData(dialog.table.cells.index(1, 3), "08:07:00")
    reviewing.until(lambda: dialog.table.text(1)[:3] == ["Seizure", "08:07:00", "5 s"])
    dialog.table.selectRow(0)
    reviewing.pick(dialog.taken, "Left out")
    reviewing.click("Import")
    assert expert_spans(reviewing) == [(98, 24), (420, 5), (500, 20)]
