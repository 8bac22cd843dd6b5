import copy
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output
from PIL import Image

from kclib.document.blocks import Column, Figure, Table, Text, Title
from kclib.document.elements import decode
from kclib.document.notebook import figures
from kclib.document.pdf.compiler import png
from kclib.markdown import escape
from kclib.reporting.exporters import HTMLReport, PDFReport

NAMES = ["=1+1", "<b>x</b> $a_b$ #c", "ВНИИМ", "中国计量院", '#import "a" \\ */']
TABLE = Table("Results", [Column("x")], [["1.0"]])


def test_sections_annexes_tables_and_figures_have_the_same_numbers_in_both_formats(report, svg):
    made = report(
        Title("T"),
        "## One\n#### Deep",
        TABLE,
        Figure("f", "Plot", svg()),
        Text("# Two"),
        TABLE,
        "## Annex: Data\n### Raw",
    )
    headings = ["1 One", "1.1 Deep", "2 Two", "Annex A Data", "A.1 Raw"]
    assert made.shows(*headings, "Table 1. Results", "Table 2. Results", "Figure 1. Plot")
    assert [mark.get_title() for mark in made.document.get_toc()] == headings
    assert [
        made.soup.find(id=link["href"][1:]).text for link in made.soup.select("nav a")
    ] == headings


def test_a_single_first_level_heading_is_the_title(report):
    made = report("# Borate\n## Results")
    assert made.soup.title.text == made.document.get_metadata_value("Title") == "Borate"
    assert made.shows("1 Results")


def test_every_page_has_the_running_title_the_marks_and_its_number(report):
    made = report(
        Title("Long", status="Draft A", simulated=True, running="Short"), "Words.\n\n" * 60
    )
    assert len(made.pages) == 2
    for i, page in enumerate(made.pages, 1):
        assert all(
            text in page for text in ("Short", "Draft A", "Simulated data", f"Page {i} of 2")
        )


def test_the_pdf_is_archival_a4_and_dated_by_its_title(report):
    made = report(Title("T", authors=["A", "B"], date="2024-03-05"))
    assert made.document[0].get_size() == pytest.approx((595.28, 841.89), abs=0.01)
    assert b"<pdfaid:part>2<" in made.pdf
    assert made.document.get_metadata_value("CreationDate").startswith("D:20240305000000")
    assert made.shows("5 March 2024", "A, B")


def test_without_a_title_the_pdf_is_dated_by_the_day_of_source_date_epoch(report, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", str(86400 + 3661))
    assert report("a").document.get_metadata_value("CreationDate").startswith("D:19700102000000")


def test_an_optional_cell_needs_output_before_the_next_markdown_cell(report):
    def tagged(text, tag):
        return new_markdown_cell(text, metadata={"tags": [tag]})

    def noise():
        return new_code_cell(
            "source_code()", outputs=[new_output("stream", name="stderr", text="UserWarning")]
        )

    made = report(
        *(tagged("## Absent", "optional"), noise(), Text("")),
        *(tagged("## Present", "optional"), noise(), TABLE, tagged("Removed", "remove-cell")),
    )
    assert made.shows("1 Present")
    assert made.lacks("Absent", "Removed", "UserWarning", "source_code")


@pytest.mark.parametrize("name", NAMES)
def test_a_name_is_unchanged_in_titles_text_tables_and_figures(report, svg, name):
    made = report(
        Title("T", subtitle=name),
        Text(escape(name)),
        Table("", [Column(escape(name), "left")], [[name]]),
        Figure("f", escape(name), svg(name)),
    )
    assert [text.count(name) for text in made.texts] == [5, 6]
    assert name.replace("<", "&lt;") in decode(made.soup.img["src"])[1].decode()
    assert made.warnings == []


def test_a_character_that_no_font_has_is_noted_in_text_and_in_a_figure(report, svg):
    made = report("a 🙂 b", Figure("f", "c", svg("label 🙂")))
    assert "a [missing character U+1F642] b label [missing character U+1F642]" in made.pages[0]
    assert [warning[:6] for warning in made.warnings] == ["Cell 1", "Cell 2"]


def test_a_heading_and_an_introduction_stay_with_their_formula(report):
    made = report(
        *(
            f"## Head\nIntro is\n\n$$\\sum_i^n x \\tag{{end}}$$\n\n{'Filler<br>' * i}"
            for i in range(24)
        )
    )
    assert len(made.pages) > 5
    for page in made.pages:
        assert page.count("Head") == page.count("Intro") == page.count("(end)")


def test_figures_are_listed_by_name_and_drawn_at_300_dpi(report, svg):
    assert figures(report(Figure("a", "", svg("x")), TABLE).notebook) == {"a": svg("x")}
    assert Image.open(BytesIO(png(svg("x")))).size == (1500, 600)


def test_threads_give_the_same_bytes_and_leave_the_notebook_alone(report, svg):
    made = report(Title("T", date="2024-03-05"), "## A $x$", TABLE, Figure("f", "c", svg("x")))
    before = copy.deepcopy(made.notebook)
    with ThreadPoolExecutor(4) as pool:
        outputs = {output for output, _ in pool.map(made.export, [HTMLReport, PDFReport] * 4)}
    assert outputs == {made.html, made.pdf}
    assert made.notebook == before


def test_nbconvert_writes_the_same_pdf_in_another_folder_locale_and_time_zone(
    report, svg, tmp_path
):
    made = report(Title("ВНИИМ", date="2024-03-05"), r"$\foo$", TABLE, Figure("f", "c", svg("中")))
    nbformat.write(made.notebook, tmp_path / "a b.ipynb")
    run = subprocess.run(
        [sys.executable, "-m", "nbconvert", "--to", "kclib_pdf", "a b.ipynb"],
        cwd=tmp_path,
        env={
            **os.environ,
            "TZ": "Asia/Tokyo",
            "LC_ALL": "C",
            "PYTHONUTF8": "0",
            "PYTHONCOERCECLOCALE": "0",
        },
        capture_output=True,
        check=True,
    )
    assert (tmp_path / "a b.pdf").read_bytes() == made.pdf
    assert b"Cell 2" in run.stderr


def test_a_warning_counts_cells_as_the_analysts_notebook_has_them(report):
    added_by_papermill = new_code_cell("study = 'x'", metadata={"tags": ["injected-parameters"]})
    (warning,) = report("First", added_by_papermill, "![](missing.png)").warnings
    assert warning.startswith("Cell 2 ")
