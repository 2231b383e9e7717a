from datetime import timedelta

import pytest

from reviewer.gui.dialogs.join import JoinDialog
from reviewer.recording.opening import open_recording
from tests.builders import START, write_edf


def joined(folder, patient):
    starts = (START + timedelta(seconds=seconds) for seconds in (0, 5, 3610))
    paths = [
        write_edf(folder / f"{number}.edf", seconds=5, start=start, patient=patient, seed=number)
        for number, start in enumerate(starts)
    ]
    return open_recording(paths)


@pytest.mark.parametrize("hidden", [False, True])
def test_the_offer_lists_parts_gaps_remarks_and_the_patient_unless_hidden(qtbot, tmp_path, hidden):
    dialog = JoinDialog(None, joined(tmp_path, "17 F X Ann"), hide_identity=hidden)
    qtbot.addWidget(dialog)
    last = [dialog.parts.item(2, column).text() for column in range(4)]
    assert last == ["File 3" if hidden else "2.edf", "Day 1 09:00:10", "5 s", "1 h"]
    assert "one hour is missing" in dialog.remarks.toPlainText()
    assert ("Ann" in dialog.summary.text()) is not hidden


def test_the_offer_says_when_the_patient_could_not_be_checked(qtbot, tmp_path):
    dialog = JoinDialog(None, joined(tmp_path, "X X X X"))
    qtbot.addWidget(dialog)
    assert "check that they belong together" in dialog.summary.text()
