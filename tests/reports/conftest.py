"""A small workspace that has been built once, for the tests of what a build does."""

import re
import shutil
from pathlib import Path

import pytest

from kclib.cli import main

from reports.running import write_small_templates, write_study

TEMPLATES = "kclib.reporting.plan.STANDARD_NOTEBOOKS"


@pytest.fixture(scope="session")
def small_templates(tmp_path_factory):
    folder = tmp_path_factory.mktemp("templates")
    write_small_templates(folder)
    return folder


@pytest.fixture(scope="session")
def built_workspace(tmp_path_factory, small_templates):
    """It has the study s, with the reports on the comparisons a and b, and their synthesis."""
    folder = tmp_path_factory.mktemp("workspace")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setattr(TEMPLATES, small_templates)
        write_study("data/s", "a", "b")
        shutil.copytree(small_templates, "notebooks")
        assert main(["report"]) == 0
    return folder


@pytest.fixture
def build(built_workspace, small_templates, tmp_path, monkeypatch, capsys):
    """Builds in a copy of that workspace, and returns the status, the reports and the errors."""
    monkeypatch.chdir(shutil.copytree(built_workspace, tmp_path / "copy"))
    monkeypatch.setattr(TEMPLATES, small_templates)
    monkeypatch.setattr("kclib.reporting.writing._PAUSES", (0, 0, 0))
    capsys.readouterr()

    def run(*flags):
        status = main(["report", *flags])
        out, errors = capsys.readouterr()
        # The warnings of the evaluation are no matter of the build.
        errors = re.sub(r"Warning: .*U95_full.*\n", "", errors)
        return status, sorted(re.findall(r"\] \w+/(?:comparison-)?(\S+)", out)), errors

    assert run() == (0, [], "")
    assert Path("reports/s/synthesis.pdf").exists()
    return run
