"""No page of a PDF ends half empty before a figure or a table."""

import re

import pytest

from kclib.document.blocks import Column, Figure, Table


def figure(height):
    return Figure(
        "f", "Plot", f'<svg xmlns="http://www.w3.org/2000/svg" width="300pt" height="{height}pt"/>'
    )


def text(lines, word="Before"):
    return "\n\n".join(f"{word} {i}" for i in range(lines))


def empty_share(page):
    """How much of the page's 245 mm of text height is left at its foot."""
    words = page.get_textpage()
    foot = 25 / 25.4 * 72
    lowest = min(
        bottom for i in range(words.count_rects()) if (bottom := words.get_rect(i)[1]) > foot - 5
    )
    return (lowest - foot) / (245 / 25.4 * 72)


@pytest.mark.parametrize(
    "items",
    [
        [text(14), figure(420), text(20, "After")],
        [text(14), figure(420), figure(420), "## Next", text(20, "After")],
        [text(14), "## Alone", figure(330)],
        [
            text(16),
            "## Long",
            Table("Rows", [Column("x")], [[str(i)] for i in range(26)]),
            "## Next",
        ],
    ],
    ids=[
        "text goes ahead",
        "the next section goes ahead",
        "the figure shrinks",
        "the table breaks",
    ],
)
def test_the_gap_before_what_does_not_fit_is_filled(report, items):
    made = report(*items, text(30, "End"))
    assert empty_share(made.document[0]) < 0.22
    for word in ("Figure", "After", "End"):
        numbers = [int(number) for number in re.findall(rf"{word} (\d+)", " ".join(made.pages))]
        assert numbers == sorted(set(numbers))


@pytest.mark.parametrize("lines", [20, 21])
def test_a_table_breaks_at_a_rule_when_its_rows_come_in_pairs(report, lines):
    rows = [[f"{kind}{i}"] for i in range(20) for kind in ("value", "spread")]
    first, _ = report(
        text(lines), Table("Pairs", [Column("x", "left")], rows, rules=range(2, 40, 2))
    ).pages
    assert first.count("value") == first.count("spread") > 0


def test_a_figure_stays_in_its_section_at_the_cost_of_a_modest_gap(report):
    made = report(text(23), figure(420), "## Next", text(20, "After"))
    assert 0.22 < empty_share(made.document[0]) < 0.4
    assert "Figure 1. Plot 1 Next After 0" in made.pages[1]


def test_the_last_paragraph_has_no_page_to_itself(report):
    table = Table("Settings", [Column("x")], [["1"], ["2"]])
    last_pages = [
        report(text(lines), table, "Typeset with this.").pages[-1] for lines in range(29, 34)
    ]
    assert all("Settings" in page for page in last_pages)
    assert {"Before" in page for page in last_pages} == {True, False}


def test_a_figure_stays_behind_the_words_that_lead_into_it(report):
    made = report(text(14), "It looks like this:", figure(500), text(5, "After"))
    assert "like this: Figure 1. Plot After 0" in made.pages[1]
