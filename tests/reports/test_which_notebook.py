"""Which notebook makes a report, and what a build says about the notebooks that it does not use."""

import errno
import json
import re
import shutil
import sys
from pathlib import Path

import pytest

from kclib.cli import main
from kclib.reporting.request import Request, make_jobs

from reports.running import files, pages, printed, write_notebook, write_study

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


@pytest.fixture
def warnings_of(build, monkeypatch):
    """Checks and tidies as a build does, but runs no notebook."""
    monkeypatch.setattr("kclib.reporting.pipeline._tasks", lambda *_: [])
    return lambda *flags: build(*flags)[2]


@pytest.mark.parametrize(
    "name", ["s/Draft A.ipynb", "s/Comparison A.ipynb", "comparison-a.ipynb", "old/mine.ipynb"]
)
def test_a_renamed_or_moved_notebook_is_named_unless_it_is_only_a_copy(warnings_of, name):
    assert main(["notebook", "data/s", "--comparison", "a"]) == 0
    Path("notebooks/old").mkdir()
    write_notebook("notebooks/s/calculations.ipynb", "1 + 1", parameters=OWN_PARAMETERS)
    shutil.copy(OWN, f"notebooks/{name}")
    assert warnings_of() == ""
    Path(OWN).unlink()
    assert warnings_of() == (
        f"Warning: no report uses notebooks/{name}, so your text in it is not printed. "
        f"To use it, rename it to {OWN}.\n"
    )


@pytest.mark.usefixtures("with_own_notebook")
@pytest.mark.parametrize("rename", [rename_the_folder, rename_the_id])
def test_an_anonymous_build_with_the_text_names_a_left_over_notebook(warnings_of, rename):
    flags = ["--anonymous", "--keep-text", "--out", "sent"]
    assert "no report uses" not in warnings_of(*flags)
    new_name = rename()
    assert f"rename it to {new_name}" in warnings_of(*flags)


@pytest.mark.usefixtures("with_own_notebook")
def test_an_own_notebook_that_the_key_notebook_overrides_is_named(warnings_of):
    write_study("data/s", "a", notebook="comparison")
    assert "remove the key notebook" in warnings_of()


def test_the_notebooks_in_an_archive_are_said_not_to_run(warnings_of):
    write_notebook(f"data/s/{OWN}", "print('My discussion.')")
    assert f"no report uses data/s/{OWN}, because kclib never runs" in warnings_of()
    shutil.copytree("data/s/notebooks", "notebooks", dirs_exist_ok=True)
    assert warnings_of() == ""


@pytest.mark.usefixtures("with_own_notebook")
@pytest.mark.parametrize(
    ("flags", "error"), [([OWN], "Name its study"), (["--out", "notebooks"], "your own notebooks")]
)
def test_a_notebook_is_neither_a_study_nor_a_place_for_reports(build, flags, error):
    before = files("notebooks")
    status, _, errors = build(*flags)
    assert (status, error in errors, files("notebooks")) == (2, True, before)


@pytest.mark.parametrize("cell", [{"source": "x"}, {"cell_type": "code"}])
def test_a_damaged_notebook_gets_a_message(build, capsys, cell):
    cell = cell | {"id": "a", "metadata": {}}
    notebook = {"nbformat": 4, "nbformat_minor": 5, "metadata": {}, "cells": [cell]}
    Path("notebooks/comparison.ipynb").write_text(json.dumps(notebook))
    status, _, errors = build()
    assert (status, "comparison.ipynb cannot be read as a notebook" in errors) == (1, True)
    assert main(["notebook", "data/s"]) == 2
    assert "Repair the template" in capsys.readouterr().err


def test_a_notebook_that_cannot_be_written_whole_is_not_written_at_all(build, monkeypatch, capsys):
    write_bytes = Path.write_bytes

    def until_the_disk_is_full(self, content):
        write_bytes(self, content[:100])
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", until_the_disk_is_full)
        assert main(["notebook", "data/s"]) == 2
    assert "cannot be written: No space left on device" in capsys.readouterr().err
    assert files("notebooks/s") == {}
    assert main(["notebook", "data/s"]) == 0
    assert "kept" not in capsys.readouterr().out


@pytest.mark.skipif(sys.platform == "win32", reason="A link needs special rights on Windows.")
@pytest.mark.usefixtures("with_own_notebook")
def test_a_notebook_in_a_linked_folder_is_not_called_a_template_of_kclib():
    Path("notebooks").symlink_to(Path("notebooks").rename("../elsewhere").resolve())
    (job,) = make_jobs(Request(), print)
    assert OWN in [job.notebook_name(report) for report in job.reports]
