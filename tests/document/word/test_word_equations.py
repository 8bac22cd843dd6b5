"""Formulas as Word's own equations."""

import pytest
from word_files import find, name, text


def outline(node):
    """OMML in brief: each structure, its signs in angle brackets and its arguments in braces."""
    kind = name(node)
    if kind == "r":
        return text(node)
    if kind.endswith("Pr"):
        signs = find(
            node, "*[self::m:chr or self::m:begChr or self::m:endChr or self::m:type]/@m:val"
        )
        return f"<{''.join(signs)}>" if signs else ""
    inside = "".join(map(outline, node))
    return (
        f"{{{inside}}}"
        if kind in ("e", "sub", "sup", "num", "den", "deg", "lim")
        else f"{kind}{inside}"
    )


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"\frac{a}{b+1}", "f{a}{b+1}"),
        (r"x_i^2", "sSubSup{x}{i}{2}"),
        (r"\sqrt{n}\sqrt[3]{x}", "rad{}{n}rad{3}{x}"),
        (r"\sum_{i=1}^n w x + c", "nary<∑>{i=1}{n}{}wx+c"),
        (r"\sum_i \sum_j c = 1", "nary<∑>{i}{}{}nary<∑>{j}{}{}c=1"),
        (r"\sum (a - b) / n", "nary<∑>{}{}{}(a−b)/n"),
        (r"\int_0^1 x", "nary<∫>{0}{1}{}x"),
        (r"(a+b)^2", "(a+bsSup{)}{2}"),
        (r"\left(\frac{a}{b}\right)^2", "sSup{d<()>{f{a}{b}}}{2}"),
        (r"|a| + |b|", "|a|+|b|"),
        (r"P(A|B)", "P(A|B)"),
        (r"[0, 1)", "[0,1)"),
        (r"\left[ a \right.", "d<[>{a}"),
        (r"\binom{n}{k}", "d<()>{f<noBar>{n}{k}}"),
        (r"\hat x \overline{y}", "acc<\u0302>{x}bar{y}"),
        (r"\underbrace{a}_{n}", "limLow{groupChr<⏟>{a}}{n}"),
        (r"\max_i", "limLow{max}{i}"),
        (r"{}^{14}\mathrm{C}", "sSup{}{14}C"),
        (r"\boxed{a}\phantom{b}", "borderBox{a}phant{b}"),
        (r"\begin{pmatrix}a&b\\c\end{pmatrix}", "d<()>{mmr{a}{b}mr{c}{}}"),
        (r"\begin{cases}1&a\\2&b\end{cases}", "d<{>{mmr{1}{a}mr{2}{b}}"),
        (r"\begin{aligned}a&=b\\&=c\end{aligned}", "mmr{a}{=b}mr{}{=c}"),
    ],
)
def test_a_formula_keeps_its_structure(in_word, latex, expected):
    file = in_word(f"$${latex}$$")
    [formula] = find(file.body, "w:p/m:oMathPara/m:oMath")
    assert "".join(map(outline, formula)) == expected
    assert file.warnings == []


def test_units_and_functions_are_upright_and_quantities_are_not(in_word):
    file = in_word(r"With $m = 2\,\mathrm{kg} \ln x$.")
    assert [text(run) for run in find(file.body, ".//m:r[not(m:rPr)]")] == ["m", "2", "x"]
    assert {"kg", "ln"} <= {text(run) for run in find(file.body, ".//m:r[m:rPr/m:nor]")}


def test_no_argument_is_left_empty_for_word_to_draw_a_box_in(in_word):
    file = in_word(r"$${}^{14}\mathrm{C} \frac{}{2} \sum$$")
    assert len(find(file.body, ".//m:e")) == 2
    assert not find(file.body, ".//m:e[not(*)] | .//m:num[not(*)]")


def test_a_tag_stands_beside_its_displayed_formula(in_word):
    file = in_word(r"$$a = b \tag{7a}$$", r"$$c = d \tag{7b}$$")
    assert [file.cells(table) for table in find(file.body, "w:tbl")] == [
        [["", "a=b", "(7a)"]],
        [["", "c=d", "(7b)"]],
    ]
    assert len(find(file.body, "w:tbl//m:oMathPara")) == 2


def test_a_numbered_formula_within_bold_text_can_be_referred_to(in_word):
    file = in_word("**So $$a = b$$ {#eq-a}** by @eq-a.")
    [(_, number), (reference, _)] = file.fields
    assert number == file.bookmarked(reference.split()[1]) == "1"


def test_the_rules_of_an_array_are_not_dropped_in_silence(in_word):
    [warning] = in_word(r"$$\begin{array}{c|c}a&b\end{array}$$").warnings
    assert warning.startswith("Cell 1")
    assert "lines between the rows or columns of a formula in the Word file" in warning
