"""A laboratory's sheet has all of its results, and no other laboratory's name."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest
from show.notebooks import SHEET, run

import kclib
from kclib import show
from kclib.document.blocks import MIME
from kclib.study import Assigned

from studies import result, root, study, successor

OTHERS = ("Alpha", "Bravo", "Charlie")


@pytest.fixture(scope="module")
def named():
    """A study whose every text names another laboratory. V is exact, so u(d) = u in the roots."""
    first = [
        result("Own", 13.02, 0.5, note="with Alpha", method="Bravo's"),
        result("Alpha", 10, 1),
        result("Bravo", 9, 1),
    ]
    later = [
        result("Alpha", 5, 1),
        result("Own", 6, 1),
        result("Charlie", 7, 1, status="withdrawn"),
    ]
    second = [
        result("Own", 19.5, 1),
        result("Bravo", 21, 1),
        result("Own", 25, 1, status="information", method="Alpha"),
    ]
    return study(
        root(
            first, "assigned", "Alpha-K1", "Bravo's water", assigned=(Assigned(10, 0),), year=2001
        ),
        successor(
            "K1.1",
            later,
            ["Alpha"],
            "Bravo's water",
            year=2005,
            warnings=("Alpha may have slipped.",),
        ),
        root(second, "assigned", "K2", "wine", assigned=(Assigned(20, 0),), year=2010),
        authors=("A. Alpha (Alpha)",),
        source="Bravo",
        status="Draft for Charlie",
    )


def sheet(data, laboratory, monkeypatch):
    """What the notebook's cells show, as it would be saved."""
    monkeypatch.setattr(kclib, "read_study", lambda path: data)
    return [
        block._repr_mimebundle_()[MIME]
        for block in run("", path=SHEET, laboratory=laboratory).blocks
    ]


def test_the_sheet_names_no_other_laboratory(named, monkeypatch):
    shown = sheet(
        replace(named, title="Alpha and Own", quantity="purity by Bravo"), "Own", monkeypatch
    )
    assert {block["kind"] for block in shown} == {"Title", "Text", "Figure", "Table"}
    assert shown[0]["title"] == "X and Own"
    text = re.sub(r"base64,[\w+/=]+", "", json.dumps(shown))
    assert not re.search("|".join(OTHERS), text, re.IGNORECASE)


def test_the_table_has_every_d_with_u_min_and_marks_what_is_superseded(named):
    table = show.laboratory_table(kclib.evaluate(named), "Own")
    assert list(table.data.comparison[:3]) == ["(X-K1)", "K1.1", "K2"]
    assert list(table.data.d[:3]) == pytest.approx([3.02, 1, -0.5])
    assert list(table.data.u_min[:3]) == pytest.approx([1.51, 1, 1])  # |d|/2 where that exceeds u
    assert [row[-3] for row in table.rows[:3]] == ["1.6", "1.0", "1.0"]
    assert list(table.data.D) == pytest.approx([np.nan, 1, -0.5, 0.25], nan_ok=True)
    assert "in brackets is not included in $D$" in table.note


def test_the_figure_has_its_bars_among_the_others_dots(named):
    (ax,) = show.laboratory_figure(kclib.evaluate(named), "Own").axes
    drawn = {
        line.get_label(): list(line.get_ydata())
        for line in ax.lines
        if not line.get_label().startswith("_")
    }
    assert drawn == {
        "Own": [1, -0.5],
        "Own, superseded": [pytest.approx(3.02)],
        "another laboratory": pytest.approx([-1, 0, 1]),
    }


def test_results_without_a_d_are_listed_with_the_reason(named):
    evaluation = kclib.evaluate(named)
    reasons = {lab: show.laboratory_left_out(evaluation, lab) for lab in ("Own", *OTHERS)}
    assert list(reasons["Own"].data.why) == ["For information only."]
    assert list(reasons["Alpha"].data.why) == ["Used to link this comparison."]
    assert reasons["Bravo"] == []


def test_a_laboratory_without_any_d_gets_a_sheet_that_says_so(named, monkeypatch):
    shown = sheet(named, "Charlie", monkeypatch)
    assert "no degree of equivalence" in shown[1]["markdown"]
    assert "Ð" not in shown[1]["markdown"]
    assert [block["rows"][0][-1] for block in shown if block["kind"] in ("Table", "Figure")] == [
        "Withdrawn."
    ]


def test_a_misspelt_laboratory_is_explained(named):
    with pytest.raises(kclib.InputError, match='Did you mean "Bravo"'):
        show.laboratory_title(named, "Brave")
