"""A workbook is read as it looks. The files in formatted/ hold made-up numbers."""

import io
from pathlib import Path

import pytest
import xlsxwriter
import xlwt
from read.books import workbook

from kclib import evaluate
from kclib.read import read_study
from kclib.read.files.any_format import grid_of
from kclib.read.files.cells import as_shown
from kclib.read.files.office.lettering import Font, Run, text_cell
from kclib.read.files.office.number_cells import number_cell
from kclib.read.files.opening import File, open_file

FOLDER = Path(__file__).with_name("formatted")
HEAD = ["lab", "value", "u"]
THREE = [("L1", "10.12", 0.05), ("L2", "10.31", 0.06), ("L3", "10.25", 0.04)]


def case(name):
    return read_study(FOLDER / f"{name}.xlsx").comparisons[0]


def numbers(comparison):
    return [(result.lab, str(result.value), result.u) for result in comparison.results]


def test_footnote_marks_are_dropped_and_said():
    comparison = case("superscript-digit")
    assert numbers(comparison) == [THREE[0], ("L2", "10.3", 0.06), THREE[2]]
    for warning, shown in zip(comparison.warnings, ["L1¹", "10.3¹", "0.04²"], strict=True):
        assert f'"{shown}" is read as a footnote mark' in warning


def test_a_merged_status_holds_for_both_rows():
    study = read_study(FOLDER / "merged-status.xlsx")
    assert [r.lab for r in study.comparisons[0].results if r.status == "excluded"] == ["L4", "L5"]
    assert evaluate(study).reference.value[0] == pytest.approx(10.22, abs=0.005)


def test_a_merged_name_holds_for_both_temperatures():
    assert [(r.lab, r.level) for r in case("merged-lab").results] == [
        (lab, t) for lab, *_ in THREE for t in (15, 25)
    ]


def test_units_that_the_formats_show_must_agree(refusal, table):
    message = refusal(case, "format-unit")
    assert '"mg"' in message and '"g"' in message
    assert table(workbook([HEAD, ["A", (10.01, '0.00" g"'), (0.02, '0.00" g"')]])).unit == "g"


def test_a_scaled_number_is_read_as_shown_with_a_warning():
    comparison = case("format-thousands")
    assert numbers(comparison)[0] == ("L1", "101.2", 0.5)
    assert "scales 101200 to 101.2" in comparison.warnings[0]


def test_a_code_keeps_what_its_format_adds(results):
    assert [result.lab for result in case("format-lab-code").results] == ["007", "008", "009"]
    assert results(workbook([HEAD, [(7, '"L"00'), 1, 0.1]]))[0].lab == "L07"


@pytest.mark.parametrize(
    ("name", "look"), [("hidden-row", "hidden"), ("struck-row", "struck through")]
)
def test_a_concealed_row_counts_with_a_warning(name, look):
    comparison = case(name)
    assert [result.status for result in comparison.results] == ["included"] * 4
    (warning,) = comparison.warnings
    assert "row 5 (L4)" in warning and look in warning and 'status "excluded"' in warning


def test_what_is_hidden_and_does_not_count_needs_no_warning(table):
    rows = [
        [*HEAD, "status", "bottle"],
        ["A", 1.1, 0.1, "", "b1"],
        ["B", 1.2, 0.1, "excluded", "b2"],
    ]
    assert table(workbook(rows, hidden_rows=[3], hidden_columns="E")).comparisons[0].warnings == ()


def test_a_limit_that_only_the_format_shows_is_refused(table, refusal):
    assert "is a limit" in refusal(table, workbook([HEAD, ["A", (0.5, '"<"0.0'), 0.1]]))


def test_a_result_gains_the_zeros_that_are_shown_and_loses_no_digit(table):
    rows = [HEAD, ["A", (9.321, "0.0000"), 0.1], ["B", (9.32104, "0.00"), 0.1]]
    assert numbers(table(workbook(rows)).comparisons[0]) == [
        ("A", "9.3210", 0.1),
        ("B", "9.32104", 0.1),
    ]


def test_zeros_from_a_format_do_not_make_two_uncertainties_disagree(results):
    (result,) = results(
        workbook([[*HEAD, "k", "U"], ["A", 1, (0.05, "0.0000"), 2, (0.098, "0.0000")]])
    )
    assert result.u == 0.049


def test_merges_that_only_make_room_change_nothing(table):
    rows = [
        ["Results"],
        ["Laboratory", "", "value", "", "u"],
        ["A", "Peru", 1.5, "", 0.1],
        [],
        ["B", "Chad", 1.6, "", 0.2],
    ]
    merged = ["A1:E1", "A2:B2", "C2:D2", "A3:A4", "B3:B4", "C3:D4", "E3:E4", "C5:D5", "A7:E7"]
    comparison = table(workbook([*rows, [], ["Preliminary"]], merged)).comparisons[0]
    assert (numbers(comparison), comparison.warnings) == (
        [("A", "1.5", 0.1), ("B", "1.6", 0.2)],
        (),
    )


