"""Several measurands in one table, and several results of one laboratory."""

import runpy
from collections import Counter
from decimal import Decimal
from pathlib import Path

import pytest
from read.books import xlsx

from kclib.read import read_study

from studies import DATA

INPUTS = Path(__file__).with_name("inputs")
TWO = (
    "measurand,lab,value,u,unit\nPb,A,1.5,0.1,mg/kg\n"
    "Pb,B,1.6,0.1,mg/kg\nCd,A,25,2,µg/kg\nCd,B,26,2,µg/kg\n"
)
NEXT = '[[comparison]]\nid = "K2"\nfamily = "K1"\nresults = "k2.csv"\nanchors = ["A"]\n'


def numbers(study):
    return [(r.measurand, r.level, float(r.value), r.u) for r in study.comparisons[0].results]


def units(comparison):
    return {name: comparison.for_measurand(name).unit for name in comparison.measurand_names}


def test_four_elements_are_read_as_they_stand():
    (comparison,) = read_study(INPUTS / "four-elements.xlsx").comparisons
    assert Counter(r.measurand for r in comparison.results if r.status == "included") == {
        "Pb": 10,
        "Cd": 10,
        "Zn": 10,
        "Ca": 8,
    }
    assert units(comparison) == {"Pb": "mg/kg", "Cd": "µg/kg", "Zn": "mg/kg", "Ca": "g/kg"}
    second = comparison.results[2]
    assert (second.lab, second.method, second.status, comparison.warnings) == (
        "BNMX",
        "INAA",
        "information",
        (),
    )


@pytest.mark.parametrize(
    "text",
    [
        "Analyte,lab,value,u\nPb,A,1.5,0.1\nCd,A,25,2\n",
        "lab,Pb,u,Cd,u\nA,1.5,0.1,25,2\n",
        "lab,Pb,U,Cd,U,k\nA,1.5,0.2,25,4,2\n",
        "lab,Pb,U,k,Cd,U,k\nA,1.5,0.2,2,25,6,3\n",
        "lab,Pb,Cd,u(Cd),u(Pb)\nA,1.5,25,2,0.1\n",
        "lab,Pb value,Pb u,Cd value,Cd u\nA,1.5,0.1,25,2\n",
        "lab,value (Pb),U (Pb) (k=2),value (Cd),U (Cd) (k=2)\nA,1.5,0.2,25,4\n",
        "lab,x_Pb,u_Pb,x_Cd,u_Cd\nA,1.5,0.1,25,2\n",
        "lab,w(Pb),u(w),w(Cd),u(w)\nA,1.5,0.1,25,2\n",
        (
            "lab,Pb mass fraction,Standard uncertainty,Cd mass fraction,Standard uncertainty\n"
            "A,1.5,0.1,25,2\n"
        ),
        "lab,Pb,u,Zn,u,Cd,u\nA,1.5,0.1,,,25,2\n",
        "Analyte,lab,value,u\nPb,A,1.5,0.1\nCd,A,25,2\nTotal,,26.5,2.1\n",
        "lab,Pb,Cd\nA,1.5(1),25(2)\n",
        ",Pb,,Cd,\nlab,value,u,value,u\nA,1.5,0.1,25,2\n",
        "Results\nlab,Pb,,Cd,\n,w,u,w,u\nA,1.5,0.1,25,2\n",
        "lab,Pb,,Cd,,\n,value,U,value,U,k\nA,1.5,0.2,25,4,2\n",
        "lab,A,A\nElement,Pb,Cd\nvalue,1.5,25\nu,0.1,2\n",
    ],
)
def test_measurands_come_as_a_column_or_as_groups_of_columns(table, text):
    assert numbers(table(text)) == [("Pb", None, 1.5, 0.1), ("Cd", None, 25, 2)]


@pytest.mark.parametrize(
    "name", ["K", "U", "Se", "S", "NO", "Sample A", "PCB 10", "total Hg", "CO₂"]
)
@pytest.mark.parametrize(
    "head", ["lab,Pb,u,{0},u", "lab,Pb value,Pb u,{0} value,{0} u", ",Pb,,{0},\nlab,x,u,x,u"]
)
def test_a_measurand_may_look_like_a_heading_or_a_unit(table, head, name):
    study = table(head.format(name) + "\nA,1.5,0.1,25,2\n")
    assert numbers(study) == [("Pb", None, 1.5, 0.1), (name, None, 25, 2)]
    assert set(units(study.comparisons[0]).values()) == {""}


