"""Results, participants, budgets and bottles in one file."""

import pytest
from read.books import document, xlsx

HEAD = ["lab", "value", "u"]
CD, PB = [HEAD, ["A", 1.5, 0.1], ["B", 1.6, 0.1]], [HEAD, ["A", 2.5, 0.1], ["B", 2.6, 0.1]]
OTHERS = {
    "Participants": [["Institute", "Country", "Since"], ["A", "Peru", 1999], ["B", "Chad", 2004]],
    "Budgets": [
        ["lab", "Source", "value", "u"],
        ["A", "Blank", 0.1, 0.01],
        ["A", "Dry mass", 0.9, 0.01],
    ],
    "Sources": [["Source", "Value", "u(xi)"], ["Blank", 0.1, 0.01]],
    "Readings": [["bottle", "value"], [1, 1.5], [2, 1.6]],
}


@pytest.fixture
def read(study):
    def read(keys="", text="", **sheets):
        return study(root=keys, files={"k1.csv": xlsx(**sheets), "a.md": text}).comparisons[0]

    return read


@pytest.mark.parametrize(
    ("sheets", "names"), [({"Cd": CD, "Pb": PB}, ["Cd", "Pb"]), ({"Results": CD}, [None])]
)
def test_sheets_without_results_are_passed_over_and_named(read, sheets, names):
    comparison = read(**OTHERS, **sheets)
    assert (comparison.measurand_names, comparison.warnings) == (names, ())
    passed = (
        'No results were read from the sheets "Participants", "Budgets", "Sources" and "Readings".'
    )
    assert passed in comparison.sources[0].decisions


@pytest.mark.parametrize("head", [["lab", "value"], ["Who", "value", "u"]])
def test_a_sheet_that_may_hold_results_draws_a_warning(read, head):
    (warning,) = read(Cd=CD, Pb=PB, Zn=[head, ["A", 3.5, 0.1][: len(head)]]).warnings
    assert 'the sheet "Zn" may hold results, but was not read' in warning


def test_a_fault_on_the_sheet_of_a_measurand_is_refused_and_not_passed_over(read, refusal):
    assert 'sheet "Pb", row 2 (A)' in refusal(read, Cd=CD, Pb=[HEAD, ["A", "2.5x", 0.1]], **OTHERS)


@pytest.mark.parametrize(
    "keys",
    [
        'annexes = [{file = "k1.csv", sheet = "old"}]',
        '[[comparison]]\nid = "K2"\nresults = "k1.csv"\nsheet = "Old"\nestimator = "mean"',
    ],
)
def test_no_warning_says_that_a_sheet_in_use_was_not_read(read, keys):
    (warning,) = read(keys, Cd=CD, Pb=PB, Old=CD, Summary=PB).warnings
    assert '"Summary"' in warning


def test_nor_of_one_with_the_readings_of_the_sample(read):
    readings = [["lab", "bottle", "value"], *(["A", n // 2, 1.5 + n / 100] for n in range(6))]
    assert '"Pilot"' in read(Results=CD, Pilot=readings).warnings[0]
    assert (
        read(
            'homogeneity = {file = "k1.csv", sheet = "Pilot"}', Results=CD, Pilot=readings
        ).warnings
        == ()
    )


def test_a_later_bilateral_in_the_same_workbook_is_no_measurand(read):
    later = '[[comparison]]\nid = "K2"\nresults = "k1.csv"\nsheet = "Bilateral"\nestimator = "mean"'
    comparison = read(later, Cd=CD, Pb=PB, Bilateral=CD)
    assert (comparison.measurand_names, comparison.warnings) == (["Cd", "Pb"], ())


def test_nor_of_one_that_the_text_prints(read):
    assert read('text = "a.md"', '![](k1.csv){sheet="Old"}', Cd=CD, Pb=PB, Old=CD).warnings == ()


def test_a_list_names_the_sheets_with_results_in_their_order(read):
    comparison = read('sheet = ["pb", "Cd"]', Cd=CD, Zn=CD, Pb=[HEAD, ["C", 2.5, 0.1]], **OTHERS)
    assert [(r.measurand, r.lab) for r in comparison.results] == [
        ("Pb", "C"),
        ("Cd", "A"),
        ("Cd", "B"),
    ]
    assert (
        read('sheet = ["Cd"]', Cd=CD, Pb=PB).results == read('sheet = "Cd"', Cd=CD, Pb=PB).results
    )


@pytest.mark.parametrize(
    ("names", "cause"),
    [('["Cd", "Pd"]', 'no sheet "Pd"'), ('["Cd", "cd"]', "the same measurand"), ("[1]", "a text")],
)
def test_a_faulty_list_is_refused(read, refusal, names, cause):
    assert cause in refusal(read, f"sheet = {names}", Cd=CD, Pb=PB)


def test_the_sheets_must_agree_in_their_units(read, refusal):
    sheets = {
        f"{t} °C": [["lab", f"value / {unit}", "u"], ["A", 1.5, 0.1]]
        for t, unit in [(15, "g"), (25, "kg")]
    }
    assert 'sheet "25 °C": the unit "kg" contradicts "g" in an earlier sheet' in refusal(
        read, **sheets
    )


def test_a_list_of_word_tables_takes_the_measurands_from_their_cells(study):
    cd, pb = ([["measurand", *HEAD], [name, "A", "1.5", "0.1"]] for name in ("Cd", "Pb"))
    files = {"k1.csv": document("Table 1", cd, "Table 2", pb)}
    assert study(root='sheet = ["Table 1", "Table 2"]', files=files).comparisons[
        0
    ].measurand_names == ["Cd", "Pb"]
