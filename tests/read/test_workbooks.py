import datetime
import io
import zipfile

import openpyxl
import pytest
from read.books import Percent, ods, xls, xlsx

HEAD = ["lab", "value", "u"]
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
        (ods(Data=[HEAD, [{"valuetype": "float", "value": 1, "numbercolumnsrepeated": 10**9}]]), "limit"),
        (with_openpyxl()[:-40], "damaged"),
        (xls(Data=[HEAD])[:700], "damaged"),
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
