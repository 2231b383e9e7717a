"""Recordings with their marks and reviews: a folder a patient, CHB-MIT, Siena, BIDS or loose."""

import re
from functools import partial
from pathlib import Path

from reviewer.archive.folder import without_our_copies
from reviewer.learning.labelled import Labelled, Search, skipping
from reviewer.learning.layouts.labels import read_labels
from reviewer.recording.opening import is_recording, open_recording
from reviewer.recording.recording import SignalKind

_PATIENT = re.compile(r"chb\d\d|PN\d\d|sub-[A-Za-z0-9]+")
_SAME_PERSON = {"chb21": "chb01", "sub-chb21": "sub-chb01"}  # recorded again 18 months later
_BIDS_COPIES = ("derivatives", "sourcedata")


def find(search: Search) -> list[Labelled]:
    paths = [path for path in search.files if _is_recording(path, search)]
    paths, sources = without_our_copies(paths, search.job), []
    owners: dict[str, Labelled] = {}
    for index, path in enumerate(paths):
        search.job.report(index / len(paths), "Reading labels")
        with skipping(search.name(path), search.job):
            source, fingerprint = _read(path, search)
            sources.append(source)
            if (twin := owners.setdefault(fingerprint, source)).group != source.group:
                search.job.about(source.name).warn(
                    "same-recording",
                    f"the same recording as {twin.name}, but under another "
                    "patient; it can fall on both sides of a split",
                )
    return sources


def patient_of(path: Path, search: Search) -> str:
    """By a public data set's naming, however deep the download put it; else by the sub-folder."""
    folders = path.relative_to(search.root).parts[:-1]
    named = [folder for folder in (*folders, search.root.name) if _PATIENT.fullmatch(folder)]
    match = _PATIENT.match(path.stem)
    if named or folders:
        patient = (named or folders)[0]
    elif match and not path.stem[match.end() :][:1].isdigit():
        patient = match[0]
    else:
        patient = search.root.name if search.one_patient else path.stem
    return _SAME_PERSON.get(patient, patient)


def _is_recording(path: Path, search: Search) -> bool:
    if search.files == (path,) and path.parent == search.root:
        return True  # named by the user, or alone: opening it says what is wrong
    copy = any(
        folder.name in _BIDS_COPIES and (folder.parent / "dataset_description.json").exists()
        for folder in path.parents
        if search.root in folder.parents
    )
    return not copy and is_recording(path)


def _read(path: Path, search: Search) -> tuple[Labelled, str]:
    name = search.name(path)
    recording = open_recording(path)
    labels, amendments = read_labels(recording, search, search.job.about(name))
    eeg = [channel for channel in recording.channels if channel.kind is SignalKind.EEG]
    kind = f"{len(eeg):04} at {max((channel.rate_hz for channel in eeg), default=0):g} Hz"
    opener = partial(open_recording, path)
    source = Labelled(
        name, patient_of(path, search), opener, labels, kind=kind, amendments=amendments
    )
    return source, recording.source.fingerprint()
