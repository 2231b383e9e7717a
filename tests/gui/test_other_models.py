"""Learning this patient, the heart, and the ECG and risk models, each with its real recipe."""

import re
from dataclasses import replace

import numpy as np
import pytest

from reviewer.detection.model import Model, load_model
from reviewer.detection.recipe import Labels, get_recipe
from reviewer.gui.trends.rows import TrendRow
from reviewer.recording.opening import open_recording
from reviewer.support.job import Job
from tests.builders import noise, write_edf
from tests.synthetic_signals import beat_times, ecg

RACING = ((300, 380, 130), (700, 780, 130))


@pytest.fixture(scope="module")
def with_ecg(tmp_path_factory):
    """Synthetic: the heart races twice, and the first time is marked as a seizure."""
    samples = np.vstack([noise(2, 900), ecg(beat_times(900, 70, RACING), 900)])
    path = tmp_path_factory.mktemp("ecg") / "heart.edf"
    return write_edf(path, samples, ["C3", "P3", "ECG"], notes=[(300, 80, "Seizure")])


def trained(recipe, path, target):
    labels, job = Labels(tuple(span[:2] for span in RACING)), Job(threads=1)
    samples = recipe.samples(open_recording(path), labels, 0, job)
    Model(recipe, recipe.fit(samples, 0, job)).save(target)
    return target


def test_the_heart_rate_is_a_trend_and_is_given_for_the_selected_event(app, detector, with_ecg):
    detector.raised = []
    app.open(with_ecg).press("N")
    assert TrendRow.HEART in app.trends.rows
    before, *during = map(int, re.findall(r"\d+", app.sidebar.details.heart.text()))
    assert (before, np.mean(during)) == pytest.approx((70, 130), abs=3)


def test_an_ecg_models_events_join_the_list_marked_as_from_the_ecg(app, with_ecg, tmp_path):
    model = trained(replace(get_recipe("ecg"), candidates=1), with_ecg, tmp_path / "ecg.model")
    app.open(with_ecg).drop(model)
    sources = [row.source for row in app.listed if "ECG" in row.source]
    assert sources == ["expert + ECG", "ECG (extra)"]
    assert "default.model + ecg.model" in app.text()

    lead = ecg(beat_times(300), 300)
    lead[100 * 256 : 250 * 256] = 0
    app.open(write_edf(tmp_path / "ecg alone.edf", [lead], ["ECG"]))
    no_eeg, dead_lead = app.session.remarks
    assert "no EEG" in no_eeg
    assert dead_lead.startswith("ECG model: ")
    assert "could not be detected" not in app.banner


def test_a_risk_model_gives_a_research_trend_and_no_events(app, with_ecg, tmp_path):
    model = trained(get_recipe("preictal"), with_ecg, tmp_path / "risk.model")
    before = app.open(with_ecg).listed
    assert TrendRow.RISK not in app.trends.rows
    app.drop(model)
    assert TrendRow.RISK in app.trends.rows
    assert "research" in TrendRow.RISK.caption
    assert app.listed == before


def test_learning_changes_no_decision_can_be_undone_and_serves_the_next_recording(
    app, corpus, tmp_path
):
    app.open(corpus / "eeg/chb01/chb01_1.edf").press("N", "A")
    before = app.review.all_rows
    assert not app.menus["save_model"].isEnabled()
    app.press("Ctrl+Shift+L")
    app.settle()
    assert app.review.all_rows[0] == before[0]
    assert {row.id for row in before} <= {row.id for row in app.listed}
    assert any(row.reranked for row in app.listed)

    app.choose("save_model", tmp_path / "patient.model")
    assert load_model(tmp_path / "patient.model").recipe.name == "personal"
    app.click("Undo")
    assert app.review.all_rows == before

    app.open(corpus / "eeg/chb01/chb01_3.edf").drop(tmp_path / "patient.model")
    assert "Model: patient.model" in app.text()
    app.open(corpus / "eeg/chb01/chb01_1.edf")
    assert "Model: default.model" in app.text()


def test_the_shipped_model_says_why_it_flagged_a_real_seizure(app, corpus):
    app.open(corpus / "eeg/chb01/chb01_1.edf").press("Shift+C")
    app.window.listing.go_to(next(row for row in app.listed if row.detections))
    app.until(lambda: app.sidebar.details.reasons.text().startswith("Flagged for:\n• "))
    assert app.sidebar.details.head.accessibleDescription().startswith("Strongest at")
    assert app.traces.sheet.involved
