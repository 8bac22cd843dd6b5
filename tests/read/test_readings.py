"""The tables that `homogeneity` and `stability` name."""

import datetime

import pytest
from read.books import workbook, xlsx

BOTTLES = 'homogeneity = "b.csv"'
TIME = 'stability = {file = "b.csv", days = 30}'
TWO = (
    "element,lab,value,u,unit\nPb,A,1.5,0.1,mg/kg\nPb,B,1.6,0.1,mg/kg\n"
    "Cd,A,15,1,µg/kg\nCd,B,16,1,µg/kg\n"
)
READ = (("1", "1", "2", "2"), (1.1, 1.2, 1.3, 1.4))


@pytest.fixture
def read(study):
    def comparison(content, keys=BOTTLES, results=None):
        files = {"b.csv" if isinstance(content, str) else "b.xlsx": content} | (
            {"k1.csv": results} if results else {}
        )
        return study(root=keys, files=files).comparisons[0]

    return comparison


def pairs(readings):
    return readings.at, readings.values


@pytest.mark.parametrize(
    "text",
    [
        "bottle,value\n2,1.4\n1,1.2\n1,1.1\n2,1.3\n",
        (
            "Bottle no.;replicate;mass;Result\n1;1;0,51;1,1\n1;2;0,52;1,2\n"
            "2;1;0,50;1,3\n2;2;0,49;1,4\n"
        ),
        "bottle,replicate,pH\n1,1,1.1\n1,2,1.2\n2,1,1.3\n2,2,1.4\n",
        "bottle,mass fraction / (mg/kg),mass / g\n1,1.1,0.5\n1,1.2,0.5\n2,1.3,0.5\n2,1.4,0.5\n",
        (
            "Homogeneity\n\nunit,Rep 1,Rep 2,Rep 3,mean,SD\n1,1.1,1.2,,1.15,0.07\n"
            "2,1.3,n/a,1.4,1.35,0.07\n"
        ),
        "sample,A,B,C,D\n1,1.1,,,1.2\n2,,1.3,1.4,\n",
        "bottle,1,2,result\n1,1.1,1.2,1.15\n2,1.3,1.4,1.35\n",
        "element,bottle,x1,x2\nPb,1,1.1,1.2\nPb,2,1.3,1.4\n",
    ],
)
def test_a_row_for_each_reading_or_for_each_bottle(read, text):
    comparison = read(text)
    assert pairs(comparison.homogeneity) == READ and not comparison.warnings
    assert [source.name for source in comparison.files] == ["k1.csv", "b.csv"]


@pytest.mark.parametrize(
    "content",
    [
        (
            "analyte,bottle,value 1,value 2\npb,1,1.1,1.2\nPb,2,1.3,1.4\nCd,1,11,12\n"
            "Cd,2,13,14\nHg,1,5,6\nHg,2,5,6\n"
        ),
        "bottle,Pb,Cd,u(Pb)\n1,1.1,11,0.1\n1,1.2,12,0.1\n2,1.3,13,0.1\n2,1.4,14,0.1\n",
        "bottle,Pb 1,Pb 2,Pb mean,Cd 1,Cd 2\n1,1.1,1.2,1.15,11,12\n2,1.3,1.4,1.35,13,14\n",
        workbook(
            [
                ["", "Pb / (mg/kg)", "", "Cd"],
                ["Bottle", "A", "B", "A", "B"],
                [1, 1.1, 1.2, 11, 12],
                [2, 1.3, 1.4, 13, 14],
            ],
            merged=["B1:C1", "D1:E1"],
        ),
    ],
    ids=["column", "across", "both across", "groups"],
)
def test_each_measurand_gets_its_own_readings(read, content):
    comparison = read(
        content, BOTTLES if isinstance(content, str) else 'homogeneity = "b.xlsx"', TWO
    )
    assert pairs(comparison.for_measurand("Pb").homogeneity) == READ
    assert comparison.for_measurand("Cd").homogeneity.values == (11, 12, 13, 14)


def test_a_measurand_may_name_a_sheet_of_its_own(read):
    day = datetime.date(2024, 2, 27)
    rows = [["Date", "value"], *([day + datetime.timedelta(n), 15 + n] for n in (0, 1, 4))]
    keys = (
        'measurands = {Cd = {stability = {file = "b.xlsx", sheet = "Cd", '
        'days = 9}, u_material = "measured"}}'
    )
    comparison = read(xlsx(Notes=[["x", "y"], [1, 2]], Cd=rows), keys, TWO)
    assert pairs(comparison.for_measurand("Cd").stability) == ((0, 1, 4), (15, 16, 19))
    assert comparison.for_measurand("Pb").stability is None and not comparison.warnings


