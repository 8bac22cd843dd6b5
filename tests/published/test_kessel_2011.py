"""Kessel, Kacker and Sommer (2011), section 5 and Table 1."""

import numpy as np
import pytest

import kclib

from studies import evaluated, real, rounds_to, row

# Reported ζ, enlarged u and enlarged ζ. The paper prints 0.19 for NIST, from unrounded inputs.
TABLE_1 = {
    "NMi": ("1.40", "1.53", "0.99"),
    "NIMC": ("1.56", "1.10", "0.54"),
    "KRISS": ("1.04", "1.15", "0.44"),
    "LGC": ("0.75", "1.23", "0.38"),
    "NRC": ("0.27", "1.30", "0.15"),
    "IRMM": ("0.25", "1.09", "0.08"),
    "NIST": ("0.184", "1.07", "0.05"),
    "LNE": ("2.60", "1.72", "2.00"),
}


def test_section_5_and_table_1():
    before = kclib.evaluate(real("ccqm-k2"), kclib.Method(estimator="mean-propagated"))
    after = kclib.evaluate(real("ccqm-k2"))
    plain, enlarged = row(before.reference), row(after.reference)
    assert all(
        map(
            rounds_to,
            (plain.value, plain.u, enlarged.tau**2, enlarged.u),
            ("62.79", "0.26", "1.130", "0.46"),
        )
    )
    for lab, printed in TABLE_1.items():
        old, new = row(before.equivalence, lab=lab), row(after.equivalence, lab=lab)
        assert all(map(rounds_to, (old.zeta, np.hypot(new.u_x, enlarged.tau), new.zeta), printed))


@pytest.mark.parametrize("estimator", ["mean-enlarged", "weighted-mean-enlarged"])
@pytest.mark.parametrize("kappa", [1.5, 2.0, 3.0])
@pytest.mark.parametrize("correlations", [(), (("L01", "L02", 0.6), ("L02", "L05", -0.3))])
def test_after_enlargement_the_largest_zeta_is_kappa(estimator, kappa, correlations):
    rng = np.random.default_rng(5)
    for _ in range(5):
        x, u = rng.normal(0, 5, 6), rng.uniform(0.1, 1, 6)
        table = evaluated(x, u, estimator, kappa=kappa, correlations=correlations).equivalence
        assert table.zeta.max() == pytest.approx(kappa, rel=1e-9)


@pytest.mark.parametrize(
    ("enlarged", "plain"), [("mean", "mean-propagated"), ("weighted-mean", "weighted-mean")]
)
def test_compatible_results_are_left_as_they_are(enlarged, plain):
    x, u = [10.0, 10.1, 9.9], [0.2, 0.5, 1.0]
    after, before = evaluated(x, u, f"{enlarged}-enlarged"), evaluated(x, u, plain)
    assert row(after.reference).tau == 0
    assert list(after.equivalence.u) == pytest.approx(list(before.equivalence.u))


def test_equations_10_and_11():
    x, u = np.array([1.0, 2, 4]), np.array([1.0, 2, 3])
    assert list(evaluated(x, u, "mean-propagated").equivalence.u ** 2) == pytest.approx(
        u**2 / 3 + 14 / 9
    )
    assert list(evaluated(x, u, "weighted-mean").equivalence.u ** 2) == pytest.approx(
        u**2 - 36 / 49
    )
