"""The PDF report of a review."""

import os
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import BinaryIO

from matplotlib import style
from matplotlib.backends.backend_pdf import PdfPages

from reviewer.export.report.eeg_page import draw_eeg_page
from reviewer.export.report.event_lists import list_pages
from reviewer.export.report.overview import draw_overview
from reviewer.export.report.sheet import BOTTOM, LEFT, MUTED, RIGHT, Sheet, drawing_style
from reviewer.export.report.target import REPORT, check_report_target
from reviewer.features.heart import HeartRate, heart_rate
from reviewer.recording.montage.derivation import Montage
from reviewer.recording.montage.filters import Filters
from reviewer.recording.montage.montages import available_montages
from reviewer.review.snapshot import Snapshot
from reviewer.support.guard import output_writer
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
    overwrite: bool = False,
) -> None:
    """A page of findings and trends, the lists of events, and a page of EEG for each seizure.

    `reviewer` signs it. The heart rate is found here unless it is given.
    """
    path, recording = Path(path), review.recording
    check_report_target(path, recording, overwrite)
    heart = heart or heart_rate(recording, job.part(0, 0.4))
    montage = montage or available_montages(recording)[0]
    with style.context(["default", drawing_style()]):
        pages: list[Callable[[Sheet], None]] = [partial(draw_overview, review, reviewer, heart)]
        pages += list_pages(review, heart)
        pages += [
            partial(draw_eeg_page, review, row, number, montage, filters, heart)
            for number, row in enumerate(review.seizures, 1)
        ]
        with output_writer(path, REPORT, sources=recording.files, overwrite=overwrite) as file:
            _write_pages(pages, file, recording.name, job.part(0.4, 1))


def _write_pages(
    pages: Sequence[Callable[[Sheet], None]], file: BinaryIO, name: str, job: Job
) -> None:
    written = f"{datetime.now():%Y-%m-%d %H:%M}"
    notice = f"{_PROGRAM}, {written}. Research software, not a medical device."
    facts = {"Title": "EEG seizure review", "Creator": _PROGRAM}
    missing: set[str] = set()
    with PdfPages(file, metadata=facts) as pdf:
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
        job.warn(
            "missing-letters",
            f"no installed font has the letters {''.join(sorted(missing)[:10])}; "
            "they are printed as their Unicode numbers",
        )
