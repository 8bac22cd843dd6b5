"""Reports on studies in which features meet, by the templates and by released notebooks."""

import pytest
from show.notebooks import run

import kclib
from kclib import show

from studies import ROOT, result, root, study, successor

CASES = ROOT / "tests" / "evaluation" / "cases"
TEMPLATES, RELEASED = ROOT / "notebooks", ROOT / "tests" / "released" / "notebooks-2"


def text(case, notebook, folder=RELEASED, **parameters):
    settings = {"draws": 100} if notebook in ("family", "synthesis") else {}
    return run(
        str(CASES / case), settings=settings, path=folder / f"{notebook}.ipynb", **parameters
    ).text


@pytest.mark.parametrize(
    ("case", "comparison", "phrases"),
    [
        (
            "material-link",
            "K2",
            ["the bottles of the anchors", "u(V)=0.05772+0.1002+1.002+1.002=1.42"],
        ),
        (
            "dark-weighted-link",
            "K2",
            ["the offsets of the anchors", "Worked example. The link for N"],
        ),
        (
            "material-root",
            "K1",
            ["χ2 is computed with ui2+umat2 in place of ui2", "N0.01.01.30.01"],
        ),
        ("u-min", "K1", ["umin2=u2+[(d/2)2−u2(d)]/(1−a)2", "N0.0548.180.8930.0200.25"]),
        (
            "own-correlated",
            "K1",
            ["u2(dij)=u2(di)+u2(dj)", "includes the term −2ruiuj"],
        ),
        (
            "measurand-linking",
            "K2",
            ["Pb. The link is of the type national-standard", "Cd. The link is of the type ratio"],
        ),
        ("anchor-zero-u", "K3", ["exceeds its expanded uncertainty for N"]),
        ("diff-one-result", "K1", ["the result of A alone makes the reference value"]),
    ],
)
def test_a_released_notebook_builds_and_is_given_the_formula_that_holds(case, comparison, phrases):
    printed = text(case, "comparison", comparison=comparison)
    assert [phrase for phrase in phrases if phrase not in printed] == []


def test_a_worked_combination_of_standard_uncertainties_stands_aside_for_another_coverage_factor():
    released, template = (
        text("d-drops-coverage", "family", folder) for folder in (RELEASED, TEMPLATES)
    )
    assert "no worked example, since that formula holds only for the coverage factor 2" in released
    assert "u2(D)=1N∑(U95/2)2+s2(d)" in released
    assert "Worked example. For A" in template


def test_a_worked_ratio_has_the_bottles_and_the_anchors_effects():
    def rows(size, **u):
        return [
            result(lab, size * x, size * u[lab]) for lab, x in zip(u, (10, 11, 12), strict=True)
        ]

    first = root(rows(1, A=0.1, B=0.3, C=0.1), dark_uncertainty=True)
    keys = {"linking": "ratio", "link_estimator": "weighted-mean", "u_material": 2}
    evaluation = kclib.evaluate(
        study(first, successor("S", rows(10, A=0.3, B=0.1, N=0.1), "AB", **keys)), comparison="S"
    )
    one, link = evaluation.equivalence, evaluation.links.query("term != 'linked'").set_index("term")
    size = one.x / link.value.V_S * link.value.V_R
    U95 = (
        2
        * (size**2 * ((one.u_x / one.x) ** 2 + ((link.u / link.value) ** 2).sum()) + one.tau**2)
        ** 0.5
    )
    printed = show.worked_example(evaluation, one, d=size - link.value.V_KC, U95=U95).markdown
    assert printed.count("^2") == 8  # V_KC·R, the four values, the two further terms, and τ


def test_a_sheet_keeps_the_measurand_that_was_not_repeated():
    printed = text("measurand-superseded", "laboratory", laboratory="N")
    assert "two results in K1 and K2" in printed
    assert "For one of its two current results, umin exceeds the reported u" in printed
    assert "D uses the laboratory’s latest comparison of that measurand" in printed


def test_a_sheet_says_that_a_failed_level_was_not_repeated():
    first = root(
        [result(lab, 9 * (lab == "N"), 1, level=level) for level in (1, 2) for lab in "ABN"],
        "median",
    )
    evaluation = kclib.evaluate(
        study(first, successor("S", [result(lab, 0, 1, level=1) for lab in "AN"], "A"))
    )
    assert (
        "for level 2 in K was not compatible" in show.laboratory_findings(evaluation, "N").verdict
    )
    assert "not compatible" not in show.laboratory_findings(evaluation, "B").verdict


def test_each_of_several_measurands_has_its_enlargement():
    rows = [
        result(lab, x, 1, measurand=name)
        for name in ("Cd", "Pb")
        for lab, x in (("A", 100), ("B", 120))
    ]
    tables = show.enlargement_results(kclib.evaluate(study(root(rows, "mean-enlarged"))))[::2]
    assert [list(table.data.zeta_enlarged.dropna()) for table in tables] == [
        pytest.approx([2, 2])
    ] * 2


def test_a_reference_value_of_zero_has_no_axis_in_percent():
    rows = [
        result(lab, x + more, 1, measurand=name)
        for name, more in (("Cd", 0), ("Pb", 50))
        for lab, x in (("A", -1), ("B", 1))
    ]
    figure = show.equivalence_figure(kclib.evaluate(study(root(rows, "mean"))), measurands=["Cd"])
    assert [ax.child_axes for ax in figure.axes] == [[]]
