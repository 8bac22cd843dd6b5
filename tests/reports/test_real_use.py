"""Awkward names, a study that uses every key, an analyst's own cells, and anonymous reports."""

import base64
import csv
import html
import io
import re
import shutil
import zipfile

import nbformat
import openpyxl
import pytest
from pandas.testing import assert_frame_equal
from PIL import Image

import kclib
from kclib.build import anonymous

from reports.running import TABLE, files, pages, run
from studies import ROOT

EVERY_KEY = ROOT / "tests" / "released" / "format-1"
NAMES = ["NA", "01", "1", "=1+1", "<b>x</b> $a_b$ #c", "ВНИИМ", "中国计量院"]


def test_names_stay_text_everywhere(tmp_path):
    done = run("report", ROOT / "tests/read/inputs/names-stay-text.csv", cwd=tmp_path, PYTHONIOENCODING="cp437")
    assert done.returncode == 0
    folder = tmp_path / "reports" / "names-stay-text"
    page, figure = (next(folder.rglob(pattern)).read_text(encoding="utf-8") for pattern in ("*.html", "*results.svg"))
    printed = " ".join(pages(next(folder.glob("*.pdf"))))
    for name in NAMES:
        assert f" {name} " in printed
        assert all(f">{html.escape(name)}<" in text for text in (page, figure))
    cells = [cell for sheet in openpyxl.load_workbook(folder / "tables.xlsx") for row in sheet for cell in row]
    assert set(NAMES) <= {cell.value for cell in cells}
    assert not any(cell.data_type == "f" for cell in cells)
    exported = csv.DictReader((folder / "tables/equivalence.csv").read_text(encoding="utf-8").splitlines())
    assert {row["lab"] for row in exported} == {*NAMES, "'=1+1"} - {"=1+1"}


def test_a_format_1_study_with_every_key_is_reported_whole(tmp_path):
    assert run("report", EVERY_KEY, cwd=tmp_path).returncode == 0
    folder = tmp_path / "reports" / "format-1"
    for pdf in folder.glob("*.pdf"):
        assert all("Draft A, confidential" in page and "Simulated data" in page for page in pages(pdf))
    assert all(b"SIMULATED DATA" in svg.read_bytes() for svg in folder.rglob("*.svg"))
    text = " ".join(pages(folder / "comparison-test-k1.pdf"))
    for phrase in (
        "The pilot laboratory 31 January 2026",
        "ALFA made it.",
        "sent to DELTA 100.2",
        "Assertion 13.",
        "0.3 between ALFA and BRAVO",
        "Corrected to 10.01",
        "moved from 23 °C",
        "DELTA‡",
        "Deviations from the assigned value",
    ):
        assert phrase in text
    assert "Uncertainty budget of the link" in " ".join(pages(folder / "comparison-test-k1.echo.pdf"))


def readable(name, content):
    """All the text in a file."""
    if name.endswith(".pdf"):
        return " ".join(pages(content))
    if name.endswith(".xlsx"):
        book = zipfile.ZipFile(io.BytesIO(content))
        return " ".join(book.read(part).decode() for part in book.namelist())
    text = "" if name.endswith(".png") else content.decode()
    figures = re.findall(r"svg\+xml;base64,([\w+/=]+)", text)
    return re.sub(r"base64,[\w+/=]+", "", text) + " ".join(base64.b64decode(each).decode() for each in figures)


