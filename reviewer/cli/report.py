"""`report`: the saved review of a recording as a PDF."""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.console import recording_job
from reviewer.cli.options import Join, Overwrite


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The recording.")],
    output: Annotated[Path, typer.Option("-o", "--output", metavar="OUT.pdf", help="The report.")],
    reviewer: Annotated[
        str, typer.Option(metavar="NAME", help="Who signs it; by default, the final reader.")
    ] = "",
    anonymize: Annotated[
        bool, typer.Option("--anonymize", help="Leave out the patient, dates, names and free text.")
    ] = False,
    keep_text: Annotated[
        bool, typer.Option("--keep-text", help="Keep what readers wrote in spite of --anonymize.")
    ] = False,
    join: Join = False,
    overwrite: Overwrite = False,
) -> None:
    """Write a PDF report of a recording's saved review. It detects first, if nobody has."""
    from reviewer.export.report.pdf import write_report
    from reviewer.export.report.report import Report
    from reviewer.export.report.target import check_report_target
    from reviewer.recording.opening import open_recording
    from reviewer.review.saved import analysed_review
    from reviewer.support.text import counted

    recording = open_recording(file, join=join)
    check_report_target(output, recording, overwrite)
    with recording_job("Writing the report", recording) as job:
        review = analysed_review(recording, job.part(0, 0.5))
        write_report(
            Report(review, reviewer),
            output,
            job.part(0.5, 1),
            anonymize=anonymize,
            keep_text=keep_text,
            overwrite=overwrite,
        )
    print(f"{output}: {counted(len(review.seizures), 'accepted seizure')}; {review.progress}")
