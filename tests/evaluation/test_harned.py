import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import linregress

import kclib
from kclib import harned, show

from studies import rounds_to

K = 8.314462618 * 298.15 * math.log(10) / 96485.33212
U = harned.Uncertainties(
    potential=2e-5, temperature=0, pressure=0.05, hcl_molality=4e-6, chloride_molality=3e-6, gamma=0
)


def cell(molalities=(0.005, 0.01, 0.015, 0.02), noise=(0, 0, 0, 0), **changes):
    """Readings from E⁰ = 0.2224 V and pa = 9.23 − 0.8·m, by eq. 1 of the CCQM-K19 report."""
    hcl = [
        (0.01, 0.2224 - 2 * K * math.log10(0.01 * 0.9042) + K / 2 * math.log10(96 / 101.325), 96)
    ]
    buffer = [
        (
            m,
            0.2224
            + K * (9.23 - 0.8 * m + error - math.log10(m))
            + K / 2 * math.log10(99 / 101.325),
            99,
        )
        for m, error in zip(molalities, noise, strict=False)
    ]
    return harned.evaluate(
        **{"temperature": 25, "hcl": hcl, "buffer": buffer, "gamma": 0.9042, "u": U} | changes
    )


def test_readings_from_a_known_acidity_function_give_it_back():
    result = cell()
    assert (result.E0, result.pa0, result.slope) == pytest.approx((0.2224, 9.23, -0.8), abs=1e-8)
    assert result.warnings == ()


def test_the_intercept_and_its_uncertainty_are_those_of_linregress():
    m, noise = np.array([0.005, 0.01, 0.015, 0.02]), np.array([4, -7, 1, 3]) * 1e-4
    fit, result = linregress(m, 9.23 - 0.8 * m + noise), cell(noise=noise)
    assert result.pa0 == pytest.approx(fit.intercept, abs=1e-8)
    assert result.u_intercept == pytest.approx(fit.intercept_stderr)
    assert result.u**2 == pytest.approx(cell().u ** 2 + fit.intercept_stderr**2)


def test_the_budget_has_the_derivatives_at_the_lowest_molality():
    ln10 = math.log(10)
    expected = [
        0,
        2e-5 / K,
        0.05 / 96 / 2 / ln10,
        2 * 4e-6 / 0.01 / ln10,
        0,
        2e-5 / K,
        0.05 / 99 / 2 / ln10,
        3e-6 / 0.005 / ln10,
    ]
    result = cell(molalities=(0.02, 0.005, 0.01))
    assert list(result.budget.contribution[:-1]) == pytest.approx(expected)
    assert result.u == pytest.approx(math.hypot(*expected))


def test_fewer_than_three_molalities_are_refused_however_many_readings():
    with pytest.raises(kclib.InputError, match="molalities, but the readings have 2"):
        cell(molalities=(0.005, 0.005, 0.01, 0.01))


def test_a_molality_out_of_range_draws_a_warning():
    (warning,) = cell(molalities=(0.005, 0.01, 0.03)).warnings
    assert "0.03 mol/kg is outside" in warning


@pytest.mark.parametrize(
    ("changes", "unit"),
    [
        ({"temperature": 298.15}, "°C"),
        ({"hcl": [(0.01, 464.2, 96)]}, "in V"),
        ({"hcl": [(0.01, 0.46, 96000)]}, "kPa"),
    ],
)
def test_an_input_in_the_wrong_unit_is_refused(changes, unit):
    with pytest.raises(kclib.InputError, match=unit):
        cell(**changes)


def test_the_bates_guggenheim_convention():
    assert harned.ph(9, 0.04, 0.52) == pytest.approx(9 - 0.52 * 0.2 / 1.3)


@pytest.mark.parametrize(
    ("microvolts", "printed"), [(-11, "0.0002"), (12, "-0.0002"), (103, "-0.002"), (192, "-0.003")]
)
def test_k19s_tables_2_and_3(microvolts, printed):
    # The report prints −0.004 for the last: see docs/validation.md.
    assert rounds_to(harned.bottle_difference(microvolts * 1e-6, 25), printed)


def test_the_summary_names_both_of_two_equal_largest_contributions():
    # The potential of either cell enters pa with the slope ±1/k.
    summary = show.cell_summary(cell(u=replace(U, potential=2e-4))).markdown
    assert "come from the potential of the HCl cell and the potential of the buffer cell" in summary
