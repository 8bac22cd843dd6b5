"""What chemists type from habit, and BibTeX as publishers export it. The works are made up."""

import re

import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter

from kclib.document.blocks import Column, References, Table
from kclib.document.elements import plain
from kclib.document.text.from_markdown import inline
from kclib.document.word.ooxml import render


@pytest.mark.parametrize(
    "text",
    [
        "2*3*4",
        "~pH4,~pH7",
        "https://example.org/_a_/b~c~d/*e*f",
        "7$/kg; from $5k",
        "$ 30 and $ 40",
        "at 5 mL @1950rpm",
    ],
)
def test_signs_that_are_no_markup_stay(report, text):
    made = report(text)
    assert (made.lines, made.tree.warnings) == ([text], [])


@pytest.mark.parametrize(
    ("text", "shown", "formulas"),
    [
        (r"$200 (20\% off) and $300", "$200 (20% off) and $300", 0),
        ("US$ and $n$ more", "US$ and n more", 1),
        ("$ 40. Then $n$ holds", "$ 40. Then n holds", 1),
        (r"1\,000", "1\u00a0000", 0),
        (r"\ce{Ca^{2+}} at \SI{25}{\celsius}", "Ca2+ at 25°C", 2),
        (r"`\ce{H2O}` and \\ce{H2O}", r"\ce{H2O} and \ce{H2O}", 0),
    ],
)
def test_prices_and_latex_share_a_line(text, shown, formulas):
    node = inline(text)
    assert (plain(node), len(node.findall("math"))) == (shown, formulas)


def test_a_subscript_may_hold_a_fraction_or_an_escaped_space():
    assert [sub.text for sub in inline(r"t~1/2~ and U~95\ %~").iter("sub")] == ["1/2", "95\u00a0%"]


def test_a_reference_does_not_double_its_word(report):
    made = report(
        "Table @tbl-a, Tables [-@tbl-a] and 9, the table @tbl-a",
        Table("T", [Column("x")], [], label="tbl-a"),
    )
    assert made.lines[0] == "Table 1, Tables 1 and 9, the table Table 1"


def test_words_footnote_calls_have_a_colour_so_that_none_reads_as_a_power():
    (style,) = re.findall(r'(?s)w:styleId="FootnoteReference">.*?</w:style>', render("styles.xml"))
    assert "<w:color " in style


def test_a_plain_frame_of_names_stays_text(report):
    names = ["NA", "01", "=1+1", "<b>x</b> $a_b$ #c", "@tbl-a *b*"]
    made = report(DisplayFormatter().format(pd.DataFrame({"lab": names}))[0])
    assert made.shows_in_word_too(*names)


def test_a_stylers_caption_takes_a_label(report):
    styler = pd.DataFrame({"x": [1]}).style.set_caption("Drift {#tbl-drift}")
    made = report("@tbl-drift", DisplayFormatter().format(styler)[0])
    assert (made.lines[0], made.soup.figcaption.text) == ("Table 1", "Table 1. Drift")


def test_a_text_that_pandas_cut_short_is_reported(report):
    with pd.option_context("display.max_colwidth", 50):
        shown = DisplayFormatter().format(pd.DataFrame({"note": ["The bottle leaked. " * 4]}))[0]
    (warning,) = report(shown).tree.warnings
    assert "display.max_colwidth" in warning


@pytest.mark.parametrize(
    ("key", "fields", "line"),
    [
        ("8765432", "title={T}, month=sept, year={2020}, month=june", "T. 2020."),
        ("10.1000/a.1", r"title={<i>E</i><sup>0</sup> &lt; 1 V \&amp; more}", "E0 < 1 V & more."),
        (
            "https://doi.org/10.1000/a.1",
            r"title={{\textless}1 \textmu{}g of $x$ or \alpha}",
            "<1 µg of x or α.",
        ),
        ("a", r"title={At ~25{\hspace{0.167em}}{\textdegree}C}", "At ∼25 °C."),
        ("a", "author={Aa, RG and BB, ANN and 王, 海}", "R. G. Aa, A. BB and 王海."),
        (
            "a",
            "title={T}, subtitle={S}, chapter={4}, eprint={1.2}, archivePrefix={arXiv}",
            "T: S. chapter 4. arXiv:1.2",
        ),
    ],
)
def test_a_work_reads_as_its_publisher_meant(report, key, fields, line):
    made = report(f"[@{key}]", References(f"@article{{{key}, {fields}}}"))
    assert (made.lines, made.tree.warnings) == (["[1]", f"[1] {line}"], [])


