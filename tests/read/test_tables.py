from decimal import Decimal

import pytest

from kclib.read import read_study
from kclib.read.files.any_format import grid_of
from kclib.read.files.opening import open_file

# Each gives laboratory A the value 10.5 with a standard uncertainty of 0.21.
SAME = {
    "sep line": "sep=;\nlab;value;u\nA;10,5;0,21\n",
    "bars": "| lab | value | u |\n|---|---:|---|\n| A | 10.5 | 0.21 |\n",
    "aligned": "Lab name   Value   Standard uncertainty\nA          10.5    0.21\n",
    "single spaces": "lab value u\nA 10.5 0.21\n",
    "comma and tab": "lab,\tvalue,\tu\nA,\t10.5,\t0.21\n",
    "quoted decimal commas": 'lab,value,u\nA,"10,5","0,21"\n',
    "quoted decimal comma in the last column": 'lab,value\nA,"10,50(21)"\n',
    "more commas than semicolons": "value ± U (k = 2);lab\n10,50 ± 0,42;A\n",
    "any order": "u_c,Result,No.,Participant\n0.21,10.5,1,A\n",
    "quantity as heading": "lab,w(Pb) / (mg/kg),u(w) / mg kg-1\nA,10.5,0.21\n",
    "bracketed units": (
        "Institute;Value [mg/kg];Expanded uncertainty (k = 2) [mg/kg]\nA;10.5;0.42\n"
    ),
    "units after a comma": "lab\tvalue, mg/kg\tU (k=2), mg/kg\nA\t10.5\t0.42\n",
    "uncertainty with its k": "lab,value,Uncertainty (k=2)\nA,10.5,0.42\n",
    "k = 1": "lab,value,uc (k=1)\nA,10.5,0.21\n",
    "95 %": 'lab,value,"U (95 %, k = 2)"\nA,10.5,0.42\n',
    "U95": "lab,value,U95,k\nA,10.5,0.42,2\n",
    "U_k=2": "lab,value,U_k=2\nA,10.5,0.42\n",
    "quantity in brackets": "lab,pH,U (pH),k\nA,10.5,0.42,2\n",
    "words and letter": "Laboratory,Result (x),Standard uncertainty (u)\nA,10.5,0.21\n",
    "german": "Labor;Messwert;Standardunsicherheit\nA;10,5;0,21\n",
    "signed uncertainty": "lab,value,U,k\nA,10.5,± 0.42,2\n",
    "plus-minus u": "lab,x +/- u\nA,10.5 +/- 0.21\n",
    "plus-minus with k": "lab,value,k\nA,10.5 ± 0.42,2\n",
    "concise U": "lab,x(U),k\nA,10.50(42),2\n",
    "relative": "lab,value,u_rel / %\nA,10.5,2.0\n",
    "relative in words": "lab,value,Relative expanded uncertainty (%),k\nA,10.5,4.0,2\n",
    "relative in ppm": "lab,value,u_r / ppm\nA,10.5,20000\n",
    "relative cells": "lab,value,u_rel\nA,10.5,2 %\n",
    "% beside another unit": "lab,value / g,U(%),k\nA,10.5,4,2\n",
    "% as the unit": "lab,value / %,u / %\nA,10.5,0.21\n",
    "relative beside %": "lab,value / %,u_rel / %\nA,10.5,2\n",
    "u, k and U": "lab,value,u,k,U\nA,10.5,0.21,2,0.43\n",
    "u shorter than U": "lab,value,u,k,U\nA,10.5,0.2,2,0.42\n",
    "k in the value's heading": "lab,value (k=2),U\nA,10.5,0.42\n",
    "units row": "lab,value,U\n,mg/kg,(k = 2)\nA,10.5,0.42\n",
    "units below": "lab,value,u\n,(mg/kg),%\nA,10.5,2\n",
    "titles and footnotes": (
        "Table 5: results, all\n\nlab,value,u\n\nA,10.5,0.21\n\n* late, by 3 days\nDraft\n"
    ),
    "summary row": "lab,value,u\nA,10.5,0.21\nWeighted mean,10.5,0.21\n",
    "no headings": "A;10,5;0,21;12\n",
    "unheaded names": ",value,u\nA,10.5,0.21\n",
    "name and country": "Country,NMI,value,u\nZ,A,10.5,0.21\n",
}


