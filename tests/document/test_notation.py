"""A column of a table has one notation, and changing the notation changes no digit."""

from decimal import Decimal

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure as Drawing

from kclib.document import rounding
from kclib.document.blocks import Figure, Table
from kclib.document.blocks.drawing import house_style


def columns(frame, **options):
    return [list(cells) for cells in zip(*Table.from_frame(frame, **options).rows, strict=True)]


def test_values_and_their_uncertainties_share_a_power_of_ten():
    frame = pd.DataFrame({"d": [1.8e-7, -1.32e-8], "U": [5.2e-8, 4.4e-9]})
    assert columns(frame, pairs={"d": "U"}) == [
        ["0.180 × 10⁻⁶", "−0.0132 × 10⁻⁶"],
        ["0.052 × 10⁻⁶", "0.0044 × 10⁻⁶"],
    ]


@pytest.mark.parametrize(
    ("cells", "form", "printed"),
    [
        ([Decimal("1.80e-7"), Decimal("1.32e-8")], None, ["0.180 × 10⁻⁶", "0.0132 × 10⁻⁶"]),
        ([1.71e-8, 4.31e-9], rounding.at_least, ["0.018 × 10⁻⁶", "0.0044 × 10⁻⁶"]),
        ([1.2e-3, 4.4e-9], rounding.significant, ["0.0012", "0.0000000044"]),
        ([1.2e6, 4.4e7], rounding.significant, ["1200000", "44000000"]),
        ([1.2e8, 4.4e10], rounding.significant, ["0.00012 × 10¹²", "0.044 × 10¹²"]),
        ([0.0, 4.4e-9, None], rounding.significant, ["0", "4.4 × 10⁻⁹", "–"]),
    ],
)
def test_a_column_without_uncertainties_has_one_notation(cells, form, printed):
    formats = {"x": form} if form else {}
    assert columns(pd.DataFrame({"x": cells}), formats=formats) == [printed]


def test_a_value_without_an_uncertainty_takes_the_notation_of_its_column():
    frame = pd.DataFrame({"x": [1.5e-9, 2.5e-9], "u": [0, 4.4e-9]})
    assert columns(frame, pairs={"x": "u"})[0] == ["1.5 × 10⁻⁹", "2.5 × 10⁻⁹"]


def test_a_mark_follows_the_power_of_ten():
    frame = pd.DataFrame({"u": [5.2e-8, 4.4e-9], "mark": ["*", None]})
    options = {"columns": "u", "formats": {"u": rounding.significant}, "marks": {"u": "mark"}}
    assert columns(frame, **options) == [["0.052 × 10⁻⁶*", "0.0044 × 10⁻⁶"]]


def test_the_analysts_own_notation_is_kept():
    typed = ["0.000000180", "13.2 × 10⁻⁹"]
    assert columns(pd.DataFrame({"x": typed})) == [typed]
    own = {0.0012: "1.2 × 10⁻³", 0.00005: "5.0 × 10⁻⁵"}
    assert columns(pd.DataFrame({"x": list(own)}), formats={"x": own.get}) == [list(own.values())]


def test_a_format_may_give_something_other_than_text():
    assert columns(pd.DataFrame({"x": [1.6]}), formats={"x": round}) == [["2"]]


def test_a_value_and_its_uncertainty_in_a_sentence_have_one_notation():
    assert rounding.pair(0.0050001234, 4.4e-9) == ["0.0050001234", "0.0000000044"]


def read(text):
    digits, _, power = text.replace("−", "-").partition(" × 10")
    exponent = power.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")) or "0"
    return Decimal(f"{digits}e{exponent}"), power


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.tuples(st.integers(-9999, 9999), st.integers(-16, -1)), min_size=2, max_size=5))
def test_one_notation_keeps_every_digit(cells):
    numbers = [Decimal(digits).scaleb(place) for digits, place in cells]
    printed = rounding.in_one_notation([rounding.as_reported(number) for number in numbers])
    read_back, powers = zip(*map(read, printed), strict=True)
    assert [number.as_tuple() for number in read_back] == [n.as_tuple() for n in numbers]
    assert len(set(powers)) == 1


def test_an_axis_of_small_numbers_has_no_separate_power_of_ten():
    with house_style():
        ax = Drawing().subplots()
        ax.plot([1, 2], [-2e-7, 6e-7])
    svg = Figure("small", "", ax).svg
    assert ">0.0000004<" in svg
    assert "1e−7" not in svg
