"""What a cell shows besides plain text is read as it shows, refused by its place, or warned of.

The files in unusual/ hold made-up numbers.
"""

import io
from pathlib import Path

import pytest
import xlsxwriter
import xlwt
from read.books import document, edited, ods, run, workbook, xls, xlsx

from kclib.read import read_study
from kclib.read.files.any_format import grid_of, grids_of
from kclib.read.files.cells import Unread
from kclib.read.files.opening import File, open_file

FOLDER = Path(__file__).with_name("unusual")
HEAD = ["lab", "value", "u"]
PICTURE = "<w:r><w:drawing/></w:r>"
PAGE_BREAK = '<w:r><w:br w:type="page"/></w:r>'
NESTED = "<w:tbl><w:tr>{}</w:tr></w:tbl>".format(
    "".join(f"<w:tc><w:p>{run(text)}</w:p></w:tc>" for text in ("B", "1.6", "0.1"))
)


def case(name):
    return read_study(FOLDER / name).comparisons[0]


def field(instruction, form="", result=""):
    return (
        f'<w:r><w:fldChar w:fldCharType="begin"><w:ffData>{form}</w:ffData></w:fldChar></w:r>'
        f"<w:r><w:instrText>{instruction}</w:instrText></w:r>"
        '<w:r><w:fldChar w:fldCharType="separate"/></w:r>'
        f'{result}<w:r><w:fldChar w:fldCharType="end"/></w:r>'
    )


def math(text):
    return f"<m:r><m:t>{text}</m:t></m:r>"


