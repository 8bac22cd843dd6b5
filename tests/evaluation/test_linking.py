"""A chain whose last comparison has three anchors from three comparisons, worked by hand.

K is the root, with the propagated mean V_KC = 10 and u²(V_KC) = 4/16.
So d(A) = −1 and d(B) = 1, each with u²(d) = 1 + 1/4 − 2/4 = 3/4.
S1 links P through A, S2 links Q through B, and S3 links N through C, P and Q.
"""

import pytest

import kclib
from kclib import show

from studies import result, root, row, study, successor


def rows(u=1, level=None, **values):
    return [result(lab, x, u, level=level) for lab, x in values.items()]


ROOT = root(rows(A=9, B=11, C=12, D=8), "mean-propagated")
S1 = successor("S1", rows(A=20, P=23), "A")
S2 = successor("S2", rows(B=30, Q=28), "B")
S3 = successor("S3", [*rows(C=41, P=42, Q=37), result("N", 44, 2)], "CPQ")
CHAIN = study(ROOT, S1, S2, S3)

# In S3, V_S = 40 and u²(V_S) = (1 + 7)/3. C brings d = 2 with u² = 3/4.
U2_S = 8 / 3
# P has d = 3 − 1 and Q has d = −2 + 1, so V_R − V_KC is the mean of 2, 2 and −1, with s² = 3.
# Each of the two has u²(d) = 1 + 1/4 + 1 + 1 under national-standard linking.
U2_R = ((3 / 4 + 13 / 4 + 13 / 4) / 3 + 3) / 3


@pytest.mark.parametrize(
    ("linking", "d", "variance"),
    [
        ("national-standard", 4 + 1, 4 + 1 / 4 + U2_R + U2_S),
        (
            "offset",
            4 + 1,
            4 + 1 / 4 + U2_S + 2 / 9,
        ),  # P and Q each bring a third of their link's V_S,
        ("capability", 4, 4 + U2_S),
    ],
)
def test_three_anchors_from_three_comparisons(linking, d, variance):
    evaluation = kclib.evaluate(CHAIN, kclib.Method(linking=linking))
    linked = row(evaluation.equivalence, comparison="S3")
    assert (linked.lab, linked.d, linked.u**2) == ("N", pytest.approx(d), pytest.approx(variance))
    v_s = row(evaluation.reference, comparison="S3")
    assert (v_s.n, v_s.value, v_s.u**2) == pytest.approx((3, 40, U2_S))


@pytest.mark.parametrize(
    ("linking", "other", "d", "variance"),
    [
        # V_R holds a third each of seven results: C's, and three for each of P and Q. Its scatter
        # adds s²/3 = 1.
        ("national-standard", "D", 5 + 2, 4 + 1 + U2_S + 7 / 9 + 1),
        # Less d(P), two thirds remain of each of P's three.
        ("national-standard", "P", 5 - 2, 4 + U2_S + 4 / 9 + 3 * 4 / 9 + 1),
        # P's own result, two thirds of V_S in S1, and a third of V_S in S2
        ("offset", "P", 5 - 2, 4 + U2_S + 1 + 4 / 9 + 1 / 9),
        ("capability", "P", 4 - 3, 4 + 1 + U2_S + 1),
    ],
)
def test_pairs_across_comparisons_have_the_terms_of_each_link(linking, other, d, variance):
    pair = row(
        kclib.evaluate(CHAIN, kclib.Method(linking=linking)).pairwise, lab_i="N", lab_j=other
    )
    assert (pair.d, pair.u**2) == pytest.approx((d, variance))


def test_anchors_from_the_root_bring_their_reported_results():
    # V_R = 10 with u² = (1 + 2)/2, and V_S = 20.5 with u² = (1 + 1/2)/2.
    linked = row(
        kclib.evaluate(study(ROOT, successor("S", rows(A=20, B=21, N=22), "AB"))).equivalence,
        lab="N",
    )
    assert (linked.d, linked.u**2) == pytest.approx((1.5, 1 + 1 / 4 + 3 / 2 + 3 / 4))


