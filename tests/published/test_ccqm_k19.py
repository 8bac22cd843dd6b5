"""Final report on CCQM-K19 (Spitzer 2006)."""

import pytest

import kclib

from studies import real, rounds_to, row


@pytest.mark.parametrize(
    ("estimator", "values", "uncertainties"),
    [
        ("median", ["9.3222", "9.2300", "9.1421"], ["0.0014", "0.0013", "0.0024"]),
        ("weighted-mean-external", ["9.3243", "9.2321", "9.1442"], ["0.0018", "0.0023", "0.0023"]),
        # The report prints 9.3240 and other uncertainties for the mean: see docs/validation.md.
        ("mean", ["9.3238", "9.2305", "9.1430"], ["0.0019", "0.0025", "0.0023"]),
    ],
)
def test_table_9_reference_values(estimator, values, uncertainties):
    reference = kclib.evaluate(real("ccqm-k19"), kclib.Method(estimator=estimator)).reference
    assert list(reference.level) == [15, 25, 37]
    assert list(reference.n) == [10, 11, 11]
    assert all(map(rounds_to, reference.value, values))
    assert all(map(rounds_to, reference.U95, uncertainties))


def test_tables_10_to_12_all_32_deviations():
    table = kclib.evaluate(real("ccqm-k19")).equivalence
    printed = [figure for figure in real("ccqm-k19").published if figure.quantity == "d"]
    assert len(printed) == len(table) == 32
    for figure in printed:
        assert rounds_to(row(table, level=figure.level, lab=figure.lab).d, str(figure.printed))


def test_uncertainties_follow_equation_16_not_the_printed_tables():
    table = kclib.evaluate(real("ccqm-k19")).equivalence
    assert rounds_to(row(table, level=37, lab="DPL").U95, "0.0029")
    assert rounds_to(row(table, level=15, lab="CENAM").U95, "0.0149")


def test_dpl_combines_its_three_temperatures_without_dividing_by_root_n():
    u_v = [1.858 * mad / (n - 1) ** 0.5 for mad, n in ((0.0011, 10), (0.0011, 11), (0.0020, 11))]
    mean_variance = (
        sum(u**2 + v**2 for u, v in zip((0.00095, 0.00085, 0.00085), u_v, strict=True)) / 3
    )
    scatter = (0.0011**2 + 0.0004**2 + 0.0007**2) / 2  # of 0.0046, 0.0061 and 0.0064 about 0.0057
    combined = row(kclib.evaluate(real("ccqm-k19")).by_family, lab="DPL")
    assert (combined.n, combined.d, combined.u) == pytest.approx(
        (3, 0.0057, (mean_variance + scatter) ** 0.5)
    )
