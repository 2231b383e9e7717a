"""The PDF report of a review."""

import os
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

from matplotlib import style
from matplotlib.backends.backend_pdf import PdfPages

from reviewer.export.report.eeg_page import draw_eeg_page
from reviewer.export.report.event_lists import list_pages
from reviewer.export.report.overview import draw_overview
from reviewer.export.report.sheet import BOTTOM, LEFT, MUTED, RIGHT, Sheet, drawing_style
from reviewer.features.heart import HeartRate, heart_rate
from reviewer.recording.montage.derivation import Montage
from reviewer.recording.montage.filters import Filters
from reviewer.recording.montage.montages import available_montages
from reviewer.recording.recording import Recording
from reviewer.review.snapshot import Snapshot
from reviewer.support.errors import ReviewerError
from reviewer.support.files import atomic_writer, refuse_to_overwrite
from reviewer.support.job import SILENT, Job
from reviewer.support.version import __version__

_CLINICAL_FILTERS = Filters()
_PROGRAM = f"Seizure Reviewer {__version__}"


def write_report(
    review: Snapshot,
    path: str | os.PathLike[str],
    job: Job = SILENT,
    reviewer: str = "",
    montage: Montage | None = None,
    filters: Filters = _CLINICAL_FILTERS,
    heart: HeartRate | None = None,
) -> None:
    """A page of findings and trends, the lists of events, and a page of EEG for each seizure.

    `reviewer` signs it. The heart rate is found here unless it is given.
    """
    path, recording = Path(path), review.recording
    check_report_target(path, recording)
    heart = heart or heart_rate(recording, job.part(0, 0.4))
    montage = montage or available_montages(recording)[0]
    with style.context(["default", drawing_style()]):
        pages: list[Callable[[Sheet], None]] = [partial(draw_overview, review, reviewer, heart)]
        pages += list_pages(review, heart)
        pages += [
            partial(draw_eeg_page, review, row, number, montage, filters, heart)
            for number, row in enumerate(review.seizures, 1)
        ]
        _write_pages(pages, path, recording.name, job.part(0.4, 1))


def check_report_target(path: Path, recording: Recording) -> None:
    """Fail now, before any long work, if the report cannot go to `path`."""
    refuse_to_overwrite(path, recording.path)
    if path.suffix.lower() != ".pdf":
        raise ReviewerError(f"{path}: a report needs a name that ends in .pdf")


def _write_pages(pages: Sequence[Callable[[Sheet], None]], path: Path, name: str, job: Job) -> None:
    written = f"{datetime.now():%Y-%m-%d %H:%M}"
    notice = f"{_PROGRAM}, {written}. Research software, not a medical device."
    facts = {"Title": "EEG seizure review", "Creator": _PROGRAM}
    missing: set[str] = set()
    with atomic_writer(path) as file, PdfPages(file, metadata=facts) as pdf:
        for number, draw in enumerate(pages, 1):
            job.report((number - 1) / len(pages), "Drawing the report")
            sheet = Sheet()
            draw(sheet)
            foot = partial(sheet.text, y=BOTTOM + 5, size=7, colour=MUTED)
            foot(LEFT, text=notice)
            foot(RIGHT - 25, text=name, width=110, align="right")
            foot(RIGHT, text=f"Page {number} of {len(pages)}", align="right")
            pdf.savefig(sheet.figure)
            missing |= sheet.missing_letters
    if missing:
        job.on_warning(
            f"{path}: no installed font has the letters {''.join(sorted(missing)[:10])}; "
            "they are printed as their Unicode numbers"
        )