@pytest.mark.parametrize("text", SAME.values(), ids=SAME)
def test_the_usual_forms_give_the_same_result(results, text):
    assert [(r.lab, r.value, r.u) for r in results(text)] == [("A", Decimal("10.5"), 0.21)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("lab,value,u\n", "no results"),
        ("lab,value\nA,1.0\n", 'no column "u" or "U"'),
        ("value,u\n1.0,0.1\n", 'no column "lab"'),
        ("lab,year,u\nA,2005,0.1\n", 'no column "value"'),
        ("lab,pH,slope,u\nA,9.1,0.2,0.1\n", 'no column "value"'),
        ("lab,value,value,u\nA,1.0,1.1,0.1\n", "could each be the value"),
        ("lab,value,u,u\nA,1.0,0.1,0.2\n", "both give"),
        ("lab,value,uncertainty\nA,1.0,0.1\n", "standard or expanded"),
        ("lab,value,uncertainty,k\nA,1.0,0.1,2\n", "standard or expanded"),
        ("lab,value\nA,1.0 ± 0.1\n", "standard or expanded"),
        ("lab,value,u (k=2)\nA,1.0,0.1\n", "coverage factor is given too"),
        ("lab,value (k=2),u\nA,1.0,0.1\n", "coverage factor is given too"),
        ("lab,value,u,type\nA,1.0,0.1,expanded\n", "for each result which kind"),
        ("lab,value,u95\nA,1.0,0.1\n", "standard or expanded"),
        ("lab,value,k\nA,1.00(10),2\n", "coverage factor is given too"),
        ("lab,value,U,k\nA,1.0,0.1,95\n", "not a coverage factor"),
        ("lab,value,U (k=2),k\nA,1.0,0.1,3\n", "heading"),
        ("lab,value,u,k,U\nA,1.0,0.10,2,0.22\n", "disagree"),
        ("lab,value,u,u_rel / %\nA,1.000,0.010,2.0\n", "disagree"),
        ("lab,value,u\nA,1.0,-0.1\n", "greater than 0"),
        ("lab,value,u_rel / %\nA,0,1\n", "the value is 0"),
        ("lab,value,u_rel\nA,1.0,0.1\n", "fraction or a percentage"),
        ("lab,value,u / %\nA,99.5,0.1\n", "may mean a relative"),
        ("lab,value,u\nA,99.5,0.1%\n", "may mean a relative"),
        ("lab,value / (mol/kg),u / (mmol/kg)\nA,1.0,0.1\n", "mmol/kg"),
        ("lab,value (mol/kg),u(mmol/kg)\nA,1.0,0.1\n", "mmol/kg"),
        ("lab,value,u\n,mol/kg,mmol/kg\nA,1.0,0.1\n", "mmol/kg"),
        (",mol/kg,mmol/kg\nlab,value,u\nA,1.0,0.1\n", "mmol/kg"),
        ("lab,value,u / 10^-3\nA,1.0,1\n", "10^-3"),
        ("lab,value,u × 1000\nA,1.0,1\n", 'no column "u" or "U"'),
        ("lab,value,u,unit\nA,1.0,0.1,g\nB,990,100,mg\n", "contradicts"),
        ("lab,value,u,note\nA,1,5,0.2,\n", "decimal commas"),
        ("lab,value,u,,\nA,1,5,2,\n", "decimal commas"),
        ("lab;value;u\nA;7,064;12\n", "ambiguous"),
        ("lab\tvalue\tu\nA\t\t1.0\t0.1\n", "more cells"),
        ('lab,value,u,note\nA,1.0,0.1,"late\nB,1.1,0.1,\n', "quotation mark"),
        ("lab,value,u\nA,1.0,0.1\nB,,\n", "row 3 (B)"),
        ("lab,value,u\nA,1.0,0.1\nNot in the reference value:,,\nB,1.1,0.1\n", "row 3"),
        ("lab,value,u\nA,1.0,0.1\n,1.1,0.1\n", "name is missing"),
        ("lab,value,u\nA,1.0,0.1\n#B,1.1,0.1\n", "meant as a comment"),
        ("lab,value,u\nA B,1.0,0.1\nab,1.1,0.1\n", "twice"),
        ("lab,value,u,status\nA,1.0,0.1,exlcuded\n", 'Did you mean "excluded"'),
        ("lab,value,u,state\nA,1.0,0.1,excluded\n", 'Name the column "status"'),
        ("lab,value,u,include\nA,1.0,0.1,\n", "neither yes nor no"),
        ("lab,value,u,include,status\nA,1.0,0.1,yes,excluded\n", "contradict"),
        ("lab,value,u,dof\nA,1.0,0.1,0\n", "degrees of freedom"),
        ("lab,level,value,u\nA,,1.0,0.1\nB,25,1.0,0.1\n", "empty"),
        ("lab,level,value,u\nA,25 °C,1.0,0.1\nB,298 K,1.0,0.1\n", "different units"),
        ("lab,u,x at 15 °C,u,x at 25 °C\nA,0.1,1.0,0.1,1.1\n", "to which level"),
        ("A,1.0,0.1,2\nB,1.1,0.1,2\n", "either coverage factors"),
        ("1,4.89,0.01\n2,4.88,0.02\n", "either laboratories"),
        ("NICOB version=1.4\nmean=1,5,2,5\nse=0.1,0.1\n", '"se=" has 2'),
        ("<html><table>", "web page"),
    ],
)
def test_a_faulty_or_ambiguous_table_is_refused_with_its_cause(table, refusal, text, cause):
    assert cause in refusal(table, text)


