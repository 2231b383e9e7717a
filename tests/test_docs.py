"""The manual's examples run, its commands parse, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

from reviewer.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def command_lines():
    lines = (
        line.strip()
        for page in PAGES
        for block in blocks(page, "sh")
        for line in block.replace("\\\n", " ").splitlines()
    )
    return sorted({line for line in lines if line.startswith("seizure-reviewer ")})


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_python_examples_run(page, corpus, tmp_path, monkeypatch):
    shutil.copy(corpus / "eeg" / "chb01" / "chb01_1.edf", tmp_path / "night.edf")
    for patient in "PN01", "PN07":
        shutil.copytree(corpus / "eeg" / patient, tmp_path / "archive" / patient)
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
    assert "reviewer" in names


@pytest.mark.parametrize("line", command_lines())
def test_the_command_lines_parse(line):
    name, *words = main.with_command(shlex.split(line, comments=True)[1:])
    command = typer.main.get_command(main.application(name)).commands[name]
    assert command.make_context(name, words).params


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings_that_exist(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", page.read_text("utf-8")):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
