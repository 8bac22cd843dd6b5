from decimal import Decimal

import pytest

from kclib.read.table.numbers import marks_of, parse_measurement, parse_number


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("9.3210", "9.3210"),
        ("9,3210", "9.3210"),
        ("0,123", "0.123"),
        ("1.234", "1.234"),
        ("−0.5", "-0.5"),
        ("– 0.5", "-0.5"),
        ("+.5", "0.5"),
        ("1\u202f234,567 8", "1234.5678"),
        ("1 234", "1234"),
        ("1'234.5", "1234.5"),
        ("1,234.5", "1234.5"),
        ("1.234,5", "1234.5"),
        ("1,234,567", "1234567"),
        ("7,40E-04", "0.000740"),
        ("1,234e0", "1.234"),
        ("1.5 × 10⁻³", "0.0015"),
        ("1.5x10^-3", "0.0015"),
        ("１．５", "1.5"),
        ("429228004229873.000000000000000001", "429228004229873.000000000000000001"),
    ],
)
def test_a_number_keeps_its_digits(typed, meant):
    assert parse_number(typed).as_tuple() == Decimal(meant).as_tuple()


@pytest.mark.parametrize(
    "typed",
    [
        *(
            "",
            "NaN",
            "inf",
            "1e999",
            "1e-999",
            "0e99999999999999999999",
            "1_000",
            "0x10",
            "<0.5",
            "4.89¹",
            "4.89*",
        ),
        *(
            "1,234",
            "1.2.3",
            "12 34",
            "1.2 3.4",
            "1,23,456",
            "1.5×103",
            "2005-03-01",
            "1.5 mg",
            "5 %",
            "1 ± 2",
        ),
    ],
)
def test_what_is_not_one_certain_number_is_refused(refusal, typed):
    refusal(parse_number, typed)


@pytest.mark.parametrize(
    ("typed", "others", "meant"),
    [("1,234", ["0,5"], "1.234"), ("1,234", ["2,345.6"], "1234"), ("1.234", ["2.345,6"], "1234")],
)
def test_the_rest_of_the_table_settles_three_digits_after_a_mark(typed, others, meant):
    assert parse_number(typed, marks_of(others)) == Decimal(meant)


@pytest.mark.parametrize(
    ("typed", "others", "separator"),
    [
        ("1,234", ["0.5"], ";"),
        ("1,234", ["0.5", "0,5"], "\t"),
        ("1.234", ["0,5"], "\t"),
        ("1.234", ["12"], ";"),
    ],
)
def test_three_digits_after_a_mark_are_otherwise_ambiguous(refusal, typed, others, separator):
    assert "ambiguous" in refusal(parse_number, typed, marks_of(others, separator))


@pytest.mark.parametrize(
    ("typed", "value", "uncertainty"),
    [
        ("4.891 92(74)", "4.89192", "0.00074"),
        ("4.89192 (0.00074)", "4.89192", "0.00074"),
        ("12.3(1.2)", "12.3", "1.2"),
        ("7064(12)", "7064", "12"),
        ("6.674 30(15)e-11", "6.67430e-11", "1.5e-15"),
        ("−4,89 +/- 0,02", "-4.89", "0.02"),
        ("(4.89 ± 0.02) × 10⁻³", "0.00489", "0.00002"),
    ],
)
def test_a_cell_may_hold_the_uncertainty_too(typed, value, uncertainty):
    found = parse_measurement(typed)
    assert (found.value, found.uncertainty) == (Decimal(value), Decimal(uncertainty))


def test_a_power_of_ten_that_may_cover_both_numbers_is_refused(refusal):
    assert "both" in refusal(parse_measurement, "4.89 ± 0.02 × 10^-3")