@pytest.mark.parametrize(
    "content",
    [
        TWO,
        "lab,Pb / (mg/kg),u,Cd (µg/kg),u\nA,1.5,0.1,25,2\n",
        "lab,Pb,u,Cd,u\n,mg/kg,mg/kg,µg/kg,µg/kg\nA,1.5,0.1,25,2\n",
        "lab,Pb（mg/kg）,u,Cd（µg/kg）,u\nA,1.5,0.1,25,2\n",
        "lab,Pb,u,unit,Cd,u,unit\nA,1.5,0.1,mg/kg,25,2,µg/kg\n",
        ",Pb (mg/kg),,Cd (µg/kg),\nlab,value,u,value,u\nA,1.5,0.1,25,2\n",
        xlsx(
            Pb=[["lab", "x [mg/kg]", "u"], ["A", 1.5, 0.1]],
            Cd=[["lab", "x [µg/kg]", "u"], ["A", 25, 2]],
        ),
    ],
    ids=range(7),
)
def test_each_measurand_has_its_own_unit(table, content):
    study = table(content)
    assert (units(study.comparisons[0]), study.unit) == ({"Pb": "mg/kg", "Cd": "µg/kg"}, "")


def sheet(value):
    return [["lab", "value", "u"], ["A", value, 0.5]]


@pytest.mark.parametrize(
    "content",
    [
        (
            "Element,T / °C,lab,value,u\nPb,15,A,1.5,0.5\n"
            ",25,A,2.5,0.5\nCd,15,A,3.5,0.5\n,25,A,4.5,0.5\n"
        ),
        "Element,lab,x at 15 °C,u,x at 25 °C,u\nPb,A,1.5,0.5,2.5,0.5\nCd,A,3.5,0.5,4.5,0.5\n",
        "lab,T / °C,Pb,u,Cd,u\nA,15,1.5,0.5,3.5,0.5\nA,25,2.5,0.5,4.5,0.5\n",
        (
            "lab,Pb at 15 °C,u,Pb at 25 °C,u,Cd at 15 °C,u,Cd at 25 °C,u\n"
            "A,1.5,0.5,2.5,0.5,3.5,0.5,4.5,0.5\n"
        ),
        (
            ",Pb,,,,Cd,,,\n,15 °C,,25 °C,,15 °C,,25 °C,\n"
            "lab,x,u,x,u,x,u,x,u\nA,1.5,0.5,2.5,0.5,3.5,0.5,4.5,0.5\n"
        ),
        (
            ",15 °C,,,,25 °C,,,\n,Pb,,Cd,,Pb,,Cd,\n"
            "lab,x,u,x,u,x,u,x,u\nA,1.5,0.5,3.5,0.5,2.5,0.5,4.5,0.5\n"
        ),
        ",15 °C,,,,25 °C,,,\nlab,Pb,u,Cd,u,Pb,u,Cd,u\nA,1.5,0.5,3.5,0.5,2.5,0.5,4.5,0.5\n",
        xlsx(
            **{
                "Pb 15 °C": sheet(1.5),
                "Pb 25 °C": sheet(2.5),
                "Cd at 15 °C": sheet(3.5),
                "Cd 25°C": sheet(4.5),
            }
        ),
    ],
    ids=range(8),
)
def test_measurands_go_together_with_levels(table, content):
    study = table(content)
    expected = {
        ("Pb", 15, 1.5, 0.5),
        ("Pb", 25, 2.5, 0.5),
        ("Cd", 15, 3.5, 0.5),
        ("Cd", 25, 4.5, 0.5),
    }
    assert (set(numbers(study)), study.place_name("Cd", 25.0)) == (expected, "Cd at 25 °C")