@pytest.mark.parametrize(
    "text",
    [
        "lab,T / °C,value,u\nA,15,1.0,0.1\nA,25.0,2.0,0.2\n",
        "lab,temperature,value,u\nA,15 °C,1.0,0.1\na,25°C,2.0,0.2\n",
        "lab,pH (15 °C),u,pH (25 °C),u\nA,1.0,0.1,2.0,0.2\n",
        "lab,x at 15 °C,x at 25 °C,U at 15 °C,U at 25 °C,k\nA,1.0,2.0,0.2,0.4,2\n",
        "lab,15 °C,25 °C,37 °C\nA,1.0(1),2.0(2),–\n",
        "lab,15 °C,,25 °C,\n,value,u,value,u\nA,1.0,0.1,2.0,0.2\n",
        ",15 °C,,25 °C,\nlab,pH,u,pH,u\nA,1.0,0.1,2.0,0.2\n",
    ],
)
def test_levels_come_from_a_column_or_from_the_headings(table, text):
    study = table(text)
    assert (study.level, study.level_unit) == ("temperature", "°C")
    found = [(r.lab, r.level, r.value, r.u) for r in study.comparisons[0].results]
    assert found == [("A", 15, 1, 0.1), ("A", 25, 2, 0.2)]


def test_the_optional_columns_reach_the_result(results):
    first, second = results(
        "lab,level,value,u,dof,status,corrected,measured_at,note\n"
        'A,25,1.0,0.1,4.5,Expired,1.05,,"late, twice"\nB,25,1.1,,Inf,supplementary,,24.5,\n'
    )
    assert (first.dof, first.status, first.corrected, first.note) == (
        4.5,
        "expired",
        Decimal("1.05"),
        "late, twice",
    )
    assert (second.u, second.dof, second.measured_at) == (None, None, 24.5)


@pytest.mark.parametrize(("head", "yes", "no"), [("include", "TRUE", "no"), ("exclude", "", "x")])
def test_a_column_of_yes_and_no_sets_the_status(results, head, yes, no):
    found = results(f"lab,value,u,{head}\nA,1.0,0.1,{yes}\nB,1.0,0.1,{no}\n")
    assert [result.status for result in found] == ["included", "excluded"]


