"""The sheets for the BIPM database, and reading them back."""

import io

import openpyxl
import pytest

import kclib
from kclib.reporting.exports import exports

STUDY = """format = 1
title = "T"
quantity = "mass fraction"
level = "temperature"
level_unit = "°C"
[[comparison]]
id = "K1"
results = "k1.csv"
estimator = "mean"
not_in_kcdb = ["C"]
measurands = {Cd = {unit = "µg/kg"}, Pb = {unit = "mg/kg"}}
[[comparison]]
id = "A comparison with a very long name"
results = "printed.csv"
estimator = "published"
unit = "mg/kg"
"""
K1 = "lab,measurand,level,value,u\n" + "".join(
    f"{lab},{place},{scale * value},{scale / 10}\n"
    for place, scale in (("Cd,15", 1), ("Cd,25", 2), ("Pb,25", 10))
    for lab, value in (("A", 1), ("B", 2), ("C", 6))
)


@pytest.fixture
def workbook(tmp_path):
    printed = "lab,measurand,d,U,k\nA,Zn,0.5,0.25,2\nB,Zn,0.75,1.5,2\nA,Cu,1,1,2\nB,Cu,2,1,2\n"
    for name, content in {"study.toml": STUDY, "k1.csv": K1, "printed.csv": printed}.items():
        (tmp_path / name).write_text(content, encoding="utf-8")
    return exports(kclib.evaluate(kclib.read_study(tmp_path)), None)["tables.xlsx"]


def test_each_measurand_and_level_has_a_sheet_in_its_unit_without_those_not_in_the_database(
    workbook,
):
    book = openpyxl.load_workbook(io.BytesIO(workbook))
    assert book.sheetnames[:4] == [
        "K1 Cd 15 °C",
        "K1 Cd 25 °C",
        "K1 Pb 25 °C",
        "A comparison with a very lon Zn",
    ]
    units = [sheet["B2"].value for sheet in book.worksheets[:4]]
    assert units == ["µg/kg", "µg/kg", "mg/kg", "mg/kg"]
    # C counts in the mean, which is 30.
    assert [row[:2] for row in list(book["K1 Pb 25 °C"].values)[2:]] == [("A", -20), ("B", -10)]
    assert list(book.worksheets[3].values)[2:] == [
        ("A", 0.5, 0.25, 0.25, *[None] * 4),
        ("B", 0.75, 1.5, 1.5, *[None] * 4),
    ]
    # The standard error of the mean of 10, 20 and 60 is √(700/3).
    assert list(book["K1 Pb 25 °C"].values)[2][4:] == pytest.approx((10, 1, 30, (700 / 3) ** 0.5))
    assert "C" in {cell.value for row in book["equivalence"] for cell in row}


def test_a_sheet_reads_back_as_published_degrees_of_equivalence(workbook, tmp_path):
    (tmp_path / "tables.xlsx").write_bytes(workbook)
    _, _, *written = openpyxl.load_workbook(tmp_path / "tables.xlsx")["K1 Pb 25 °C"].values
    read = kclib.evaluate(
        kclib.read_study(tmp_path / "tables.xlsx", sheet="K1 Pb 25 °C")
    ).equivalence
    assert list(read.unit) == ["mg/kg"] * 2
    for (lab, d, below, *_), row in zip(written, read.itertuples(), strict=True):
        assert row.lab == lab
        assert (row.d, row.U95) == pytest.approx((d, below), rel=1e-12)
