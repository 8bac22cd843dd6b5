"""The real thing: CCQM-K19 built by the command, and read back."""

import base64
import csv
import json
import os
import re
import shutil
import zipfile

import openpyxl
import pytest
from playwright.sync_api import sync_playwright
from word_files import WordFile

from reports.running import files, pages, run
from studies import DATA, ROOT

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
EPOCH = {"SOURCE_DATE_EPOCH": "1146355200"}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a folder")
    shutil.copytree(ROOT / "notebooks" / "ccqm-k19", folder / "notebooks" / "ccqm-k19")
    shutil.copytree(DATA / "ccqm-k19", folder / "data" / "ccqm-k19")
    done = run("report", cwd=folder, **EPOCH)
    assert (done.returncode, done.stderr) == (0, "")
    assert "[3/3]" in done.stdout
    return folder / "reports" / "ccqm-k19"


def test_the_pdf_has_the_published_figures_and_no_code(built):
    each = pages(built / "comparison-ccqm-k19.pdf")
    text = " ".join(each)
    for phrase in (
        "30 April 2006",
        "9.3222 ± 0.0014 at 15 °C",
        "Median 9.3222 0.0014 9.2300 0.0013 9.1421 0.0024",
        "(external consistency) 9.3243 0.0018 9.2321 0.0023 9.1442 0.0023",
        "DPL 0.0046* 0.0023 3.93 0.0061* 0.0021 5.71 0.0064* 0.0029",
        "Difficulties in the temperature control of the bath",
        "VNIIFTRI 0.228726 0.00015",
        "55 74 C 192 −0.004 −0.00325",  # 192 µV over the 59.159 mV of 25 °C
        "and all 32 degrees of equivalence",
        "are the same as in the final report",
        "table-3.csv",
        "40a8519c7355762b",  # sha256sum data/ccqm-k19/results.csv
    ):
        assert phrase in text
    assert all(f"Page {n} of {len(each)}" in page for n, page in enumerate(each, 1))
    assert not any(
        code in text for code in ("display(", "import ", "Not shown: the", "Link to the reference")
    )
    assert b"<pdfaid:part>2</pdfaid:part>" in (built / "comparison-ccqm-k19.pdf").read_bytes()


def test_the_word_file_has_the_tables_equations_fields_and_words_of_the_html(built):
    word = WordFile((built / "comparison-ccqm-k19.docx").read_bytes())
    page = (built / "comparison-ccqm-k19.html").read_text(encoding="utf-8")
    word.assert_says_what(page)
    assert ["Median", "9.3222", "0.0014", "9.2300", "0.0013", "9.1421", "0.0024"] in [
        row for table in word.tables for row in word.cells(table)
    ]
    assert len(word.tables) == page.count("<table")
    assert len(word.all(".//m:oMathPara")) == page.count('class="formula"') > 5
    for kind in ("Table", "Figure"):
        numbers = [result for code, result in word.fields if code.startswith(f"SEQ {kind}")]
        assert numbers == re.findall(rf'id="{kind.lower()}-(\d+)"', page) != []


def test_the_family_and_the_audit_are_built_too(built):
    assert "(e) “capability linking”" in " ".join(pages(built / "family-borate.pdf"))
    assert "and 25 differ" in pages(built / "audit.pdf")[0]
    assert not (built / "synthesis.pdf").exists()
    assert 'href="ccqm-k19/audit.pdf"' in (built.parent / "index.html").read_text(encoding="utf-8")


@pytest.mark.skipif(CHROMIUM is None and not os.environ.get("CI"), reason="needs Chromium")
def test_a_browser_sees_the_figures_and_formulas_and_makes_no_request(built):
    address, requests = (built / "comparison-ccqm-k19.html").as_uri(), []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page(offline=True)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address)
        images = page.evaluate("[...document.images].map(image => [image.naturalWidth, image.src])")
        fractions = page.evaluate(
            "[...document.querySelectorAll('mfrac')].map(f => f.getBoundingClientRect().height)"
        )
    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert [width > 600 for width, _ in images] == [True] * 7
    assert b">VNIIFTRI<" in base64.b64decode(images[0][1].partition(",")[2])
    assert min(fractions) > 25


def test_the_csv_files_are_the_json_tables(built):
    tables = json.loads(run("evaluate", DATA / "ccqm-k19", "--json", cwd=built).stdout)
    assert list(tables) == ["reference", "equivalence", "pairwise", "by_family", "overall"]
    for name, records in tables.items():
        with (built / "tables" / f"{name}.csv").open(encoding="utf-8", newline="") as file:
            expected = [
                {key: "" if value is None else str(value) for key, value in r.items()}
                for r in records
            ]
            assert list(csv.DictReader(file)) == expected


def test_the_workbook_has_a_database_sheet_with_a_chart_for_each_level(built):
    rows = [
        row[:4]
        for row in openpyxl.load_workbook(built / "comparison-ccqm-k19.xlsx")[
            "CCQM-K19 37 °C"
        ].values
    ]
    assert rows[:2] == [("Laboratory", "D", "U below", "U above"), (None, "1", "1", "1")]
    assert rows[3] == pytest.approx(("DPL", 0.0064, 0.0029, 0.0029), abs=5e-5)
    chart = zipfile.ZipFile(built / "tables.xlsx").read("xl/charts/chart3.xml").decode()
    ranges = dict(re.findall(r"<c:(\w+)><c:\w+Ref><c:f>'CCQM-K19 37 °C'!([^<]+)", chart))
    assert ranges == {
        "cat": "$A$3:$A$13",
        "val": "$B$3:$B$13",
        "minus": "$C$3:$C$13",
        "plus": "$D$3:$D$13",
    }


def test_another_folder_locale_time_zone_and_number_of_jobs_give_the_same_bytes(built, tmp_path):
    shutil.copytree(DATA / "ccqm-k19", tmp_path / "élsewhere" / "ccqm-k19")
    shutil.copytree(ROOT / "notebooks" / "ccqm-k19", tmp_path / "notebooks" / "ccqm-k19")
    settings = EPOCH | {"TZ": "Pacific/Kiritimati", "LC_ALL": "C", "PYTHONHASHSEED": "7"}
    assert (
        run(
            "report", "élsewhere/ccqm-k19", "--jobs", 1, "--out", "o", cwd=tmp_path, **settings
        ).returncode
        == 0
    )
    first, second = files(built), files(tmp_path / "o" / "ccqm-k19")
    assert first.keys() == second.keys()
    # A notebook records where its study lies.
    assert [
        name
        for name in first
        if first[name] != second[name] and not name.endswith((".ipynb", ".json"))
    ] == []
