"""What a table says about a result is what the evaluation did with it."""

import numpy as np
import pytest

import kclib
from kclib import show

from studies import evaluated, result, results, root, study, successor


@pytest.mark.parametrize(
    ("status", "mean"),
    [("included", 3), ("expired", 3), ("excluded", 2), ("withdrawn", 2), ("supplementary", 2)],
)
def test_a_corrected_value_is_said_to_be_used_only_where_it_is(status, mean):
    rows = [*results([1, 3], 1), result("X", 50, 1, corrected=5, status=status)]
    evaluation = kclib.evaluate(study(root(rows, "mean", supplementary=True)))
    ((_, treatment, _),) = show.left_out(evaluation).rows
    assert evaluation.reference.value.item() == pytest.approx(mean)
    assert ("The corrected value 5 is used for the KCRV" in treatment) == (mean == 3)
    assert ("The corrected value 5 is not used" in treatment) == (mean == 2)
    assert ("the value first reported, 50" in treatment) == (status in ("included", "excluded"))


@pytest.mark.parametrize(
    ("second", "first", "basis"),
    [
        ("included", "included", "offset link through L01, L02"),
        ("excluded", "included", "offset link through L01"),
        ("excluded", "excluded", "could not be linked"),
    ],
)
def test_the_table_of_comparisons_names_only_the_anchors_that_link(second, first, basis):
    rows = [
        result("L01", 1, 1, status=first),
        result("L02", 2, 1, status=second),
        result("N", 3, 1),
    ]
    linked = successor("K.1", rows, ["L01", "L02"], linking="offset")
    evaluation = kclib.evaluate(study(root(results([1, 2, 3], 1)), linked))
    assert show.comparisons_table(evaluation).rows[1][-1] == basis


def test_the_matrix_of_40_laboratories_holds_each_pair_once_in_blocks_that_fit():
    tables = show.pair_tables(evaluated(np.arange(40) ** 2, 3))
    cells = [
        (column.head, row[0] or table.rows[i - 1][0], row[1], cell)
        for table in tables
        for i, row in enumerate(table.rows)
        for column, cell in zip(table.columns[2:], row[2:], strict=True)
        if cell
    ]
    numbers = {
        "$d_{ij}$": lambda i, j: f"{i * i - j * j}.0",
        "$U_{95}$": lambda i, j: "8.5",
    }  # 2·√(3² + 3²)
    assert sorted(cells) == sorted(
        (f"L{i + 1:02}", f"L{j + 1:02}", symbol, number(i, j))
        for i in range(40)
        for j in range(i)
        for symbol, number in numbers.items()
    )
    assert max(len(table.columns) for table in tables) <= 14
