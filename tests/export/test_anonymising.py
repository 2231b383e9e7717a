"""A marker is planted in every text of every input, and sought in every anonymous output."""

import shutil
import subprocess
from dataclasses import asdict
from datetime import datetime

import edfio
import numpy as np
import pytest

from reviewer.annotations.answers import save_answers
from reviewer.annotations.read.marks import load_marks
from reviewer.annotations.vocabulary import Vocabulary
from reviewer.annotations.write.privacy import is_harmless_label
from reviewer.detection.detections import detect
from reviewer.export.report.report import PageSettings
from reviewer.recording.opening import open_recording
from reviewer.review.records import ReportPage
from reviewer.review.review import Review
from reviewer.review.rows import PatientVerdict, Status
from tests.builders import patch, write_edf

MARKER = "Qxzv"
EVERYTHING = (
    *("--include", "undecided", "--include", "unsure", "--include", "rejected"),
    *("--patient-events", "--own-marks"),
)
LABELS = ["F3", f"C3-{MARKER}", "F4", "C4", f"ECG {MARKER}", MARKER]


def planted_edf(folder):
    notes = [
        (5, 4, f"Seizure {MARKER}@@{MARKER}"),
        (15, 4, f"Seizure@@{MARKER}"),
        (20, 0, f"Seizure? {MARKER}"),
        (22, 0, MARKER),
        (24, 0, f"Patient button {MARKER}"),
        (26, 1, f"Rejected event: {MARKER}@@F3 {MARKER}"),
        (28, 1, f"Unreviewed detection {MARKER}"),
    ]
    path = write_edf(
        folder / f"{MARKER}.edf",
        labels=LABELS,
        notes=notes,
        unit=["uV"] * 5 + [MARKER],
        patient=f"{MARKER} F 02-MAY-1951 {MARKER} {MARKER}",
        start=datetime(2017, 7, 9, 22),
    )
    patch(path, 88 + 22, f"{MARKER} {MARKER} {MARKER}".encode())
    patch(path, 192 + 6, MARKER.encode())
    count = len(LABELS) + 1
    for signal in range(count):
        patch(path, 256 + count * 16 + signal * 80, MARKER.encode())
        patch(path, 256 + count * 136 + signal * 80, f"HP:0.5Hz {MARKER} LP:{MARKER}".encode())
        patch(path, 256 + count * 224 + signal * 32, MARKER.encode())
    return path


def planted_brainvision(folder):
    samples = np.random.default_rng(0).normal(0, 20, (60 * 256, len(LABELS)))
    samples.astype("<i2").tofile(folder / f"{MARKER}.eeg")
    header = [
        "Brain Vision Data Exchange Header File Version 1.0",
        *("[Common Infos]", f"DataFile={MARKER}.eeg", f"MarkerFile={MARKER}.vmrk"),
        *("DataFormat=BINARY", "DataOrientation=MULTIPLEXED", f"NumberOfChannels={len(LABELS)}"),
        *("SamplingInterval=3906.25", "[Binary Infos]", "BinaryFormat=INT_16", "[Channel Infos]"),
        *(f"Ch{number}={label},,1,uV" for number, label in enumerate(LABELS, 1)),
        *("[Comment]", MARKER),
    ]
    (folder / f"{MARKER}.vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n"
        "Mk1=New Segment,,1,1,0,20170709220000000000\n"
        f"Mk2=Comment,Seizure {MARKER},1280,1024,0\nMk3=Comment,Seizure,3840,1024,0\n"
        f"Mk4={MARKER},{MARKER},5000,1,0\nMk5=Comment,Patient button {MARKER},6000,1,0\n"
    )
    (path := folder / f"{MARKER}.vhdr").write_text("\n".join(header) + "\n")
    return path


@pytest.fixture(params=[planted_edf, planted_brainvision])
def planted(request, tmp_path):
    path = request.param(tmp_path)
    rows = (f"{onset},4,Seizure {MARKER},{MARKER};F3,{MARKER}\n" for onset in (33, 43, 53))
    path.with_suffix(".csv").write_text("onset,duration,text,channels,comment\n" + "".join(rows))
    recording = open_recording(path)
    save_answers(recording, {f"Seizure {MARKER}": True}, Vocabulary())  # an unknown word is a doubt
    with Review(recording, load_marks(recording).events, MARKER) as review:
        review.show(detect(recording))
        snapshot = review.snapshot()
        marked = [row for row in snapshot.rows if row.marks]
        statuses = Status.ACCEPTED, Status.UNSURE, Status.ACCEPTED
        for row, status in zip(marked, statuses, strict=False):
            review.decide(row.id, status)
            review.comment(row.id, MARKER)
        review.reject(marked[3].id, MARKER)
        review.decide_patient_event(snapshot.patient_events[0].id, PatientVerdict.OBSCURED)
        review.comment(snapshot.patient_events[0].id, MARKER)
        review.add_mark(30, MARKER)
        review.set_report_texts({"history": MARKER, "technical": MARKER})
        own_montage = PageSettings(MARKER, (("F3", "C3"), (MARKER, "")))
        review.add_report_page(ReportPage(0, 10, MARKER, asdict(own_montage)))
        review.reviewer = f"Dr {MARKER}"
        review.accept(marked[0].id)
        review.finish()
    return path


def secrets_in(content):
    secrets = MARKER.lower(), "1951", "2017", "09.07.17"
    return [secret for secret in secrets if secret.encode() in content.lower()]


def test_no_export_holds_any_of_it(cli, planted, tmp_path):
    targets = {"a.edf": [], "a.csv": [], "a.tsv": [], "b.edf": ["--with-signals"]}
    for name, more in (targets | {"c.edf": ["--clip", "34"]}).items():
        out = tmp_path / "out" / name
        assert cli("export", planted, "-o", out, *EVERYTHING, *more).status == 0
        assert secrets_in(out.read_bytes()), name
        assert cli("export", planted, "-o", out, *EVERYTHING, *more, "--anonymize").status == 0
        assert not secrets_in(out.read_bytes()), name
    signals = edfio.read_edf(out).signals
    assert [signal.label for signal in signals[:5]] == ["F3", "C3", "F4", "C4", "ECG 5"]
    assert signals[0].prefiltering == ("HP:0.5Hz" if planted.suffix == ".edf" else "")
    assert cli("export", planted, "-o", tmp_path / "a.review", "--anonymize").status == 1


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs poppler's pdftotext")
@pytest.mark.parametrize("planted", [planted_edf], indirect=True)
def test_nor_does_the_report(cli, planted, tmp_path):
    assert cli("report", planted, "-o", tmp_path / "a.pdf", "--anonymize").status == 0
    words = ["pdftotext", tmp_path / "a.pdf", "-"]
    text = subprocess.run(words, capture_output=True, check=True).stdout
    assert not secrets_in(text)
    assert b"2 accepted seizures" in text
    assert b"Reader 1 and Reader 2 agree" in text


def test_ordinary_labels_are_harmless_and_names_or_dates_are_not():
    for label in ("EEG Fp1-REF", "T8-P8-1", "POL ECG1", "SpO2", "G12", "EEG T3-LE", "C3:A2"):
        assert is_harmless_label(label), label
    for label in ("Fp1 Ann", "Ann1", "02.05.51", "EEG 4711", "ECG Lee"):
        assert not is_harmless_label(label), label