def test_a_merged_cell_beside_a_footnote_does_not_make_it_a_result(results):
    rows = [["group", *HEAD], ["first", "A", 1.5, 0.1], ["", "* Preliminary"]]
    assert [result.lab for result in results(workbook(rows, ["A2:A3"]))] == ["A"]


def test_a_per_cent_sign_that_is_only_shown_makes_an_uncertainty_relative(results):
    (result,) = results(workbook([["lab", "value / g", "u"], ["A", 200, (1.5, '0.0"%"')]]))
    assert result.u == 3


def test_a_value_merged_over_its_uncertainty_is_not_its_uncertainty(table, refusal):
    assert "uncertainty is missing" in refusal(
        table, workbook([HEAD, ["A", 1.5], ["B", 1.6, 0.1]], ["B2:C2"])
    )


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_every_kind_of_workbook_that_libreoffice_saves_looks_the_same(kind):
    grid = grid_of(open_file(FOLDER / f"everything.{kind}"))
    assert [cells[:4] for _, cells in grid.rows] == [
        ["Results of the comparison", "", "", ""],
        ["Lab", "c / mol dm⁻³", "c / mol dm⁻³", "status"],
        ["Lab", "value", "uc", "status"],
        ["L1", "9.3210", "7.4 × 10⁻⁴", ""],
        ["007", "10.25", "0.5", ""],
        ["L3", "1.5", "0.1", "excluded"],
        ["L4", "1.5", "0.1", "excluded"],
        ["ᵃ Late", "", "", ""],
    ]
    rows = dict(grid.rows)
    assert (rows[3][4], rows[5][2].unit, rows[7][4]) == ("μg/kg", "mg", "2020-03-04")
    wanted = [
        "row 6 (L3): the row is hidden",
        "row 7 (L4)",
        "column E",
        '"10.31" is struck',
        'says "ᵃ Late"',
    ]
    for warning, part in zip(grid.warnings(), wanted, strict=True):
        assert part in warning


def test_an_xls_file_keeps_its_superscripts_where_its_texts_fill_many_records():
    names = [("Ж" if n % 3 else "x") * (n % 97 + 1) + "z" * n for n in range(200)]
    stream, book = io.BytesIO(), xlwt.Workbook()
    sheet = book.add_sheet("Names")
    for row, name in enumerate(names):
        sheet.write_rich_text(row, 0, [name, ("1", xlwt.easyfont("escapement superscript"))])
    book.save(stream)
    assert [cells[0] for _, cells in grid_of(File("", "", stream.getvalue())).rows] == names


def test_an_annex_is_printed_as_it_is_shown(study):
    rows = [
        ["Bottle", "Acidity", ""],
        ["", "mean", "s"],
        [(7, "000"), (6.97195333333333, "0.0000"), (0.0012, "0.00%")],
        [8, 6.97195333333333, (0.5, '"<"0.0')],
        [9, "broken"],
    ]
    data = workbook(rows, ["A1:A2", "B1:C1", "B5:C5"], hidden_rows=[4])
    comparison = study(root='annexes = [{file = "a.xlsx"}]', files={"a.xlsx": data}).comparisons[0]
    (annex,) = comparison.annexes
    assert annex.head == ("Bottle", "Acidity, mean", "Acidity, s")
    assert annex.rows == (
        ("007", "6.9720", "0.12%"),
        ("8", "6.971953333", "<0.5"),
        ("9", "broken", ""),
    )
    assert "row 4 (8): the row is hidden" in comparison.sources[-1].decisions[-1]


# What is shown is what LibreOffice shows, but for a space between thousands.
@pytest.mark.parametrize(
    ("value", "code", "shown", "read"),
    [
        (1.005, "0.00", "1.01", "1.005"),
        (1.2, "0.0##", "1.2", "1.2"),
        (0, "0.000", "0.000", "0.000"),
        (0.015, "0.00%", "1.50%", "1.50 %"),
        (1.5, '0.0"%"', "1.5%", "1.5"),
        (101200, '0.0,"k"', "101.2k", "101200"),
        (0.3, '[<0.5]"<0.5";0.00', "<0.5", "<0.5"),
        (0.7, '[<0.5]"<0.5";0.00', "0.70", "0.70"),
        (-1.2, "0.00;(0.00)", "(1.20)", "-1.20"),
        (-1.2, "0.00;[Red]-0.00", "-1.20", "-1.20"),
        (7.4e-4, "0.00E+00", "7.40E-04", "0.000740"),
        (9.9996e-4, "0.00E+00", "1.00E-03", "0.00099996"),
        (12345, "##0.0E+0", "12.3E+3", "12345"),
        (7.4, '0.0"E-3"', "7.4E-3", "7.4 E-3"),
        (1234567.891, "#,##0.00", "1 234 567.89", "1234567.891"),
        (4.891923, r"0.000\ 00", "4.891 92", "4.891923"),
        (25, 'General" °C"', "25 °C", "25"),
        (0.1, '"± "0.00', "± 0.10", "0.10"),
        (0, r'_(* #,##0.00_);_(* \(#,##0.00\);_(* "-"??_);_(@_)', "-", "0"),
        (12.5, "@", "12.5", "12.5"),
    ],
)
def test_a_number_under_its_format(value, code, shown, read):
    found = number_cell(value, code, Font())
    assert (as_shown(found), found) == (
        shown,
        read,
    ) and "Check which is correct" not in found.warning