def test_each_group_of_columns_has_its_own_method(results):
    found = results(
        ",Pb,,,Cd,,\nlab,Method,value,u,Method,value,u\nA,IDMS,1.5,0.1,INAA,25,2\nB,,,,AAS,26,2\n"
    )
    assert [(r.lab, r.measurand, r.method) for r in found] == [
        ("A", "Pb", "IDMS"),
        ("A", "Cd", "INAA"),
        ("B", "Cd", "AAS"),
    ]


@pytest.mark.parametrize(
    "names", [("Sheet1", "Sheet2"), ("Pb", "Pb (2)"), ("Draft A", "Draft B"), ("K34", "K34.1")]
)
def test_sheets_that_are_not_named_after_measurands_need_a_choice(table, refusal, tmp_path, names):
    assert "Choose one" in refusal(
        table, xlsx(**dict(zip(names, [sheet(1.5), sheet(2.5)], strict=True))), "b.xlsx"
    )
    assert numbers(read_study(tmp_path / "b.xlsx", sheet=names[1])) == [(None, None, 2.5, 0.5)]
    assert numbers(read_study(tmp_path / f"b.xlsx[{names[0]}]")) == [(None, None, 1.5, 0.5)]


def test_a_sheet_that_is_left_out_draws_a_warning(table):
    (comparison,) = table(xlsx(Pb=sheet(1.5), Cd=sheet(2.5), Summary=sheet(3.5))).comparisons
    assert comparison.measurand_names == ["Pb", "Cd"] and '"Summary"' in comparison.warnings[0]


def test_a_measurand_has_its_own_settings_and_a_successor_its_roots_units(study):
    keys = 'measurands = {cd = {estimator = "mean", u_material = 0.5, unit = "ug kg-1"}}\n'
    later = "Element,lab,value,u\nCD,A,25,2\nCD,C,27,2\n"
    root, successor = study(root=keys + NEXT, files={"k1.csv": TWO, "k2.csv": later}).comparisons
    assert [(c.estimator, c.u_material) for c in map(root.for_measurand, ("Pb", "Cd"))] == [
        ("median", 0),
        ("mean", 0.5),
    ]
    assert units(successor) == {"Cd": "ug kg-1"} and successor.unit == "ug kg-1"


def test_carbon_monoxide_is_not_cobalt(results):
    assert [
        r.measurand for r in results("measurand,lab,value,u\nCO,A,1,1\nCo,A,2,1\nco.,B,2,1\n")
    ] == [
        "CO",
        "Co",
        "Co",
    ]


@pytest.mark.parametrize(
    ("keys", "text", "cause"),
    [
        (
            "",
            TWO + "Cd,C,0.025,0.002,mg/kg\n",
            'row 6 (C), column "unit": the unit "mg/kg" contradicts "µg/kg"',
        ),
        ('unit = "mg/kg"', TWO, 'measurands = {"Cd" = {unit = "µg/kg"}}'),
        ('measurands = {Zn = {unit = "g"}}', TWO, 'K1: measurands: there is no measurand "Zn"'),
        ("measurands = {Cd = {kapa = 3}}", TWO, 'Did you mean "kappa"'),
        ('measurands = {Cd = {linking = "ratio"}}', TWO, "for a successor"),
        ("u_material = 0.1", TWO, "have different units"),
        ("assigned = {value = 1, u = 0.1}", TWO, "Give assigned for each measurand"),
        ("", TWO + ",C,25,2,µg/kg\n", "row 6 (C): the measurand is missing"),
        (
            "",
            "lab,value,u,nominated\nA,1.5,0.1,yes\nA,1.6,0.1,yes\n",
            'row 3 (A), column "lab": the laboratory has two nom',
        ),
        ("", "lab,value,u,nominated\nA,1.5,0.1,yes\nA,1.6,0.1,np\n", "neither yes nor no"),
        (
            "",
            "lab,value,u,status\nA,1.5,0.1,expired\nA,1.6,0.1,\n",
            "Only one of the results can be included",
        ),
        (NEXT, TWO, "must both name their measurands"),
    ],
)
def test_a_fault_is_refused_with_its_row_or_key(study, refusal, keys, text, cause):
    assert cause in refusal(
        study, root=keys, files={"k1.csv": text, "k2.csv": "lab,value,u\nA,1.5,0.1\n"}
    )


