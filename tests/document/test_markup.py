import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kclib.document.blocks import MIME, Column, Figure, Table, Text, Title
from kclib.document.elements import plain, to_html
from kclib.document.math.formulas import formula
from kclib.document.outputs import from_json
from kclib.document.text.from_markdown import inline, parse
from kclib.markdown import escape

PIECES = [
    *"\\`*_[]()<>#$&|~!-+=:.1a \n\t;@^{}",
    *(
        "<br>",
        "&amp;",
        "    ",
        "\\begin{align}",
        "中",
        "<!--",
        "-->",
        "[@a]",
        "@fig-a",
        "[^1]",
        "{#a}",
        "Table: ",
        "\\(",
    ),
]


@settings(max_examples=400, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=8).map("".join).filter(str.strip))
def test_escaped_text_stays_literal_in_a_line_a_paragraph_and_a_table(text):
    table, paragraph = parse(f"| {escape(text)} |\n|---|\n\n{escape(text)}")
    assert paragraph.tag == "p"
    for node in (
        inline(escape(text)),
        paragraph,
        table.find(".//th"),
        parse(f"# {escape(text)}")[0],
    ):
        assert (node.text, len(node)) == (text, 0)


def test_a_script_address_is_no_link():
    assert inline("[a](javascript:alert(1)) [b](data:text/html,x)").find("a") is None


def test_a_line_of_a_display_formula_starts_no_list():
    tree = parse("So\n$$\na\n+ b\n$$\nholds.")
    assert plain(tree.find(".//math")) == "a+b"


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"\mathbf{V}\boldsymbol\mu\mathbb{R}\mathcal{N}", "𝐕𝝁ℝ𝒩"),
        (r"a \sim b \not= c", "a∼b≠c"),
        (r"\text{5\% \& <b> $x$}", "5%\u00a0&\u00a0<b>\u00a0x"),
        (r"\begin{align}a&=b\end{align}", "a=b"),
        (r"\big\{x\big\}", "{x}"),
    ],
)
def test_a_formula_has_the_characters_that_latex_prints(latex, text):
    assert plain(formula(latex)) == text


def test_an_accent_is_no_function():
    assert [node.tag for node in formula(r"\hat x").find(".//mover")] == ["mi", "mo"]


def test_a_one_letter_unit_is_upright():
    assert formula(r"\mathrm{K}").find(".//mi").attrib == {"mathvariant": "normal"}


@pytest.mark.parametrize(
    "latex",
    [
        r"\foo{x}",
        r"\mathfoo{x}",
        r"\begin{foo}x\end{foo}",
        r"\frac{a}",
        "{a",
        "95 % of",
        "a & b",
        "x^",
        r"\color{red}x",
    ],
)
def test_a_formula_that_would_be_changed_is_a_note_with_its_source(latex):
    note = formula(latex)
    assert note.tag == "mark"
    assert latex in note.text


@pytest.mark.parametrize(
    "block",
    [
        Title("T", authors=("A",), date="2024-03-05", simulated=True),
        Text("# a\n\n$x$"),
        Table("c", [Column("a", group="g")], [("1.0",)], "n", bold={(0, 0)}, rules={0}),
        Figure("f", "c", "<svg/>"),
    ],
)
def test_a_block_survives_being_saved_in_a_notebook(block):
    saved = json.loads(json.dumps(block._repr_mimebundle_()))
    assert to_html(from_json(saved[MIME]).tree()) == to_html(block.tree())


def test_jupyterlab_is_asked_to_typeset_formulas_but_not_names():
    html = Table("$x_i$", [Column("a", "left")], [["$a_b$"]])._repr_mimebundle_()["text/html"]
    assert html.startswith('<div class="tex2jax_ignore mathjax_ignore">')
    assert html.count("mathjax_process") == 1
    assert r'mathjax_process">\(x_i\)<' in html


def test_a_row_of_the_wrong_length_is_refused():
    with pytest.raises(ValueError, match="Row 0 has 2 cells"):
        Table("", [Column("a")], [["1", "2"]])
