"""An export from JupyterLab's menu says when the outputs are not those of one full run."""

from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

import kclib
from kclib import show
from kclib.reporting.exporters import PDFReport

from reports.running import TABLE, append, pages, write_study


@pytest.fixture
def notebook(tmp_path, monkeypatch):
    """It is long enough to have a list of contents."""
    monkeypatch.chdir(tmp_path)
    write_study("data/s", "a")
    Path("notebooks").mkdir()
    title = show.title(kclib.evaluate(kclib.read_study("data/s")), "Report")
    cells = [
        new_code_cell('study = "../data/s"', metadata={"tags": ["parameters"]}),
        new_code_cell("title", outputs=[new_output("display_data", title._repr_mimebundle_())]),
        new_code_cell("table"),
    ]
    for count, cell in enumerate(cells, 11):
        cell.execution_count = count
    sections = [new_markdown_cell(f"## Section {n}\n\n" + "Words. " * 50) for n in range(60)]
    return new_notebook(cells=[*cells, new_code_cell(""), *sections])


def exported(notebook):
    pdf, _ = PDFReport().from_notebook_node(notebook, {"metadata": {"path": "notebooks"}})
    return pages(pdf)


def test_a_full_run_on_the_present_files_has_no_caution(notebook):
    assert "full run" not in " ".join(exported(notebook)).lower()


@pytest.mark.parametrize("counts", [(11, 14, 13), (11, 12, None), (11, 12, 14)])
def test_cells_that_ran_again_or_not_at_all_are_told_on_the_first_page(notebook, counts):
    for cell, count in zip(notebook.cells, counts, strict=False):
        cell.execution_count = count
    first, *others = exported(notebook)
    assert "not a full run of its notebook on the present files: its cells did not all" in first
    assert "Restart Kernel and Run All Cells" in first
    assert all("NOT A FULL RUN" in page for page in others)


@pytest.mark.parametrize(
    "change",
    [
        lambda: Path("data/s/a.csv").write_text(TABLE.replace("1.03", "1.04")),
        lambda: Path("data/s/a.csv").write_text("no table"),
        lambda: append("data/s/study.toml", "kappa = 3\n"),
    ],
)
def test_a_study_that_has_changed_since_the_run_is_told_on_the_first_page(notebook, change):
    change()
    assert "a file of the study has changed since the cells ran" in exported(notebook)[0]
