"""What differs between two studies, and how a report says it. The means are worked by hand."""

import json
from dataclasses import replace

import pytest

import kclib
from kclib import show
from kclib.changes import diff
from kclib.cli import main

from studies import result, results, root, study, successor

# V = 10.1 with u = 0.05, and each u(d) = √(0.1² − 0.05²).
ROWS = results([10.0, 10.1, 10.1, 10.2], 0.1)


def one(rows, **more):
    return study(root(rows, "mean-propagated", unit="g"), **more)


def listed(found, kinds=("setting", "input", "status", "verdict", "text")):
    rows = found[found.kind.isin(kinds)]
    return [(r.lab, r.what, r.old, r.new) for r in rows.itertuples()]


def table(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / name


def test_another_order_spelling_or_file_name_is_no_change(tmp_path, capsys):
    old = table(tmp_path, "a.csv", "lab,value,u\nA,1.0,0.01\nB,1.03,0.04\nC,0.99,0.03\n")
    new = table(
        tmp_path,
        "b.csv",
        "lab;value;U;k;u\nC;9,9E-1;0,06;2;0,03\nA;1,000;0,020;2;\nB;1,03;0,12;3;\n",
    )
    assert main(["diff", str(old), str(new)]) == 0
    assert "No changes." in capsys.readouterr().out


def test_the_command_lists_a_change_in_the_last_of_many_digits(tmp_path, capsys):
    text = "lab,value,u\nA,429228004229873.10,0.2\nB,429228004229873.20,0.2\n"
    old, new = table(tmp_path, "a.csv", text), table(tmp_path, "b.csv", text.replace(".10", ".11"))
    assert main(["diff", str(old), str(new), "--json"]) == 1
    first, *rest = json.loads(capsys.readouterr().out)["changes"]
    assert (first["lab"], first["old"], first["new"]) == (
        "A",
        "429228004229873.10",
        "429228004229873.11",
    )
    assert [row["new"] for row in rest if row["kind"] == "d"] == pytest.approx([-0.045, 0.045])


def test_one_value_moves_the_reference_value_every_d_and_one_verdict():
    found = diff(one(ROWS), one([*ROWS[:3], result("L04", 10.4, 0.1)]))
    assert listed(found) == [
        ("L04", "value", "10.2", "10.4"),
        ("L04", "verdict", "compatible", "not compatible"),
    ]
    figures = found[found.kind.isin(["reference", "d"])]
    assert list(figures.old) == pytest.approx([10.1, -0.1, 0, 0, 0.1])
    assert list(figures.new) == pytest.approx([10.15, -0.15, -0.05, -0.05, 0.25])
    assert list(figures.U95_new) == pytest.approx([0.1] + [2 * 0.0075**0.5] * 4)


def test_results_and_comparisons_come_and_go():
    later = successor("K.1", [result("L01", 5, 0.1), result("N", 5.1, 0.1)], ["L01"], unit="g")
    new = study(
        root([*ROWS[:3], result("L05", 10.2, 0.1, status="excluded")], "mean-propagated", unit="g"),
        later,
    )
    gone, came = (
        ("L04", "result", "10.2, u = 0.1", None),
        ("L05", "result", None, "10.2, u = 0.1, excluded"),
    )
    assert listed(diff(one(ROWS), new)) == [gone, came, (None, "comparison", None, "2 results")]
    assert (None, "comparison", "2 results", None) in listed(diff(new, one(ROWS)))


def test_a_laboratorys_rows_are_matched_by_method_at_each_measurand_and_level():
    def rows(second):
        extra = [
            result("L01", x, 0.1, method=m, status="information")
            for m, x in (("AAS", 9), ("XRF", second))
        ]
        every = [
            replace(r, measurand=m, level=t)
            for r in ROWS
            for m in ("Cd", "Pb")
            for t in (15.0, 25.0)
        ]
        return every + [replace(r, measurand="Pb", level=25.0) for r in extra]

    (change,) = diff(one(rows(8)), one(rows(9)[::-1])).itertuples()
    assert (change.measurand, change.level, change.method, change.old, change.new) == (
        "Pb",
        25,
        "XRF",
        "8",
        "9",
    )


def test_a_setting_is_listed_once_or_for_its_own_measurand():
    rows = [replace(r, measurand=m) for r in ROWS for m in ("Cd", "Pb")]
    old = study(root(rows, "mean", assertions=(3, 4)))
    new = study(
        root(rows, "mean", assertions=(4, 3), kappa=3.0, measurands={"Pb": {"estimator": "median"}})
    )
    found = diff(old, new).query("kind == 'setting'")
    assert found[["measurand", "what", "old", "new"]].to_numpy().tolist() == [
        [None, "kappa", "2", "3"],
        ["Pb", "estimator", "mean", "median"],
    ]


def test_a_renamed_institute_is_one_change():
    new = one([*ROWS[:3], replace(ROWS[3], lab="NEW")], aliases={"L04": "NEW"})
    assert listed(found := diff(one(ROWS), new)) == [("NEW", "name", "L04", "NEW")]
    assert len(found) == 1
    assert listed(diff(new, one(ROWS))) == [("L04", "name", "NEW", "L04")]


def test_the_report_lists_the_cause_and_counts_the_d_that_follow():
    now = one([*ROWS[:3], result("L04", 10.4, 0.1)], previous=one(ROWS, status="Draft A"))
    text, shown = show.changes(kclib.evaluate(now, comparison="K"))
    assert "(Draft A)" in text.markdown and "has changed for L04." in text.markdown
    assert [row[2:4] for row in shown.rows] == [
        ["10.2", "10.4"],
        ["0.10 ± 0.17", "0.25 ± 0.17"],
        ["compatible", "not compatible"],
        ["10.10 ± 0.10", "10.15 ± 0.10"],
    ]
    assert "three other results" in shown.note and "is 0.050\xa0g." in shown.note
    assert "The earlier figures were computed again" in shown.note


def test_a_whole_new_level_is_two_rows():
    cold, warm = ([replace(r, level=level) for r in ROWS] for level in (15.0, 25.0))
    now = one(cold + warm, level_unit="°C", previous=one(cold, level_unit="°C"))
    assert show.changes(kclib.evaluate(now))[1].rows == [
        ["25 °C", "results", "–", "4", ""],
        ["25 °C", "reference value $V$", "–", "10.10 ± 0.10", "g"],
    ]


def test_an_unchanged_study_has_no_changes_by_monte_carlo_either():
    assert diff(one(ROWS), one(ROWS[::-1]), kclib.Method(preset="capability", draws=1000)).empty


def test_a_report_tells_only_of_what_it_rests_on():
    later = successor("K.1", [result("L01", 5, 0.1), result("N", 5.1, 0.1)], ["L01"])
    old = study(root(ROWS), later)
    now = study(
        root(ROWS), replace(later, results=(later.results[0], result("N", 5.2, 0.1))), previous=old
    )
    (text,) = show.changes(kclib.evaluate(now, comparison="K"))
    assert "or degree of equivalence has changed" in text.markdown
    assert ["5.1", "5.2"] in [
        row[2:4] for row in show.changes(kclib.evaluate(now, comparison="K.1"))[1].rows
    ]
    (text,) = show.changes(
        kclib.evaluate(replace(now, previous=study(root(ROWS))), comparison="K.1")
    )
    assert "was not in the previous draft" in text.markdown
    assert show.changes(kclib.evaluate(old)) == []


def test_edits_are_listed_with_a_warning_and_no_edit_is_silent(tmp_path):
    data = kclib.read_study(
        table(tmp_path, "k.csv", "lab,value,U,k\nA,1.00,0.02,2\nB,1.03,0.04,2\nC,0.99,0.03,2\n")
    )
    frame = data.results("k")
    assert show.edits(kclib.evaluate(data.with_results("k", frame))) == []
    frame.loc[frame.lab == "B", "status"] = "excluded"
    text, shown = show.edits(kclib.evaluate(data.with_results("k", frame)))
    assert "so they do not have these edits" in text.markdown
    assert "edited" in text.warning
    assert ["B", "status", "included", "excluded"] in shown.rows
