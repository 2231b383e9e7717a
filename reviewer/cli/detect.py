"""`detect`: flag likely seizures in a recording, or in every recording of a folder."""

from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.console import console_job
from reviewer.cli.learning import Jobs, archive_job, require_writable
from reviewer.support.errors import ReviewerError


def command(
    source: Annotated[Path, typer.Argument(metavar="FILE|DIR", show_default=False)],
    output: Annotated[
        Path,
        typer.Option(
            "-o", "--output", metavar="OUT", help="For FILE: .edf, .tsv or .csv. For DIR: a folder."
        ),
    ],
    model: Annotated[
        Path | None, typer.Option(metavar="M", help="A model file; the shipped one by default.")
    ] = None,
    threshold: Annotated[
        float | None, typer.Option(metavar="T", help="Above 0, up to 1; the model's by default.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
) -> None:
    """Flag likely seizures in a recording, or in every recording of a folder."""
    if threshold is not None and not 0 < threshold <= 1:
        raise ReviewerError(f"--threshold {threshold:g}: it must be above 0 and at most 1")
    if source.is_dir():
        _detect_folder(source, output, model, threshold, jobs, scheduler)
    else:
        _detect_file(source, output, model, threshold, jobs, scheduler)


def _detect_file(
    file: Path,
    output: Path,
    model_path: Path | None,
    threshold: float | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    from reviewer.detection.detections import detect_in, risk_path, write_detections
    from reviewer.detection.recipe import Output
    from reviewer.export.targets import check_annotation_target
    from reviewer.recording.opening import open_recording
    from reviewer.review.words import counted

    recording = open_recording(file)
    check_annotation_target(output, recording)
    require_writable(output.parent)
    with console_job("Detecting", jobs) as job:
        for warning in recording.warnings:
            job.on_warning(warning)
        analysis = detect_in(recording, model_path, job, scheduler)
    events = write_detections(analysis, output, recording, threshold)
    if analysis.output is Output.RISK:
        print(f"{risk_path(output)}: the risk trend, for research; this model flags no seizures")
    else:
        found = counted(len(events), "unreviewed detection")
        print(f"{output}: {found} at threshold {threshold or analysis.threshold:.3g}")


def _detect_folder(
    folder: Path,
    output: Path,
    model_path: Path | None,
    threshold: float | None,
    jobs: int | None,
    scheduler: str | None,
) -> None:
    from reviewer.archive.batch import SUMMARY_NAME, detect_archive
    from reviewer.review.words import counted

    require_writable(output)
    with archive_job("Detecting", jobs) as (job, _):
        outcomes = detect_archive(folder, output, model_path, threshold, job, scheduler)
    bad = [outcome.name for outcome in outcomes if outcome.error]
    found = counted(sum(len(outcome.events) for outcome in outcomes), "unreviewed detection")
    resumed = sum(outcome.resumed for outcome in outcomes)
    print(
        f"{output / SUMMARY_NAME}: {found} in {counted(len(outcomes) - len(bad), 'recording')}"
        + f", {resumed} of them analysed earlier" * bool(resumed)
    )
    if bad:
        more = f" and {len(bad) - 3} more" * (len(bad) > 3)
        raise ReviewerError(
            f"{folder}: no result for {', '.join(bad[:3])}{more}; {SUMMARY_NAME} gives the causes"
        )
