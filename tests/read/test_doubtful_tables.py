"""Tables that could be misunderstood. Each is read correctly, read with a warning, or refused."""

from decimal import Decimal

import pandas as pd
import pytest
from read.books import workbook, xlsx


def figures(comparison):
    return [(r.measurand, r.lab, float(r.value), r.u) for r in comparison.results]


@pytest.mark.parametrize(
    ("headings", "first", "second", "said"),
    [
        ("Reference,u_ref", "10.0,0.1", "10.0,0.1", "was ignored"),
        ("Reference,u_ref", "10.0,0.1", ",", 'results.csv, row 3 (B), column "Reference"'),
        ("Reference,u_ref", "1,0.1", "[2],0.1", "is not a number"),
        ("Reference,U_ref", "10.0,0.1", "10.4,0.1", "no coverage factor"),
        ("Reference,u_ref / %", "10.0,0.1", "10.4,0.1", "may mean a relative"),
    ],
)
def test_a_lone_table_is_not_refused_for_its_references(
    table, tmp_path, headings, first, second, said
):
    (comparison,) = table(
        f"lab,value,u,{headings}\nA,10.1,0.2,{first}\nB,10.3,0.2,{second}\n"
    ).comparisons
    assert (comparison.estimator, comparison.unit) == ("dersimonian-laird", "")
    assert [(r.value, r.reference) for r in comparison.results] == [
        (Decimal("10.1"), None),
        (Decimal("10.3"), None),
    ]
    assert said in comparison.warnings[-1] and str(tmp_path) not in comparison.warnings[-1]


def test_diameters_are_not_degrees_of_equivalence(table):
    (comparison,) = table("lab,d / mm,u(d) / mm\nA,10.1,0.1\nB,10.2,0.1\n").comparisons
    assert (
        comparison.estimator == "dersimonian-laird"
        and "read as measured values" in comparison.warnings[0]
    )


def test_a_fault_in_d_or_in_a_reference_makes_no_other_column_the_value(table, refusal):
    assert "n/a" in refusal(table, "lab,Cylinder,d,U (k = 2)\nA,4711,0.1,0.2\nB,4712,n/a,0.2\n")
    assert "n/a" in refusal(
        table, "lab,x_grav,u(x_grav),w,U\nA,5.0,0.1,5.1,0.2\nB,5.2,0.1,n/a,0.2\n"
    )


def test_the_ratio_of_d_and_u_is_not_the_value(table):
    (comparison,) = table("lab,d,U (k = 2),d/U\nA,0.1,0.2,0.5\n").comparisons
    assert (comparison.estimator, figures(comparison)) == ("published", [(None, "A", 0.1, 0.1)])


def test_a_table_of_cylinders_is_read_as_gas_reports_print_it(results):
    (result,) = results(
        "Lab,x_prep,u_prep,u_ver,u_ref,x_lab,U_lab,k_lab,d,U(d)\nA,50.1,0.03,0.04,0.05,50.2,0.2,2,0.1,0.22"
    )
    assert (str(result.value), result.u, str(result.reference), str(result.u_reference)) == (
        "50.2",
        0.1,
        "50.1",
        "0.05",
    )


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Lab,Na,K\nA,1.2(1),5.1(2)", [("Na", "A", 1.2, 0.1), ("K", "A", 5.1, 0.2)]),
        ("Lab,A,B\nvalue,1.2(1),1.3(2)", [(None, "A", 1.2, 0.1), (None, "B", 1.3, 0.2)]),
        ("Lab,1,2\nx,1.2,1.3\nu,0.1,0.2", [(None, "1", 1.2, 0.1), (None, "2", 1.3, 0.2)]),
        ("Lab,Result,,u\n,Value,Unit,\nA,1.2,mg/kg,0.1", [(None, "A", 1.2, 0.1)]),
    ],
)
def test_laboratories_measurands_and_headings_are_told_apart(table, text, expected):
    assert figures(table(text).comparisons[0]) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Lab,Pb,Recovery Pb,u,Cd,Recovery Cd,u\nA,1.2,98,0.1,5.1,97,0.2",
        "Lab,w,u,Reference,u\nA,1.2,0.1,1.25,0.02",
        ",Original,,Revised,\nLab,x,u,x,u\nA,1.2,0.1,1.3,0.1",
    ],
)
def test_other_numbers_with_an_uncertainty_are_no_measurands(table, refusal, text):
    assert "value" in refusal(table, text)


