"""Labels, cross-references, citations, footnotes and the list of contents."""

import pytest
from nbformat.v4 import new_markdown_cell

from kclib.document.blocks import Column, Figure, References, Table, Text, Title
from kclib.document.elements import plain

BIBTEX = r"""
@string{journal = "Journal of Examples"}
@article{first2001, author = {A{\"a}, Jean-Luc and van Bb, C. D. and {The Example Group}},
  journal = journal, title = {The {pH} of 5% CO$_2$ \& \emph{more}},
  volume = 39, number = 6, pages = {1--9}, year = 2001, doi = {10.1/a\_b}}
@book{Second, author = {Cc, E. and others}, title = {A book?}, publisher = {A press},
  url = {javascript:f()}}
@misc{broken, title = {No end
@misc{uncited, title = {Never cited}}
"""


def table(label):
    return Table("Generated", [Column("x")], [["1.0"]], label=label)


def optional(text):
    return new_markdown_cell(text, metadata={"tags": ["optional"]})


def test_every_kind_of_reference_has_its_number_in_all_three_formats(report, svg, tmp_path):
    (tmp_path / "cell.svg").write_text(svg("x"))
    made = report(
        Title("T"),
        "## Start\nSee @fig-cell, @fig-own, @tbl-labs, [@tbl-own], "
        "@sec-drift, @sec-raw and @eq-d.[^a] So [@second].",
        table("tbl-own"),
        Figure("f", "Plot", svg(), label="fig-own"),
        Text(
            "### Drift {#sec-drift}\n\n![The *cell*](cell.svg){#fig-cell}\n\n"
            "| a |\n|---|\n| b |\n: Labs {#tbl-labs}\n\n"
            "$$ x $$\n\n$$\nd\n$$ {#eq-d}\n\n[^a]: Withdrawn"
        ),
        References(BIBTEX),
        "## Annex: Raw {#sec-raw}",
        folder=tmp_path,
    )
    assert made.shows_in_word_too(
        "See Figure 2, Figure 1, Table 2, Table 1, Section 1.1, Annex A and Equation 1.",
        *(
            "Figure 2. The cell",
            "Table 2. Labs",
            "(1)",
            "Withdrawn",
            "So [1].",
            "E. Cc et al. A book? A press.",
        ),
    )
    assert all(made.soup.find(id=link["href"][1:]) for link in made.soup.select("a[href^='#']"))
    assert made.lacks("{#", "(2)", "Never cited")
    assert made.warnings == []


@pytest.mark.parametrize(
    "text",
    [
        "{0}\n\n: Labs {{#tbl-a}}",
        "{0}\nTable: Labs {{#tbl-a}}",
        ": Labs {{#tbl-a}}\n\n{0}",
        "- x\n\n  : Labs {{#tbl-a}}\n\n{1}",
    ],
)
def test_a_caption_may_stand_under_or_over_its_table(report, text):
    made = report("@tbl-a", text.format("| a |\n|---|\n| b |", "  | a |\n  |---|\n  | b |"))
    assert made.lines[0] == "Table 1"
    assert made.lines[1].endswith("Table 1. Labsab")


def test_an_unknown_label_or_key_is_marked_and_its_place_is_named(report):
    made = report(
        table("tbl-results"), Text("## Discussion\n@tbl-result [@nobody] [this](#nowhere)[^none]")
    )
    assert made.lines[-1] == "@tbl-result? [@nobody?] this[^none]?"
    assert len(made.tree.warnings) == 4
    assert all(
        warning.startswith("Cell 2") and "“1 Discussion”" in warning
        for warning in made.tree.warnings
    )
    assert 'Did you mean "tbl-results"?' in made.tree.warnings[0]


def test_a_warning_names_the_file_of_a_text_and_quotes_its_line(report):
    text = Text(
        "First line.\nThe *drift* in @tbl-drift is small.\nLast $\\wrong$.", origin="text.md"
    )
    formula, label = report(text).tree.warnings
    assert formula.startswith("text.md: ")
    assert label.startswith(
        "text.md, at “The *drift* in @tbl-drift is small.”: nothing in this report has"
    )


