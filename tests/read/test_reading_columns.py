"""No column of a table of readings is passed over in silence."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import kclib
from kclib import material

CASES = Path(__file__).with_name("readings")
BOTTLES = 'homogeneity = {{file = "b.csv", {}}}'
TIME = 'stability = {{file = "b.csv", days = 30, {}}}'
AT_TWO_LEVELS = "lab,level,value,u\nA,15,1.0,0.1\nB,15,1.1,0.1\nA,25,1.2,0.1\nB,25,1.3,0.1\n"


@pytest.fixture
def case(tmp_path):
    """The comparison of a folder in readings/. `keys` replaces its key for the readings."""

    def read(name, keys=""):
        folder = shutil.copytree(CASES / name, tmp_path / name, dirs_exist_ok=True)
        if keys:
            lines = (folder / "study.toml").read_text(encoding="utf-8").splitlines()
            kept = [line for line in lines if not line.startswith(("homogeneity", "stability"))]
            (folder / "study.toml").write_text("\n".join([*kept, keys]), encoding="utf-8")
        return kclib.read_study(folder).comparisons[0]

    return read


@pytest.fixture
def read(study):
    """The comparison with this table of readings, and these further keys for the table."""

    def comparison(table, check=BOTTLES, keys="relative = false", results=None, top=""):
        files = {"b.csv": table} | ({"k1.csv": results} if results else {})
        return study(top=top, root=check.format(keys), files=files).comparisons[0]

    return comparison


def rows(heading, *columns):
    return (
        heading
        + "\n"
        + "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))
    )


def scatter(count, seed=0):
    return np.random.default_rng(seed).normal(1.05, 0.001, count).round(5)


def test_a_storage_time_goes_before_a_date(case):
    comparison = case("isochronous")
    found = material.figures(comparison.stability)
    assert found["slope"] == pytest.approx(-0.004175, abs=5e-7)
    assert found["p"] == pytest.approx(2e-8, abs=0.5e-8)
    (warning,) = comparison.warnings
    assert 'columns = {time = "date of measurement"}' in warning
    keys = 'stability = {file = "s.csv", days = 84, columns = {time = "storage time / weeks"}}'
    assert not case("isochronous", keys).warnings


def test_each_level_has_its_own_readings(case):
    comparison = case("levels")
    found = material.analysed(comparison, "homogeneity")
    assert found.level.tolist() == [400, 600]
    assert found.u_bb.tolist() == pytest.approx([0.00281, 0.00333], abs=5e-6)
    assert not comparison.warnings


def test_runs_do_not_hide_the_bottles(case):
    comparison = case("runs")
    found = material.figures(comparison.homogeneity)
    assert found["F"] == pytest.approx(279.1, abs=0.05)
    assert found["s_between"] == pytest.approx(0.0850, abs=5e-5)
    assert not comparison.warnings


def test_a_second_column_that_could_be_the_bottle_is_settled_by_columns(case):
    (warning,) = case("jar-and-sample").warnings
    assert 'columns = {bottle = "jar"}' in warning
    settled = case("jar-and-sample", BOTTLES.format('columns = {bottle = "jar"}'))
    assert material.figures(settled.homogeneity)["s_between"] == pytest.approx(0.0850, abs=5e-5)
    assert not settled.warnings


@pytest.mark.parametrize("wanted", ['"4 °C"', '"4°C"', "4", "[4.0]"])
def test_two_storage_temperatures_are_settled_by_where(case, wanted):
    (warning,) = case("two-temperatures").warnings
    assert 'where = {storage = "4 °C"}' in warning
    keys = f'stability = {{file = "s.csv", days = 84, where = {{storage = {wanted}}}}}'
    settled = case("two-temperatures", keys)
    assert material.figures(settled.stability)["slope"] == pytest.approx(-0.000136, abs=5e-7)
    assert not settled.warnings


def test_months_of_the_calendar_are_not_taken_for_a_duration_in_silence(case, read):
    (warning,) = case("year-and-month").warnings
    assert 'the column "month"' in warning and "part of a date" in warning
    assert read(rows("month,value", [11, 12, 1, 2], scatter(4)), TIME).warnings
    assert not read(rows("month,value", [1, 3, 6, 12] * 2, scatter(8)), TIME).warnings


def test_a_mistyped_year_is_warned_of_with_its_row(case, read):
    (warning,) = case("date-typo").warnings
    assert '"2052-04-01" in row 4' in warning
    dates = ["2025-01-01", "2026-02-01", "2025-03-01", "2025-04-01"]
    (warning,) = read(rows("date,value", dates, scatter(4)), TIME).warnings
    assert "row 3" in warning
    assert not read(rows("date,value", sorted(dates), scatter(4)), TIME).warnings


def test_a_column_of_units_is_not_the_bottle(case, refusal):
    assert "no column names the bottle" in refusal(case, "unit-as-bottle")
    keys = 'homogeneity = {file = "h.csv", columns = {bottle = "Flasche"}}'
    assert case("unit-as-bottle", keys).homogeneity.at == ("1", "1", "2", "2")


def test_the_provenance_gives_the_role_of_every_column(read):
    table = rows(
        "jar,day,solution,mass,w", [1, 1, 2, 2, 3], [1, 2, 1, 2, 1], "AAAAB", [5] * 5, scatter(5)
    )
    keys = 'columns = {bottle = "jar", run = "day", value = "w"}, where = {solution = "A"}'
    assert read(table, keys=keys).homogeneity.source.decisions == (
        'For the homogeneity, the bottle is in "jar", the run is in "day", and the readings are in '
        '"w". Only the rows with "A" in "solution" are used. The column "mass" is not used.',
    )


@pytest.mark.parametrize(
    "bottles",
    [[1, 2, 3, 4] * 2, [1, 2, 3, 4, 5, 6, 7, 8], [1, 1, 2, 2, 3, 3, 4, 4]],
    ids=["same numbers", "one reading each", "replicates"],
)
@pytest.mark.parametrize("second", [1.1, 50])
def test_two_solutions_are_not_pooled_in_silence(read, bottles, second):
    values = scatter(8) + np.repeat([0, second - 1.05], 4)
    table = rows("solution,bottle,value", "AAAABBBB", bottles, values.round(5))
    (warning,) = read(table).warnings
    assert 'where = {solution = "A"}' in warning
    settled = read(table, keys='where = {solution = "A"}')
    assert sorted(settled.homogeneity.values) == sorted(scatter(8)[:4])
    assert not settled.warnings


def test_two_solutions_side_by_side_or_without_a_name_are_warned_of(read):
    (warning,) = read(rows("bottle,A,B", range(4), scatter(4), scatter(4, 1) + 0.5)).warnings
    assert 'columns = {value = "A"}' in warning
    (warning,) = read(rows("bottle,value", range(4), [1.05, 1.06, 50.1, 50.2])).warnings
    assert "different materials" in warning


def test_a_column_without_an_effect_is_rarely_warned_of(recwarn):
    """The test is at 0.1 %, so 200 columns give three warnings less than once in 500 times."""
    rng = np.random.default_rng(0)
    bottle = np.repeat(range(6), 2)
    for _ in range(100):
        values = rng.normal(0, 3, 6)[bottle] + rng.normal(0, 1, 12)
        columns = {"bottle": bottle, "shelf": bottle // 3, "analyst": list("ab") * 6}
        material.homogeneity(pd.DataFrame(columns | {"value": values}))
    assert len(recwarn) <= 2


@pytest.mark.parametrize(
    ("table", "check", "advice", "keys"),
    [
        (
            rows("bottle,value,corrected value", [1, 1, 2, 2], scatter(4), scatter(4, 1)),
            BOTTLES,
            'columns = {value = "corrected value"}',
            'columns = {value = "corrected value"}',
        ),
        (
            rows("bottle,day,value", [1, 2, 3] * 2, "111222", scatter(6) + np.repeat([0, 0.25], 3)),
            BOTTLES,
            'columns = {run = "day"}',
            'columns = {run = "day"}',
        ),
        (
            rows("temperature / °C,day,value", [4, 20] * 2, [0, 0, 9, 9], scatter(4)),
            TIME,
            'where = {"temperature / °C" = "4"}',
            'columns = {ignore = "temperature"}',
        ),
    ],
)
def test_the_advice_of_a_warning_settles_it(read, table, check, advice, keys):
    (warning,) = read(table, check).warnings
    assert advice in warning
    assert not read(table, check, keys).warnings


def test_a_second_column_that_says_the_same_draws_no_warning(read):
    dates = ["2025-01-01", "2025-01-15", "2025-02-12"]
    assert not read(rows("date,week,value", dates, [0, 2, 6], scatter(3)), TIME).warnings
    assert not read(rows("bottle,sample id,value", "1122", "aabb", scatter(4))).warnings


def test_a_storage_time_may_have_its_unit_in_the_cells(read):
    table = rows("date,storage time,value", ["2025-06-02"] * 3, [0, "1 week", "36 h"], scatter(3))
    assert read(table, TIME).stability.at == (0, 1.5, 7)


def test_headings_may_name_the_runs(read):
    comparison = read(rows("bottle,run 1,run 2", [1, 2], [1.0, 1.1], [1.5, 1.6]))
    assert comparison.homogeneity.runs == ("1", "2", "1", "2")


def test_readings_at_other_levels_apply_at_every_level_and_are_warned_of(read):
    table = rows("bottle,level,value", [1, 2] * 3, [15, 15, 25, 25, 37, 37], scatter(6))
    pooled = read(table, results=AT_TWO_LEVELS)
    assert len(pooled.homogeneity.at_level(15).values) == 6
    assert "not exactly the levels of the results" in pooled.warnings[0]
    chosen = read(table, keys="where = {level = [15, 25]}", results=AT_TWO_LEVELS)
    assert list(chosen.homogeneity.by_level()) == [15, 25]
    assert not chosen.warnings


def test_rows_that_where_leaves_out_for_an_empty_cell_are_warned_of(read):
    table = rows("storage,day,value", ["", "cold", "cold", "cold"], [0, 1, 2, 3], scatter(4))
    (warning,) = read(table, TIME, 'where = {storage = "cold"}').warnings
    assert "row 2" in warning
    assert len(read(table, TIME, 'where = {storage = ["cold", ""]}').stability.at) == 4


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ('columns = {bottle = "botle"}', 'no column "botle". Did you mean "bottle"?'),
        ('columns = {botle = "bottle"}', 'no key "botle" here. Did you mean "bottle"?'),
        ('columns = {time = "bottle"}', "Only the readings of the stability"),
        ('columns = {bottle = "shelf", run = "shelf"}', "named twice"),
        ('columns = {level = "shelf"}', "the results have no levels"),
        ('columns = "bottle"', '{bottle = "jar"}'),
        ("columns = {value = []}", "at least one"),
        ('where = {shelf = "c"}', 'no row has "c" in the column "shelf". Choose from "a" and "b"'),
        ('where = {room = "a"}', 'no column "room"'),
    ],
)
def test_a_bad_setting_is_refused(read, refusal, keys, said):
    table = rows("bottle,shelf,value", "1122", "abab", scatter(4))
    assert said in refusal(read, table, BOTTLES, keys)


def test_an_empty_column_of_values_is_not_replaced_by_another_column(read, refusal):
    assert '"value" has no numbers' in refusal(read, "bottle,mass,value\n1,1.0,\n2,1.1,\n")


def test_a_bottle_keeps_its_number_if_a_spreadsheet_adds_a_decimal(read):
    assert read("bottle,value\n1.0,1.0\n1,1.1\n2.0,1.1\n").homogeneity.at == ("1", "1", "2")


def test_a_storage_time_without_a_unit_is_refused(read, refusal):
    dates = ["2025-01-01", "2025-01-15", "2025-02-12"]
    table = rows("storage time,date,value", [0, 2, 6], dates, scatter(3))
    assert "has no unit of time" in refusal(read, table, TIME)


def test_columns_beside_the_key_of_the_readings_is_told_where_it_belongs(study, refusal):
    assert "inside homogeneity or stability" in refusal(study, root='columns = {bottle = "jar"}')
