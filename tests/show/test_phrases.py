"""Filling findings into an analyst's sentences."""

from kclib.show.shared.phrases import Findings


def test_the_braces_of_a_formula_over_several_lines_are_no_findings():
    text = Findings(value="2.5").text("It is {value}.\n$$w = \\frac{1}{u}\n+ \\frac{value}{2}$$")
    assert text.markdown == "It is 2.5.\n$$w = \\frac{1}{u} + \\frac{value}{2}$$"