def test_an_anonymous_build_names_nobody_even_over_a_named_one(tmp_path):
    shutil.copytree(EVERY_KEY, tmp_path / "ALFA" / "study")
    assert run("report", "ALFA/study", cwd=tmp_path).returncode == 0
    assert run("report", "ALFA/study", "--anonymous", cwd=tmp_path).returncode == 0
    written = files(tmp_path / "reports")
    key = dict(csv.reader(written.pop("study-key.csv").decode().splitlines()[1:]))
    assert sorted(key.values()) == ["ALFA", "BRAVO", "CHARLIE", "DELTA", "ECHO", "FOXTROT"]
    secrets = re.compile("|".join([*key.values(), "OLDLAB", "A leak", "The pilot laboratory 31"]), re.IGNORECASE)
    for name, content in written.items():
        assert not secrets.search(re.sub(r"\\+delta", "", name + readable(name, content))), name
    assert all(code in readable("a.pdf", written["study/family-first.pdf"]) for code in key if key[code] != "FOXTROT")

    copy = tmp_path / "reports/study/data"
    named, coded = (kclib.evaluate(kclib.read_study(path)).equivalence for path in (EVERY_KEY, copy))
    tables = (t.set_index(["level", "lab"]).sort_index()[["d", "u"]] for t in (named, coded.replace({"lab": key})))
    assert_frame_equal(*tables)


def test_codes_stay_when_the_data_change_and_do_not_follow_the_alphabet(tmp_path):
    labs = [f"Institute {letter}" for letter in "ABCDEFGHIJ"]
    table, key = tmp_path / "t.csv", tmp_path / "key.csv"
    table.write_text("lab,value,u\n" + "".join(f"{lab},1,1\n" for lab in [*labs, "=A1"]))
    codes = anonymous.assign_codes(kclib.read_study(table), key)
    assert [codes[lab] for lab in labs] != sorted(codes[lab] for lab in labs)
    key.write_bytes(anonymous.key_file(codes))
    table.write_text(table.read_text() + "Newcomer,2,1\n")
    assert anonymous.assign_codes(kclib.read_study(table), key) == codes | {"Newcomer": "P12"}


@pytest.mark.parametrize("table", ["lab,value,u_rel / %\nA,10,1\nB,11,2\n", "lab,value,U,k\nA,-1,1,1\nB,2,3,2.5\n"])
def test_the_anonymised_copy_keeps_each_form_of_uncertainty(tmp_path, table):
    (tmp_path / "t.csv").write_text(table)
    named = kclib.read_study(tmp_path / "t.csv")
    for name, content in anonymous.anonymised(named, {"A": "P01", "B": "P02"}).items():
        (tmp_path / name).write_bytes(content)
    before, after = ([(r.value, r.u) for r in s.comparisons[0].results] for s in (named, kclib.read_study(tmp_path)))
    assert after == before


def test_an_analysts_own_cells_appear_in_both_formats(tmp_path):
    assert run("init", ".", cwd=tmp_path).returncode == 0
    (tmp_path / "two.csv").write_text(TABLE.rpartition("C,")[0])
    Image.new("RGB", (40, 30), "red").save(tmp_path / "notebooks" / "cell.png")
    path, new = tmp_path / "notebooks" / "comparison.ipynb", nbformat.v4
    notebook = nbformat.read(path, as_version=4)
    notebook.cells += [
        new.new_markdown_cell("| Bottle | Mass |\n|---|---|\n| first | 71.25 |\n\n$$q = 88.5$$\n\n![](cell.png)"),
        new.new_code_cell("result.equivalence[['lab', 'x']].rename(columns={'x': 'own column'})"),
        new.new_code_cell("import matplotlib.pyplot as plt\n\nplt.plot([1, 2]);"),
    ]
    nbformat.write(notebook, path)
    done = run("report", "two.csv", cwd=tmp_path)
    assert (done.returncode, "Warning" in done.stderr) == (0, False)
    pdf, page = (tmp_path / "reports" / "two" / f"comparison-two.{suffix}" for suffix in ("pdf", "html"))
    for text in (" ".join(pages(pdf)), page.read_text(encoding="utf-8")):
        assert all(phrase in text for phrase in ("71.25", "88.5", "own column", "needs at least 6 results"))
    assert page.read_text(encoding="utf-8").count("data:image/png") == 2
    assert len(re.findall(rb"/Subtype ?/Image", pdf.read_bytes())) >= 2
