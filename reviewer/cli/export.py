"""`export`: write the saved review of a recording."""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.console import recording_job
from reviewer.cli.options import Join, Overwrite
from reviewer.review.rows import Status
from reviewer.support.errors import ReviewerError


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The recording.")],
    output: Annotated[
        Path,
        typer.Option("-o", "--output", metavar="OUT", help="Ends in .edf, .tsv, .csv or .review."),
    ],
    with_signals: Annotated[
        bool, typer.Option("--with-signals", help="Copy the recording and its own notes too.")
    ] = False,
    anonymize: Annotated[
        bool, typer.Option("--anonymize", help="Leave out names, the date and free text.")
    ] = False,
    keep_text: Annotated[
        bool, typer.Option("--keep-text", help="Keep notes and comments in spite of --anonymize.")
    ] = False,
    include: Annotated[
        list[Status] | None,
        typer.Option(help="Events to write as well as the accepted ones; may be repeated."),
    ] = None,
    patient_events: Annotated[
        bool, typer.Option("--patient-events", help="Also presses and the diary, with verdicts.")
    ] = False,
    own_marks: Annotated[
        bool,
        typer.Option("--own-marks", help="Also the spikes, sleep and so on that readers marked."),
    ] = False,
    clip: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="Only the signals around the event at 03:14:15 or 90."),
    ] = None,
    seizure_types: Annotated[
        bool, typer.Option("--seizure-types", help="In a TSV: sz_foc, sz_gen and sz_uo for sz.")
    ] = False,
    join: Join = False,
    overwrite: Overwrite = False,
) -> None:
    """Write the accepted events of a recording's saved review, or send the whole review."""
    from reviewer.export.review_files import ExportOptions, export_clip, export_review
    from reviewer.recording.opening import open_recording
    from reviewer.review.saved import saved_review
    from reviewer.review.sharing.sending import send_review
    from reviewer.support.clock import parse_time

    recording = open_recording(file, join=join)
    options = ExportOptions(
        statuses=frozenset({Status.ACCEPTED, *(include or ())}),
        patient_events=patient_events,
        own_marks=own_marks,
        with_signals=with_signals,
        seizure_types=seizure_types,
        anonymize=anonymize,
        keep_text=keep_text,
        overwrite=overwrite,
    )
    whole = output.suffix.lower() == ".review"
    if whole and (anonymize or with_signals or clip):
        raise ReviewerError(
            f"{output}: a review is sent whole, with its names and comments and without signals; "
            "for --anonymize, --with-signals or --clip, name an .edf file"
        )
    with recording_job("Exporting", recording) as job:
        review = saved_review(recording, job=job)
        if whole:
            send_review(review, output, overwrite=overwrite)
            summary = f"{output}: the whole review, {review.progress}"
        elif clip is None:
            summary = export_review(review, output, options, job).summary
        elif (time_s := parse_time(clip, recording.start)) is None:
            raise ReviewerError(f"--clip {clip}: give seconds, a clock time, or Day 2 03:14:15")
        else:
            summary = export_clip(review, review.row_at(time_s), output, options, job).summary
    print(summary)
