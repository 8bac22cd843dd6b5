"""What the analyst wrote is printed, or a warning names the cell."""

import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output, new_raw_cell

from kclib.markdown.cells import NOT_PRINTED, PLACEHOLDERS

OLD_PLACEHOLDER = "*Your discussion goes here.*"


def with_value(source, value, *outputs):
    """A code cell whose last line has this value."""
    result = new_output("execute_result", {"text/plain": value}, execution_count=None)
    return new_code_cell(source, outputs=[result, *outputs])


@pytest.mark.parametrize("mark", ["> **Not printed.**", ">**Not printed**", "\n> **not printed:**"])
def test_a_cell_that_begins_with_the_mark_is_not_printed(report, mark):
    made = report("Public.", f"{mark} Ask the pilot.\n\nA second paragraph.", "*In italics.*")
    assert (made.lines, made.tree.warnings) == (["Public.", "In italics."], [])


@pytest.mark.parametrize(
    ("cell", "is_printed", "warning"),
    [
        (new_markdown_cell("**Not printed.** Mine."), True, "this cell is printed"),
        *(
            (new_markdown_cell(f"{PLACEHOLDERS['after']}{gap}Mine."), False, "text that you added")
            for gap in (" ", "\n", "\n\n")
        ),
        (new_markdown_cell(f"Public.\n\n{NOT_PRINTED} Mine."), True, "not at its beginning"),
        (new_markdown_cell(f"Mine.\n{PLACEHOLDERS['after']}"), True, "not at its beginning"),
        (
            new_markdown_cell("Mine.", id="after-1", metadata={"tags": ["remove-cell"]}),
            False,
            "the hidden tag remove-cell",
        ),
        (new_raw_cell("Mine."), True, "raw cell"),
    ],
)
def test_a_cell_that_may_surprise_its_writer_is_named(report, cell, is_printed, warning):
    made = report("Before.", cell)
    (found,) = made.tree.warnings
    assert found.startswith("Cell 2 (“")
    assert warning in found
    assert ("Mine." in " ".join(made.lines)) == is_printed


@pytest.mark.parametrize(("text", "id"), [(OLD_PLACEHOLDER, "after-1"), ("A note.", "mine")])
def test_the_tag_remove_cell_still_leaves_a_cell_out(report, text, id):
    made = report("Before.", new_markdown_cell(text, id=id, metadata={"tags": ["remove-cell"]}))
    assert (made.lines, made.tree.warnings) == (["Before."], [])


@pytest.mark.parametrize(
    ("source", "value", "expected"),
    [
        ("plt.hist(x)", "(array([1., 2.]), array([0., 1.]), <BarContainer object of 2>)", ""),
        ("plt.boxplot(x)", "{'whiskers': [<matplotlib.lines.Line2D at 0x7f00>]}", ""),
        ("%matplotlib inline\nplt.plot(x)\nplt.ylim(0, 1)", "(0.0, 1.0)", ""),
        ("figure.axes[0].set_title('a')", "Text(0.5, 1.0, 'a')", ""),
        ("plt.plot(x)\nx.mean()", "3.25", "3.25"),
    ],
)
def test_the_value_of_a_plotting_call_is_left_out_and_any_other_is_printed(
    report, svg, source, value, expected
):
    picture = new_output("display_data", {"image/svg+xml": svg("axis")})
    made = report(with_value(source, value, picture))
    assert ("".join(made.lines), made.tree.warnings) == (expected, [])
    assert len(made.soup.find_all("img")) == 1


def printing(thing):
    return new_code_cell("print(x)", outputs=[new_output("stream", name="stdout", text=str(thing))])


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        (printing(pd.DataFrame({"a": range(100)})), "truncated"),
        (printing(pd.DataFrame(np.ones((2, 90)))), "truncated"),
        (printing(np.arange(2000.0)), "truncated"),
        (with_value("lines", "[<matplotlib.lines.Line2D at 0x7f00>]"), "a Python object"),
        ({"application/vnd.jupyter.widget-view+json": {}, "image/png": "A"}, "%matplotlib widget"),
    ],
)
def test_an_output_that_is_shortened_or_empty_is_named(report, cell, cause):
    (warning,) = report("Before.", cell).tree.warnings
    assert warning.startswith("Cell 2")
    assert cause in warning


def test_latex_is_text_in_which_dollar_signs_mark_a_formula(report):
    made = report({"text/latex": "The mean is stable"}, {"text/latex": "Here $x^2$ is small"})
    assert made.lines[0] == "The mean is stable"
    assert [formula["alttext"] for formula in made.soup.find_all("math")] == ["x^2"]
