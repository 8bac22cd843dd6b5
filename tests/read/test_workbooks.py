import datetime
import io
import struct
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest
from read.books import Percent, edited, ods, workbook, xls, xlsx

HEAD = ["lab", "value", "u"]
SHEET = "xl/worksheets/sheet1.xml"
FORMATS = pytest.mark.parametrize("write", [xlsx, xls, ods])


def with_openpyxl(**cells):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.append(HEAD)
    book.active.append(["A", 1.0, 0.1])
    for address, value in cells.items():
        book.active[address] = value
    book.save(stream)
    return stream.getvalue()


@FORMATS
def test_the_sheet_with_results_is_found_and_its_numbers_lose_their_binary_noise(table, write):
    rows = [["Results"], [""], ["", *HEAD], ["", 1, 0.1 + 0.2, 7.4e-05], ["", "01", 1.234, "0,5"]]
    comparison = table(write(Notes=[["Sent in", 2005]], Data=rows)).comparisons[0]
    found = [(r.lab, str(r.value), str(r.uncertainty)) for r in comparison.results]
    assert found == [("1", "0.3", "0.000074"), ("01", "1.234", "0.5")]
    assert comparison.sources[0].decisions[0] == 'Sheet "Data" was read.'


@FORMATS
def test_a_cell_formatted_as_a_percentage_is_read_as_it_is_shown(results, write):
    (result,) = results(write(Data=[["lab", "value", "u_rel / %"], ["A", 200, Percent(0.015)]]))
    assert (result.uncertainty, result.u) == (1.5, 3)


@FORMATS
def test_two_sheets_of_results_need_a_choice(table, study, refusal, write):
    data = write(Old=[HEAD, ["A", 1, 0.1]], New=[HEAD, ["A", 2, 0.1]])
    assert '"Old" and "New"' in refusal(table, data)
    assert study(root='sheet = "new"', files={"k1.csv": data}).comparisons[0].results[0].value == 2


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (xlsx(Data=[HEAD, ["A", datetime.date(2005, 3, 4), 0.1]]), "date"),
        (xlsx(Data=[HEAD, ["A", "=1+1", 0.1]]), "formula"),
        (with_openpyxl(B2="=1+1"), "formula"),
        (with_openpyxl(D1="corrected", D2="#DIV/0!"), "#DIV/0!"),
        (ods(Data=[HEAD, ["A", {"formula": "of:=1+1"}, 0.1]]), "formula"),
        (with_openpyxl(XFD1048576="stray"), "XFD1048576"),
        (xls(Data=[HEAD, *[[]] * 60000, [*[""] * 255, 1]]), "IV60002"),
        (
            ods(Data=[HEAD, [{"valuetype": "float", "value": 1, "numbercolumnsrepeated": 10**9}]]),
            "limit",
        ),
        (with_openpyxl()[:-40], "damaged"),
        (
            edited(
                xlsx(Data=[HEAD]),
                "xl/sharedStrings.xml",
                "<sst",
                '<!DOCTYPE sst [<!ENTITY a "b">]><sst',
            ),
            "damaged",
        ),
        (xls(Data=[HEAD])[:700], "damaged"),
        (edited(workbook([HEAD, HEAD, HEAD], ["A2:A3"]), SHEET, "A2:A3", "A3:A1"), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_workbook_is_refused_with_its_cause(table, refusal, data, cause):
    assert cause in refusal(table, data)


def test_a_workbook_that_unpacks_to_over_50_mb_is_refused(table, refusal):
    stream = io.BytesIO(with_openpyxl())
    with zipfile.ZipFile(stream, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/padding.xml", bytes(50_000_001))
    assert "unpacks" in refusal(table, stream.getvalue())


def test_millions_of_empty_tags_are_refused_before_they_are_parsed(table, refusal):
    assert "tags" in refusal(
        table, edited(xlsx(Data=[HEAD]), SHEET, "</row>", "<c/>" * 4_000_000 + "</row>")
    )


@pytest.mark.parametrize(
    ("member", "old", "new"),
    [
        (
            None,
            "schemas.openxmlformats.org/spreadsheetml/2006/main",
            "purl.oclc.org/ooxml/spreadsheetml/main",
        ),
        ("xl/styles.xml", '<family val="2"/>', '<family val="34"/><color rgb="red"/>'),
        ("xl/styles.xml", "<xf ", '<xf xxid="1" '),
        ("docProps/core.xml", "</dcterms:created>", " or so</dcterms:created>"),
        (SHEET, ' r="B2"', ""),
        (
            SHEET,
            "</sheetData>",
            '</sheetData><hyperlinks><hyperlink ref="A1:XFD1048576" location="A1"/></hyperlinks>',
        ),
        (
            SHEET,
            "</sheetData>",
            '</sheetData><mergeCells><mergeCell ref="D1:XFD1048576"/></mergeCells>',
        ),
    ],
    ids=["strict", "font", "attribute", "properties", "no address", "huge link", "huge merge"],
)
def test_what_does_not_bear_on_the_cells_does_not_stop_the_reading(results, member, old, new):
    (result,) = results(edited(xlsx(Data=[HEAD, ["A", 1.5, 0.1]]), member, old, new))
    assert (result.lab, result.value, result.u) == ("A", 1.5, 0.1)


def test_a_library_that_does_not_load_is_not_blamed_on_the_file(table, refusal, monkeypatch):
    for name in ("kclib.read.files.office", "kclib.read.files.office.xls"):
        monkeypatch.delitem(sys.modules, name, raising=False)
    monkeypatch.setitem(sys.modules, "xlrd", None)
    message = refusal(table, xls(Data=[HEAD]))
    assert "xlrd" in message and "installation" in message and "damaged" not in message


def damaged_xls(old, new):
    data = xls(Data=[HEAD, *([f"L{n}", n, 0.1] for n in range(200))])
    assert old in data
    return data.replace(old, new, 1)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (struct.pack("<4I", 1, 2, 3, 4), struct.pack("<4I", 1, 2, 3, 0), "damaged"),
        (bytes(10) + struct.pack("<I", 1), bytes(10) + struct.pack("<I", 2**31), "damaged"),
        (bytes.fromhex("e1000200b004"), bytes.fromhex("2f0002000100"), "password"),
        ("Workbook".encode("utf-16-le"), "Contents".encode("utf-16-le"), "damaged"),
        (bytes.fromhex("090810000006"), bytes.fromhex("090810000005"), "xlsx"),
    ],
    ids=["looped sectors", "endless table", "FILEPASS record", "no workbook", "Excel 5"],
)
def test_a_damaged_or_protected_xls_file_is_refused(table, refusal, old, new, cause):
    assert cause in refusal(table, damaged_xls(old, new))


@pytest.mark.parametrize(
    ("stream", "cause"), [("EncryptedPackage", "password"), ("WordDocument", "as docx")]
)
def test_another_compound_file_is_called_what_it_is(table, refusal, stream, cause):
    def entry(name):
        return name.encode("utf-16-le").ljust(64, b"\0") + struct.pack("<H", 2 * len(name) + 2)

    assert cause in refusal(table, damaged_xls(entry("Workbook"), entry(stream)))


def test_an_xls_file_is_read_although_xlrd_does_not_know_the_formula_of_a_defined_name(results):
    """The file defines a name with an array of constants. The values are those of its records."""
    data = (Path(__file__).with_name("inputs") / "defined-name.xls").read_bytes()
    found = [(result.lab, str(result.value), result.u) for result in results(data)]
    assert found == [("A", "10.02", 0.03), ("B", "10.11", 0.04), ("C", "9.97", 0.03)]