def test_rows_without_names_are_numbered(results):
    assert [(r.lab, r.dof) for r in results("34.3,1.03,60\n32.9,0.69,4\n")] == [
        ("L1", 60),
        ("L2", 4),
    ]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *(
            ("Métro", encoding)
            for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
        ),
        ("Институт", "cp1251"),
        ("中国计量院", "gbk"),
        ("計量標準センター", "cp932"),
    ],
)
def test_a_name_survives_its_encoding(results, name, encoding):
    assert results(f"lab,value,u\r\n{name},1.0,0.1\r".encode(encoding))[0].lab == name


def test_a_file_in_two_encodings_is_refused(table, refusal):
    assert "line 3" in refusal(
        table, "lab,value,u\nÅ,1.0,0.1\n".encode() + "Éa,1.0,0.1\n".encode("cp1252")
    )


def test_decisions_name_what_was_skipped(table):
    decisions = (
        table("Title\nlab;value;u;bottle\nA;1,0;0,1;2005\n").comparisons[0].sources[0].decisions
    )
    for part in ("semicolon", "decimal mark is a comma", 'Column "bottle" is ignored', "row 1"):
        assert part in " ".join(decisions)


@pytest.mark.parametrize(
    ("last", "warning"),
    [
        ("D,48.9,0.01", "factor of about 10."),
        ("D,0.00489,0.00001", "factor of about 1000."),
        ("D,-4.89,0.01", "opposite sign"),
        ("D,4.89,10", "uncertainty"),
        ("D,4.89,0.01\n* All uncertainties are expanded", "expanded"),
        ("Far Away Institute,n/a,n/a", "enter its result"),
    ],
)
def test_a_probable_slip_draws_one_warning(table, last, warning):
    (found,) = (
        table(f"lab,value,u\nA,4.88,0.01\nB,4.89,0.01\nC,4.90,0.01\n{last}\n")
        .comparisons[0]
        .warnings
    )
    assert warning in found


def test_values_scattered_about_zero_draw_no_warning(table):
    assert (
        not table("lab,value,u\nA,0.1,0.5\nB,1,0.5\nC,-0.1,0.5\nD,0.01,0.5\n")
        .comparisons[0]
        .warnings
    )


def test_a_misspelt_optional_column_draws_a_warning(table):
    assert "corrected" in table("lab,value,u,corected\nA,1.0,0.1,1.1\n").comparisons[0].warnings[0]


def test_a_level_holds_1000_results_and_no_more(results, refusal):
    text = "lab,value,u\n" + "".join(f"L{n},1.0,0.1\n" for n in range(1000))
    assert len(results(text)) == 1000
    assert "more than 1000 results" in refusal(results, text + "M,1.0,0.1\n")


def test_a_file_over_20_mb_is_refused(table, refusal):
    assert "20 MB" in refusal(table, b"\n" * 20_000_001)


def test_a_long_list_of_faults_is_cut_short(table, refusal):
    lines = refusal(
        table, "lab,value,u\n" + "".join(f"L{n},1.0,0\n" for n in range(500))
    ).splitlines()
    assert len(lines) < 50 and "more faults" in lines[-1]


def test_a_missing_file_is_refused_with_the_nearest_name(table, refusal, tmp_path):
    table("lab,value,u\nA,1.0,0.1\n")
    assert 'Did you mean "results.csv"' in refusal(read_study, tmp_path / "result.csv")


def test_a_grid_numbers_its_rows_as_the_file_does(tmp_path):
    (tmp_path / "cells.csv").write_text("m;E\n\n0,005; 0,9\n")
    assert grid_of(open_file(tmp_path / "cells.csv")).rows == [
        (1, ["m", "E"]),
        (3, ["0,005", "0,9"]),
    ]


def test_a_level_column_that_is_empty_throughout_means_no_levels(results):
    assert [result.level for result in results("lab,level,value,u\nA,,1.0,0.1\nB,,1.1,0.1\n")] == [
        None,
        None,
    ]


def test_a_column_that_is_read_under_its_own_name_needs_no_decision(table):
    study = table("Lab,Value / (mg/kg),u,Comment\nA,1.5,0.1,late\n")
    assert study.files[0].decisions == ('Column D, "Comment", is read as the note.',)
