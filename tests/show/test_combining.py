"""A family's report and the synthesis compute their findings, and leave out what does not apply."""

import math
import re

import pytest
from show.notebooks import FAMILY, SHEET, SYNTHESIS, run

import kclib
from kclib import show
from kclib.study import Assigned

from studies import result, results, root, study, successor

TEMPLATES = [(FAMILY, {"family": "f"}), (SYNTHESIS, {}), (SHEET, {"laboratory": "L01"})]


def report_on(data, path, monkeypatch, **parameters):
    """Run a template on a study that has no files."""
    monkeypatch.setattr(kclib, "read_study", lambda path: data)
    monkeypatch.setattr(kclib.Study, "with_results", lambda self, id, frame: self)
    monkeypatch.setattr(show, "provenance", lambda *evaluations: None)
    return run("", settings={"draws": 200}, path=path, **parameters)


def at_two_levels(*pairs):
    """Each laboratory has this pair of d, with u(d) = 1, because the reference value is exact."""
    rows = []
    for level, values in enumerate(zip(*pairs, strict=True), 1):
        rows += results(values, 1, level=level)
    exact = (Assigned(0, 0, level=1), Assigned(0, 0, level=2))
    return kclib.evaluate(study(root(rows, "assigned", assigned=exact)))


def in_families(*values, **keys):
    """A family for each list of results, which have u = 1 and the exact reference value 0."""
    roots = [
        root(results(each, 1), "assigned", name.upper(), name, assigned=(Assigned(0, 0),))
        for name, each in zip("fghi", values, strict=False)
    ]
    return study(*roots, **keys)


def findings(evaluation):
    return show.findings(evaluation, evaluation)


def test_the_agreement_of_two_values_is_the_test_of_their_difference():
    (row,) = show.agreement_table(at_two_levels((1, 4)), "d").data.itertuples()
    assert (row.s, row.u_pooled, row.chi2) == pytest.approx((3 / math.sqrt(2), 1, 3**2 / 2))
    assert row.p == pytest.approx(math.erfc(3 / 2))  # both tails beyond z = 3/√2


@pytest.mark.parametrize(
    ("pairs", "differ", "answer"),
    [
        ([(5, 5), (0, 1), (0, 2), (1, 0)], "", "agree well enough"),  # an offset is no disagreement
        ([(0, 3), (0, 1), (0, 2), (1, 0)], "L01", "agree well enough"),
        ([(0, 3), (3, 0), (0, 2), (1, 0)], "L01 and L02", "used with caution"),
    ],
)
def test_levels_can_be_combined_if_three_quarters_of_the_laboratories_agree(pairs, differ, answer):
    found = findings(at_two_levels(*pairs))
    assert found.levels_differ == differ
    assert answer in found.levels_answer


@pytest.mark.parametrize(
    ("second", "answer", "reason"),
    [
        ([-1.9, 0, 1.9], "can be combined", "have a similar scatter"),
        ([-2.1, 0, 2.1], "only with caution", "scatter much more in g than in f"),
        ([3, 4, 5], "only with caution", "differ for all three laboratories"),
    ],
)
def test_families_can_be_combined_if_they_scatter_alike_and_agree(second, answer, reason):
    found = findings(kclib.evaluate(in_families([-1, 0, 1], second)))
    assert answer in found.families_answer
    assert reason in found.families_reasons


def test_a_family_is_named_only_if_the_other_values_agree_without_it():
    found = findings(kclib.evaluate(in_families([0, 0], [0, 9], [9, 18])))
    assert found.families_differ == "L01 and L02"
    assert found.families_apart == "for L01 if h is left out"


def test_families_without_a_common_laboratory_are_not_said_to_agree():
    other = root([result("A", 0, 1), result("B", 1, 1)], id="G", family="g")
    found = findings(kclib.evaluate(study(root(results([0, 1], 1)), other)))
    assert "only with caution" in found.families_answer
    assert "no laboratory has a $D$ in more than one family" in found.families_reasons


