from decimal import Decimal

import pytest

from kclib.document import rounding


@pytest.mark.parametrize(
    ("value", "uncertainty", "printed"),
    [
        (9.32216, 0.001363, ["9.3222", "0.0014"]),
        ((4.89269 + 4.89272) / 2, 0.00016, ["4.89270", "0.00016"]),  # a tie goes to even
        (4.89259 - 4.892705, 0.00046, ["−0.00012", "0.00046"]),  # also behind floating-point noise
        (0.125, 0.135, ["0.12", "0.14"]),
        (1.23456, 0.0996, ["1.23", "0.10"]),  # the uncertainty gains a digit
        (-0.00004, 0.011, ["0.000", "0.011"]),  # never −0.000
        (132768.4, 1234, ["132800", "1200"]),
        (1e9 + 0.00151, 0.001, ["1000000000.0015", "0.0010"]),
        (1.2345e-12, 2.5e-14, ["1.234 × 10⁻¹²", "0.025 × 10⁻¹²"]),
        (6.02214e23, 1.2e19, ["602.214 × 10²¹", "0.012 × 10²¹"]),
        (5.1, 0, ["5.1", "0"]),
        (float("nan"), float("nan"), ["–", "–"]),
    ],
)
def test_a_value_ends_where_its_two_digit_uncertainty_does(value, uncertainty, printed):
    assert rounding.pair(value, uncertainty) == printed


@pytest.mark.parametrize(
    ("typed", "shown"), [("9.230", "9.230"), ("7.40E-04", "0.000740"), ("-0.10", "−0.10")]
)
def test_a_reported_number_keeps_its_digits(typed, shown):
    assert rounding.as_reported(Decimal(typed)) == shown
