"""The statements of capability and the summaries claim what the bias test shows, and no more."""

from pathlib import Path

import pytest

import kclib
from kclib import show
from kclib.study import Assigned

from studies import ROOT, result, results, root, study

CASES = Path(ROOT, "tests/evaluation/cases")


def families(*deviations):
    """X has these d, each with u(d) = 1, beside two laboratories that are exact."""
    assigned = (Assigned(0, 0),)
    rows = ([result("X", d, 1), *results([0, 0], 1e-4)] for d in deviations)
    return kclib.evaluate(
        study(
            *(root(r, "assigned", f"K{i}", f"F{i}", assigned=assigned) for i, r in enumerate(rows))
        )
    )


def statement(evaluation):
    return show.statements(evaluation, ["X"]).data.statement.item()


@pytest.mark.parametrize(
    ("deviations", "said"),
    [
        ((1, 1), "Any steady bias lies between −0.4 and 2.4."),  # 1 ± 1.96/√2
        ((-1.5, -1.5, -1.5), "**Reads low.**"),
        (
            (1, 1, 1.9),
            "Reads high, but that rests on F2: without that family, the test shows no steady bias.",
        ),
        (
            (-1.5, -1.5),
            "Reads low, but that rests on F0 and F1: without any one of them, the test shows no steady bias.",
        ),
        ((0, 4), "**Its families differ:** F0 and F1. $D$ exceeds its uncertainty in F1."),
        ((0, 0, 9), "**Apart from its other families:** F2. $D$ exceeds its uncertainty in F2."),
        (
            (2.1, 0, 0),
            "Any steady bias lies between −0.4 and 1.8. $D$ exceeds its uncertainty in F0.",
        ),
    ],
)
def test_each_kind_of_statement(deviations, said):
    assert statement(families(*deviations)) == said


def test_a_bias_below_each_uncertainty_is_in_the_summary():
    evaluation = kclib.evaluate(kclib.read_study(CASES / "steady-bias"))
    summary = show.synthesis_summary(evaluation, evaluation).markdown.replace("\xa0", " ")
    assert "X reads high, with a mean deviation of 0.19 ± 0.12" in summary
    assert "For A, B and C, the test shows no steady bias, which does not rule one out." in summary


def test_the_summary_says_where_a_verdict_rests_on_one_family():
    assert (
        "X reads high (which rests on F2), with a mean" in show.findings(families(1, 1, 1.9)).biased
    )


def test_the_summary_says_why_it_combines_in_percent():
    evaluation = kclib.evaluate(kclib.read_study(CASES / "mixed-units"))
    assert show.findings(evaluation).in_percent == "their units differ"
    assert all("%" in column.head for column in show.families_table(evaluation).columns[1:])


def test_many_families_are_listed_without_empty_cells():
    whole = study(
        *(
            root([result(f"A{i}", 1, 1), result("B", 2, 1)], id=f"K{i}", family=f"F{i}")
            for i in range(8)
        )
    )
    table = show.families_table(kclib.evaluate(whole))
    assert list(table.data.groupby("lab").size()) == [1] * 8 + [8]
    assert table.data.notna().all(axis=None)
    assert table.data.set_index(["lab", "family"]).d["B", "F3"] == pytest.approx(0.5)


def test_the_family_of_the_widest_scatter_is_given_with_its_few_laboratories():
    wide = root(results([0, 9], 1), id="W", family="wide")
    evaluation = kclib.evaluate(study(root(results([0, 1, 2, 1, 0], 1)), wide))
    said = show.components_summary(evaluation, kclib.components(evaluation, draws=100)).markdown
    assert "Of the five laboratories, two have a $D$ in wide." in said
    assert "dominates" not in said
