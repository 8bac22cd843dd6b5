"""A report on several measurands shows each in its unit, and no average hides a far result."""

import pytest
from show.notebooks import FAMILY, NEW, SHEET, SYNTHESIS, run

import kclib
from kclib import show

from studies import ROOT

RELEASED = ROOT / "tests/released/notebooks-2/comparison.ipynb"
# The medians are 50 and 2. Only A's cadmium is off, by 8 in 50,
# so its D is (16 % + 0)/2 with s = 11 %.
TABLE = """lab,measurand,unit,value,u
A,Cd,µg/kg,58,0.5
B,Cd,µg/kg,50,0.5
C,Cd,µg/kg,49.9,0.5
D,Cd,µg/kg,50.1,0.5
E,Cd,µg/kg,49.8,0.5
A,Pb,mg/kg,2,0.02
B,Pb,mg/kg,2.01,0.02
C,Pb,mg/kg,1.99,0.02
D,Pb,mg/kg,2.02,0.02
E,Pb,mg/kg,1.98,0.02
"""
LEVELS = "lab,level,value,u\nA,1,1,0.1\nB,1,1.1,0.1\nA,2,2,0.1\nB,2,2.1,0.1\n"


def write(folder, keys="", table=TABLE):
    (folder / "results.csv").write_text(table, encoding="utf-8")
    comparison = f'[[comparison]]\nid = "K"\nresults = "results.csv"\nestimator = "median"\n{keys}'
    (folder / "study.toml").write_text(
        f'format = 1\ntitle = "T"\nquantity = "mass fraction"\n{comparison}\n'
    )
    return folder


def test_each_measurand_has_a_figure_of_d_in_its_unit(tmp_path):
    report = run(write(tmp_path, 'omit = ["alternatives"]'), whole=True)
    figures = {
        block.name: block.axes[0] for block in report.blocks if isinstance(block, show.Figure)
    }
    assert figures["equivalence"].get_ylabel().endswith("%")
    assert [figures[f"equivalence-{name}"].get_ylabel() for name in ("Cd", "Pb")] == [
        "$d$ / (µg/kg)",
        "$d$ / (mg/kg)",
    ]
    assert figures["equivalence-Cd"].lines[0].get_ydata() == pytest.approx([8, 0, -0.1, 0.1, -0.2])
    assert report.warnings == []


@pytest.mark.parametrize(
    "path", [NEW, RELEASED, FAMILY, SYNTHESIS, SHEET], ids=lambda path: path.stem
)
def test_every_report_names_the_measurand_that_d_hides(tmp_path, path):
    text = run(write(tmp_path), settings={"draws": 0}, path=path, laboratory="A").text
    assert (
        "exceeds its uncertainty: (16.0 ± " if path == SHEET else "A deviates by (16.0 ± "
    ) in text
    assert "% for Cd." in text
    assert "B deviates" not in text


@pytest.mark.parametrize("path", [NEW, RELEASED], ids=["template", "released"])
@pytest.mark.parametrize("table", [TABLE, LEVELS], ids=["measurands", "levels"])
def test_omitting_combined_leaves_no_d_in_the_report_on_the_comparison(tmp_path, table, path):
    report = run(write(tmp_path, 'omit = ["combined"]', table), path=path)
    assert not any(
        "$D$" in str(block._fields()) or "$D " in str(block._fields()) for block in report.blocks
    )
    assert "Combined" not in report.text
    assert report.warnings == []
    family = kclib.evaluate(kclib.read_study(tmp_path), family="K")
    assert "Thick bars show $D" in show.equivalence_figure(family).caption


def test_a_released_notebook_that_omits_the_alternatives_refers_to_none(tmp_path):
    report = run(write(tmp_path, 'omit = ["alternatives"]'), path=RELEASED, whole=True)
    assert "candidates" not in report.text
    assert report.warnings == []


def test_the_bars_that_a_sheet_does_not_draw_are_not_said_to_go_on(tmp_path):
    table = TABLE.replace("B,Pb,mg/kg,2.01,0.02", "B,Pb,mg/kg,2.01,0.2")
    figure = show.laboratory_figure(
        kclib.evaluate(kclib.read_study(write(tmp_path, table=table))), "A"
    )
    assert figure.axes[0].get_ylim()[0] > -19.5  # where the interval of B ends
    assert "goes on" not in figure.caption
