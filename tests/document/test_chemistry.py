r"""\ce, \SI and \newcommand. The expected forms are from the manuals of mhchem and siunitx."""

import pytest

from kclib.document.math.formulas import formula


def spelt(node):
    """A formula on one line, with _( ) and ^( ) for its scripts and no spaces."""
    assert node.tag != "mark", node.text
    parts = [spelt(child) for child in node]
    form = {"msub": "{}_({})", "msup": "{}^({})", "msubsup": "{}_({})^({})", "mfrac": "{}/{}"}
    form |= {"mover": form["msup"], "munderover": form["msubsup"]}
    return (
        form[node.tag].format(*parts)
        if node.tag in form
        else "".join([*(node.text or "").split(), *parts])
    )


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"\ce{H2PO4-}", "H_(2)PO_(4)^(−)"),
        (r"\ce{SO4^2-}", "SO_(4)^(2−)"),
        (r"\ce{Ca^{2+} + 2Cl-(aq)}", "Ca^(2+)+2Cl^(−)(aq)"),
        (r"\ce{[Fe(CN)6]^3-}", "[Fe(CN)_(6)]^(3−)"),
        (r"\ce{Na2B4O7.10H2O}", "Na_(2)B_(4)O_(7)·10H_(2)O"),
        (r"\ce{CuSO4.5H2O}", "CuSO_(4)·5H_(2)O"),
        (r"\ce{CaSO4.0.5H2O}", "CaSO_(4)·0.5H_(2)O"),
        (r"\ce{AlCl3.6NH3}", "AlCl_(3)·6NH_(3)"),
        (r"\ce{YBa2Cu3O6.5}", "YBa_(2)Cu_(3)O_(6.5)"),
        (r"\ang{1;2;3}", "1°2′3″"),
        (r"\ce{CuSO4*5H2O}", "CuSO_(4)·5H_(2)O"),
        (r"\ce{Fe_{0.95}O}", "Fe_(0.95)O"),
        (r"\ce{^{14}_{6}C}", "_(6)^(14)C"),
        (r"\ce{^13CO2}", "^(13)CO_(2)"),
        (r"\ce{Fe^{III}}", "Fe^(III)"),
        (r"\ce{NO_x}", "NO_(x)"),
        (r"\ce{CH3-CH=CH2}", "CH_(3)–CH=CH_(2)"),
        (r"\ce{1/2 H2 + AgCl <=> Ag v + H+}", "1/2H_(2)+AgCl⇌Ag↓+H^(+)"),
        (r"\ce{A->[H2O][{heat}] B <- e-}", "A→_(heat)^(H_(2)O)B⟵e^(−)"),
        (r"\ce{Pt | H2 | Cl- || Ag+}", "Pt|H_(2)|Cl^(−)‖Ag^(+)"),
        (r"\text{run_1}", "run_1"),
        (r"a_{\ce{H+}}", "a_(H^(+))"),
        (r"\SI{25}{\celsius}", "25°C"),
        (r"\qty{1.20e-3}{\mole\per\kilo\gram}", "1.20×10^(−3)molkg^(−1)"),
        (r"\SI{10.2 +- 0.1}{\micro\gram\per\cubic\metre}", "(10.2±0.1)µgm^(−3)"),
        (r"\SI[per-mode=symbol]{9,81(2)}{\metre\per\second\squared}", "9,81(2)ms^(−2)"),
        (r"\unit{mol.kg^{-1}} \si{\micro g/(kg K)}", "molkg^(−1)µg/(kgK)"),
        (r"\qtyrange{-5}{37}{\percent}", "−5%to37%"),
        (r"\num{e5} \ang{30}", "10^(5)30°"),
        (r"\pu{8.314 J K-1 mol-1}", "8.314JK^(−1)mol^(−1)"),
        (r"\newcommand{\a}[2][x]{#1_#2}\def\b#1{\a[#1]j}\a i\b{y}\alpha", "x_(i)y_(j)α"),
        (r"\DeclareMathOperator{\med}{med}\med x + \DH_i", "medx+Ð_(i)"),
    ],
)
def test_a_formula_reads_as_its_package_would_set_it(latex, expected):
    assert spelt(formula(latex)) == expected


@pytest.mark.parametrize(
    "latex",
    [
        *(
            r"\ce{A & B}",
            r"\ce{A <=>> B}",
            r"\ce{A",
            r"\SI{1}{\furlong}",
            r"\SI{1}{\kilo}",
            r"\SI{1}",
        ),
        *(r"\SI[round-precision=1]{1.23}{m}", r"\def\a{\a\a}\a", r"\frac{a \\ b}{c}"),
    ],
)
def test_what_would_be_changed_is_refused(latex):
    assert formula(latex).tag == "mark"


def test_a_command_holds_from_its_definition_until_the_next_and_in_no_other_report(report):
    made = report(r"$\newcommand{\k}{2}$", r"$\k$", r"$$\renewcommand{\k}{3}$$", r"$$\k$$ {#eq-k}")
    assert made.lines == ["2", "3(1)"]
    assert r"\k is not supported" in report(r"$\k$").tree.warnings[0]


@pytest.mark.parametrize(
    ("latex", "tag", "inside"),
    [
        *((latex, "msqrt", "2") for latex in (r"\sqrt23", r"\sqrt 2.5", r"\sqrt2cm")),
        *((latex, "mfrac", "12") for latex in (r"\frac123", r"\frac{1}23", r"\binom123")),
        (r"\sqrt[3]27", "mroot", "23"),
        ("x^ 23", "msup", "x2"),
        (r"\hat12", "mover", "1ˆ"),
        (r"\sqrt{23}", "msqrt", "23"),
    ],
)
def test_an_argument_without_braces_is_one_digit_as_in_tex(latex, tag, inside):
    assert "".join(formula(latex).find(f".//{tag}").itertext()) == inside
