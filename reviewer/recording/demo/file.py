"""The demo: a synthetic recording, written once to the cache and then opened like any file.

It is made to look like EEG, not to model a brain, and says nothing about a detector's accuracy.
"""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

from reviewer.recording.demo.synthetic import RATE_HZ, Scene, Seizure, synthesise
from reviewer.recording.formats.readers import open_file
from reviewer.recording.versions import remember
from reviewer.support.disk.files import atomic_writer
from reviewer.support.errors import ReviewerError
from reviewer.support.places import cache_folder

START = datetime(2020, 1, 1, 21, 45)
SCENE = Scene(
    duration_s=1800,
    asleep_s=1080,
    seizures=(
        Seizure(onset_s=186, duration_s=58, focus="T7", first_hz=7.5, last_hz=2.5),
        Seizure(onset_s=742, duration_s=24, focus="Fz", first_hz=3.8, last_hz=2.6, spiky=True),
        Seizure(onset_s=1431, duration_s=72, focus="F8", first_hz=6.5, last_hz=2.0),
    ),
    chewing=((498, 22),),
)
# The patient presses the button a little after the first seizure, and once with no seizure.
PRESSES_S = (257, 931)
_EDITION = 2  # raise it when the file changes, or users will keep the file in their cache
_RANGE_UV = (-3276.8, 3276.7)


def demo_recording_path() -> Path:
    """The demo's EDF+ file, the same each time, so that its review is kept too."""
    path = cache_folder() / f"demo-{_EDITION}" / "synthetic-demo.edf"
    if not path.is_file():
        _write(path)
        for earlier in cache_folder().glob(f"demo-*/{path.name}"):
            with suppress(ReviewerError):
                remember(open_file(earlier))  # so that a review of an earlier edition follows
    return path


def _write(path: Path) -> None:
    import edfio

    signals = [
        edfio.EdfSignal(
            samples_uv.astype(float),
            RATE_HZ,
            label=label,
            transducer_type="Synthetic",
            physical_dimension="uV",
            physical_range=_RANGE_UV,
        )
        for label, samples_uv in synthesise(SCENE).items()
    ]
    notes = [
        (0, None, "Synthetic recording: this is no person's EEG"),
        (SCENE.asleep_s, None, "Asleep"),
        *((onset_s, duration_s, "Eating") for onset_s, duration_s in SCENE.chewing),
        *((seizure.onset_s, seizure.duration_s, "Seizure") for seizure in SCENE.seizures),
        *((onset_s, None, "Patient button") for onset_s in PRESSES_S),
    ]
    edf = edfio.Edf(
        signals,
        patient=edfio.Patient(code="SYNTHETIC", name="Synthetic_demo"),
        recording=edfio.Recording(startdate=START.date(), equipment_code="Synthetic"),
        starttime=START.time(),
        annotations=[edfio.EdfAnnotation(*note) for note in notes],
    )
    with atomic_writer(path) as file:
        file.write(edf.to_bytes())
