"""The reader's choices for how EEG is drawn."""

from dataclasses import dataclass, field

from reviewer.recording.montage.filters import Filters

UV_PER_MM = (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200)
MM_PER_S = (10, 15, 30, 60)
PAGE_S = (1, 2, 5, 10, 15, 20, 30, 60, 120, 300)
LOW_HZ = (None, 0.1, 0.3, 0.5, 1.0, 1.6, 3.0, 5.0)
HIGH_HZ = (15.0, 30.0, 35.0, 40.0, 50.0, 70.0, 100.0, None)
NOTCH_HZ = (None, 50.0, 60.0)


@dataclass(frozen=True, slots=True)
class Display:
    """The defaults are the clinical ones."""

    filters: Filters = field(default_factory=Filters)
    uv_per_mm: float = 7.0
    mm_per_s: float = 30.0
    page_s: float | None = None  # a fixed page length, which overrides `mm_per_s`
    calibration: float = 1.0  # true pixels per mm over what the screen reports
    elapsed: bool = False  # elapsed time even where the clock is known
    clip: bool = False  # keep each EEG trace near its own row
    reduce_artefacts: bool = False
    show_original: bool = False  # faintly, behind the reduced traces
