"""The report's upright first pages: the finding, the sections, and the signature."""

from collections.abc import Iterator
from functools import partial

from reviewer.export.report import facts
from reviewer.export.report.flow import Cell, Flow, Line, draw_lines
from reviewer.export.report.report import Report
from reviewer.export.report.sections import NOT_STATED, TITLE, Section, sections
from reviewer.export.report.sheet import (
    BODY_TOP,
    INK,
    LEFT,
    MUTED,
    UPRIGHT_BOTTOM,
    UPRIGHT_RIGHT,
    WARNING,
    Page,
    Sheet,
    wrapped,
)

_WIDTH_MM, _LABEL_MM = UPRIGHT_RIGHT - LEFT, 29.0
_READER_PT = 9.0


def text_pages(report: Report) -> list[Page]:
    review, flow = report.review, Flow(UPRIGHT_BOTTOM - BODY_TOP)
    settled = review.finished and not review.left
    finding = Line((Cell(LEFT, _WIDTH_MM, facts.finding(review)),), True, 12, 7)
    flow.add([finding, *_paragraphs(facts.caveat(review), INK if settled else WARNING)])
    *first, last = (list(_section_lines(section)) for section in sections(report))
    for lines in first:
        flow.add(lines)
    # A signature on a page of its own would sign nothing.
    flow.add(
        [*last[:-1], Line(last[-1].cells, size=_READER_PT, with_next=True), *_signature(report)]
    )
    return [Page(TITLE, partial(_draw, lines), upright=True) for lines in flow.pages]


def _draw(lines: list[Line], sheet: Sheet) -> None:
    draw_lines(sheet, lines, BODY_TOP)


def _section_lines(section: Section) -> Iterator[Line]:
    yield Line((Cell(LEFT, _WIDTH_MM, section.title),), True, 9.5, 5, ruled=True, with_next=True)
    yield Line(height=0.8, with_next=True)
    yield from _paragraphs(section.text)
    if not (section.text or section.facts):
        yield from _paragraphs(NOT_STATED, MUTED)
    if section.text and section.facts:
        yield Line(height=1.2)
    room = _WIDTH_MM - _LABEL_MM
    for label, value in section.facts:
        for text in wrapped(value, room):
            yield Line((Cell(LEFT, _LABEL_MM, label, MUTED), Cell(LEFT + _LABEL_MM, room, text)))
            label = ""


def _paragraphs(text: str, colour: str = INK) -> Iterator[Line]:
    for paragraph in text.splitlines():
        for line in list(wrapped(paragraph, _WIDTH_MM, _READER_PT)) or [""]:
            yield Line((Cell(LEFT, _WIDTH_MM, line, colour),), size=_READER_PT)


def _signature(report: Report) -> list[Line]:
    name = facts.signer(report)
    cells = (
        Cell(LEFT, 100, f"Reviewer: {name}" if name else "Reviewer:"),
        Cell(LEFT + 102, 45, "Signature", MUTED),
        Cell(LEFT + 155, 25, "Date", MUTED),
    )
    return [Line(height=12, ruled=True, with_next=True), Line(cells, height=5.5)]
