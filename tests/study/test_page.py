import csv
import re
from xml.etree import ElementTree

from reviewer.study.content import Column, Figure, Section, Table
from reviewer.study.figures.plots import house_style, legend, panels, to_svg
from reviewer.study.page import write_page

NAMES = ["<script>alert(1)</script>", "=1+1", "a\nb\udcff", "Müller, 007"]


def table(name="people"):
    rows = [[text, -1.5, float("nan"), None] for text in NAMES]
    return Table(name, "People", [Column("Name"), *(Column(c, ".2f") for c in "abc")], rows)


def test_names_stay_text_in_the_page(tmp_path):
    blocks = [NAMES[0], table(), Figure("map", "Map", f'"{NAMES[0]}', "<svg/>")]
    page = write_page(NAMES[0], [Section("Data", blocks)], NAMES, tmp_path).read_text("utf-8")
    assert "<script" not in page
    assert page.count("&lt;script&gt;alert(1)&lt;/script&gt;") == 7
    assert "<td>-1.50</td><td>–</td><td>–</td>" in page


def test_names_stay_text_and_numbers_stay_numbers_in_a_csv(tmp_path):
    write_page("x", [Section("Data", [table()])], [], tmp_path)
    with (tmp_path / "tables" / "people.csv").open(encoding="utf-8-sig", newline="") as file:
        _, *rows = csv.reader(file)
    assert [row[0] for row in rows] == [NAMES[0], "'=1+1", "a b ", "Müller, 007"]
    assert rows[0][1:] == ["-1.5", "", ""]


def test_names_stay_text_in_a_figure():
    names = [NAMES[0], r"$\nonsense$", "_hidden", "患者\x1b"]
    with house_style():
        canvas, [ax] = panels(1, 1, 2)
        legend(canvas, [(ax.plot([0, 1])[0], name) for name in names])
        texts = [text.strip() for text in ElementTree.fromstring(to_svg(canvas)).itertext()]
    assert {*names[:3], "患者"} <= set(texts)


def test_a_second_study_removes_the_files_of_the_first_and_no_others(tmp_path):
    write_page("x", [Section("Data", [table("old"), table("both")])], [], tmp_path)
    (tmp_path / "tables" / "mine.csv").write_text("1")
    page = write_page("x", [Section("Data", [table("both")])], [], tmp_path)
    assert sorted(path.stem for path in (tmp_path / "tables").iterdir()) == ["both", "mine"]
    assert re.findall(r'href="(?!#)(.*?)"', page.read_text("utf-8")) == ["tables/both.csv"]
