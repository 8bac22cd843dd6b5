"""The signs and accents of LaTeX in a cited work. The expected forms are what LaTeX prints."""

import pytest

from kclib.document.blocks import References
from kclib.document.elements import plain, to_html


def entry(report, title):
    tree = report("[@a]", References(f"@misc{{a, title={{{title}}}}}")).tree
    return list(tree.parts)[-1], tree.warnings


@pytest.mark.parametrize(
    ("title", "printed"),
    [
        (r"CuSO4\textperiodcentered{}5H2O", "CuSO4·5H2O"),
        (r"mol{\textperiodcentered}kg\textminus1", "mol·kg−1"),
        (r"10\textasciicircum3 \textlangle a\textrangle", "10^3 ⟨a⟩"),
        (r"a\textunderscore b\textbar c\textasteriskcentered", "a_b|c∗"),
        (r"\textbraceleft a\textbraceright{} \textquotedbl b", '{a} "b'),
        (r"Gu\eth{}r\'un, 5\prime", "Guðrún, 5′"),
        (r"At \~{}25 K", "At ~25 K"),
        (r"At {\~{}}25 K", "At ~25 K"),
        (r"At \~25 K", "At ~25 K"),
        (r"At \~{25} K", "At ~25 K"),
        (r"~25 K", "∼25 K"),
        (r"At~25 K", "At\u00a025 K"),
        (r"10\^{}3 and 10\^3", "10^3 and 10^3"),
        (r"25 \r{}C, 5\'{}", "25 ˚C, 5´"),
        (r"Espa\~na, S\~{a}o, \^{\i}, \r{A}", "España, São, î, Å"),
    ],
)
def test_a_sign_is_printed_as_latex_prints_it(report, title, printed):
    paragraph, warnings = entry(report, title)
    assert plain(paragraph).strip() == f"[1] {printed}."
    assert warnings == []


@pytest.mark.parametrize("accent", "~^'`\"=.Hbcdkruv")
def test_no_accent_is_lost_when_it_has_no_letter(report, accent):
    paragraph, warnings = entry(report, f"A\\{accent}{{}}5")
    assert len(plain(paragraph).strip()) == len("[1] A?5.")
    assert warnings == []


def test_the_argument_of_ensuremath_is_a_formula(report):
    paragraph, warnings = entry(report, r"CO\ensuremath{_2} at 25\ensuremath{^\circ}C")
    assert plain(paragraph).strip() == "[1] CO2 at 25°C."
    assert "<msub>" in to_html(paragraph)
    assert warnings == []


def test_a_command_that_latex_does_not_define_is_reported(report):
    _, (warning,) = entry(report, r"The \id")
    assert r"\id" in warning


def test_an_accent_without_its_argument_is_reported(report):
    _, (warning,) = entry(report, r"A \textbf\~")
    assert "not valid LaTeX" in warning
