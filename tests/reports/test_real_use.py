"""Awkward names, a study that uses every key, and an analyst's own cells."""

import csv
import html
import re

import nbformat
import openpyxl
from PIL import Image
from word_files import WordFile

from reports.running import TABLE, pages, run
from studies import ROOT

EVERY_KEY = ROOT / "tests" / "released" / "format-1"
NAMES = ["NA", "01", "1", "=1+1", "<b>x</b> $a_b$ #c", "ВНИИМ", "中国计量院"]


def test_names_stay_text_everywhere(tmp_path):
    done = run(
        "report",
        ROOT / "tests/read/inputs/names-stay-text.csv",
        cwd=tmp_path,
        PYTHONIOENCODING="cp437",
    )
    assert done.returncode == 0
    folder = tmp_path / "reports" / "names-stay-text"
    page, figure = (
        next(folder.rglob(pattern)).read_text(encoding="utf-8")
        for pattern in ("*.html", "*results.svg")
    )
    printed = " ".join(pages(next(folder.glob("*.pdf"))))
    for name in NAMES:
        assert f" {name} " in printed
        assert all(f">{html.escape(name)}<" in text for text in (page, figure))
    word = WordFile(next(folder.glob("*.docx")).read_bytes())
    assert set(NAMES) <= {row[0] for table in word.tables for row in word.cells(table)}
    cells = [
        cell
        for sheet in openpyxl.load_workbook(folder / "tables.xlsx")
        for row in sheet
        for cell in row
    ]
    assert set(NAMES) <= {cell.value for cell in cells}
    assert not any(cell.data_type == "f" for cell in cells)
    exported = csv.DictReader(
        (folder / "tables/equivalence.csv").read_text(encoding="utf-8").splitlines()
    )
    assert {row["lab"] for row in exported} == {*NAMES, "'=1+1"} - {"=1+1"}


def test_a_format_1_study_with_every_key_is_reported_whole(tmp_path):
    assert run("report", EVERY_KEY, cwd=tmp_path).returncode == 0
    folder = tmp_path / "reports" / "format-1"
    for pdf in folder.glob("*.pdf"):
        assert all(
            "Draft A, confidential" in page and "Simulated data" in page for page in pages(pdf)
        )
    assert all(b"SIMULATED DATA" in svg.read_bytes() for svg in folder.rglob("*.svg"))
    text = " ".join(pages(folder / "comparison-test-k1.pdf"))
    for phrase in (
        "The pilot laboratory 31 January 2026",
        "ALFA made it.",
        "sent to DELTA 100.2",
        "Assertion 13.",
        "0.3 between ALFA and BRAVO",
        "corrected value 10.01",
        "measured at 23 °C",
        "DELTA‡",
        "Deviations from the assigned value",
    ):
        assert phrase in text
    assert "Uncertainty budget of the link" in " ".join(
        pages(folder / "comparison-test-k1.echo.pdf")
    )


def test_an_analysts_own_cells_appear_in_both_formats(tmp_path):
    assert run("init", ".", cwd=tmp_path).returncode == 0
    (tmp_path / "two.csv").write_text(TABLE.rpartition("C,")[0])
    Image.new("RGB", (40, 30), "red").save(tmp_path / "notebooks" / "cell.png")
    path, new = tmp_path / "notebooks" / "comparison.ipynb", nbformat.v4
    notebook = nbformat.read(path, as_version=4)
    notebook.cells += [
        new.new_markdown_cell(
            "| Bottle | Mass |\n|---|---|\n| first | 71.25 |\n\n$$q = 88.5$$\n\n![](cell.png)"
        ),
        new.new_code_cell("result.equivalence[['lab', 'x']].rename(columns={'x': 'own column'})"),
        new.new_code_cell("import matplotlib.pyplot as plt\n\nplt.plot([1, 2]);"),
    ]
    nbformat.write(notebook, path)
    done = run("report", "two.csv", cwd=tmp_path)
    assert (done.returncode, "Warning" in done.stderr) == (0, False)
    pdf, page = (
        tmp_path / "reports" / "two" / f"comparison-two.{suffix}" for suffix in ("pdf", "html")
    )
    for text in (" ".join(pages(pdf)), page.read_text(encoding="utf-8")):
        assert all(
            phrase in text for phrase in ("71.25", "88.5", "own column", "needs at least 6 results")
        )
    assert page.read_text(encoding="utf-8").count("data:image/png") == 2
    assert len(re.findall(rb"/Subtype ?/Image", pdf.read_bytes())) >= 2
