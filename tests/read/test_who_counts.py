"""Nothing that may decide who counts is passed over quietly, however the table is laid out."""

import io
from pathlib import Path

import pytest
import xlsxwriter

import kclib
from kclib.read import read_study

from studies import rounds_to

INPUTS = Path(__file__).with_name("inputs")
THREE = "lab,value,u\nL1,10.12,0.05\nL2,10.31,0.06\nL3,10.25,0.04\n"


def counted(study):
    return [result.lab for result in study.comparisons[0].results if result.status == "included"]


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("kcrv-flag.csv", '"KCRV", is read as the choice of included results'),
        ("summary-row.csv", 'row 7: "Certified value" was skipped as a summary'),
        ("transposed.xlsx", "transposed"),
        ("repeated-lab.csv", 'row 2 (L1): the status was changed to "information"'),
    ],
)
def test_three_laboratories_count_and_kclib_says_why(name, said):
    study = read_study(INPUTS / name)
    assert counted(study) == ["L1", "L2", "L3"]
    assert rounds_to(kclib.evaluate(study).reference.value[0], "10.22")
    assert said in " ".join([*study.files[0].decisions, *study.comparisons[0].warnings])


def test_a_starred_laboratory_counts_with_a_warning_that_quotes_the_footnote():
    study = read_study(INPUTS / "starred-lab.csv")
    assert (
        "L4*" in counted(study)
        and '"* not included in the KCRV"' in study.comparisons[0].warnings[0]
    )


def test_unknown_headings_are_named_with_what_to_rename(refusal):
    assert 'Rename "author" to "lab", and "estimate" to "value". Rename "error" to "u"' in refusal(
        read_study, INPUTS / "headings-not-found.csv"
    )


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("L4†,10.2,0.1\n† late, and so left out", '"† late, and so left out"'),
        ("L4**,10.2,0.1\n* one\n** two", '"** two"'),
        ("L4²,10.2,0.1\n2 A leak", '"2 A leak"'),
        ("L4 (a),10.2,0.1\nall in g\n(a) A leak", '"(a) A leak"'),
        ("L4*,10.2,0.1", "has a mark"),
        ("L4,10.2,0.1\nNote: L4 was excluded.", '"Note: L4 was excluded."'),
        ("NIST mean,10.2,0.1", "may be a summary"),
        ("Ref,10.2,0.1", "may be a summary"),
        ("Our best guess,10.227,0.1", "may be a summary"),
    ],
)
def test_a_doubtful_row_counts_with_one_warning(table, rows, said):
    study = table(THREE + rows + "\n")
    (warning,) = study.comparisons[0].warnings
    assert len(counted(study)) == 4 and "row 5" in warning and said in warning


@pytest.mark.parametrize(
    "name",
    [
        "KCRV (median)",
        "Mean of all labs",
        "Median (n = 3)",
        "Gewichteter Mittelwert",
        "Std. dev.",
        "x_ref",
        "平均值",
    ],
)
def test_a_summary_is_skipped_with_a_warning(table, name):
    study = table(f"{THREE}{name},10.2,0.1\n")
    assert len(counted(study)) == 3 and "as a summary" in study.comparisons[0].warnings[0]


@pytest.mark.parametrize(
    "name", ["National Reference Laboratory", "Meander Institute", "L4 (1)", "S", "N"]
)
def test_a_laboratory_is_not_taken_for_a_summary(table, name):
    study = table(f"{THREE}{name},10.2,0.1\n")
    assert len(counted(study)) == 4 and not study.comparisons[0].warnings


@pytest.mark.parametrize(
    ("head", "cells", "warns"),
    [
        ("Valid", ("yes", "no"), True),
        ("Outlier?", ("", "x"), True),
        ("Not in KCRV", ("0", "1"), True),
        ("note", ("", "not included in the KCRV"), True),
        ("Bottle", ("1", "2"), False),
        ("Traceable", ("yes", "yes"), False),
    ],
)
def test_a_column_that_may_say_who_counts_draws_a_warning(table, head, cells, warns):
    study = table(f"lab,value,u,{head}\nA,1.5,0.1,{cells[0]}\nB,1.6,0.1,{cells[1]}\n")
    assert counted(study) == ["A", "B"] and bool(study.comparisons[0].warnings) == warns


def test_a_fault_in_a_transposed_table_is_placed_as_the_file_has_it(table, refusal):
    message = refusal(table, "Results\nlab,A,B\nvalue,1.5,1.6\nu,0.1,0\n", "row 1.csv")
    assert 'row 1.csv, column C (B), row "u": "0" is not greater than 0' in message


@pytest.mark.parametrize(
    "head",
    [
        "lab,value,Uncertainty,,\n,,standard,expanded,k",
        "lab,value,Uncertainty,,\n,,u,U,k",
        "Laboratory,Result,,,\n,x,u,U,k",
        "lab,value,Uncertainty,Uncertainty,k\nlab,value,standard,expanded,k",
    ],
)
def test_headings_may_take_two_rows(results, head):
    assert [(r.lab, float(r.value), r.u) for r in results(f"{head}\nA,1.5,0.1,0.2,2\n")] == [
        ("A", 1.5, 0.1)
    ]


def test_a_word_in_a_number_format_draws_a_warning(table):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["lab", "value", "u"])
        sheet.write_row(1, 0, ["A", 7.4, 0.1])
        sheet.write(1, 1, 7.4, book.add_format({"num_format": '0.0" excl"'}))
    (warning,) = table(file.getvalue()).comparisons[0].warnings
    assert 'row 2 (A), column "value": the cell shows "excl"' in warning
