"""Nothing in a text is lost, or printed as source, without a warning."""

import random
import re
from itertools import count
from pathlib import Path

import pytest

import kclib
from kclib import show
from kclib.document.elements import plain

PIXEL = "data:image/gif;base64,R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7"
# Each W becomes a word of its own.
INLINE = [
    *(
        "W",
        "W W",
        "*W*",
        "**W**",
        "~~W~~",
        "`W`",
        "W~W~",
        "W^W^",
        "$W$",
        r"$\text{W}$",
        r"$\W$",
        "$$W$$",
        "$5 W $6",
    ),
    *(
        "[W](https://a.example)",
        '[W](https://a.example "W")',
        "[W](#none)",
        "[W][W]",
        "[W]{.W}",
        "^[W]",
        "[^W]",
        "[@W]",
    ),
    *(
        "[W @W, W]",
        "@W",
        "@fig-W",
        r"\W{W}",
        "<b>W</b>",
        "<i>W",
        "W</u>",
        "<W>",
        "W<br>W",
        "&W;",
        "{W=W}",
        "{.W}",
    ),
    *(
        f"![W]({PIXEL})",
        f'![]({PIXEL} "W")',
        "![W](W.png)",
        "![W](https://a.example/W.png)",
        "W | W",
        "W \\",
        "<ul>W",
    ),
]
BLOCKS = [
    *(
        "I",
        "I\nI",
        "# I",
        "### I",
        "## I {W=W}",
        "I\n---",
        "I\n===",
        "    I",
        "```\nI\n```",
        "```{W}\nI\n```",
        "---",
    ),
    *(
        "| I | I |\n|---|---|\n| I | I | I |\n| I |",
        "| I | I |\n|---|\n| I |",
        "| I |\n|---|\n| I |\n: I",
        ": I",
    ),
    *(
        "+---+\n| I |\n+---+",
        "::: W\nI\n:::",
        "[W]: W",
        '[W]: W "W"',
        "[^W]: I",
        "---\nW: W\n---",
        "$$\nW\n$$ {.W}",
    ),
    *(
        "<div>\nI\n</div>",
        "<table><tr><td>I<td>I</table>",
        "<table>I<caption>I</table>",
        "<details>I",
        "<pre>I</pre>",
    ),
    *(
        "<ul>I<li>I</ul>",
        "<figure>I<figcaption>I</figcaption></figure>",
        "<h3>I</h3>",
        "<table><tr><td>\n\nI",
    ),
]


def generated(seed):
    rng, words = (
        random.Random(seed),
        (f"zq{i:03}".translate(str.maketrans("0123456789", "abcdefghij")) for i in count()),
    )

    def block():
        text = re.sub(
            "I", lambda _: " ".join(rng.choices(INLINE, k=rng.randint(1, 3))), rng.choice(BLOCKS)
        )
        for _ in range(rng.choice([0, 0, 0, 1, 2, 12, 40])):
            mark = rng.choice(["- ", "1. ", "> "])
            text = mark + text.replace("\n", "\n" + (mark if mark == "> " else " " * len(mark)))
        return text

    text = "".join(block() + rng.choice(["\n", "\n\n", "\n\n"]) for _ in range(rng.randint(1, 5)))
    return re.sub("W", lambda _: next(words), text.replace(PIXEL, "\0")).replace("\0", PIXEL)


def missing(tree, text):
    shown = " ".join([*map(plain, [tree.heading, *tree.parts, *tree.footnotes]), *tree.warnings])
    return [word for word in re.findall("zq[a-j]{3}", text) if word not in shown]


def test_every_word_of_a_generated_text_is_in_the_report_or_in_a_warning(report):
    for text in map(generated, range(400)):
        # A cell's name in a warning quotes its start, which must not count.
        assert missing(report(show.Text(text)).tree, text) == [], text