def test_an_unknown_command_in_a_work_is_reported(report):
    (warning,) = report("[@a]", References(r"@misc{a, journal={\jnlname}}")).tree.warnings
    assert warning.startswith("The bibliography") and r"\jnlname" in warning


def listed(report, fields, more=""):
    made = report("[@a]", References(f"@article{{a, {fields}}}\n{more}"))
    return plain(list(made.tree.parts)[-1]).removeprefix("[1] ").strip(), made.tree.warnings


@pytest.mark.parametrize(
    ("fields", "line"),
    [
        (r"author={Mart{\'{\i}}nez, Ana and Garc\'{\i}a, B.}", "A. Martínez and B. García."),
        (
            r"author={Mart\'\i nez, A. and Dvo\v{r}\'ak, {\L}. and M\"uller, {\O}.}",
            "A. Martínez, Ł. Dvořák and Ø. Müller.",
        ),
        (
            "author={King, Jr., M. and {Group A} and de la Cruz, J.}",
            "M. King Jr., Group A and J. de la Cruz.",
        ),
        (r"title={At 25\,K and 10\;mg}", "At 25\u2009K and 10 mg."),
        (r"title={CO{\textless}sub{\textgreater}2{\textless}/sub{\textgreater}}", "CO2."),
        (
            r"title={O<inf>3</inf>, H$<$sub$>$2$<$/sub$>$}",
            "O3, H2.",
        ),
        (
            r"title={5% of R&D \#1 --- ``so'' {\it in situ} \ce{H2O} 1\textperthousand}",
            "5% of R&D #1 — “so” in situ H2O 1‰.",
        ),
        (r"howpublished={\url{https://a.example/~b_c%20d?e&f}}", "https://a.example/~b_c%20d?e&f."),
        (
            'title={Buffers, pH = 7}, note="Wet, type = A", year=2001',
            "Buffers, pH = 7. 2001. Wet, type = A.",
        ),
        ("title={T}, abstract={Of 5 mL, volume = 2 L}, year=2001", "T. 2001."),
        ("title={For $5}", "For $5."),
        ("title={T}, abstract={An open { brace}, year=2001", "T. 2001."),
        ("title={T}, abstract={A closed } brace}, year=2001", "T. 2001."),
        (
            "title={T}, keywords={a}, keywords={b}, "
            "Early Access Date = {{JAN}}, file=C:/a.pdf, year=2001",
            "T. 2001.",
        ),
    ],
)
def test_bibtex_is_decoded_and_a_field_that_is_not_printed_does_no_harm(report, fields, line):
    assert listed(report, fields) == (line, [])


@pytest.mark.parametrize(
    "authors",
    ["G. Gray, H. Hill, I. Ives", "G. Gray, H. Hill", "Gray G, Hill H", "Gray, G.; Hill, H."],
)
def test_authors_without_and_are_printed_as_typed_with_a_warning(report, authors):
    line, (warning,) = listed(report, f"author={{{authors}}}")
    assert line.startswith(authors) and '"and"' in warning


@pytest.mark.parametrize(
    ("title", "left"),
    [
        (r"\mystery{A}", r"\mystery"),
        (r"A \today", r"\today"),
        (r"\href{b}{A}", r"\href"),
        (r"A \emph", "not valid"),
        ("<mml:mi>A</mml:mi>", "</mml:mi>"),
        (r"\begin{odd}A\end{odd}", r"\begin"),
    ],
)
def test_markup_that_is_left_in_a_work_is_reported(report, title, left):
    line, warnings = listed(report, f"title={{{title}}}")
    assert "A" in line and left in warnings[0]


def test_a_shared_key_is_reported_only_if_it_is_cited_and_the_works_differ(report):
    assert (
        listed(
            report,
            "title={The pH}",
            "@book{A, title = {The {pH}}} @book{b, title={B}} @book{b, title={C}}",
        )[1]
        == []
    )
    line, (warning,) = listed(report, "title={First}", "@book{A, title={Second}}")
    assert line == "Second." and "several works have this key" in warning
