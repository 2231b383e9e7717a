"""The text of a report, in the order of ACNS Guideline 7, for the PDF and for a letter."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from reviewer.export.report import facts
from reviewer.export.report.facts import Fact
from reviewer.export.report.report import Report
from reviewer.review.words import duration_words
from reviewer.support.text import printable

TITLE = "EEG report"
DISCLAIMER = "Research software, not a medical device."
TECHNICAL = "technical"
# The sections that a reader writes. Reviews store them under these keys.
WRITTEN_SECTIONS = {
    "history": "History",
    TECHNICAL: "Technical description",
    "background": "Background",
    "sleep": "Sleep",
    "interictal": "Interictal findings",
    "events": "Seizures and events",
    "impression": "Impression",
    "correlation": "Clinical correlation",
}
NOT_STATED = "Not stated."
_MOST_IN_A_LETTER = 20  # of the seizures, and of the patient events


@dataclass(frozen=True, slots=True)
class Section:
    title: str
    text: str = ""  # the reader's
    facts: tuple[Fact, ...] = ()  # the program's


def report_texts(report: Report) -> dict[str, str]:
    """The text of each section that a reader writes, with the technical description filled in."""
    texts = {key: report.review.report_texts.get(key, "") for key in WRITTEN_SECTIONS}
    return texts | {TECHNICAL: texts[TECHNICAL] or facts.technical_description(report)}


def changed_texts(before: Mapping[str, str], after: Mapping[str, str]) -> dict[str, str]:
    """What a reader changed. An untouched technical description goes on following the facts."""
    return {key: text.strip() for key, text in after.items() if text.strip() != before[key].strip()}


def sections(report: Report) -> list[Section]:
    texts = report_texts(report)
    stated = {
        TECHNICAL: tuple(facts.recording_facts(report)),
        "events": (
            *facts.seizure_facts(report),
            *facts.patient_event_facts(report),
            *facts.heart_facts(report),
        ),
    }
    written = [
        Section(title, texts[key], stated.get(key, ())) for key, title in WRITTEN_SECTIONS.items()
    ]
    # The reader's conclusions come last, above the signature.
    review = Section("How it was reviewed", facts=tuple(facts.review_facts(report)))
    return [*written[:-2], review, *written[-2:]]


def letter_text(report: Report) -> str:
    """The report as plain text. Sections that the reader left empty are left out."""
    review = report.review
    heading = [TITLE.upper(), report.patient_line, report.recording_name]
    blocks = [heading, [f"{facts.finding(review)}. {facts.caveat(review)}"]]
    for section in sections(report):
        lines = [*section.text.splitlines(), *(": ".join(fact) for fact in section.facts)]
        if section.title == WRITTEN_SECTIONS["events"]:
            lines += _event_lines(report)
        if lines:
            blocks.append([section.title.upper(), *lines])
    blocks.append([facts.signer(report), f"Written with Seizure Reviewer. {DISCLAIMER}"])
    texts = ("\n".join(map(printable, block)).strip() for block in blocks)
    return "\n\n".join(texts) + "\n"


def _event_lines(report: Report) -> Iterator[str]:
    seizures, patient_events = report.review.seizures, report.review.patient_events
    for number, row in enumerate(seizures[:_MOST_IN_A_LETTER], 1):
        parts = report.time(row.onset_s), duration_words(row), row.seizure_type, row.side
        yield f"Seizure {number}: {', '.join(filter(None, (*parts, row.comment)))}"
    for number, row in enumerate(patient_events[:_MOST_IN_A_LETTER], 1):
        said = f" (“{row.text}”)" if row.text else ""
        found = "; ".join(filter(None, (facts.patient_verdict_words(row), row.comment)))
        yield f"Patient event {number}, {report.time(row.onset_s)}{said}: {found}"
    if max(len(seizures), len(patient_events)) > _MOST_IN_A_LETTER:
        yield f"Only the first {_MOST_IN_A_LETTER} are listed here; the PDF has them all."
