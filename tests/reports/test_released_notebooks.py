"""A workspace with the notebooks of the first release still builds its reports."""

import pytest

from kclib.build.content import read_content
from kclib.build.execute import execute
from kclib.build.kernels import Kernels
from kclib.document import pdf

from reports.running import TABLE, pages, write_study
from studies import ROOT

RELEASED = ROOT / "tests" / "released" / "notebooks-1"
QUICK = {"settings": {"draws": 200}}
# The mean of 1.00, 1.03 and 0.99 is 1.007, and their standard error 0.012.
CASES = {
    "comparison": ({"comparison": "a"}, "1.007"),
    "comparison, linked": ({"comparison": "a.1"}, "Report on a.1"),
    "family": ({"family": "a"} | QUICK, "Report on the a family"),
    "synthesis": (QUICK, "Ð"),
    "audit": ({}, "1.05"),
    "coverage": ({"trials": 100}, "dersimonian"),
    "harned-cell": (None, "pH"),
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    write_study(folder, "a", "b")
    (folder / "a.1.csv").write_text(TABLE.replace("C,", "D,"))
    successor = '[[comparison]]\nid = "a.1"\nfamily = "a"\nresults = "a.1.csv"\nanchors = ["A", "B"]\n'
    (folder / "study.toml").write_text((folder / "study.toml").read_text() + successor)
    (folder / "published.csv").write_text("source,comparison,quantity,printed\nTable 1,a,value,1.05\n")
    return folder


@pytest.fixture(scope="module")
def kernels():
    yield (kernels := Kernels())
    kernels.stop()


@pytest.mark.parametrize("case", CASES)
def test_a_released_notebook_builds_its_report(case, study, kernels):
    name, (parameters, phrase) = case.split(",")[0], CASES[case]
    parameters = {} if parameters is None else {"study": str(study)} | parameters
    document = read_content(execute(RELEASED / f"{name}.ipynb", parameters, kernels), RELEASED, name)
    assert phrase.lower() in " ".join(pages(pdf.write(document))).lower()
    assert document.warnings == []
