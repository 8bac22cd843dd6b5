"""What JupyterLab shows of a cell, the report shows too."""

from pathlib import Path

import nbformat
import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from kclib.document.blocks import Blocks, Text
from kclib.document.elements import plain, to_html
from kclib.document.notebook import without_comments
from kclib.document.text.from_markdown import inline, parse
from kclib.markdown import comments


def executed(name):
    """The cells of a stored notebook, run without a kernel: each ends in one expression."""
    cells = nbformat.read(Path(__file__).with_name("notebooks") / f"{name}.ipynb", 4).cells
    for cell in cells:
        if cell.cell_type == "code":
            *statements, last = cell.source.splitlines()
            exec("\n".join(statements), names := {})
            cell.outputs = [
                new_output("display_data", DisplayFormatter().format(eval(last, names))[0])
            ]
    return cells


@pytest.mark.parametrize(
    ("name", "shown", "absent", "elements"),
    [
        ("html-comment", ["The results agree."], ["Pilot", "withdraw"], {}),
        ("math-line-break", [], ["0.52"], {"mtr": 2}),
        ("html-output", ["Drift", "L1 0.1", "Values are in mg/kg."], ["<"], {"h2": 1, "table": 1}),
        ("footnote-lost", ["Withdrawn"], ["[^"], {"a.footnote": 1}),
        ("html-source", ["KCRV = 10.2"], ["<"], {"strong": 1}),
        ("img-tag", [], ["img"], {"img[width='200']": 1}),
        ("attachment-space", [], ["cell 1"], {"img": 1}),
        ("dataframe-math", ["L1 0.05"], ["$"], {"th msub": 1}),
        ("newcommand", ["We give"], ["\\"], {"math": 1, "msub": 1, "p": 1}),
        ("chemistry-macros", ["°C"], ["\\"], {"math": 3, "mover": 1}),
        ("long-formula", [], ["\\"], {"mtr": 3}),
    ],
)
def test_a_stored_notebook_is_shown_as_jupyterlab_shows_it(report, name, shown, absent, elements):
    made = report(*executed(name))
    assert made.shows_in_word_too(*(word for phrase in shown for word in phrase.split()))
    assert all(phrase in made.pages[0] for phrase in shown)
    assert not any(phrase in made.pages[0] for phrase in absent)
    assert {selector: len(made.soup.main.select(selector)) for selector in elements} == elements
    assert made.warnings == []


def test_each_part_of_a_wide_styler_without_an_index_has_the_names(report):
    (page,) = report(*executed("wide-styler-keys")).pages
    assert page.count("L1") == page.count("Continued") + 1 > 1


@pytest.mark.parametrize(
    ("markdown", "html"),
    [
        (
            "H~2~O, m^2^, 10^−3^, ^13^C",
            "H<sub>2</sub>O, m<sup>2</sup>, 10<sup>−3</sup>, <sup>13</sup>C",
        ),
        (
            "<B>a *b*</B><br/><i>c</i> <u>d</u>",
            "<strong>a <em>b</em></strong><br><em>c</em> <u>d</u>",
        ),
        ('<span style="font-weight: bold" onclick="f()">a</span>', "<strong>a</strong>"),
        (
            '<a href="javascript:f()">a</a><a href=" https://a.example" id=b>c</a>',
            '<span>a</span><a href="https://a.example">c</a>',
        ),
        ('a<span style="display:none">b</span><style>c</style>', "a"),
        ("<ol start=2><li>a<li>b</ol>", "2. a<br>3. b"),
    ],
)
def test_harmless_markup_is_kept_and_nothing_else(markdown, html):
    assert to_html(inline(markdown)) == f"<span>{html}</span>"


@pytest.mark.parametrize(
    "text",
    [
        *(
            "$200 and $300",
            "$5-$10",
            "US$200 or US$300",
            "200 $ or 300 $.",
            "in US$ and A$",
            "$ 200 and $ 300",
        ),
        *(
            "$1,000/$2,000",
            "$200 for H_2 and $300",
            "<LOD>",
            "a<b and c>d",
            "x^2+y^2",
            "10^3-10^4",
            "~5 to ~10",
        ),
        "https://example.org/~a/~b",
    ],
)
def test_prices_and_signs_stay_as_typed(text):
    (paragraph,) = parse(text)
    assert (paragraph.text, len(paragraph)) == (text, 0)


@pytest.mark.parametrize(
    "text",
    ["$ x $", "$2x$", "$200 for $x$", "$200 ($x$)", r"$\pm$0.5", r"\\(x\\)", "25$^o$C", "$1 = x $"],
)
def test_a_formula_is_found_beside_prices_and_digits(text):
    (math,) = parse(text).iter("math")
    assert "200" not in plain(math)


def test_no_cell_of_a_markdown_table_is_cut_or_dropped():
    table = parse("| $|d|$ | b |\n|---|---|\n| $|x|$ | 1 |\n| 2 | 3 | 4 |\n| $5 | $6 |")
    assert [[plain(cell) for cell in row] for row in table.iter("tr")] == [
        ["|d|", "b"],
        ["|x|", "1"],
        ["2", "3 | 4"],
        ["$5", "$6"],
    ]