def test_another_link_estimator_serves_both_ends_of_the_link():
    later = successor("S", [result("A", 20, 1), result("B", 25, 2), result("N", 22, 1)], "AB")
    linked = row(
        kclib.evaluate(
            study(ROOT, later), kclib.Method(link_estimator="weighted-mean")
        ).equivalence,
        lab="N",
    )
    assert (linked.d, linked.u**2) == pytest.approx((22 - 21, 1 + 1 / 4 + 1 / 2 + 4 / 5))


def test_links_use_the_d_from_all_results_under_leave_one_out():
    assert row(
        kclib.evaluate(CHAIN, kclib.Method(leave_one_out=True)).equivalence, lab="N"
    ).d == pytest.approx(5)


@pytest.mark.parametrize(
    ("shortest", "d", "variance"), [(False, 1 + 2, 2.25 + 3.25), (True, 1 + 1, 2.25 + 1)]
)
def test_the_shortest_link_goes_through_the_corrected_root_result(shortest, d, variance):
    first = root([*rows(A=9, C=12, D=8), result("B", 50, 1, corrected=11)], "mean-propagated")
    chain = study(
        first, successor("S1", rows(A=20, B=23), "A"), successor("S2", rows(B=30, N=31), "B")
    )
    linked = row(kclib.evaluate(chain, kclib.Method(shortest_link=shortest)).equivalence, lab="N")
    assert (linked.d, linked.u**2) == pytest.approx((d, variance))


def test_a_level_that_the_root_lacks_is_linked_only_by_capability():
    chain = study(
        root(rows(level=25, A=1, B=2)),
        successor("S", rows(level=25, A=5, N=6) + rows(level=37, A=7, N=9), "A"),
    )
    national = kclib.evaluate(chain, comparison="S")
    assert list(national.equivalence.level) == [25]
    assert "S at level 37: there are no degrees of equivalence" in national.warnings[0]
    assert list(
        kclib.evaluate(chain, kclib.Method(linking="capability"), comparison="S").equivalence.d
    ) == [1, 2]


def test_an_anchor_whose_earlier_result_was_excluded_links_nothing():
    first = root([*rows(B=1, C=2), result("A", 9, 1, status="excluded")])
    evaluation = kclib.evaluate(study(first, successor("S", rows(A=5, N=6), "A")), comparison="S")
    assert evaluation.equivalence.empty
    assert "no anchor has an included result" in evaluation.warnings[0]


def test_families_combine_in_percent_when_relative():
    small, large = (
        root(rows(A=9, B=11), "mean-propagated"),
        root(rows(A=970, B=1030), "mean-propagated", "L", "large"),
    )
    overall = row(kclib.evaluate(study(small, large, relative=True)).overall, lab="B")
    # D is 10 % and 3 %, with u²(D) = 50 and 0.005, and s² = 24.5.
    assert (overall.n, overall.d, overall.u**2) == pytest.approx((2, 6.5, 25.0025 + 24.5))


def test_a_correlation_with_an_anchor_enters_d_its_pairs_and_the_text():
    later = successor("S", rows(A=20, N=22), "A", correlations=(("A", "N", 0.75),))
    evaluation = kclib.evaluate(study(ROOT, later), comparison="S")
    assert row(evaluation.equivalence).u ** 2 == pytest.approx(3.25 - 1.5)
    assert row(evaluation.pairwise, lab_j="D").u ** 2 == pytest.approx(4 - 1.5)
    assert "stated correlation to an anchor" in show.link_rule(evaluation).markdown


def test_the_report_names_only_the_anchors_that_link():
    first = root([*rows(B=1, C=2), result("A", 9, 1, status="excluded")])
    for anchors, words in (("AB", "linked to K through B,"), ("A", "could not be linked")):
        evaluation = kclib.evaluate(
            study(first, successor("S", rows(A=5, B=5, N=6), anchors)), comparison="S"
        )
        assert words in show.comparison_summary(evaluation).markdown