def written(write):
    """A workbook with two results, to which `write` adds."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(
            [[*HEAD, "exclude", "bottle"], ["A", 1.5, 0.1], ["B", 1.6, 0.1]]
        ):
            sheet.write_row(number, 0, row)
        write(book, sheet)
    return stream.getvalue()


def test_a_table_that_is_split_at_a_page_is_joined():
    comparison = case("split-nohead.docx")
    assert [result.lab for result in comparison.results] == ["AAA", "BBB", "CCC", "DDD", "EEE"]
    assert 'continues in "Uncaptioned 1"' in comparison.sources[0].decisions[1]


@pytest.mark.parametrize("name", ["dropdown-status.docx", "checkbox-modern.docx"])
def test_a_form_excludes_the_laboratory_for_which_it_shows_that(name):
    assert [(r.lab, r.status) for r in case(name).results if r.status != "included"] == [
        ("DDD", "excluded")
    ]


def test_the_prompt_of_a_form_is_no_note():
    assert [result.note for result in case("sdt-placeholder.docx").results] == ["", "", ""]


def test_each_cell_of_a_list_of_odd_ones_is_as_word_shows_it_or_unread():
    cells = dict(cells for _, cells in grid_of(open_file(FOLDER / "word-cells.docx")).rows)
    assert {
        name: "unread" if isinstance(text, Unread) else text for name, text in cells.items()
    } == {
        "abs": "|d|",
        "interval": "[1;2]",
        "frac": "(a+b)/(2u)",
        "placeholder": "",
        "dropdown": "withdrawn",
        "symbolfield": "−0.25",
        "symbolfield mu": "μg/kg",
        "pua no font": "μg/kg",
        "softhyphen": "unread",
        "u+00ad": "unread",
        "lowered rest": "7.4×10⁻⁴",
        "pos3": "unread",
        "sym": "′÷≠→≡∂",
    }


def test_a_heading_that_is_partly_bold_is_read_whole():
    assert case("text-then-run.xlsx").results[0].u == pytest.approx(10.12 * 0.05 / 100)


def test_styles_that_are_given_in_two_ways_are_read():
    assert [str(result.uncertainty) for result in case("alternate-styles.xlsx").results] == [
        "0.020"
    ] * 3


@pytest.mark.parametrize("number", [27, 31, 36, 50, 58, 71, 81])
def test_the_east_asian_formats_are_dates(study, number):
    data = edited(
        (FOLDER / "east-asian-date.xlsx").read_bytes(),
        None,
        'numFmtId="31"',
        f'numFmtId="{number}"',
    )
    (annex,) = study(root='annexes = "a.xlsx"', files={"a.xlsx": data}).comparisons[0].annexes
    assert annex.rows[0][1] == "2025-03-04"


def test_a_sheet_of_budgets_is_passed_over_and_named():
    comparison = case("budget-sheet.xlsx")
    assert (comparison.measurand_names, comparison.warnings) == (["Cd", "Pb"], ())
    assert (
        'No results were read from the sheets "Participants" and "Budgets".'
        in comparison.sources[0].decisions
    )


@pytest.mark.parametrize(
    "content",
    [
        (FOLDER / "two-lines.xlsx").read_bytes(),
        xls(Data=[HEAD, ["AAA", 412, 5], ["BBB", "421\n418", 6]]),
        edited(
            ods(Data=[HEAD, ["AAA", 412, 5], ["BBB", "421|418", 6]]),
            None,
            "421|",
            "421<text:line-break/>",
        ),
        document(
            [
                HEAD,
                ["AAA", "412", "5"],
                ["BBB", run("421") + "<w:r><w:br/></w:r>" + run("418"), "6"],
            ]
        ),
        'lab,value,u\nAAA,412,5\nBBB,"421\n418",6\n',
    ],
    ids=["xlsx", "xls", "ods", "docx", "csv"],
)
def test_two_numbers_on_two_lines_are_not_one(table, refusal, content):
    message = refusal(table, content)
    assert "row 3 (BBB)" in message and "several lines" in message


@pytest.mark.parametrize(
    ("content", "shown"),
    [
        (field("FORMCHECKBOX", '<w:checkBox><w:default w:val="0"/><w:checked/></w:checkBox>'), "☒"),
        (
            field(
                "FORMCHECKBOX",
                '<w:checkBox><w:default w:val="1"/><w:checked w:val="0"/></w:checkBox>',
            ),
            "☐",
        ),
        (
            field(
                "FORMDROPDOWN",
                '<w:ddList><w:listEntry w:val="a"/><w:listEntry w:val="b"/></w:ddList>',
            ),
            "a",
        ),
        (field("FORMTEXT", result=run("1.5")), "1.5"),
        (field("REF value", result=run("1.5")) + field("XE value"), "1.5"),
        ('<w:fldSimple w:instr="SYMBOL 177 \\f &quot;Symbol&quot;"/>' + run("1"), "±1"),
        (run("P", '<w:rPr><w:rFonts w:ascii="Wingdings 2"/></w:rPr>'), "✓"),
        (
            '<w:bookmarkStart w:id="1"/>'
            f"<w:hyperlink><w:smartTag>{run('1.5')}</w:smartTag></w:hyperlink>",
            "1.5",
        ),
        (
            f"<w:sdt><w:sdtPr><w:showingPlcHdr/></w:sdtPr><w:sdtContent>{run('1.5')}</w:sdtContent></w:sdt>",
            "1.5",
        ),
        (f"<m:oMath><m:rad><m:deg/><m:e>{math('a+b')}</m:e></m:rad></m:oMath>", "√(a+b)"),
        (f"<m:oMath><m:bar><m:e>{math('x')}</m:e></m:bar></m:oMath>", "x\N{COMBINING OVERLINE}"),
        (
            f"<m:oMath><m:sSup><m:e>{math('7×10')}</m:e><m:sup>{math('-4')}</m:sup></m:sSup></m:oMath>",
            "7×10⁻⁴",
        ),
        (run("1.5") + "<w:r><w:br/></w:r>" + run("± 0.1"), "1.5 ± 0.1"),
    ],
)
def test_a_form_a_field_or_an_equation_is_read_as_word_shows_it(content, shown):
    (grid,) = grids_of(File("", "", document([[content]])))
    assert (grid.rows, grid.warnings()) == ([(1, [shown])], [])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (PICTURE, "a picture"),
        (run("1.5") + "<w:r><w:object/></w:r>", "an object"),
        (field("EQ \\f(1,2)") + run("1.5"), "a field without a result"),
        ('<w:pPr><w:numPr><w:numId w:val="1"/></w:numPr></w:pPr>' + run("1.5"), "bullet"),
        ('<w:pPr><w:pStyle w:val="ListBullet"/></w:pPr>' + run("1.5"), "bullet"),
        (run("1.5") + run("7", '<w:rPr><w:color w:val="FFFFFF"/></w:rPr>'), "white lettering"),
        (f'<w:bdo w:val="rtl">{run("1.5")}</w:bdo>', "element bdo"),
        (
            f"<w:r><w:ruby><w:rt>{run('7')}</w:rt><w:rubyBase>{run('1.5')}</w:rubyBase></w:ruby></w:r>",
            "element ruby",
        ),
        (
            f"<m:oMath><m:eqArr><m:e>{math('1')}</m:e><m:e>{math('5')}</m:e></m:eqArr></m:oMath>",
            "element eqArr",
        ),
        (run("1.5") + "<w:r><w:unheardOf/></w:r>", "element unheardOf"),
        ('<w:r><w:sym w:font="Webdings" w:char="F061"/></w:r>', "not a number"),
    ],
)
def test_anything_else_in_a_value_is_refused_by_its_place(table, refusal, content, cause):
    message = refusal(table, document([HEAD, ["A", content, "0.1"]]))
    assert 'row 2 (A), column "value"' in message and cause in message


def test_a_picture_is_refused_as_a_status_warned_of_in_a_name_or_note_and_idle_elsewhere(
    table, refusal
):
    assert "a picture" in refusal(
        table, document([[*HEAD, "status"], ["A", "1.5", "0.1", PICTURE]])
    )
    rows = [[*HEAD, "note", "flag"], [run("A") + PICTURE, "1.5", "0.1", PICTURE, PICTURE]]
    comparison = table(document(rows)).comparisons[0]
    assert comparison.results[0].lab == "A"
    assert [warning.split(", ")[2][:33] for warning in comparison.warnings] == [
        "cell A2: the cell holds a picture",
        "cell D2: the cell holds a picture",
    ]


def test_an_annex_with_a_picture_still_opens_and_shows_its_place(study):
    files = {"a.docx": document([["Compound", "Structure"], ["Urea", PICTURE]])}
    comparison = study(root='annexes = "a.docx"', files=files).comparisons[0]
    assert comparison.annexes[0].rows == (("Urea", "[a picture or a shape]"),)
    assert "cell B2: the cell holds a picture" in comparison.sources[-1].decisions[-1]


def test_a_u_that_word_shows_as_a_capital_draws_a_warning(table):
    rows = [["lab", "value", run("u", "<w:rPr><w:caps/></w:rPr>")], ["A", "1.5", "0.1"]]
    assert "shown as a capital" in table(document(rows)).comparisons[0].warnings[0]


@pytest.mark.parametrize(
    ("between", "rest", "is_joined"),
    [
        (PAGE_BREAK, [HEAD, ["B", "1.6", "0.1"]], True),
        ("Table 1 (continued)", [HEAD, ["B", "1.6", "0.1"]], True),
        ("Table 1 (continued)", [["B", "1.6", "0.1"]], True),
        ("Table 1 (continued)", [HEAD, ["A", "2.5", "0.1"]], False),
        ("Continued overleaf", [["B", "1.6", "0.1"]], False),
        (PAGE_BREAK, [["B", "1.6", "0.1", "late"]], False),
    ],
)
def test_the_rest_of_a_table_is_joined_or_named(study, between, rest, is_joined):
    data = document("Table 1", [HEAD, ["A", "1.5", "0.1"]], between, rest)
    comparison = study(root='sheet = "Table 1"', files={"k1.csv": data}).comparisons[0]
    assert [result.lab for result in comparison.results] == (["A", "B"] if is_joined else ["A"])
    assert ["may continue in" in warning for warning in comparison.warnings] == (
        [] if is_joined else [True]
    )


def test_rows_in_a_nested_table_are_named_even_in_a_column_that_is_ignored(table):
    data = document([[*HEAD, "more"], ["A", "1.5", "0.1", "here"]])
    (warning,) = (
        table(edited(data, None, f"<w:p>{run('here')}</w:p>", f"{NESTED}<w:p/>"))
        .comparisons[0]
        .warnings
    )
    assert 'the table "Table 2" is not read' in warning


@pytest.mark.parametrize(
    ("write", "warning"),
    [
        (
            lambda book, sheet: sheet.insert_textbox("B3", "withdrawn"),
            "cell B3: a picture, shape or form control",
        ),
        (
            lambda book, sheet: sheet.write("B3", 1.6, book.add_format({"color": "white"})),
            "white lettering",
        ),
        (
            lambda book, sheet: sheet.write("B3", "1.6", book.add_format({"num_format": '"<"@'})),
            'shows "<1.6"',
        ),
        (
            lambda book, sheet: sheet.write("D3", "x", book.add_format({"num_format": ";;;"})),
            "shows nothing",
        ),
        (
            lambda book, sheet: sheet.conditional_format(
                "A2:C3", {"type": "no_blanks", "format": book.add_format({"font_strikeout": True})}
            ),
            "cells A2:C3: conditional formatting",
        ),
    ],
)
def test_what_changes_the_look_of_a_workbook_draws_a_warning(table, write, warning):
    assert [warning in line for line in table(written(write)).comparisons[0].warnings] == [True]


def test_a_check_box_over_a_sheet_draws_a_warning(table):
    data = edited(
        written(lambda book, sheet: sheet.insert_button("D3", {})), None, '"Button"', '"Checkbox"'
    )
    assert "cell D3: a picture, shape or form control" in table(data).comparisons[0].warnings[0]


def test_so_does_a_shape_in_a_cell_of_an_ods_file(table):
    shape = '<draw:line xmlns:draw="urn:oasis:names:tc:opendocument:xmlns:drawing:1.0"/>'
    data = edited(
        ods(Data=[HEAD, ["A", 1.5, 0.1]]), None, "<text:p>A</text:p>", f"{shape}<text:p>A</text:p>"
    )
    assert "cell A2: a picture, shape or form control" in table(data).comparisons[0].warnings[0]


def test_charts_comments_colours_and_shapes_beside_the_results_draw_none(table):
    def write(book, sheet):
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Sheet1!B2:B3"})
        sheet.insert_chart("B3", chart)
        sheet.write_comment("B2", "Checked")
        sheet.insert_textbox("H2", "Draft")
        sheet.insert_textbox("E2", "Bottles")
        sheet.conditional_format(
            "B2:B3", {"type": "no_blanks", "format": book.add_format({"color": "red"})}
        )
        sheet.write("A1", "lab", book.add_format({"color": "white", "bg_color": "black"}))

    assert table(written(write)).comparisons[0].warnings == ()


def test_a_tick_in_wingdings_is_a_yes(results):
    data = written(
        lambda book, sheet: sheet.write("D3", "ü", book.add_format({"font_name": "Wingdings"}))
    )
    assert [result.status for result in results(data)] == ["included", "excluded"]


def white_digit_in_xls():
    stream, book = io.BytesIO(), xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for column, (head, text) in enumerate(zip(HEAD, ["A", "1.5", "0.1"], strict=True)):
        sheet.write(0, column, head)
        sheet.write_rich_text(
            1, column, [text, *[("7", xlwt.easyfont("colour white"))] * (column == 1)]
        )
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (
            written(
                lambda b, sheet: sheet.write_rich_string(
                    "B2", "1.5", b.add_format({"color": "white"}), "7"
                )
            ),
            "white",
        ),
        (white_digit_in_xls(), "white"),
        (
            edited(xlsx(Data=[HEAD, ["A", "1.5", 0.1]]), None, "<t>1.5</t>", "<t>1.5</t><new/>"),
            "element new",
        ),
        (
            edited(
                ods(Data=[HEAD, ["A", "1.57", 0.1]]),
                None,
                ">1.57<",
                ">1.5<text:ruby>7</text:ruby><",
            ),
            "element ruby",
        ),
    ],
    ids=["white xlsx", "white xls", "xlsx", "ods"],
)
def test_anything_else_in_a_workbooks_value_is_refused_by_its_place(table, refusal, data, cause):
    message = refusal(table, data)
    assert 'row 2 (A), column "value"' in message and cause in message


def test_a_binary_workbook_is_called_what_it_is(table, refusal):
    assert "(xlsb)" in refusal(
        table, edited(workbook([HEAD]), "_rels/.rels", "workbook.xml", "workbook.bin")
    )
