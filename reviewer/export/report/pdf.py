"""The PDF report of a review."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path
from typing import BinaryIO

from matplotlib import style
from matplotlib.backends.backend_pdf import PdfPages

from reviewer.export.report.anonymous import anonymous_report
from reviewer.export.report.eeg_page import added_page, seizure_page
from reviewer.export.report.event_lists import list_pages
from reviewer.export.report.report import Report
from reviewer.export.report.sections import DISCLAIMER, TITLE
from reviewer.export.report.sheet import LEFT, MUTED, Page, Sheet, drawing_style
from reviewer.export.report.target import REPORT, check_report_target
from reviewer.export.report.text_pages import text_pages
from reviewer.export.report.trends import draw_trends
from reviewer.features.heart import heart_rate
from reviewer.features.onset import locate_onset
from reviewer.support.disk.guard import output_writer
from reviewer.support.job import SILENT, Job
from reviewer.support.version import __version__

_PROGRAM = f"Seizure Reviewer {__version__}"


def write_report(
    report: Report,
    path: Path,
    job: Job = SILENT,
    *,
    anonymize: bool = False,
    keep_text: bool = False,
    overwrite: bool = False,
) -> None:
    """The report's text, the trends, the tables, each seizure's EEG, and the reader's own pages.

    The heart rate is found here unless it is given. `anonymize` and `keep_text` are as in
    `anonymous_report`.
    """
    recording = report.recording
    check_report_target(path, recording, overwrite)
    report = replace(report, heart=report.heart or heart_rate(recording, job.part(0, 0.4)))
    if anonymize:
        report = anonymous_report(report, keep_text)
    with (
        style.context(["default", drawing_style()]),
        output_writer(path, REPORT, sources=recording.files, overwrite=overwrite) as file,
    ):
        _write_pages(_pages(report, job), report, file, job.part(0.4, 1))


def _pages(report: Report, job: Job) -> list[Page]:
    seizures, onsets = report.review.seizures, []
    for row in seizures:
        job.check()
        onsets.append(locate_onset(report.recording, row.onset_s, row.duration_s, row.side))
    numbers = range(1, len(seizures) + 1)
    added = sorted(report.review.report_pages, key=lambda page: page.onset_s)
    return [
        *text_pages(report),
        Page("Trends", partial(draw_trends, report)),
        *list_pages(report, onsets),
        *map(partial(seizure_page, report), numbers, seizures, onsets),
        *map(partial(added_page, report), added),
    ]


def _write_pages(pages: Sequence[Page], report: Report, file: BinaryIO, job: Job) -> None:
    imprint = f"{_PROGRAM}, {datetime.now():%Y-%m-%d %H:%M}. {DISCLAIMER}"
    missing: set[str] = set()
    with PdfPages(file, metadata={"Title": TITLE, "Creator": _PROGRAM}) as pdf:
        for number, page in enumerate(pages, 1):
            job.report((number - 1) / len(pages), "Drawing the report")
            sheet = Sheet(page.upright)
            sheet.heading(page.title, report.patient_line)
            page.draw(sheet)
            foot = partial(sheet.text, y=sheet.bottom + 5, size=6.5, colour=MUTED)
            foot(LEFT, text=imprint)
            room = sheet.right - LEFT - 128
            foot(sheet.right - 22, text=report.recording_name, width=room, align="right")
            foot(sheet.right, text=f"Page {number} of {len(pages)}", align="right")
            pdf.savefig(sheet.figure)
            missing |= sheet.missing_letters
    if missing:
        letters = "".join(sorted(missing)[:10])
        cause = f"no installed font has the letters {letters}; they are printed as Unicode numbers"
        job.warn("missing-letters", cause)
