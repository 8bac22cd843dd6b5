"""Which notebook makes a report, and what a build says about the notebooks that it does not use."""

import re
import shutil
from pathlib import Path

import pytest

from kclib.reporting.request import Request, make_jobs

from reports.running import pages, printed, write_notebook, write_study

OWN = "notebooks/s/comparison-a.ipynb"
OWN_PARAMETERS = 'study = "../../data/s"\ncomparison = "a"'


@pytest.fixture
def with_own_notebook(build):
    write_notebook(OWN, "print('My discussion.')", parameters=OWN_PARAMETERS)


def said(**request):
    lines = []
    make_jobs(Request(**request), lines.append)
    return "\n".join(lines)


@pytest.mark.usefixtures("with_own_notebook")
@pytest.mark.parametrize(("folder", "study"), [("notebooks/s", "../../data/s"), ("data/s", ".")])
def test_a_build_from_a_subfolder_uses_the_own_notebook(build, monkeypatch, folder, study):
    monkeypatch.chdir(folder)
    assert build(study, "--comparison", "a") == (0, ["a"], "")
    assert "My discussion." in printed("reports/s/comparison-a.pdf")
    status, _, errors = build()
    assert (status, "Go to the workspace" in errors) == (2, True)


@pytest.mark.usefixtures("with_own_notebook")
def test_a_notebook_of_another_workspace_is_not_run_but_is_named(build, monkeypatch):
    Path("../other").mkdir()
    monkeypatch.chdir("../other")
    status, _, errors = build("../copy/data/s", "--comparison", "a")
    assert status == 0
    assert re.search(r"another workspace: .*comparison-a.ipynb\. This build does not run", errors)
    assert "My discussion." not in printed("reports/s/comparison-a.pdf")


def rename_the_folder():
    Path("data/s").rename("data/t")
    return "notebooks/t/comparison-a.ipynb"


def rename_the_id():
    study = Path("data/s/study.toml")
    study.write_text(study.read_text().replace('id = "a"', 'id = "a2"'))
    return "notebooks/s/comparison-a2.ipynb"


@pytest.mark.usefixtures("with_own_notebook")
@pytest.mark.parametrize("rename", [rename_the_folder, rename_the_id])
def test_a_finished_report_is_kept_while_its_notebook_is_left_over(build, rename):
    build()
    new_name = Path(rename())
    status, _, errors = build()
    assert status == 0
    assert f"no report uses {OWN}" in errors
    assert f"rename it to {new_name.as_posix()}" in errors
    assert "My discussion." in printed("reports/s/comparison-a.pdf")
    assert "Comparison a<small>Out of date" in Path("reports/index.html").read_text("utf-8")

    new_name.parent.mkdir(exist_ok=True)
    Path(OWN).rename(new_name)
    assert "no report uses" not in build()[2]
    assert not Path("reports/s/comparison-a.pdf").exists()
    assert "My discussion." in printed(Path("reports", *new_name.parts[1:]).with_suffix(".pdf"))


@pytest.mark.usefixtures("with_own_notebook")
def test_a_copied_notebook_with_its_old_parameters_gets_the_lines_to_type():
    assert said() == ""
    write_study("data/t", "x", "y")
    Path("notebooks/t").mkdir()
    shutil.copy(OWN, "notebooks/t/comparison-y.ipynb")
    warning = said()
    assert "notebooks/t/comparison-y.ipynb would show other data" in warning
    assert warning.endswith('\n    study = "../../data/t"\n    comparison = "y"')


def test_a_comparison_may_have_its_own_notebook_but_not_one_from_the_studys_folder(
    build, monkeypatch
):
    write_study(Path("data/s"), "a", notebook="own")
    write_notebook(Path("data/s/notebooks/own.ipynb"), "print('from the study')")
    with monkeypatch.context() as inside:
        inside.chdir("data/s")
        assert build(".")[0] == 2
    write_notebook(Path("notebooks/own.ipynb"), "print('from the workspace')")
    assert build()[0] == 0
    assert "from the workspace" in pages("reports/s/comparison-a.pdf")[0]
