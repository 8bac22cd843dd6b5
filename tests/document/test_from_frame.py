"""Tables made from DataFrames, and what an analyst can do with them."""

import json
import pkgutil
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import kclib
from kclib import show
from kclib.show import Column, Table

from studies import evaluated

FRAME = pd.DataFrame(
    {
        "lab": ["A", "A", "B*"],
        "at": ["15 °C", "25 °C", "25 °C"],
        "d": [0.012345, -1.26, 116049.0],
        "U95": [0.00236, 0.0996, 1100.0],
        "mark": ["*", "", "*"],
    }
)


def wide():
    options = {
        "pairs": {"d": "U95"},
        "marks": {"d": "mark"},
        "bold": {"d": "mark"},
        "units": {"d": "mg/kg"},
    }
    return Table.from_frame(FRAME, "Caption.", columns=["lab", "d", "U95"], across="at", **options)


def test_each_value_ends_where_its_uncertainty_does():
    table = Table.from_frame(FRAME[["lab", "d", "U95"]], "Caption.", pairs={"d": "U95"})
    assert table.rows == [
        ["A", "0.0123", "0.0024"],
        ["A", "−1.26", "0.10"],
        ["B*", "116000", "1100"],
    ]
    assert table.data.d.tolist() == FRAME.d.tolist()
    assert table.change(digits=3).rows[2] == ["B*", "116050", "1100"]
    assert (
        Table.from_frame(FRAME.assign(u=FRAME.U95 / 2), pairs={"d": ["u", "U95"]}).rows[2][2]
        == "116050"
    )


def test_rows_are_spread_across_groups_of_columns():
    table = wide()
    assert table.rows == [
        ["A", "0.0123*", "0.0024", "−1.26", "0.10"],
        ["B*", "–", "–", "116000*", "1100"],
    ]
    assert [(c.group, c.head) for c in table.columns[:2]] == [("", "lab"), ("15 °C", "d / (mg/kg)")]
    assert table.data["d"]["25 °C"].tolist() == [-1.26, 116049.0]
    assert json.loads(json.dumps(table._fields()))["bold"] == [[0, 1], [1, 3]]


def test_two_rows_for_one_cell_are_both_printed():
    table = Table.from_frame(
        FRAME.assign(lab="A"), columns=["lab", "d"], across="at", formats={"d": 0}
    )
    assert table.rows == [["A", "0", "−1"], ["A", "–", "116049"]]


def test_marks_and_bold_stay_on_their_cells_when_columns_are_dropped():
    table = wide().drop("U95")
    assert (table.rows, table.bold) == (
        [["A", "0.0123*", "−1.26"], ["B*", "–", "116000*"]],
        [(0, 1), (1, 2)],
    )
    table = wide().drop("15 °C").change(digits=1, caption="New.")
    assert (table.rows[1], table.bold, table.caption) == (
        ["B*", "116000*", "1000"],
        [(1, 1)],
        "New.",
    )
    assert table.data.shape == (2, 3)


def test_a_group_is_dropped_by_its_head():
    table = Table.from_frame(FRAME, groups={"d": "Both", "U95": "Both"})
    assert list(table.drop("Both").data) == ["lab", "at", "mark"]


def test_a_table_of_text_has_data_and_drops_too():
    table = Table("C.", [Column("a"), Column("b"), Column("c")], [["1", "2", "3*"]], bold=[(0, 2)])
    assert table.data.c.tolist() == ["3*"]
    assert (table.drop("b").rows, table.drop("b").bold) == ([["1", "3*"]], [(0, 1)])


def test_any_frame_prints_with_its_index_and_without_false_digits():
    frame = pd.DataFrame(
        {
            "typed": [9.3222, 10.5],
            "computed": [1 / 3, np.nan],
            "n": [1, -2],
            "kept": [Decimal("1.50"), None],
        },
        index=pd.Index(["x", "y"], name="bottle"),
    )
    assert Table.from_frame(frame).rows == [
        ["x", "9.3222", "0.333", "1", "1.50"],
        ["y", "10.5000", "–", "−2", "–"],
    ]


def test_pairs_are_found_under_two_rows_of_heads():
    table = Table.from_frame(
        FRAME.pivot(index="lab", columns="at", values=["d", "U95"]), pairs={"d": "U95"}
    )
    assert table.rows[0] == ["A", "0.0123", "−1.26", "0.0024", "0.10"]


def test_sections_are_named_once_and_ruled():
    table = Table.from_frame(FRAME, columns=["lab", "at"], sections=["lab"])
    assert (table.rows, table.rules) == ([["A", "15 °C"], ["", "25 °C"], ["B*", "25 °C"]], [2])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda e: wide().drop("u95"),
            'no column "u95". Its columns are "lab", "d", "15 °C", "U95"',
        ),
        (lambda e: wide().change(digit=3), 'Did you mean "digits"'),
        (lambda e: Table.from_frame(FRAME, pairs={"d": "U"}), 'no column "U"'),
        (lambda e: Table.from_frame(FRAME, pairs={"lab": "U95"}), "must hold numbers"),
        (lambda e: Table.from_frame("Caption.", FRAME), "needs a DataFrame first"),
        (lambda e: Table("Caption.", ["a"], [["1"]]), "Table.from_frame"),
        (
            lambda e: show.results_table(e.study),
            r"must be what kclib.evaluate\(…\) returns, but is what kclib.read_",
        ),
        (lambda e: show.warnings(e, e.equivalence), "but is a DataFrame"),
        (lambda e: show.equivalence_table(e, capton="x"), 'Did you mean "caption"'),
        (lambda e: show.title(e.study), "missing a required argument: 'subtitle'"),
        (lambda e: show.advice(e, e.equivalence), "a DataFrame with no column"),
    ],
)
def test_a_wrong_argument_is_explained(call, message):
    with pytest.raises(kclib.InputError, match=message):
        call(evaluated([1, 2, 3], 1))


def test_no_public_name_is_hidden_by_a_module():
    modules = {module.name for module in pkgutil.iter_modules(show.__path__)}
    assert not modules & set(show.__all__)


@pytest.mark.parametrize(
    ("means", "printed"),
    [
        ([26.147 / 9, 0.443], ["2.905", "0.443"]),
        ([2.90522222, 0.443], ["2.905", "0.443"]),
        ([2.9052125, 0.443, 1.25], ["2.905", "0.443", "1.250"]),
        ([26.147 / 9, 0.443, 1e-6 / 3, 1e-17], ["2.905", "0.443", "0.000000333", "0.000"]),
        ([9 + 1 / 3000, 9 + 2 / 3000], ["9.000333", "9.000667"]),
        ([0.71024812, 0.70918013], ["0.71024812", "0.70918013"]),
    ],
)
def test_a_column_of_means_has_a_few_digits_and_a_typed_one_keeps_its_own(means, printed):
    assert [row[0] for row in Table.from_frame(pd.DataFrame({"mean": means})).rows] == printed