@pytest.mark.parametrize(
    ("head", "times", "days"),
    [
        ("day", "7 14 28", (7, 14, 28)),
        ("time / weeks", "0 1 3", (0, 7, 21)),
        ("Month", "0 4 8", (0, 121.75, 243.5)),
        ("date", "30.12.2023 01.01.2024 13.01.2024", (0, 2, 14)),
    ],
)
def test_time_is_counted_in_days(read, head, times, days):
    assert (
        read(
            f"{head},value\n" + "".join(f"{time},1.1\n" for time in times.split()), TIME
        ).stability.at
        == days
    )


def test_rows_that_sum_up_and_columns_that_are_passed_over_are_warned_of(read):
    comparison = read(
        "bottle,value,temperature\n1,1.1,15\n1,1.2,25\n2,1.3,15\n2,1.4,25\nMean,1.25,\nRSD,0.1,\n"
    )
    assert pairs(comparison.homogeneity) == READ
    assert all(map(str.__contains__, comparison.warnings, ["row 6", "row 7", '"temperature"']))
    assert len(comparison.warnings) == 3


def test_a_missing_measurand_is_warned_of_and_cannot_be_measured(read, refusal):
    text = "element,bottle,value\nPb,1,1.1\nPb,2,1.3\n"
    assert read(text, results=TWO).warnings == (
        "b.csv, homogeneity: the table has no readings of Cd. It has only Pb.",
    )
    assert 'Cd: u_material is "measured", but there' in refusal(
        read, text, f'{BOTTLES}\nu_material = "measured"', TWO
    )


@pytest.mark.parametrize(
    ("text", "keys", "said"),
    [
        ("bottle,value\n1,1.1\n1,1.2\n", BOTTLES, "at least two bottles"),
        ("day,value\n0,1.1\n9,1.2\n", TIME, "at least two dates and three readings"),
        ("day,value\n0,1.1\n0,1.2\n0,1.3\n", TIME, "at least two dates and three readings"),
        ("day,value\n0,1.1\n", 'stability = "b.csv"', "the key days is missing"),
        (
            "date,value\n01/02/2024,1.1\n01/03/2024,1.2\n01/04/2024,1.2\n",
            TIME,
            "the day or the month first",
        ),
        ("flask,value\n1,1.1\n2,1.2\n", BOTTLES, "no column names the bottle"),
        ("bottle,value\n1,1.1\n,1.2\n2,1.3\n", BOTTLES, 'row 3: the cell under "bottle" is empty'),
        ("bottle,value\n1,1.1\n2,<0.5\n", BOTTLES, 'row 3, column "value": "<0.5" is a limit'),
        (
            "bottle,pH,mass\n1,1.1,5\n2,1.2,5\n",
            BOTTLES,
            "it is not clear which column has the readings",
        ),
        (
            "element,bottle,value\nPb,1,1.1\nPb,2,1.2\nCd,1,1.1\nCd,2,1.2\n",
            BOTTLES,
            "but the results name none",
        ),
        (
            "bottle,value / (µg/kg)\n1,1.1\n2,1.2\n",
            f'{BOTTLES}\nunit = "mg/kg"',
            'are in "µg/kg", but the results',
        ),
        (
            "bottle,value\n1,1100\n2,1101\n",
            BOTTLES,
            "but the results are near 1.05. kclib does not convert",
        ),
        (
            "bottle,value\n1,-1\n2,1\n",
            'homogeneity = {file = "b.csv", relative = true}',
            "cannot be relative",
        ),
    ],
)
def test_refusals(read, refusal, text, keys, said):
    assert said in refusal(read, text, keys)


def test_readings_without_measurands_are_not_pooled_for_several(read, refusal):
    assert "this table names none" in refusal(read, "bottle,value\n1,1.1\n2,1.2\n", BOTTLES, TWO)


def test_differences_from_a_reference_bottle_and_proportional_readings_are_read(read):
    assert read("bottle,value\n1,-0.001\n2,0.002\n").homogeneity.values == (-0.001, 0.002)
    keys = 'unit = "mg/kg"\nhomogeneity = {file = "b.csv", relative = true}'
    assert read("bottle,value / mV\n1,1100\n2,1101\n", keys).homogeneity.relative
