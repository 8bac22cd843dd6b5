"""CCQM-K34, K34.1 and K34.2 in the BIPM key comparison database."""

import pytest

import kclib
from kclib.document import rounding

from studies import real, rounds_to, row


@pytest.fixture(scope="module")
def k34():
    return kclib.evaluate(real("ccqm-k34"))


def test_reference_value_rounds_its_tie_to_even(k34):
    reference = row(k34.reference, comparison="CCQM-K34")
    assert rounding.pair(reference.value, reference.u) == ["4.89270", "0.00016"]


@pytest.mark.parametrize(
    ("comparison", "lab", "d", "U95", "percent"),
    [
        ("CCQM-K34.1", "BAM", "0.0001", "0.00058", ("0.002", "0.012")),
        (
            "CCQM-K34.2",
            "INMETRO",
            "-0.0004",
            "0.00057",
            ("-0.008", "0.012"),
        ),  # printed −0.009, from more digits
        (
            "CCQM-K34.2",
            "UNIIM",
            "-0.0003",
            "0.00081",
            ("-0.006", "0.017"),
        ),  # printed 0.00082, likewise
    ],
)
def test_successors_link_through_smu(k34, comparison, lab, d, U95, percent):
    linked = row(k34.equivalence, comparison=comparison, lab=lab)
    assert all(
        map(
            rounds_to,
            (linked.d, linked.U95, linked.d_percent, linked.U95_percent),
            (d, U95, *percent),
        )
    )


def test_the_published_matrix(k34):
    pairs = {}
    for pair in k34.pairwise.itertuples():
        i, j = (pair.comparison_i, pair.lab_i), (pair.comparison_j, pair.lab_j)
        pairs[i, j], pairs[j, i] = {"d": pair.d, "U95": pair.U95}, {"d": -pair.d, "U95": pair.U95}
    printed = [figure for figure in real("ccqm-k34").published if figure.versus]
    assert len(printed) == 42
    for f in printed:
        assert rounds_to(
            pairs[(f.comparison, f.lab), (f.versus_comparison, f.versus)][f.quantity],
            str(f.printed),
        )


def test_the_anchor_keeps_its_first_result_and_uniim_its_latest(k34):
    assert list(k34.equivalence[k34.equivalence.lab == "SMU"].comparison) == ["CCQM-K34"]
    assert list(k34.equivalence[k34.equivalence.lab == "UNIIM"].current) == [False, True]
    d = 4.89656 - 4.89683 + 4.89269 - 4.892705
    assert row(k34.by_family, lab="UNIIM").d == pytest.approx(100 * d / 4.892705)
