"""The outcomes of the test for an offset claim what that test shows, and no more."""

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
    return show.statements(evaluation, ["X"]).data.statement.item().replace("\xa0", " ")


@pytest.mark.parametrize(
    ("deviations", "said"),
    [
        ((1, 1), "The mean offset is between −0.4 and 2.4, with 95 % confidence."),  # 1 ± 1.96/√2
        ((-1.5, -1.5, -1.5), "**Has a negative offset.**"),
        ((1, 1, 1.9), "Has a positive offset, but the test shows none without F2."),
        (
            (-1.5, -1.5),
            "Has a negative offset, but the test shows none if any one of F0 and F1 is left out.",
        ),
        ((0, 4), "**The offset differs** between F0 and F1. $|D|$ exceeds $U_{95}(D)$ in F1."),
        (
            (0, 0, 9),
            "**The offset in F2 differs** from that in the other families. "
            "$|D|$ exceeds $U_{95}(D)$ in F2.",
        ),
        (
            (2.1, 0, 0),
            "The mean offset is between −0.4 and 1.8, with 95 % confidence. "
            "$|D|$ exceeds $U_{95}(D)$ in F0.",
        ),
    ],
)
def test_each_kind_of_statement(deviations, said):
    assert statement(families(*deviations)) == said


def test_a_bias_below_each_uncertainty_is_in_the_annex():
    evaluation = kclib.evaluate(kclib.read_study(CASES / "steady-bias"))
    summary = show.offset_annex(evaluation)[0].markdown.replace("\xa0", " ")
    assert "X has a positive offset of 0.19 ± 0.12" in summary
    assert "For A, B and C, the test shows no reproducible offset. This does not prove" in summary


def test_a_finding_names_the_family_on_which_it_depends():
    finding = show.findings(families(1, 1, 1.9)).biased.replace("\xa0", " ")
    assert finding == "X has a positive offset of 1.3 ± 1.1 (this finding depends on F2)"  # 1.96/√3


def test_the_summary_says_why_it_combines_in_percent():
    evaluation = kclib.evaluate(kclib.read_study(CASES / "mixed-units"))
    assert show.findings(evaluation).in_percent == "the results have different units"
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