def test_the_first_block_takes_a_shared_label_and_a_typed_twin_is_reported(report):
    shared = report(table("tbl-a"), table("tbl-a"), "@tbl-a")
    assert (shared.lines[-1], shared.tree.warnings) == ("Table 1", [])
    (warning,) = report("| a |\n|---|\n: Mine {#tbl-a}", table("tbl-a")).tree.warnings
    assert "tbl-a is used twice" in warning


def test_an_equation_keeps_its_own_tag_and_no_other_takes_that_number(report):
    made = report(
        r"$$a$$ {#eq-a}",
        r"$$b \tag{1}$$ {#eq-b}",
        r"\begin{equation}c\label{c}\end{equation}",
        r"@eq-a @eq-b $\eqref{c}$",
    )
    assert made.lines == ["a(2)", "b(1)", "c(3)", "Equation 2 Equation 1 (3)"]


def test_works_are_numbered_as_first_cited_and_listed_at_the_end_without_a_block(report):
    made = report(
        Title("T", bibtex=BIBTEX), "[@Second; see @first2001, p. 3] As @first2001 has it [@second]."
    )
    assert made.lines == [
        "[1; see 2, p. 3] As Aä et al. [2] has it [1].",
        "References",
        "[1] E. Cc et al. A book? A press. javascript:f()",
        "[2] J.-L. Aä, C. D. van Bb and The Example Group. The pH of 5% CO2 & more. "
        "Journal of Examples, 39 (6), 1–9, 2001. doi:10.1/a_b",
    ]
    assert [a["href"] for a in made.soup.select(".reference a")] == ["https://doi.org/10.1/a_b"]


def test_a_faulty_entry_is_reported_only_if_it_is_cited(report):
    assert report("[@uncited]", References(BIBTEX)).tree.warnings == []
    (warning,) = report("[@broken]", References(BIBTEX)).tree.warnings
    assert "broken, whose BibTeX entry has an error" in warning


def test_the_heading_of_an_empty_list_of_references_is_optional(report):
    end = optional("## References {-}"), References(BIBTEX)
    assert report("Nothing", *end).lines == ["Nothing"]
    assert report("[@uncited]", *end).lines == ["[1]", "References", "[1] Never cited."]


@pytest.mark.parametrize(
    "text", ["pilot@second.org", "@lab, @25 °C", "[pilot@second.org]", "a {b} {#c} d"]
)
def test_an_address_or_a_word_is_no_citation(report, text):
    made = report(text, References(BIBTEX))
    assert (made.lines, made.tree.warnings) == ([text], [])


def test_a_link_whose_words_look_like_a_citation_stays_a_link(report):
    assert report("[@second](https://example.org)").soup.main.a["href"] == "https://example.org"


def test_footnotes_are_numbered_as_called_and_each_cell_has_its_own_names(report):
    made = report(
        "a[^1] b^[Here] c[^1] d[^later]\n\n[^1]: One",
        "e[^1]\n\n[^1]: Two\n\n    More\n\n[^later]: Far",
    )
    assert made.lines == ["a1 b2 c1 d3", "e4"]
    assert [plain(note) for note in made.tree.footnotes] == ["One", "Here", "Far", "TwoMore"]
    assert made.pages[0].count("One") == 1


def test_a_footnote_that_nothing_calls_is_kept_and_reported(report):
    made = report("[^1]: Withdrawn")
    assert "Withdrawn" in made.lines[0]
    assert "never refers to the footnote [^1]" in made.tree.warnings[0]


def test_jupyterlab_shows_a_reference_by_its_label():
    html = Text("@tbl-results [@cox1999] a[^1]\n\n[^1]: Note")._repr_mimebundle_()["text/html"]
    assert all(
        words in html for words in (">Table\u00a0“results”<", ">[cox1999]<", ">1</sup>", "Note")
    )


def test_only_a_long_report_has_contents_and_they_give_true_pages(report):
    assert "Contents" not in report(*(f"## Part {name}" for name in "ABCDE")).pages[0]
    made = report(
        *(f"## Part {name}[^1]\n\n{'Some words. ' * 400}\n\n[^1]: Note {name}" for name in "ABCDE")
    )
    contents = made.pages[0].replace(".", "").split("Some")[0]
    for i, name in enumerate("ABCDE", 1):
        (page,) = (number for number, text in enumerate(made.pages, 1) if f"Note {name}" in text)
        assert f"{i} Part {name} {page}" in " ".join(contents.split())
