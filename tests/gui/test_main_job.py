"""Open, detect, review and export, on real and synthetic EEG, with the shipped model."""

import pyedflib
import pytest

from reviewer.review.rows import Status


def test_a_real_recording_is_detected_reviewed_by_key_and_exported(app, start, corpus, tmp_path):
    path = corpus / "eeg/chb01/chb01_1.edf"
    with pyedflib.EdfReader(str(path)) as original:
        expert_onsets_s = list(original.readAnnotations()[0])
    app.open(path)
    assert [mark.onset_s for row in app.listed for mark in row.marks] == expert_onsets_s
    assert any(row.marks and row.detections for row in app.listed)

    app.press("N", "A", "R", "A")
    first, second, third = app.listed[:3]
    assert [first.status, second.status, third.status] == ["accepted", "rejected", "accepted"]
    assert app.sidebar.progress.text() == f"3 of {len(app.listed)} decided"

    app.will_choose(tmp_path / "out.edf")
    app.press("Ctrl+E")
    assert f"{len(app.listed) - 3} event" in app.dialog.caution.text()
    app.press("Return")
    app.settle()
    with pyedflib.EdfReader(str(tmp_path / "out.edf")) as exported:
        onsets_s, durations_s, texts = exported.readAnnotations()
    assert list(texts) == ["Seizure", "Seizure"]
    assert list(onsets_s) == pytest.approx([first.onset_s, third.onset_s])
    assert list(durations_s) == pytest.approx([first.duration_s, third.duration_s])
    assert "2 accepted seizures" in app.banner

    app.window.close()
    reopened = start().open(path)
    assert [row.status for row in reopened.listed[:4]] == [
        *(Status.ACCEPTED, Status.REJECTED, Status.ACCEPTED, Status.UNDECIDED)
    ]


def test_the_demo_is_detected_reviewed_by_key_exported_and_reopened(app, start, tmp_path):
    app.click("Try the synthetic demo")
    app.settle()
    assert "SYNTHETIC" in app.text()
    assert app.review.ended
    assert not app.window.shell.settings.now.recent
    found = [row for row in app.listed if row.marks and row.detections]
    assert found, "the shipped model flags none of the demo's seizures"

    app.press("N")
    for row in app.listed:
        app.traces.centre_on(row.onset_s)
        app.press("A" if row in found else "R")
    assert not app.review.progress.undecided
    app.will_choose(tmp_path / "out.edf")
    app.press("Ctrl+E", "Return")
    app.settle()
    with pyedflib.EdfReader(str(tmp_path / "out.edf")) as exported:
        onsets_s, _, texts = exported.readAnnotations()
    assert list(onsets_s[texts == "Seizure"]) == pytest.approx([row.onset_s for row in found])

    statuses = [row.status for row in app.listed]
    app.window.close()
    reopened = start()
    reopened.click("Try the synthetic demo")
    reopened.settle()
    assert [row.status for row in reopened.listed] == statuses
