"""The symbols of a comparison's report, and what its notebook shows only on the screen."""

import re

import nbformat
import pytest
from show.notebooks import NEW, run

import kclib
from kclib import show

from studies import ROOT

K19 = ROOT / "notebooks" / "ccqm-k19" / "comparison-ccqm-k19.ipynb"
CONDUCTIVITY = """lab,value,u
A,0.00500012,0.00000018
B,0.00500031,0.0000000132
C,0.00499985,0.00000025
D,0.00500140,0.00000020
"""


def write(folder, table, symbol="", estimator="weighted-mean"):
    (folder / "k.csv").write_text(table, encoding="utf-8")
    (folder / "study.toml").write_text(
        f'format = 1\ntitle = "T"\nquantity = "conductivity"\nsymbol = "{symbol}"\nunit = "S/m"\n'
        f'[[comparison]]\nid = "K"\nresults = "k.csv"\nestimator = "{estimator}"\n',
        encoding="utf-8",
    )
    return folder


def meanings(folder):
    return dict(show.comparison_symbols(kclib.evaluate(kclib.read_study(folder))).rows)


@pytest.mark.parametrize("estimator", ["weighted-mean", "mean-enlarged"])
def test_kappa_is_only_the_conductivity(tmp_path, estimator):
    report = run(write(tmp_path, CONDUCTIVITY, "κ", estimator))
    assert "the threshold for ζ is 2" in report.text
    assert not any(r"\kappa" in str(block._fields()) for block in report.blocks)
    assert meanings(tmp_path)["κ"] == "The conductivity"


def test_a_column_of_small_numbers_has_one_notation(tmp_path):
    report = run(write(tmp_path, CONDUCTIVITY, "κ"))
    for table in (block for block in report.blocks if isinstance(block, show.Table)):
        for column in zip(*table.rows, strict=True):
            numbers = [cell for cell in column if re.match(r"−?\d.*[1-9]", cell)]
            assert len({"×" in cell for cell in numbers}) <= 1, (table.caption, column)
    (worked,) = (block for block in report.blocks if "Worked" in getattr(block, "markdown", ""))
    uncertainty_line = worked.markdown.partition("U_{95}")[2]
    assert "10^" in uncertainty_line and "0.000000" not in uncertainty_line


def test_a_symbol_of_the_study_that_the_formulas_also_use_is_explained(tmp_path):
    listed = meanings(write(tmp_path, CONDUCTIVITY, "c"))
    assert "In the formulas, $c$ has the other meaning" in listed["c"]
    assert "covariance" in listed["$c$"]


def test_x_is_listed_once_if_it_is_also_the_symbol_of_the_study(tmp_path):
    listed = meanings(write(tmp_path, CONDUCTIVITY, "x"))
    assert "x" not in listed
    assert listed["$x$"] == "The conductivity, as the result of a laboratory"


def test_only_the_symbols_of_this_report_are_listed(tmp_path):
    assert r"$\tau$" not in meanings(write(tmp_path, CONDUCTIVITY))
    assert r"$\tau$" in meanings(write(tmp_path, CONDUCTIVITY, estimator="dersimonian-laird"))
    assert not {"$D$", r"$V_\mathrm{S}$", r"$u_\mathrm{mat}$"} & set(meanings(tmp_path))


def test_the_listing_has_every_reported_digit_and_no_empty_column(tmp_path):
    table = "lab,value,U,k,note\nA,429228004229873.10,0.60,2,\nB,429228004229872.95,0.25,2.5,Late\n"
    listing = show.results_listing(kclib.read_study(write(tmp_path, table)), "K")
    heads = [column.head for column in listing.columns]
    assert heads == ["lab", "value", "u", "U", "k", "status", "note"]
    assert listing.rows == [
        ["A", "429228004229873.10", "0.30", "0.60", "2", "included", ""],
        ["B", "429228004229872.95", "0.1", "0.25", "2.5", "included", "Late"],
    ]


def test_the_listing_follows_an_edit(tmp_path):
    data = kclib.read_study(write(tmp_path, CONDUCTIVITY))
    results = data.results("K")
    results.loc[results.lab == "D", "status"] = "excluded"
    listing = show.results_listing(data.with_results("K", results), "K")
    assert list(listing.data.status) == ["included"] * 3 + ["excluded"]


@pytest.mark.parametrize("path", [NEW, K19], ids=["template", "K19"])
def test_a_note_has_the_visible_mark_and_names_no_file_of_the_manual(path):
    cells = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown"]
    notes = [cell.source for cell in cells if cell.source.startswith("> **Not printed.**")]
    assert "begin a Markdown cell with `> **Not printed.**`" in notes[0]
    assert not any("remove-cell" in cell.metadata.get("tags", []) for cell in cells)
    assert not any(re.search(r"docs/|\.md\b|`make ", cell.source) for cell in cells)
