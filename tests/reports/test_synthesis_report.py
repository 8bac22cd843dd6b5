"""The synthesis and a linked family, as reports."""

import kclib
from kclib.reporting.plan import plan

from reports.running import pages, run
from studies import DATA, ROOT


def test_the_simulated_study_has_a_report_for_each_comparison_and_family_and_a_synthesis():
    reports = plan(kclib.read_study(DATA / "simulated-ph"), kclib.Method(), None, "simulated-ph")
    assert sum(not report.flag for report in reports) == 11 + 5 + 1


def test_a_synthesis_of_two_units_is_built_in_percent(tmp_path):
    assert (
        run(
            "report", ROOT / "tests/evaluation/cases/mixed-units", "--draws", 2000, cwd=tmp_path
        ).returncode
        == 0
    )
    assert "because the results have different units" in " ".join(
        pages(tmp_path / "reports/mixed-units/synthesis.pdf")
    )


def test_a_bilateral_family_is_reported_and_says_what_it_leaves_out(tmp_path):
    (tmp_path / "two.csv").write_text(
        "lab,level,value,u\nA,1,10,0.3\nB,1,12,0.4\nA,2,10,0.3\nB,2,11,0.4\n"
    )
    assert run("report", "two.csv", cwd=tmp_path).returncode == 0
    text = " ".join(pages(tmp_path / "reports/two/family-two.pdf"))
    assert "leave-one-out needs at least 3 results" in text
    assert "Panel (d) “leave one out” is left out" in text
