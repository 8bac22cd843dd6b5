"""The degrees of freedom across a link are those of the parts that u²(d) has (formula C5)."""

import pytest
from scipy import stats

import kclib

from studies import result, results, root, row, study, successor


def check(comparisons, parts, exact):
    """X has this u(d) and k: `parts` are pairs of a variance and its ν, and `exact` is the rest."""
    found = row(kclib.evaluate(study(*comparisons)).equivalence, lab="X")
    variance = exact + sum(part for part, _ in parts)
    dof = variance**2 / sum(part**2 / nu for part, nu in parts)
    assert found.u**2 == pytest.approx(variance)
    assert found.k == pytest.approx(stats.t.ppf(0.975, dof))


def last(rows, linking, **more):
    """A successor in which every laboratory but X is an anchor."""
    anchors = [each.lab for each in rows if each.lab != "X"]
    return successor("T", rows, anchors, linking=linking, d_coverage="welch", **more)


# DerSimonian and Laird give τ² = s² − u² = 3 with ν = 2, and u²(V_KC) = 4/3. Of that, 1/3 is
# propagated and 1 comes from the scatter.
DARK = root(results([98, 100, 102], 1), dark_uncertainty=True)
# u²(V_KC) = s²/3 = 4/3, with ν = 2
PLAIN = root(results([98, 100, 102], 1), "mean")


def test_a_capability_link_counts_tau_for_the_result_and_for_the_anchor():
    link = last([result("L02", 50, 1, dof=4), result("X", 51, 1)], "capability")
    check([DARK, link], parts=[(2 * 3, 2), (1, 4)], exact=1)


def test_a_link_counts_the_tau_that_unequal_weights_leave():
    # a_R = (0.5, 0.5) and a_S = (0.8, 0.2), so Σ(a_R − a_S)² = 0.18 and u²(V_S) = 0.8.
    rows = [result("L01", 98, 1), result("L02", 100, 2), result("X", 101, 1)]
    link = last(rows, "offset", link_estimator="weighted-mean")
    check([DARK, link], parts=[(1.18 * 3, 2), (1, 2)], exact=1 + 0.8 + 1 / 3)


def test_a_ratio_link_does_not_scale_tau():
    # V_R = V_KC = 100 and R = 2. The relative uncertainties of x, V_S and V_R are 1 %.
    link = last([result("L02", 10, 0.1), result("X", 20, 0.2)], "ratio")
    check([DARK, link], parts=[(3, 2), (2**2 * 1, 2)], exact=3 * 2**2 + 2**2 / 3)


def test_a_ratio_link_scales_the_uncertainty_of_v_kc_by_r():
    # x = V_S and V_R = 102, so R = 1.02.
    link = last([result("L03", 10, 0.1), result("X", 10, 0.1)], "ratio")
    check([PLAIN, link], parts=[(1.02**2 * 4 / 3, 2)], exact=2 * 1.02**2 + 1)


@pytest.mark.parametrize(
    ("linking", "of_v_kc"), [("offset", [(4 / 3, 2)]), ("capability", [])], ids=["with", "without"]
)
def test_an_offset_link_counts_what_it_inherits_with_or_without_v_kc(linking, of_v_kc):
    rows = [result("L02", 100, 0.5, dof=3), result("P", 100, 1)]
    first = successor("S", rows, ["L02"], linking=linking)
    link = last([result("P", 100, 0.3), result("X", 101, 0.4)], "offset")
    check([PLAIN, first, link], parts=[(0.5**2, 3), *of_v_kc], exact=0.3**2 + 0.4**2)