def test_the_table_of_links_has_the_terms_of_equation_12():
    later = successor("S", [*results([21, 25], 1), result("N", 24, 1)], ["L01", "L02"])
    evaluation = kclib.evaluate(study(root(results([10, 12, 17], 1), "mean"), later))
    (row,) = show.links_table(evaluation).data.itertuples()
    terms = (row.V_KC, row.V_R, row.V_S)
    assert terms == pytest.approx((13, 11, 23))
    assert row.u_V_S == pytest.approx(math.sqrt((1 + 8) / 2))  # eq. 13, with s² = 8
    assert list(show.kcrv_table(evaluation).data.value) == pytest.approx([13])
    equations = show.link_equations(evaluation).markdown
    assert "eq. 12" in equations
    assert not re.search("ratio|eq. 1[45]|further terms", equations)


def test_the_sensitivity_summary_names_the_change_that_matters():
    """Leaving one of three results out multiplies its d by 3/2, here from 6 to 9."""
    evaluation = kclib.evaluate(study(root(results([0, 0, 9], 1), "weighted-mean")))
    said = show.sensitivity_summary(evaluation, kclib.sensitivity(evaluation, 4000)).markdown
    assert "effect on $|D|$ comes from “leave one out”: an increase of 3.0 for L03" in said
    assert "for L03, from panel (a) to panel (d)." in said
    assert "For L03, the choice of method can change $|D|$ by more than" in said


def test_a_report_on_one_comparison_without_levels_describes_neither(monkeypatch):
    report = report_on(study(root(results([1, 2, 3], 1))), FAMILY, monkeypatch, whole=True)
    body = report.text.partition("Sensitivity to the method")[0]
    assert not re.search("(?i)anchor|successor|temperature|level|buffer|informal|agree", body)
    assert "only one current value of d" in body
    assert report.warnings == []


@pytest.mark.parametrize(("path", "parameters"), TEMPLATES)
def test_bias_test_false_leaves_out_the_test(path, parameters, monkeypatch):
    data = in_families([9, 0, 0, 0], [9, 0, 0, 0], bias_test=False)
    report = report_on(data, path, monkeypatch, **parameters)
    assert not re.search("offset|bias", report.text)
    assert report.warnings == []


@pytest.mark.parametrize(("path", "parameters"), TEMPLATES)
def test_a_template_uses_the_word_of_the_study_and_claims_nothing(path, parameters, monkeypatch):
    data = study(
        root([*results([1, 2, 9], 1, level=1), *results([1, 2, 9], 1, level=2)]),
        successor("K.1", [result("L01", 1, 1, level=1), result("N", 2, 1, level=1)], ["L01"]),
        root(results([1, 2, 3], 1, level=1), id="G", family="g"),
        family_word=("matrix", "matrices"),
    )
    report = report_on(data, path, monkeypatch, whole=True, **parameters)
    assert "matrix" in report.text
    assert not re.search("(?i)famil|buffer|matrixs", report.text)
    assert "outside the scope of the CIPM Mutual Recognition Arrangement" in report.text
    assert "This test is kclib's own." in report.text
    assert report.warnings == []


def test_the_note_of_the_table_gives_the_formula_that_released_notebooks_lack():
    note = show.statements(kclib.evaluate(in_families([1, 2, 3], [3, 2, 1]))).note
    assert "the formula in this note was used" in note
    assert "mean of $d/(1 - a)$" in note
    assert r"\frac{1}{N} \sqrt{t_A^2\,A + t_B^2\,B - 1.96^2\,C}" in note
    assert "$S$ is the sum of the squares of these weights" in note


@pytest.mark.parametrize(("path", "parameters"), TEMPLATES)
def test_a_comparison_that_needs_its_notebook_is_said_to_be_left_out(path, parameters, monkeypatch):
    data = study(
        root(results([1, 2, 3], 1), "notebook"),
        successor("K.1", results([1, 2], 1), ["L01"]),
        root(results([1, 2, 3], 1), id="G", family="g"),
    )
    report = report_on(data, path, monkeypatch, whole=True, **parameters)
    assert "leaves out K and K.1, because a separate notebook computes" in report.text
    assert "ould not be linked" not in report.text
    assert report.warnings == []


def test_a_measurand_that_needs_its_notebook_is_left_out_alone():
    rows = [*results([1, 2, 3], 1, measurand="Cd"), *results([1, 2, 3], 1, measurand="Pb")]
    data = study(root(rows, measurands={"Pb": {"estimator": "notebook"}}))
    evaluation = kclib.evaluate(data)
    assert findings(evaluation).left_out == "the results for Pb in K"
    assert list(show.laboratory_left_out(evaluation, "L01").data.measurand) == ["Pb"]