def test_a_printed_figure_names_its_measurand(study, refusal):
    files = {
        "k1.csv": TWO,
        "published.csv": "comparison,measurand,quantity,printed\nK1,cd,value,25.5\n",
    }
    assert study(files=files).published[0].measurand == "Cd"
    files["published.csv"] += "K1,,u,0.5\n"
    assert "row 3, column measurand: K1 has several" in refusal(study, files=files)


@pytest.mark.parametrize(
    ("given", "taken", "warns"),
    [
        ("excluded included excluded", "information included information", True),
        ("excluded excluded", "information excluded", True),
        ("supplementary excluded", "information excluded", True),
        ("expired excluded withdrawn", "expired excluded withdrawn", False),
        ("pilot included For_information", "information included information", False),
    ],
)
def test_one_row_of_a_laboratory_gets_a_degree_of_equivalence(table, given, taken, warns):
    rows = "".join(f"A,1.5,0.1,{status.replace('_', ' ')}\n" for status in given.split())
    (comparison,) = table("lab,value,u,status\n" + rows).comparisons
    assert ([result.status for result in comparison.results], bool(comparison.warnings)) == (
        taken.split(),
        warns,
    )


def test_a_row_beside_a_nominated_one_is_information(table):
    (comparison,) = table(
        "lab,value,u,nominated\nA,1.5,0.1,\nA,1.6,0.1,x\nB,1.5,0.1,\n"
    ).comparisons
    assert [result.status for result in comparison.results] == [
        "information",
        "included",
        "included",
    ]
    assert comparison.warnings == (
        'results.csv, row 4: the cell under "nominated" is empty, and is read as yes.',
    )


@pytest.mark.parametrize(
    ("head", "first", "second"),
    [
        ("Method,Technique", "1,see 2", "#N/A,"),
        ("Year,Year", "spring,", "2005/06,x"),
        ("Nominated", "by the pilot", "late"),
        ("Element", "Pb", ""),
        ("Compound", "lead nitrate", "lead chloride"),
        ("Reference", "[1]", "[2]"),
        ("KCRV", "1.55", "1.55"),
    ],
)
def test_a_column_of_free_text_changes_no_result(results, head, first, second):
    found = results(f"lab,value,u,{head}\nA,1.5,0.1,{first}\nB,1.6,0.1,{second}\n")
    assert [(r.measurand, r.status, r.value) for r in found] == [
        (None, "included", Decimal(x)) for x in ("1.5", "1.6")
    ]


def test_a_year_is_taken_from_a_date(results):
    assert [
        r.year for r in results("lab,value,u,Date\nA,1.5,0.1,11/07/2000\nB,1.6,0.1,soon\n")
    ] == [2000, None]


def test_the_script_writes_the_simulated_metals(tmp_path):
    runpy.run_path(str(DATA / "simulate_metals.py"))["write"](tmp_path)
    written, committed = (
        {p.name: p.read_bytes() for p in f.iterdir()} for f in (tmp_path, DATA / "simulated-metals")
    )
    assert written == committed and read_study(tmp_path).simulated


def test_nearly_the_same_measurand_draws_a_warning(table):
    (warning,) = (
        table("measurand,lab,value,u\nnickel,A,1.5,0.1\nnickle,B,1.6,0.1\n").comparisons[0].warnings
    )
    assert '"nickel" and "nickle" are read as two measurands' in warning


def test_the_k_of_a_measurand_holds_for_its_published_degrees_of_equivalence(study):
    keys = 'results = "k1.csv"\nestimator = "published"\nmeasurands = {Cd = {k = 3}}'
    files = {
        "study.toml": (
            f'format = 1\ntitle = "A study"\nquantity = "mass"\n[[comparison]]\nid = "K1"\n{keys}\n'
        ),
        "k1.csv": "element,lab,d,U\nPb,A,0.1,0.6\nPb,B,-0.1,0.6\nCd,A,0.1,0.6\nCd,B,-0.1,0.6\n",
    }
    assert [result.u for result in study(files=files).comparisons[0].results] == [
        0.3,
        0.3,
        0.2,
        0.2,
    ]
