"""Word's tables. Widths are checked with Adobe's metrics of Times, and not with the writer's."""

from functools import cache
from pathlib import Path

import matplotlib
import pytest
from word_files import find, text

from kclib.document.blocks import Column, Table
from kclib.document.elements import data_uri

TEXT_WIDTH = 170 / 25.4 * 72
NAMES = {"−": "minus", ".": "period", "*": "asterisk", "<": "less", " ": "space", "†": "dagger"}
DIGITS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
NAMES |= dict(zip("0123456789", DIGITS, strict=True))


@cache
def metrics(face):
    lines = (
        Path(matplotlib.get_data_path(), f"fonts/pdfcorefonts/Times-{face}.afm")
        .read_text()
        .splitlines()
    )
    return {words[7]: int(words[4]) / 1000 for words in map(str.split, lines) if words[:1] == ["C"]}


def points(node, path):
    return sum(int(length) for length in find(node, path)) / 20


def place(file, cell):
    """The room before a number in a cell, and the distance of its point from the right edge."""
    [style] = find(cell, "w:p/w:pPr/w:pStyle/@w:val")
    size = int(file.all(f"w:style[@w:styleId='{style}']/w:rPr/w:sz/@w:val")[0]) / 2
    widths = [
        size * metrics("Bold" if find(cell, ".//w:b") else "Roman")[NAMES[sign]]
        for sign in text(cell)
    ]
    assert find(cell, "w:p/w:pPr/w:jc/@w:val") == ["right"]
    indent = points(cell, "w:p/w:pPr/w:ind/@w:right")
    room = (
        points(cell, "w:tcPr/w:tcW/@w:w")
        - points(cell, "../../w:tblPr/w:tblCellMar/*/@w:w")
        - indent
    )
    whole = text(cell).partition(".")[0].rstrip("*†")
    return room - sum(widths), indent + sum(widths[len(whole) :])


def wide(groups):
    columns = [
        Column("Laboratory", "left"),
        *(Column(head, group=f"G{i}") for i in range(groups) for head in "dU"),
    ]
    rows = [
        [lab, *(f"−{j}.0{i}25" for j in range(2 * groups))]
        for i, lab in enumerate(["PTB", "VNIIFTRI"])
    ]
    return Table("Wide", columns, rows, note="The note.")


def test_decimal_points_line_up(in_word):
    numbers = ["−0.0012*", "123.4", "7", "< 0.001", "1 234.56†", "−15.25*"]
    file = in_word(Table("", [Column("x")], [[number] for number in numbers], bold=[(5, 0)]))
    cells = find(file.tables[0], "w:tr/w:tc")[1:]
    assert [text(cell) for cell in cells] == numbers
    distances = [place(file, cell)[1] for cell in cells]
    assert max(distances) - min(distances) < 0.2


@pytest.mark.parametrize(
    ("groups", "parts", "style"), [(2, 1, "TableText"), (6, 1, "TableText8"), (8, 2, "TableText")]
)
def test_a_wide_table_is_set_smaller_and_then_split_between_groups(in_word, groups, parts, style):
    table = wide(groups)
    file = in_word(table)
    assert len(file.tables) == parts and file.styled(style)
    assert file.styled("Caption") == ["Table 1. Wide", "Table 1 (continued)"][:parts]
    assert file.styled("TableNote") == ["The note."]
    rows = [[], []]
    for part in file.tables:
        above, heads, *body = file.cells(part)
        assert heads[1:] == ["d", "U"] * len(above[1:]) and [row[0] for row in body] == [
            "PTB",
            "VNIIFTRI",
        ]
        assert points(part, "w:tblGrid/w:gridCol/@w:w") < TEXT_WIDTH + 0.5
        assert all(
            place(file, cell)[0] > 0
            for cell in find(part, "w:tr[position() > 2]/w:tc[position() > 1]")
        )
        rows = [before + row[1:] for before, row in zip(rows, body, strict=True)]
    assert rows == [row[1:] for row in table.rows]


def test_a_table_has_no_more_columns_than_word_allows(in_word):
    file = in_word(Table("", [Column("") for _ in range(70)], [[""] * 70], keys=0))
    counts = [len(file.cells(part)[0]) for part in file.tables]
    assert sum(counts) == 70 and max(counts) <= 63


@pytest.mark.parametrize(
    ("count", "rules", "tied"),
    [
        (12, [], range(12)),
        (60, [30], [0, 1, 57, 58, 59]),
        (60, range(2, 60, 2), [*range(0, 60, 2), 59]),
    ],
)
def test_a_short_table_stays_on_one_page_and_a_long_one_repeats_its_heads(
    in_word, count, rules, tied
):
    columns = [Column("Lab", "left"), Column("x", group="25 °C")]
    file = in_word(
        Table(
            "Results", columns, [[f"L{i}", "1.0"] for i in range(count)], note="Note", rules=rules
        )
    )
    rows = find(file.tables[0], "w:tr")
    assert [i for i, row in enumerate(rows) if find(row, "w:trPr/w:tblHeader")] == [0, 1]
    assert [i for i, row in enumerate(rows[2:]) if find(row, "w:tc/w:p/w:pPr/w:keepNext")] == list(
        tied
    )
    assert find(file.tables[0].getprevious(), "w:pPr/w:keepNext")


def test_long_text_and_a_hash_wrap_within_the_page_and_a_very_high_row_may_break(in_word):
    rows = [["0123abcd" * 8, "few words", "−1.25"], ["", "many words " * 900, "100.5"]]
    file = in_word(Table("", [Column("Hash", "left"), Column("Text", "left"), Column("x")], rows))
    [table] = file.tables
    assert points(table, "w:tblGrid/w:gridCol/@w:w") < TEXT_WIDTH + 0.5
    assert all(place(file, cell)[0] > 0 for cell in find(table, "w:tr[position() > 1]/w:tc[3]"))
    assert [bool(find(row, "w:trPr/w:cantSplit")) for row in find(table, "w:tr")] == [
        True,
        True,
        False,
    ]


def test_a_simple_symbol_in_a_table_is_text_and_any_other_formula_an_equation(in_word):
    file = in_word(Table("", [Column("$U_{95}(d)$"), Column("$n - 1$"), Column(r"$\sqrt{n}$")], []))
    [table] = file.tables
    assert file.cells(table) == [["U95(d)", "n\u00a0−\u00a01", "n"]]
    assert [text(run) for run in find(table, ".//w:r[w:rPr/w:i]")] == ["U", "d", "n"]
    assert [text(run) for run in find(table, ".//w:r[w:rPr/w:vertAlign/@w:val='subscript']")] == [
        "95"
    ]
    assert len(find(table, ".//m:oMath")) == len(find(table, ".//m:rad")) == 1


def test_a_table_with_what_typst_cannot_set_still_has_its_words(in_word):
    broken = '<svg xmlns="http://www.w3.org/2000/svg" width="0" height="0"/>'
    file = in_word(
        f"| a | b |\n|---|---|\n| ![]({data_uri('image/svg+xml', broken.encode())}) | 1.5 |"
    )
    assert file.cells(file.tables[0])[1][1] == "1.5"
    assert "an image in the Word file" in file.warnings[0]