def test_sheets_are_measurands_unless_they_are_versions(table, refusal):
    rows = [["lab", "value", "u"], ["A", 1, 0.1], ["B", 1.1, 0.1]]
    names = ["Vitamin K1", "all-trans-retinol"]
    book = xlsx(**dict.fromkeys(names, rows), Homogeneity=[["Bottle", "value", "u"], [1, 1, 0.1]])
    (comparison,) = table(book, "book.xlsx").comparisons
    assert (
        comparison.measurand_names == names and "Homogeneity" in comparison.sources[0].decisions[-1]
    )
    assert "cannot tell which" in refusal(table, xlsx(Submitted=rows, Checked=rows), "book.xlsx")


@pytest.mark.parametrize(
    ("heading", "name", "text", "said"),
    [
        ("Study", "C", "Pilot", '"Study" says "Pilot"'),
        ("For reference value", "C", "not used", 'says "not used"'),
        ("Flag", "C", "*", 'says "*"'),
        ("Remarks", "C", "outlier", "its note says"),
        ("Remarks", "C", "not in the KCRV", "its note says"),
        ("Remarks", "C (excluded)", "", "a remark"),
        ("Remarks", "(C)", "", "a mark"),
        ("Remarks", "B (INAA)", "", "read as two laboratories"),
        *(
            ("Remarks", name, "", "may be a summary")
            for name in ("x̄", "Ave.", "Mean of national institutes")
        ),
    ],
)
def test_a_sign_that_a_row_should_not_count_is_not_passed_over(table, heading, name, text, said):
    (comparison,) = table(
        f"lab,value,u,{heading}\nA,1.2,0.1,\nB,1.3,0.1,\n{name},1.4,0.1,{text}\n"
    ).comparisons
    (warning,) = comparison.warnings
    assert "row 4" in warning and said in warning


@pytest.mark.parametrize(
    ("value", "u"), [((101200, "0.0,"), 500), (101200, (500, "0.0,")), ((5.1, '0.0"E-3"'), 0.1)]
)
def test_a_value_and_its_uncertainty_must_be_scaled_alike(results, refusal, value, u):
    assert "same format" in refusal(results, workbook([["lab", "value", "u"], ["A", value, u]]))


def test_a_relative_uncertainty_needs_no_scale(results):
    assert (
        results(workbook([["lab", "value", "u_rel / %"], ["A", (101200, "0.0,"), 0.5]]))[0].u
        == 0.506
    )


def test_a_column_include_or_exclude_can_be_added_to_a_frame(study):
    read = study()
    frame = read.results("K1")
    for changed in (frame.assign(include=[False, True]), frame.assign(exclude=[1, 0])):
        assert list(read.with_results("K1", changed).results("K1").status) == [
            "excluded",
            "included",
        ]


def test_the_slips_of_a_beginner_in_pandas_get_a_message(study, refusal):
    read = study(files={"k1.csv": "lab,value,u,corrected\nA,5.0,0.1,5.1\nB,5.1,0.1,\n"})
    frame = read.results("K1")
    assert "level was empty" in refusal(read.with_results, "K1", frame.fillna(0))
    assert "corrected was empty" in refusal(read.with_results, "K1", frame.fillna({"corrected": 0}))
    assert 'Did you mean "u"' in refusal(read.with_results, "K1", frame.assign(uncertainty=0.5))
    assert 'such as "K1"' in refusal(read.with_results, frame, "K1")
    assert read.with_results("K1", frame.set_axis(pd.array([0, None], dtype="Int64"))) is read


def test_a_table_without_a_column_of_numbers_is_refused(table, refusal):
    assert 'no column "value"' in refusal(table, "lab,temperature\nA,15\nB,25\n")
