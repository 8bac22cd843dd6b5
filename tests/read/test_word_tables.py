"""A table in a Word file."""

import pytest
from read.books import document, edited, run

RAISED = '<w:rPr><w:vertAlign w:val="superscript"/></w:rPr>'
HEAD = ["lab", "value", "u"]
BODY = "word/document.xml"


def test_merged_cells_powers_and_footnotes_are_read_as_in_a_workbook(table):
    rows = [
        ["Lab", "Mass fraction / (mg/kg)", "", "Status"],
        ["", "value", "u", ""],
        ["L1", run("10.3") + run("1", RAISED), run("6 × 10") + run("−2", RAISED), ""],
        ["L2", "10.20", "0.05", "excluded"],
        ["L3", "10.25", "0.04", ""],
    ]
    merged = [((0, 0), (1, 0)), ((0, 1), (0, 2)), ((0, 3), (1, 3)), ((3, 3), (4, 3))]
    study = table(
        document(rows, run("1", RAISED) + run("Sent late."), "* Not in the KCRV.", merged=merged)
    )
    (comparison,) = study.comparisons
    assert [(r.lab, str(r.value), r.u, r.status) for r in comparison.results] == [
        ("L1", "10.3", 0.06, "included"),
        ("L2", "10.20", 0.05, "excluded"),
        ("L3", "10.25", 0.04, "excluded"),
    ]
    assert study.unit == "mg/kg"
    assert "Sent late." in comparison.warnings[0] and "Not in the KCRV." in comparison.warnings[1]


def test_a_table_is_chosen_by_its_caption(table, study, refusal):
    data = document(
        [["Pilot", "A"]],
        "Table 4. Old",
        [HEAD, ["A", "1", "0.1"]],
        "Table 5: New",
        [HEAD, ["A", "2", "0.1"]],
    )
    assert '"Table 4" and "Table 5"' in refusal(table, data)
    for name in ("table 5", "5"):
        assert (
            study(root=f'sheet = "{name}"', files={"k1.csv": data}).comparisons[0].results[0].value
            == 2
        )
    assert 'no table "Table 1"' in refusal(study, root='sheet = "Table 1"', files={"k1.csv": data})


@pytest.mark.parametrize(
    ("content", "value", "warning"),
    [
        (
            run("1.")
            + "<w:del><w:r><w:delText>4</w:delText></w:r></w:del><w:ins>"
            + run("5")
            + "</w:ins>",
            "1.5",
            "tracked",
        ),
        (run("1.5") + run("7", "<w:rPr><w:vanish/></w:rPr>"), "1.5", "hidden text"),
        (run("1.4", "<w:rPr><w:strike/></w:rPr>") + run(" 1.5"), "1.5", "struck"),
        (run("1.5") + run("2", '<w:rPr><w:position w:val="6"/></w:rPr>'), "1.5", "footnote mark"),
        (run("1.5") + '<w:r><w:footnoteReference w:id="2"/></w:r>', "1.5", "footnote mark"),
        ('<w:r><w:sym w:font="Symbol" w:char="F02D"/></w:r>' + run("1.5"), "-1.5", ""),
        ("<w:r><w:noBreakHyphen/></w:r>" + run("1.5"), "-1.5", ""),
        (
            "<w:r><w:instrText>=2*7</w:instrText></w:r><w:sdt><w:sdtContent>"
            + run("1.5")
            + "</w:sdtContent></w:sdt>",
            "1.5",
            "",
        ),
    ],
)
def test_a_cell_is_read_as_word_shows_it(table, content, value, warning):
    comparison = table(document([HEAD, ["A", content, "0.1"]])).comparisons[0]
    assert str(comparison.results[0].value) == value
    assert [warning in line for line in comparison.warnings] == ([True] if warning else [])


def test_an_equation_keeps_its_brackets(results):
    equation = (
        "<m:oMath><m:r><m:t>4.89</m:t></m:r><m:d><m:e><m:r><m:t>7</m:t></m:r></m:e></m:d></m:oMath>"
    )
    (result,) = results(document([["lab", "value"], ["A", equation]]))
    assert (str(result.value), result.u) == ("4.89", 0.07)


def test_borders_that_do_not_quite_meet_shift_no_column(results):
    rows = [["lab", "value", "", "u"], ["A", "1.5", "0.1", ""]]
    (result,) = results(document(rows, merged=[((0, 1), (0, 2)), ((1, 2), (1, 3))]))
    assert (result.value, result.u) == (1.5, 0.1)


def test_an_annex_keeps_its_marks_and_their_footnotes(study):
    lowered = '<w:rPr><w:vertAlign w:val="subscript"/></w:rPr>'
    rows = [["Gas", "Share"], [run("CO") + run("2", lowered), run("1.50") + run("a", RAISED)]]
    files = {
        "a.docx": document(rows, run("a", RAISED) + run(" By difference."), "A new paragraph.")
    }
    (annex,) = study(root='annexes = [{file = "a.docx"}]', files=files).comparisons[0].annexes
    assert (annex.rows, annex.note) == ((("CO₂", "1.50ᵃ"),), "ᵃ By difference.")


def test_a_footnote_keeps_its_powers_and_symbols_and_loses_what_is_struck(study):
    note = (
        run("a", RAISED)
        + run(" Times 10")
        + run("3", RAISED)
        + run(", in ")
        + run("k", "<w:rPr><w:strike/></w:rPr>")
    )
    note += run("m", '<w:rPr><w:rFonts w:ascii="Symbol"/></w:rPr>') + run("g.")
    files = {"a.docx": document([["Gas", "Mass"], ["CO", run("1.50") + run("a", RAISED)]], note)}
    (annex,) = study(root='annexes = [{file = "a.docx"}]', files=files).comparisons[0].annexes
    assert annex.note == "ᵃ Times 10³, in μg."


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("w:tbl>", "w:other>", "has no table"),
        ("</w:tbl>", "<w:tr/>" * 100_000 + "</w:tbl>", "limit of 100000 rows"),
        ("<w:tcPr>", '<w:tcPr><w:gridSpan w:val="999999999"/>', "limit of 256 columns"),
        ("<w:document", '<!DOCTYPE d [<!ENTITY a "b">]><w:document', "damaged"),
    ],
    ids=["no table", "rows", "columns", "entities"],
)
def test_a_faulty_document_is_refused_with_its_cause(table, refusal, old, new, cause):
    assert cause in refusal(table, edited(document([HEAD]), BODY, old, new))