@pytest.mark.parametrize(
    "code", ['0.0"*"', ";;;", '"n.d."', '0.0" (excluded)"', '"-"0.0', '0"(2)"']
)
def test_a_format_that_says_more_than_the_number_draws_a_warning(table, code):
    comparison = table(workbook([HEAD, ["A", (7.4, code), 0.1]])).comparisons[0]
    assert "cell B2: the cell's number format shows" in comparison.warnings[0]


@pytest.mark.parametrize(
    ("typed", "text", "marks"),
    [
        ("7.4 × 10|4", "7.4 × 10⁴", ()),
        ("7.4·10|–4 a", "7.4·10⁻⁴", ("a",)),
        ("10|3", "10³", ()),
        ("7.10|3", "7.10", ("3",)),
        ("7,10|3", "7,10", ("3",)),
        ("L10|2", "L10", ("2",)),
        ("10.3|a,b| ± 0.1", "10.3 ± 0.1", ("a,b",)),
        ("10.3|1)", "10.3", ("1)",)),
        ("10.3|-1", "10.3⁻¹", ()),
        ("1.2|1|3", "1.2¹3", ()),
        ("value / (mol kg|-1|)", "value / (mol kg⁻¹)", ()),
        ("value / cm|3", "value / cm³", ()),
        ("value|3", "value", ("3",)),
        ("u|2", "u²", ()),
        ("NIM|2", "NIM", ("2",)),
        ("pH at 25 |o|C", "pH at 25 °C", ()),
        ("|60|Co", "⁶⁰Co", ()),
        ("δ|13|C", "δ¹³C", ()),
        ("Ca|2+", "Ca²⁺", ()),
        ("|10.3", "10.3", ()),
    ],
)
def test_raised_text_is_a_power_or_a_footnote_mark(typed, text, marks):
    reading = text_cell(
        [Run(part, Font(raised=index % 2 == 1)) for index, part in enumerate(typed.split("|"))]
    )
    assert (reading, reading.footnote_marks) == (text, " ".join(marks))


def test_a_note_merged_over_the_status_and_a_unit_shown_as_1_000_are_read(table):
    rows = [
        [*HEAD, "note", "status", "dof"],
        ["", (1, "0.000"), (1, "0.000")],
        ["A", 1.5, 0.1, "came late"],
    ]
    (result,) = table(workbook(rows, merged=["D3:F3"])).comparisons[0].results
    assert (result.note, result.status, result.dof) == ("came late", "included", None)


def test_a_code_shown_with_zeros_answers_to_its_stored_number(study):
    files = {
        "k1.csv": workbook([HEAD, *([(code, "000"), 1.5, 0.1] for code in (7, 8, 9))]),
        "k2.csv": "lab,value,u\n7,1.5,0.1\nB,1.6,0.1\n",
        "published.csv": "comparison,lab,quantity,printed\nK1,8,d,0.0\n",
    }
    later = '[[comparison]]\nid = "K2"\nfamily = "K1"\nresults = "k2.csv"\nanchors = ["7"]'
    found = study('aliases = {9 = "Z"}', f'correlations = [["7", "8", 0.5]]\n{later}', files)
    root, successor = found.comparisons
    assert [r.lab for r in root.results] == ["007", "008", "Z"] and root.correlations == (
        ("007", "008", 0.5),
    )
    assert (successor.anchors, successor.results[0].lab, found.published[0].lab) == (
        ("007",),
        "007",
        "008",
    )


def test_raised_marks_are_kept_where_they_tell_two_results_apart(study):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet, raised = book.add_worksheet(), book.add_format({"font_script": 1})
        sheet.write_row(0, 0, HEAD)
        for row, (name, mark) in enumerate([("QRS", "a"), ("QRS", "b"), ("XYZ", "a")], 1):
            sheet.write_rich_string(row, 0, name, raised, mark)
            sheet.write_row(row, 1, [1.5, 0.1])
    (found,) = study(
        root='correlations = [["QRSa", "XYZa", 0.5]]', files={"k1.csv": stream.getvalue()}
    ).comparisons
    assert [r.lab for r in found.results] == ["QRSᵃ", "QRSᵇ", "XYZ"] and found.correlations == (
        ("QRSᵃ", "XYZ", 0.5),
    )
    assert (
        '"XYZᵃ" is read as a footnote mark' in found.warnings[2]
        and '"QRSᵃ" is read as a separate laboratory' in found.warnings[3]
    )