@pytest.mark.parametrize(
    "text",
    [
        *(
            r"\newpage",
            r"See\cite{a}",
            r"^[\emph{a}]",
            "$$ a = b",
            "| a | b |\n|---|\n| 1 | 2 |",
            "a   b\n--- ---\n1   2\nc",
        ),
        *(
            "Term\n: Its meaning",
            "> [!NOTE]\n> a",
            "{{< include a.md >}}",
            "##Results",
            "<div>\n**bold**\n</div>",
        ),
        *(
            "[a](my file.pdf)",
            "[words][name]",
            "**bold ** a",
            "==marked==",
            "[a]{.smallcaps}",
            "A paragraph {#sec-a}",
        ),
        *(
            "## A {.appendix}",
            "```{python}\n1\n```",
            "[see $x$ @fig-a]",
            "$1; 5$",
            "$x or y$",
            "[Note]: withdrawn",
        ),
    ],
)
def test_markup_that_is_not_set_draws_a_warning_and_none_when_escaped(report, text):
    assert report(text).tree.warnings
    assert report(show.escape(text)).tree.warnings == []


@pytest.mark.parametrize(
    "text",
    [
        *(
            "$1,500; 5$/kg",
            "$1,500 or about 5$ each",
            r"C:\data\run.csv",
            "x**2, p < 0.01",
            "#1 of [1][2]",
        ),
        *("|d| > U and |e| < U", "a {b} c", "Note: none"),
    ],
)
def test_ordinary_words_stay_as_typed_and_draw_no_warning(report, text):
    made = report(text)
    assert (made.lines, made.tree.warnings) == ([text], [])


def test_an_address_may_be_defined_in_another_cell_than_its_link(report):
    line = "[a]: https://a.example"
    assert report(f"[b][a]\n\n{line}", line).tree.warnings == []


def test_a_rule_at_the_top_is_no_front_matter(report):
    assert report("---\n\nNote: this stays\n\n---").lines == ["", "Note: this stays", ""]


@pytest.mark.parametrize(
    "braces", ["{.named-only}", "{#sec-a .named-only}", "{.named-only -}", "{- .named-only #sec-a}"]
)
def test_a_section_for_named_reports_shows_nothing_of_its_class(report, braces):
    made = report(f"## Participants {braces}", "@sec-a" if "#" in braces else "")
    assert (made.lines[0], made.tree.warnings) == (
        "Participants" if " -" in braces or "{-" in braces else "1 Participants",
        [],
    )


def test_a_list_that_is_too_deep_keeps_its_words_in_every_format(report):
    made = report("".join(f"{'  ' * i}- item{i}\n" for i in range(30)) + "\nAfter")
    assert made.shows_in_word_too("item14", "item29", "After")
    assert made.warnings and all("nested too deeply" in warning for warning in made.warnings)


def study_text(report, name):
    study = kclib.read_study(Path(__file__).with_name("texts") / name)
    return report(*show.own_text(kclib.evaluate(study)), show.references(study))


def test_ten_levels_of_a_list_and_all_after_them_are_printed(report):
    made = study_text(report, "nested-list")
    assert made.shows_in_word_too("item9end", "item10end", "AFTERLIST", "LASTTEXT")
    assert made.warnings == []


def test_front_matter_is_left_out_with_a_warning(report):
    made = study_text(report, "front-matter")
    (warning,) = made.tree.warnings
    assert made.lines == ["1 Intro", "Text."] and "YAML" in warning and "Someone" in warning


def test_each_block_of_pandoc_and_latex_draws_a_warning(report):
    warnings = study_text(report, "pandoc-blocks").tree.warnings
    assert [
        sum(f"“{start}" in each for each in warnings)
        for start in ("+--", ":::", r"\newpage", r"\cite")
    ] == [1] * 4


def test_latex_and_lists_of_authors_in_bibtex(report):
    made = study_text(report, "bib-latex")
    assert made.shows_in_word_too("A. Martínez and B. García", "G. Gray, H. Hill, I. Ives", "CO")
    assert made.soup.select_one(".reference sub").text == "2" and "25\u2009K" in made.html
    (warning,) = made.warnings
    assert "@b" in warning


def test_a_key_that_two_works_share_draws_a_warning(report):
    (warning,) = study_text(report, "bib-duplicate-key").tree.warnings
    assert "@li20191" in warning


def test_exported_entries_are_all_cited(report):
    made = study_text(report, "bib-exports")
    assert made.lines == [
        "See [1], [2], [3].",
        "[1] A. Able. One. 2017.",
        "[2] E. Evans. Two. 2018.",
        "[3] Three.",
    ]
    assert made.tree.warnings == []


def test_a_markdown_table_in_a_cell_of_an_html_table_is_printed_once(report):
    assert report("<table><tr><td>\n\n| a | $x$ |\n|---|---|\n| b | c |").lines == ["a | xb | c"]
