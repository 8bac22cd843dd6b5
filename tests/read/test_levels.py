"""A column of levels whose cells have units or words."""

import io

import openpyxl
import pytest

LABS = [f"L{number:02}" for number in range(1, 16)]


def with_levels(*levels, heading="level"):
    rows = [f"{lab};{level};1.5;0.1\n" for level in levels for lab in LABS]
    return f"lab;{heading};value;u\n" + "".join(rows)


@pytest.mark.parametrize(
    ("cells", "levels", "unit"),
    [
        (["0.5 S/m", "5 S/m"], [0.5, 5], "S/m"),
        (["0,5 S/m", "5 S m⁻¹"], [0.5, 5], "S/m"),
        (["5 µS cm-1", "1e3 µS/cm"], [5, 1000], "µS cm-1"),
        (["−5°C", "25 ℃"], [-5, 25], "°C"),
        (["1 × 10³ Hz", "50 Hz"], [50, 1000], "Hz"),
        (["20 %", "80 %"], [20, 80], "%"),
        (["7 days", "14 days"], [7, 14], "days"),
    ],
)
def test_one_unit_in_the_cells_is_read_and_mentioned_once(table, cells, levels, unit):
    study = table(with_levels(*cells))
    assert study.comparisons[0].levels == levels
    assert study.level_unit == unit
    mentions = [text for text in study.files[0].decisions if "unit of the levels" in text]
    assert mentions == [
        f'The unit of the levels, {unit}, is taken from the cells of column "level".'
    ]


def test_different_units_give_one_message_that_advises_measurands(table, refusal):
    message = refusal(table, with_levels("0.5 S/m", "5 mS/m"))
    assert len(message.splitlines()) == 1
    assert 'column "level": its cells have different units: "S/m" and "mS/m"' in message
    assert 'name the column "measurand"' in message


def test_following_that_advice_gives_two_measurands(table):
    study = table(with_levels("0.5 S/m", "5 mS/m", heading="measurand"))
    assert study.comparisons[0].measurand_names == ["0.5 S/m", "5 mS/m"]


def test_that_advice_also_works_in_a_study_that_names_its_level(study):
    files = {"k1.csv": with_levels("0.5 S/m", "5 mS/m", heading="measurand")}
    read = study(top='level = "nominal conductivity"', files=files)
    assert read.comparisons[0].measurand_names == ["0.5 S/m", "5 mS/m"]


def test_different_units_in_number_formats_give_one_message(table, refusal):
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.append(["lab", "level", "value", "u"])
    for level, number_format in [(0.5, '0.0" S/m"'), (5, '0" mS/m"')]:
        for lab in LABS:
            sheet.append([lab, level, 1.5, 0.1])
            sheet.cell(sheet.max_row, 2).number_format = number_format
    saved = io.BytesIO()
    book.save(saved)
    message = refusal(table, saved.getvalue(), "results.xlsx")
    assert len(message.splitlines()) == 1
    assert '"S/m" and "mS/m"' in message


def test_cells_that_contradict_their_heading_give_one_message(table, refusal):
    message = refusal(table, with_levels("0.5 S/m", "5 S/m", heading="level / (mS/m)"))
    assert len(message.splitlines()) == 1
    assert '"S/m"' in message
    assert '"mS/m"' in message


@pytest.mark.parametrize("cells", [["low", "high"], ["0.5 S/m KCl", "5 S/m HCl"], ["25 ± 0.1"]])
def test_levels_that_are_not_numbers_give_one_message(table, refusal, cells):
    message = refusal(table, with_levels(*cells))
    assert len(message.splitlines()) == 1
    assert f'the cells hold "{cells[0]}"' in message
    assert 'name the column "measurand"' in message


def test_one_mistyped_level_is_refused_in_its_own_row(table, refusal):
    message = refusal(table, with_levels("15", "25").replace("L03;25", "L03;2x5"))
    assert len(message.splitlines()) == 1
    assert 'row 19 (L03), column "level": "2x5" is not a number' in message
