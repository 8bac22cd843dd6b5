"""A workspace with the notebooks and the studies of a release still builds its reports."""

import pytest
from show.notebooks import run

import kclib
from kclib.document import pdf

from reports.running import TABLE, pages, write_study
from studies import ROOT

RELEASED = ROOT / "tests" / "released"
QUICK = {"settings": {"draws": 200}}
# The mean of 1.00, 1.03 and 0.99 is 1.007, and their standard error 0.012.
CASES = {
    "comparison": ({"comparison": "a"}, "1.007"),
    "comparison, linked": ({"comparison": "a.1"}, "Report on a.1"),
    "family": ({"family": "a"} | QUICK, "Report on the a family"),
    "synthesis": (QUICK, "Ð"),
    "audit": ({}, "1.05"),
    "coverage": ({"trials": 100}, "dersimonian"),
    "laboratory": ({"laboratory": "D"}, "D reported"),
    "harned-cell": ({}, "pH"),
}
EACH = [
    (folder.name, case)
    for folder in sorted(RELEASED.glob("notebooks-*"))
    for case in CASES
    if (folder / f"{case.split(',')[0]}.ipynb").exists()
]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    write_study(folder, "a", "b")
    (folder / "a.1.csv").write_text(TABLE.replace("C,", "D,"))
    successor = (
        '[[comparison]]\nid = "a.1"\nfamily = "a"\nresults = "a.1.csv"\nanchors = ["A", "B"]\n'
    )
    (folder / "study.toml").write_text((folder / "study.toml").read_text() + successor)
    (folder / "published.csv").write_text(
        "source,comparison,quantity,printed\nTable 1,a,value,1.05\n"
    )
    return folder


@pytest.mark.parametrize(("release", "case"), EACH)
def test_a_released_notebook_builds_its_report(release, case, study):
    parameters, phrase = CASES[case]
    report = run(
        study, path=RELEASED / release / f"{case.split(',')[0]}.ipynb", whole=True, **parameters
    )
    assert phrase.lower() in " ".join(pages(pdf.write(report.document))).lower()
    assert report.warnings == []


def test_the_released_study_with_a_workbook_a_text_and_a_draft_opens_whole():
    study = kclib.read_study(RELEASED / "format-1-drafts")
    assert (study.absolute, study.previous.status) == (True, "Draft A")
    report = run(
        RELEASED / "format-1-drafts", "TEST-K5", path=RELEASED / "notebooks-2" / "comparison.ipynb"
    )
    cadmium, lead = report.names["result"].reference.value
    assert cadmium == pytest.approx(
        (4 * 1.00 + 4 * 1.03 + 0.99 + 1.07) / 10
    )  # weights 4 : 4 : 1 : 1
    assert lead == pytest.approx((5.01 + 5.03) / 2)
    for phrase in (
        "Four made-up laboratories",
        "A made-up protocol",
        "The bottle.",
        "guest",
        "100.2",
        "Changes since",
    ):
        assert phrase in report.text
    assert "Pairwise degrees of equivalence" not in report.text
    assert report.warnings == []


def test_the_released_study_with_readings_builds_with_the_own_notebook_of_its_release():
    own = RELEASED / "own-notebooks-3" / "comparison-test-k7.ipynb"
    report = run(RELEASED / "format-1-sample", "TEST-K7", path=own)
    result = report.names["result"]
    assert list(result.reference.value) == pytest.approx([15.06 / 3, 3.00 / 3])
    assert result.study.comparison("TEST-K7").previous.status == "Draft A"
    for phrase in ("Homogeneity", "Stability", "Changes since"):
        assert phrase in report.text
    assert report.document.title.status == "Draft B"


def test_the_released_notebook_on_k19_builds_its_report():
    own = RELEASED / "own-notebooks-3" / "comparison-ccqm-k19.ipynb"
    report = run(str(ROOT / "data" / "ccqm-k19"), "CCQM-K19", path=own, whole=True)
    published = [9.3222, 9.2300, 9.1421]  # the final report on CCQM-K19, the medians of Table 9
    assert list(report.names["result"].reference.value) == pytest.approx(published, abs=5e-5)