def test_html_around_markdown_and_between_tables_keeps_every_word(report):
    made = report(
        "<center>\n\n**one** $x$\n\n</center>\n<details><summary>two</summary>three</details>",
        {
            "text/html": "<table>four<tr><td rowspan=2>five<td>six"
            "<tr><td><table><tr><td>seven<td>eight</table></table>"
        },
        {"text/html": "<html><body><p>nine</body></html><dl><dt>ten<dd><pre>a  $b$</pre></dl>"},
    )
    assert made.shows_in_word_too(
        "one", "two three", "four", "five", "six", "seven | eight", "nine ten a $b$"
    )
    assert made.warnings == []


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ('<font color="red">a</font>', "colours"),
        ("<video src='a.mp4'></video>", "recording"),
        ("the <title> of it", "not closed"),
        ("<script>f()</script>", "JavaScript"),
        ({"text/html": '<img src="https://example.invalid/a.png">'}, "remote image"),
        ({"text/html": '<img src="../a.png">'}, "outside"),
        (r"$$\sqrt{" + "+".join(["x_i^2"] * 50) + "}$$", "long formula"),
        ("a <!-- no end\n\nb", "not closed"),
    ],
)
def test_what_is_changed_draws_a_warning(report, item, cause):
    (warning,) = report(item).tree.warnings
    assert cause in warning


def test_a_name_in_a_frame_stays_text(report):
    name = "<b>x</b> $a_b$ #c @fig-a [^1] *d*"
    made = report({"text/html": pd.DataFrame({"lab": [name]})._repr_html_()})
    assert (made.lines, made.tree.warnings) == ([f"lab0{name}"], [])


def test_a_markdown_cell_takes_a_table_from_a_file_beside_it(report, tmp_path):
    (tmp_path / "our labs.csv").write_text("lab,note\n*A*,@fig-a\n")
    made = report(
        "![Labs](our%20labs.csv){#tbl-labs}\n\n@tbl-labs\n\n![Lost](none.xlsx)", folder=tmp_path
    )
    assert made.lines[:2] == ["Table 1. Labslabnote*A*@fig-a", "Table 1"]
    (warning,) = made.tree.warnings
    assert "none.xlsx" in warning and str(tmp_path) not in warning


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("a <!-- x --> b<!-- x -->c <!-- x -->\nd", "a bc\nd"),
        ("a\n<!-- x\n\n```\nx -->\nb", "a\nb"),
        ("| a |\n|---|\n<!-- | x | -->\n| b |", "| a |\n|---|\n| b |"),
        ("- a\n\n    <!-- x -->\n- b", "- a\n\n- b"),
        ("[^1]: a\n\n    <!-- x -->", "[^1]: a\n\n"),
        ("a\n<!-- x -->\n---", "a\n\n---"),
        ("`a` <!-- `x --> `b`", "`a` `b`"),
        ("<div><!-- x --></div> $a<!-- x -->$", "<div></div> $a$"),
        ("[//]: # (x)\r\na", "a"),
        ("`<!-- a -->`\n\n```\n<!-- b -->\n```\n\n\\<!-- d -->", None),
        ("a\n\n\tPasted <!-- x -->\n\n    <!-- x -->\n", "a\n\n\tPasted\n\n"),
    ],
)
def test_a_comment_goes_unless_it_is_code(text, left):
    assert comments.without_comments(text) == (text if left is None else left)


def test_a_comment_is_in_no_warning_and_not_in_the_saved_notebook(report):
    cell = new_markdown_cell(
        "<!-- secret ![](attachment:a.png) --> @fig-a",
        attachments={"a.png": {"image/png": "secret"}},
    )
    made = report(cell, new_code_cell("'<!-- code -->'"))
    saved = nbformat.writes(without_comments(made.notebook))
    assert "secret" not in saved + made.tree.warnings[0]
    assert "<!-- code -->" in saved
    assert "secret" in made.notebook.cells[0].source


def test_an_output_can_be_kept_out_of_the_report_and_a_text_can_warn(report):
    hidden = new_code_cell(
        metadata={"tags": ["remove-output"]}, outputs=[new_output("stream", text="view")]
    )
    introduction = new_markdown_cell("## Absent", metadata={"tags": ["optional"]})
    made = report(
        introduction, hidden, Text("<!-- a -->", warning="Look."), "## One", Text("## Two")
    )
    assert (made.lines, made.tree.warnings) == (["1 One", "2 Two"], ["Look."])


def test_blocks_display_each_of_theirs_and_nothing_when_empty(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", shown.append)
    for blocks in (Blocks(), Blocks([Text("a")]) + [Text("b")]):  # noqa: RUF005
        assert DisplayFormatter().format(blocks) == ({}, {})
    assert shown == [Text("a"), Text("b")]
