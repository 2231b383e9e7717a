"""`detect`: flag likely seizures in a recording, or in every recording of a folder."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from reviewer.cli.console import archive_job, console_job
from reviewer.cli.options import Jobs, Join, Overwrite, Scheduler
from reviewer.support.errors import ReviewerError
from reviewer.support.text import counted


def command(
    source: Annotated[Path, typer.Argument(metavar="FILE|DIR", show_default=False)],
    output: Annotated[
        Path,
        typer.Option(
            "-o",
            "--output",
            metavar="OUT",
            help="For FILE or --join: .edf, .tsv or .csv. For DIR: a folder.",
        ),
    ],
    model: Annotated[
        Path | None, typer.Option(metavar="M", help="A model file; the shipped one by default.")
    ] = None,
    threshold: Annotated[
        float | None, typer.Option(metavar="T", help="Above 0, up to 1; the model's by default.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    join: Join = False,
    overwrite: Overwrite = False,
) -> None:
    """Flag likely seizures in a recording, or in every recording of a folder."""
    if threshold is not None and not 0 < threshold <= 1:
        raise ReviewerError(f"--threshold {threshold:g}: it must be above 0 and at most 1")
    run = _Run(output, model, threshold, jobs, scheduler, overwrite)
    if source.is_dir() and not join:
        run.on_folder(source)
    else:
        run.on_recording(source, join)


@dataclass(frozen=True, slots=True)
class _Run:
    output: Path
    model_path: Path | None
    threshold: float | None
    jobs: int | None
    scheduler: str | None
    overwrite: bool

    def on_recording(self, source: Path, join: bool) -> None:
        from reviewer.archive.results import ResultFile
        from reviewer.detection.detections import detect
        from reviewer.detection.model import load_model
        from reviewer.detection.recipe import Output
        from reviewer.recording.opening import open_recording

        file = ResultFile(self.output, open_recording(source, join=join), self.overwrite)
        model = load_model(self.model_path)
        file.check(model.recipe.output)
        with console_job("Detecting", self.jobs) as job:
            analysis = detect(file.recording, model, job, scheduler=self.scheduler)
        events = file.write(analysis, self.threshold)
        if analysis.output is Output.RISK:
            print(f"{file.risk_path}: the risk trend, for research; this model flags no seizures")
        else:
            found = counted(len(events), "unreviewed detection")
            print(f"{self.output}: {found} at threshold {self.threshold or analysis.threshold:.3g}")

    def on_folder(self, folder: Path) -> None:
        from reviewer.archive.batch import SUMMARY_NAME, detect_archive
        from reviewer.detection.model import load_model

        model = load_model(self.model_path)
        with archive_job("Detecting", self.jobs) as (job, _):
            summaries = detect_archive(
                folder, self.output, model, self.threshold, job, self.scheduler, self.overwrite
            )
            if self.output.suffix.lower() in (".edf", ".tsv", ".csv"):
                cause = "this is a folder of results; if the files are one study, add --join"
                job.about(self.output).warn("output-is-folder", cause)
        failed = [summary.name for summary in summaries if summary.error]
        found = counted(sum(len(summary.events) for summary in summaries), "unreviewed detection")
        done = counted(len(summaries) - len(failed), "recording")
        if resumed := sum(summary.resumed for summary in summaries):
            done += f", {resumed} of them analysed earlier"
        print(f"{self.output / SUMMARY_NAME}: {found} in {done}")
        if failed:
            names = ", ".join(failed[:3]) + (f" and {len(failed) - 3} more" if failed[3:] else "")
            raise ReviewerError(f"{folder}: no result for {names}; {SUMMARY_NAME} gives the causes")
