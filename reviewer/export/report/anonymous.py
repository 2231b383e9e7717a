"""A report's material without what could name the patient, so that no page can print it."""

from dataclasses import asdict, replace

from reviewer.annotations.event import Event
from reviewer.annotations.write.privacy import anonymous_channel, is_harmless_label, shifted_start
from reviewer.detection.analysis import Analysis
from reviewer.export.report.report import PageSettings, Report, settings_of
from reviewer.recording.montage.montages import available_montages
from reviewer.recording.patient import Patient
from reviewer.recording.recording import Recording
from reviewer.review.records import MARK_TEXTS
from reviewer.review.rows import (
    ACCIDENTAL,
    EXPORTED,
    NOT_RECORDED,
    REJECT_REASONS,
    Detection,
    ReviewRow,
)
from reviewer.review.snapshot import Snapshot
from reviewer.support.notices import Notice


def anonymous_report(report: Report, keep_text: bool = False) -> Report:
    """The report without patient, dates, readers' and files' names, and free text.

    `keep_text` spares what readers wrote, and the diary.
    """
    review = _Anonymiser(report.review, keep_text).review()
    settings = _settings(report.settings, review.recording)
    return replace(report, review=review, settings=settings, anonymous=True)


class _Anonymiser:
    def __init__(self, review: Snapshot, keep_text: bool) -> None:
        self._original, self._keep_text = review, keep_text
        self._readers = {name: f"Reader {n}" for n, name in enumerate(review.readers, 1)}
        self._readers[EXPORTED] = EXPORTED
        recording = review.recording
        self._recording = replace(
            recording,
            start=shifted_start(recording.start),
            channels=tuple(map(anonymous_channel, recording.channels)),
            notices=_kinds_only(recording.notices),
            patient=Patient(),
        )

    def review(self) -> Snapshot:
        review, finish = self._original, self._original.finished
        marks = (
            replace(mark, text=self._text(mark.text, *MARK_TEXTS), by=self._reader(mark.by))
            for mark in review.own_marks
        )
        pages = (
            replace(
                page,
                caption=self._text(page.caption),
                settings=asdict(_settings(settings_of(page), self._recording)),
            )
            for page in review.report_pages
        )
        return replace(
            review,
            recording=self._recording,
            rows=tuple(map(self._row, review.rows)),
            patient_events=tuple(map(self._row, review.patient_events)),
            detectors=tuple(replace(used, model_name="model") for used in review.detectors),
            analysis=review.analysis and self._analysis(review.analysis),
            own_marks=tuple(marks),
            report_texts=review.report_texts if self._keep_text else {},
            report_pages=tuple(pages),
            finishes=(replace(finish, by=self._reader(finish.by)),) if finish else (),
            readers=tuple(map(self._reader, review.readers)),
        )

    def _row(self, row: ReviewRow) -> ReviewRow:
        return replace(
            row,
            marks=tuple(map(self._event, row.marks)),
            detections=tuple(map(self._detection, row.detections)),
            presses=tuple(map(self._event, row.presses)),
            readings=tuple(map(self._row, row.readings)),
            reason=self._text(row.reason, *REJECT_REASONS, ACCIDENTAL, NOT_RECORDED),
            comment=self._text(row.comment),
            by=self._reader(row.by),
            at="",
        )

    def _detection(self, detection: Detection) -> Detection:
        return replace(detection, event=self._event(detection.event), model_name="model")

    def _event(self, event: Event) -> Event:
        channels = tuple(filter(is_harmless_label, event.channels))
        return replace(event, text=self._text(event.text), channels=channels)

    def _analysis(self, analysis: Analysis) -> Analysis:
        quality = analysis.quality
        if quality:
            labels = tuple(self._recording.channels[index].label for index in quality.indices)
            quality = replace(quality, labels=labels)
        return replace(analysis, quality=quality, warnings=_kinds_only(analysis.warnings))

    def _text(self, text: str, *harmless: str) -> str:
        return text if self._keep_text or text in harmless else ""

    def _reader(self, name: str) -> str:
        return name and self._readers.setdefault(name, f"Reader {len(self._readers)}")


def _kinds_only(notices: tuple[Notice, ...]) -> tuple[Notice, ...]:
    """A warning may quote a label or a date, so only its kind is given."""
    codes = ", ".join(dict.fromkeys(notice.code for notice in notices))
    return (Notice("withheld", f"warnings are withheld here ({codes})"),) if notices else ()


def _settings(settings: PageSettings, recording: Recording) -> PageSettings:
    if settings.montage in (montage.name for montage in available_montages(recording)):
        return settings
    pairs = tuple(pair for pair in settings.pairs if all(map(_is_harmless_end, pair)))
    return replace(settings, montage="Own montage", pairs=pairs)


def _is_harmless_end(name: str) -> bool:
    return name.upper() in ("A1A2", "M1M2") or is_harmless_label(name)
