"""Where a report may be written. Apart from the rest, so that asking loads no matplotlib."""

from pathlib import Path

from reviewer.recording.recording import Recording
from reviewer.support.disk.guard import check_output, marked_kind
from reviewer.support.errors import ReviewerError

REPORT = marked_kind("report", b"%PDF-", b"/Creator (Seizure Reviewer ", b"/Producer (Matplotlib")


def check_report_target(path: Path, recording: Recording, overwrite: bool = False) -> None:
    """Fail now, before any long work, if the report cannot go to `path`."""
    if path.suffix.lower() != ".pdf":
        raise ReviewerError(f"{path}: a report needs a name that ends in .pdf")
    check_output(path, REPORT, sources=recording.files, overwrite=overwrite)
