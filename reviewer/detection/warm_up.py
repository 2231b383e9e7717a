"""Compile the detector and the check of signal quality, by running them on a synthetic recording.

The compiled code is kept on the disk, so this takes seconds once and little after that.
`python -m reviewer.detection.warm_up` does it during the set-up.
"""

from reviewer.support.job import SILENT, Job


def warm_up(job: Job = SILENT) -> None:
    """Run the shipped model on three synthetic minutes with a seizure. No result is kept."""
    import numpy as np

    from reviewer.detection.analysis import analyse
    from reviewer.detection.model import load_model
    from reviewer.recording.demo.synthetic import RATE_HZ, Scene, Seizure, synthesise
    from reviewer.recording.formats.memory import recording_from_array

    # Some of the code runs only on windows that look like a seizure.
    seizure = Seizure(onset_s=100, duration_s=40, focus="T7", first_hz=7.5, last_hz=2.5)
    signals = synthesise(Scene(duration_s=180, asleep_s=170, seizures=(seizure,), chewing=()))
    recording = recording_from_array(np.stack([*signals.values()]), RATE_HZ, [*signals])
    analyse(recording, load_model(), job, trends=True)


if __name__ == "__main__":
    warm_up()
