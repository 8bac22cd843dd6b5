"""The analyst's `text`: its comments, its tables, and the files that it may name."""

import openpyxl
import pytest

from kclib.document.elements import plain
from kclib.document.text.from_markdown import parse
from kclib.markdown.text_parts import RESULTS_MARK, text_parts

PNG = b"\x89PNG\r\n\x1a\n"


@pytest.fixture
def read(study):
    return lambda text, **files: study(
        root='text = "a.md"', files={"a.md": text, "a.png": PNG} | files
    ).comparisons[0]


def test_only_the_first_mark_of_the_results_outlives_the_comments(read):
    found = read(
        "One <!-- ![](lost.png) -->\r\n\r\n<!--Results-->\r\n\r\nTwo\r\n<!-- results -->\r\n"
    )
    assert found.text == f"One\n\n{RESULTS_MARK}\n\nTwo\n"


def test_a_comment_with_no_end_takes_only_its_paragraph_and_leaves_a_note(read):
    before, after = read(f"<!-- secret\n\nOne\n\n{RESULTS_MARK}\nTwo").text.split(RESULTS_MARK)
    assert [plain(part).strip() for part in parse(before)] == [
        "[Not shown: a comment that is not closed with -->]",
        "One",
    ]
    assert after == "\nTwo"


def test_a_section_of_nothing_but_hints_is_left_out(read):
    text = (
        "## A\n<!-- a\n\nb -->\n### A1\n<!-- c -->\n\n## B\n<!-- d -->\n### B1\n"
        "Words\n## C\n## D\n\n<!-- e -->\n"
    )
    assert read(text).text.split() == ["##", "B", "###", "B1", "Words", "##", "C"]
    assert read("## A\n<!-- a -->\n").text == ""


def test_a_table_comes_from_its_file_with_each_cell_as_text(read):
    cells = ["<b>x</b> $a_b$ #c", "![](../a.png)", "a|b\\", "@fig-a [^1] H~2~O <!-- c -->", "007"]
    table = "a;b;c;d;e\n" + ";".join(cells) + "\n"
    found = read(
        "See\n![The *labs*](our labs.csv){#tbl-labs}\nand `![](none.csv)`.",
        **{"our labs.csv": table},
    )
    first, figure, last = parse(found.text)
    assert [plain(cell) for cell in figure.iter("td")] == cells
    assert (figure.get("data-label"), plain(figure[0]), figure[0][0].tag) == (
        "tbl-labs",
        "The labs",
        "em",
    )
    assert (plain(first), plain(last)) == ("See", "and ![](none.csv).")
    assert [source.name for source in found.sources] == ["k1.csv", "a.md", "our labs.csv"]
    assert read(found.text).text == found.text


def test_a_table_comes_from_a_named_sheet(read, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["other"])
    for row in (["lab"], ["two\nlines"]):
        (book["Our labs"] if "Our labs" in book else book.create_sheet("Our labs")).append(row)
    book.save(tmp_path / "a.xlsx")
    found = read('![](a.xlsx){sheet="Our labs"}', **{"a.xlsx": (tmp_path / "a.xlsx").read_bytes()})
    assert [" ".join(cell.itertext()).split() for cell in parse(found.text).iter("tr")] == [
        ["lab"],
        ["two", "lines"],
    ]


@pytest.mark.parametrize(
    "text",
    [
        '<img width=9 src="a.png">',
        "[^1]: A note\n\n    ![](a.png)",
        "a^[![](a.png)]",
        "![A](my a.png)",
        "[![](a.png)](b)",
    ],
)
def test_an_image_is_embedded_wherever_it_stands(read, text):
    (image,) = parse(read(text, **{"my a.png": PNG}).text).iter("img")
    assert image.get("src").startswith("data:image/png")


def test_a_link_defined_at_the_end_holds_before_the_results(read):
    before = text_parts(read(f"[Site][a]\n\n{RESULTS_MARK}\n\n[a]: https://example.org\n").text)[
        "before"
    ]
    assert parse(before).find(".//a").get("href") == "https://example.org"


@pytest.mark.parametrize(
    "text",
    [
        *(
            "![](../private.csv)",
            "![](%2e%2e/private.csv)",
            r"![](..\private.csv)",
            "![](C:/private.csv)",
        ),
        *(
            "![][a]\n\n[a]: ../private.csv",
            "<img src='&#46;./private.csv'>",
            "[^1]: a\n\n    ![](../private.csv)",
        ),
        f"```\n{RESULTS_MARK}\n![](../private.csv)\n```",
    ],
)
def test_the_text_names_no_file_outside_the_study(read, refusal, tmp_path, text):
    (tmp_path / "private.csv").write_text("a\nb\n")
    message = refusal(read, text)
    assert "outside" in message or "cannot be embedded" in message
