"""A comparison's results, out to a DataFrame and back."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from kclib.read import read_study

from studies import DATA, ROOT

FOLDERS = [
    path.parent for path in (*DATA.glob("*/study.toml"), *ROOT.glob("tests/released/*/study.toml"))
]
TABLE = "lab,value,U,k\nA,9.3210,0.0030,2\nB,9.3195,0.0026,2.57\nC,9.3200,0.0020,2\n"
RELATIVE = "lab,value / g,u_rel / %\nA,200.0,1.50\nB,201.0,1.0\n"
METHODS = (
    "Element,lab,value,u,unit,status\nPb,A,1.0,0.1,g,\nPb,A,1.2,0.1,g,pilot\n"
    "Pb,B,1.1,0.1,g,\nCd,A,5,1,mg,\n"
)


def edited(study, change):
    id = study.comparisons[0].id
    frame = study.results(id)
    changed = change(frame)
    return study.with_results(id, frame if changed is None else changed)


def setting(**cells):
    def change(frame):
        for name, cell in cells.items():
            frame.loc[frame.lab == "A", name] = cell

    return change


def printed(study):
    return [
        (r.lab, str(r.value), str(r.uncertainty), str(r.k)) for r in study.comparisons[0].results
    ]


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda path: path.name)
def test_an_unedited_round_trip_changes_nothing_and_an_edit_only_its_own_cell(folder):
    study = read_study(folder)
    for comparison in study.comparisons:
        frame = study.results(comparison.id)
        for same in (frame, frame.assign(workings=1)):
            assert study.with_results(comparison.id, same) == study
        frame.loc[0, "note"] = "Checked"
        changed = study.with_results(comparison.id, frame)
        first, *others = changed.comparison(comparison.id).results
        assert (first.note, repr(others)) == ("Checked", repr(list(comparison.results[1:])))
        assert (
            changed.on_file is study
            and changed.comparison(comparison.id).warnings == comparison.warnings
        )


def test_the_frame_has_the_five_columns_and_those_that_hold_something(table):
    frame = table(TABLE).results("results")
    assert list(frame) == ["lab", "level", "value", "u", "U", "k", "status"]
    assert frame.u.tolist() == pytest.approx([0.0015, 0.0026 / 2.57, 0.001])


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ({"value": 9.3210 + 0.001}, ("9.3220", "0.0030", "2")),
        ({"value": 9.3210 + 0.001 / 3}, ("9.321333", "0.0030", "2")),
        ({"value": 9.32101234}, ("9.32101234", "0.0030", "2")),
        ({"u": 0.002}, ("9.3210", "0.004", "2")),
        ({"u": np.hypot(0.0015, 0.001)}, ("9.3210", "0.003606", "2")),
        ({"U": 0.005}, ("9.3210", "0.005", "2")),
        ({"k": 3}, ("9.3210", "0.0030", "3")),
        ({"u": 0.002, "U": 0.004}, ("9.3210", "0.004", "2")),
        ({"U": np.nan}, ("9.3210", "0.0015", "None")),
        ({"u": np.nan, "status": "withdrawn"}, ("9.3210", "None", "None")),
    ],
)
def test_a_changed_number_holds_and_has_no_noise(table, cells, expected):
    assert printed(edited(table(TABLE), setting(**cells)))[0] == ("A", *expected)


def test_a_relative_uncertainty_stays_so_until_its_value_changes(table):
    first, second = edited(table(RELATIVE), setting(value=100.0)).comparisons[0].results
    assert (first.u, first.percent, second.uncertainty, second.percent) == (
        3.0,
        False,
        Decimal("1.0"),
        True,
    )


def test_absent_columns_can_be_filled_in(table):
    study = edited(
        table(TABLE), setting(corrected=9.32, note="drift", dof=4, year=2020, method="IDMS")
    )
    first, second, _ = study.comparisons[0].results
    assert (str(first.corrected), first.note, first.dof, first.year, first.method) == (
        "9.3200",
        "drift",
        4,
        2020,
        "IDMS",
    )
    assert (second.corrected, second.note, second.dof) == (None, "", None)


def test_rows_are_added_dropped_sorted_and_renamed_without_loss_of_digits(table):
    def change(frame):
        frame = frame[frame.lab != "B"].replace({"lab": {"C": "Z"}}).iloc[::-1]
        return pd.concat([frame, pd.DataFrame([{"lab": "D", "value": 9.32, "u": 0.001}])])

    expected = [
        ("Z", "9.3200", "0.0020", "2"),
        ("A", "9.3210", "0.0030", "2"),
        ("D", "9.32", "0.001", "None"),
    ]
    assert printed(edited(table(TABLE), change)) == expected
    renumbered = edited(
        table(TABLE), lambda frame: frame.iloc[1:].reset_index(drop=True)[["lab", "value", "u"]]
    )
    assert printed(renumbered) == printed(table(TABLE))[1:]


def test_on_file_is_the_study_as_first_read_until_the_edits_are_undone(table):
    study = table(TABLE)
    twice = edited(edited(study, setting(status="excluded")), setting(note="late"))
    assert twice.on_file is study and twice.up_to("results").on_file is study
    assert edited(twice, setting(status="included", note="")) == study


def test_excluding_a_laboratory_leaves_its_second_method_as_information(table):
    results = edited(table(METHODS), setting(status="excluded")).comparisons[0].results
    assert [result.status for result in results] == [
        "excluded",
        "information",
        "included",
        "excluded",
    ]


def test_dropping_a_measurand_or_a_laboratory_drops_its_settings(study):
    keys = (
        'correlations = [["A", "B", 0.5]]\nnot_in_kcdb = "B"\n'
        'measurands = {Cd = {estimator = "mean"}}'
    )
    found = edited(
        study(root=keys, files={"k1.csv": METHODS}), lambda frame: frame.iloc[:2]
    ).comparisons[0]
    assert (found.correlations, found.not_in_kcdb, found.measurands) == (
        (),
        (),
        {"Pb": {"unit": "g"}},
    )


def test_a_slip_in_an_edit_draws_a_warning(table):
    (warning,) = edited(table(TABLE), setting(value=93.21)).comparisons[0].warnings
    assert "edited results" in warning and "factor of about 10." in warning


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (
            setting(status="exclued"),
            'row 0 (A), column "status": "exclued" is not a status. Did you mean "excluded"',
        ),
        (setting(u=-0.1), "not greater than 0"),
        (setting(u=np.nan), "uncertainty is missing"),
        (setting(value=np.nan), "empty"),
        (setting(value=np.inf), "not a number"),
        (setting(u=0.1, U=0.5), "only one of u and U"),
        (setting(U=0.5, k=np.nan), "coverage factor"),
        (setting(lab="B"), "listed twice"),
        (setting(level=25), "row 1 (B)"),
        (setting(corected=1), 'Did you mean "corrected"'),
        (setting(reference=9.3, u_reference=0.1), 'estimator = "assigned"'),
        (lambda frame: frame.set_index("lab"), "reset_index"),
        (lambda frame: frame.value, "Series"),
        (lambda frame: frame.iloc[:0], "no rows"),
    ],
)
def test_a_faulty_edit_is_refused_with_its_cause(table, refusal, change, cause):
    assert cause in refusal(edited, table(TABLE), change)


def test_dropping_the_anchor_of_a_successor_is_refused(study, refusal):
    linked = study(
        root='[[comparison]]\nid = "K2"\nfamily = "K1"\nresults = "k1.csv"\nanchors = ["A"]'
    )
    assert 'conflict with the comparison K2: the anchor "A"' in refusal(
        edited, linked, lambda frame: frame.iloc[1:]
    )


def test_a_thousand_results_make_the_round_trip(table):
    study = table("lab,value,u\n" + "".join(f"L{n},1.{n:03}0,0.10\n" for n in range(1000)))
    assert printed(edited(study, lambda frame: frame.iloc[1:])) == printed(study)[1:]


def test_u_k_and_the_expanded_u_stay_as_typed_until_the_uncertainty_changes(table):
    study, typed = (
        table("lab,value,u,k,U\nA,1.50,0.10,2,0.21\n"),
        tuple(map(Decimal, ("0.10", "2", "0.21"))),
    )
    assert edited(study, setting(value=1.6)).comparisons[0].results[0].stated == typed
    assert edited(study, setting(u=0.3)).comparisons[0].results[0].stated is None
