import pytest

from kclib.document.blocks import Column, Table

RIGHT_MARGIN = 190 / 25.4 * 72 + 0.5
LAB = Column("Laboratory", "left")


def listing(rows, caption="Caption"):
    return Table(
        caption, [LAB, Column("x")], [[f"Lab{i}", "1.0"] for i in range(rows)], note="Footnote"
    )


def matrix(groups):
    columns = [Column(head, group=f"G{j}.") for j in range(groups) for head in "dU"]
    row = [f"−{j}.{k:04}" for j in range(groups) for k in (1, 2)]
    return Table("Pairs", [LAB, *columns], [["Key", *row]]), row


def test_numbers_align_on_the_decimal_point(report):
    cells = ["−0.10", "10.2345*", "<0.1", "+3.14†", "111.7", "9.3222", "–"]
    made = report(Table("", [Column("x")], [[cell] for cell in cells], bold={(5, 0)}))
    points = [(left + right) / 2 for sign, left, right in made.characters() if sign == "."]
    assert len(points) == 6
    assert max(points) - min(points) < 0.3
    assert made.shows(*cells)


def test_a_short_table_is_never_split(report):
    made = report(*(listing(rows) for rows in range(10, 18)))
    assert len(made.pages) > 2
    for page in made.pages:
        assert page.count("Caption") == page.count("Laboratory") == page.count("Footnote")


@pytest.mark.parametrize("rows", range(50, 57))
def test_a_long_table_repeats_its_head_and_keeps_its_note_with_the_last_rows(report, rows):
    made = report(listing(rows))
    assert len(made.pages) == 2
    assert ["Table 1 (continued)" in page for page in made.pages] == [False, True]
    assert all("Laboratory" in page for page in made.pages)
    assert f"Lab{rows - 2} 1.0 Lab{rows - 1} 1.0 Footnote" in made.pages[1]


@pytest.mark.parametrize(("groups", "parts"), [(6, 1), (11, 2)])
def test_a_wide_table_is_set_smaller_and_then_split_between_groups(report, groups, parts):
    table, row = matrix(groups)
    made = report(table)
    assert made.pages[0].count("Key") == parts
    assert all(f"{d} {u}" in made.pages[0] for d, u in zip(row[::2], row[1::2], strict=True))
    assert max(right for _, _, right in made.characters()) < RIGHT_MARGIN


def test_long_text_and_a_hash_wrap_within_the_page(report):
    digest = "0123456789abcdef" * 4
    made = report(Table("", [LAB] * 3, [[digest, digest, "word " * 60]]))
    assert made.pages[0].replace(" ", "").count(digest) == 2
    assert max(right for _, _, right in made.characters()) < RIGHT_MARGIN


def test_a_table_without_rows_shows_its_head(report):
    made = report(Table("Empty", [LAB], []), "| Alone |\n|---|")
    assert made.shows("Laboratory", "Alone")
    assert made.warnings == []


def test_cells_are_markdown_only_on_request(report):
    made = report(Table("", [LAB, Column("b", markdown=True)], [["*plain*", "*marked*"]]))
    assert made.shows("*plain*", "marked")
    assert made.lacks("*marked*")


def test_a_group_that_would_need_smaller_type_than_the_smallest_is_split(report):
    columns = [Column(f"c{j}", group="All") for j in range(16)]
    made = report(Table("Wide", [LAB, *columns], [["Key", *["−10.0001"] * 16]]))
    assert made.pages[0].count("Key") == 2
