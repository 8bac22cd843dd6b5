"""Where two figures or two tests of a report seem to disagree, the report says why."""

import math
import re

import pytest
from show.notebooks import NEW, run

import kclib
from kclib import show

from studies import DATA, ROOT, evaluated, real, result, results, root, study, successor

CASES = ROOT / "tests" / "evaluation" / "cases"
READINGS = ROOT / "tests" / "read" / "readings"
RELEASED = ROOT / "tests" / "released" / "notebooks-3" / "comparison.ipynb"


def evaluate(case, comparison="K", **settings):
    data = kclib.read_study(CASES / case)
    return kclib.evaluate(data, kclib.Method(**settings), comparison=comparison)


@pytest.mark.parametrize("path", [NEW, RELEASED], ids=["template", "released"])
def test_tau_follows_from_the_printed_chi_squared_when_the_bottles_explain_the_scatter(path):
    report = run(CASES / "bottles-twice", path=path)
    chi2 = report.table("tbl-consistency").data.chi2_without_material.item()
    # Eight results with u = 1, so DerSimonian and Laird's formula is τ² = (χ² − 7)/7.
    assert report.table("tbl-reference").data.tau.item() == pytest.approx(math.sqrt((chi2 - 7) / 7))
    assert "in the formulas of the estimator is that last value" in report.text
    assert "ui2+max(0,τ2−umat2) is used in place of ui2" in report.text
    assert report.warnings == []


def test_the_summary_says_that_the_bottles_explain_the_scatter():
    phrase = "is explained only with the differences between bottles"
    assert phrase in show.comparison_summary(evaluate("bottles-twice")).markdown
    consistent_anyway = evaluated([10, 10.5, 11], 1, u_material=3)
    assert phrase not in show.comparison_summary(consistent_anyway).markdown


@pytest.mark.parametrize(
    ("case", "comparison", "phrases"),
    [
        ("offset-which", "S", ["would include zero for X", "figure to quote for X is $U_{95}$"]),
        ("dominant-wide", "K", ["would not include zero for A", "to quote for A is $U_{95}$"]),
    ],
)
def test_the_summary_names_a_verdict_that_depends_on_the_convention(case, comparison, phrases):
    evaluation = evaluate(case, comparison)
    summary = show.comparison_summary(evaluation).markdown
    assert [phrase for phrase in phrases if phrase not in summary] == []
    assert "U95_full" in str(list(show.equivalence_table(evaluation).data.columns))
    assert "full" in show.warnings(evaluation)[0].markdown


def test_the_summary_has_no_word_of_the_convention_where_the_verdicts_agree():
    assert "convention" not in show.comparison_summary(evaluate("eq12")).markdown


def test_the_link_says_that_it_neglects_the_correlation_of_equation_12():
    neglected = "That term is neglected here, as it is in published reports."
    assert neglected in show.link_rule(evaluate("eq12", "S")).markdown
    assert neglected not in show.link_rule(evaluate("eq12", "S", draws=200)).markdown
    assert "Equation 12" not in show.link_rule(evaluate("eq12", "S", linking="offset")).markdown


@pytest.mark.parametrize(
    ("evaluation", "note"),
    [
        (lambda: evaluated([0, 0.1, 0.2, 9], 1, "median"), "u^2 + (d/2)^2 - u^2(d)$"),
        (lambda: evaluated([0, 0.1, 0.2, 9], 1, "weighted-mean"), "/(1 - a)^2$"),
        (lambda: evaluate("umin-mean"), "/(1 - 2a)$"),
        (
            lambda: evaluated([0, 0, 9], 1, "weighted-mean", correlations=(("L01", "L03", 0.5),)),
            "No simple formula",
        ),
    ],
    ids=["no weight", "propagated", "from the scatter", "correlated"],
)
def test_the_note_on_u_min_gives_the_formula_that_holds(evaluation, note):
    assert note in show.u_min_table(evaluation()).note


def test_the_note_corrects_the_formula_of_u_min_that_a_released_notebook_types():
    text = run(CASES / "umin-mean", path=RELEASED).text
    assert "For these results, the formula is umin2=u2+[(d/2)2−u2(d)]/(1−2a)." in text


def test_the_summary_warns_of_bottles_that_differ_but_are_not_used():
    evaluation = kclib.evaluate(kclib.read_study(READINGS / "bottles-ignored"))
    warning = show.findings(evaluation).material_warning
    assert "u_material" in warning
    assert warning in show.comparison_summary(evaluation).markdown


def test_each_test_of_cadmium_is_named_and_their_different_verdicts_are_explained():
    text = run(DATA / "simulated-metals").text
    assert "for Pb, Cd and Zn pass the χ2 test at the 5 % level" in text
    assert "pass the χ2 test of consistency, but not every ζ test of compatibility" in text
    evaluation = kclib.evaluate(real("simulated-metals"))
    _, remarks = show.advice(evaluation, kclib.advice(evaluation))
    assert r"The results for Cd fail the $\chi^2$ test here" in remarks.markdown
    assert "the decision tree uses the 10 % level" in remarks.markdown


def test_tests_that_agree_need_no_explanation():
    assert "can differ" not in show.compatibility(evaluated([0, 0.1, 0.2], 1)).markdown
    assert "can differ" not in show.compatibility(evaluated([0, 0.1, 9], 1)).markdown


def test_the_settings_of_a_median_do_not_say_that_its_covariance_is_included():
    report = run(CASES / "median-3")
    assert "The covariance is therefore neglected" in report.text
    assert "covariance" not in str(report.table("tbl-settings").rows)


def test_the_table_of_adjusted_results_says_which_value_was_used_and_where():
    rows = [*results([1, 2], 1), result("C", 9, 1, corrected=3), result("N", 4, 1, note="Late.")]
    corrected, noted = show.left_out(kclib.evaluate(study(root(rows, "mean")))).data.treatment
    assert corrected == (
        "The corrected value 3 is used for the KCRV and for any later link. "
        "Its degree of equivalence uses the value first reported, 9."
    )
    assert noted == "The value 4 is used for the KCRV and for its degree of equivalence."


def test_a_link_says_that_it_uses_the_corrected_result_of_an_anchor():
    first = root([*results([1, 2], 1), result("C", 9, 1, corrected=3)], "mean")
    second = successor("S", [result("C", 3, 1), result("N", 4, 1)], ["C"])
    evaluation = kclib.evaluate(study(first, second), comparison="S")
    assert "uses the corrected value of C in K." in show.link_rule(evaluation).markdown


@pytest.mark.parametrize("comparison", ["DEMO-K9", "DEMO-K9.2"])
def test_a_report_on_ph_has_no_family_and_no_result_that_counts(comparison):
    text = run(DATA / "simulated-ph", comparison).text
    without_keys = text.partition("Provenance")[0]
    assert re.findall(r"(?i)\bfamil\w+|\bcounts?\b|misses zero", without_keys) == []
