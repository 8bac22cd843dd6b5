"""The wheel, away from the checkout."""

import subprocess
import sys
import zipfile
from typing import get_args

import openpyxl
import pytest
from hatchling.build import build_wheel

from kclib.study import Status

from reports.running import files, pages, run
from studies import ROOT


def test_the_wheel_makes_a_workspace_and_reports_on_its_entry_sheet(tmp_path):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(ROOT)
        zipfile.ZipFile(tmp_path / build_wheel(str(tmp_path))).extractall(tmp_path / "site")
    installed, work = {"PYTHONPATH": str(tmp_path / "site")}, tmp_path / "my work"
    where = subprocess.check_output(
        [sys.executable, "-c", "import kclib; print(kclib)"], cwd=tmp_path, env=installed
    )
    assert b"site" in where and str(ROOT).encode() not in where
    assert run("init", work, cwd=tmp_path, **installed).returncode == 0

    book = openpyxl.load_workbook(work / "entry-sheet.xlsx")
    (statuses,) = (
        rule.formula1 for rule in book.active.data_validations.dataValidation if rule.type == "list"
    )
    assert statuses.strip('"').split(",") == list(get_args(Status))
    for i, row in enumerate([("01", None, 10, 0.6, 2), ("02", None, 12, 0.8, 2)], 2):
        for j, value in enumerate(row, 1):
            book.active.cell(i, j, value)
    book.save(tmp_path / "results.xlsx")
    assert run("report", "results.xlsx", cwd=tmp_path, **installed).returncode == 0
    assert "11.0 ± 2.0" in pages(tmp_path / "reports/results/comparison-results.pdf")[0]

    assert run("report", cwd=work, **installed).returncode == 0
    built = {pdf.stem for pdf in work.glob("reports/example/*.pdf")}
    assert built == {
        "comparison-example-k1",
        "family-example",
        "audit",
    }
    (work / "notebooks/family.ipynb").write_text("mine")
    before = files(work)
    assert run("init", work, cwd=tmp_path, **installed).returncode == 0
    assert files(work) == before
