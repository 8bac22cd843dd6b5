"""Running a notebook with papermill."""

import logging
import re
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbformat import NotebookNode
from papermill.translators import PythonTranslator

from kclib.build import standard
from kclib.build.kernels import PATIENCE, Kernels, Kind
from kclib.errors import suggestion

# Failures reach the user as one message each, not as a log.
logging.getLogger("papermill").setLevel(logging.CRITICAL)


class NotebookError(Exception):
    """A notebook could not be run. The message names the notebook, the cell and the cause."""


def _load(path: Path, parameters: dict[str, Any]) -> NotebookNode:
    try:
        notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
    except (ValueError, OSError, AttributeError, nbformat.ValidationError) as error:
        raise NotebookError(f"{path.name} cannot be read as a notebook: {error}") from None
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3", "language": "python"}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    known = papermill.inspect_notebook(notebook)
    for name in parameters:
        if name not in known:  # papermill itself would only warn, and run with the default
            remedy = suggestion(name, known) if known else 'It has no cell with the tag "parameters".'
            raise NotebookError(f'{path.name} has no parameter "{name}". {remedy}')
    return notebook


def _run(notebook: NotebookNode, path: Path, parameters: dict[str, Any], kernel: Any) -> NotebookNode:
    number = 0  # of the cell, as in the analyst's notebook

    def count(cell: NotebookNode, **_: Any) -> None:
        nonlocal number
        if "injected-parameters" not in cell.metadata.get("tags", []):
            number += 1

    def check(cell: NotebookNode, execute_reply: dict[str, Any], **_: Any) -> None:
        # An error within display() does not stop its cell, and papermill would name the last such cell.
        errors = [output for output in cell.outputs if output.output_type == "error"]
        if execute_reply["content"]["status"] == "error":
            errors.append(execute_reply["content"])
        for error in errors:
            if error["ename"] != "SystemExit" or error["evalue"] not in ("", "0"):
                start, cause = cell.source.strip().splitlines()[0][:70], re.sub(r"\x1b\[[\d;]*m", "", error["evalue"])
                raise NotebookError(f"{path.name}, cell {number} ({start}): {error['ename']}: {cause}")

    return papermill.execute_notebook(
        notebook,
        None,
        parameters,
        km=kernel,
        on_cell_start=count,
        on_cell_executed=check,
        start_timeout=PATIENCE,
        iopub_timeout=PATIENCE,
        progress_bar=False,
        request_save_on_cell_execute=False,
        record_timing=False,
    )


def execute(
    path: Path, parameters: dict[str, Any], kernels: Kernels, earlier: NotebookNode | None = None
) -> NotebookNode:
    """The notebook with its outputs. It runs in its own folder, as it does in JupyterLab.

    `earlier` is a run on the same inputs but for texts and annexes. A standard notebook takes from it
    the outputs that those cannot change.
    """
    notebook = _load(path, parameters)
    shared = standard.is_standard(notebook.cells)
    cells = standard.code_cells(notebook.cells)
    kept = {}
    if shared and earlier and standard.digest(earlier.cells) == standard.digest(cells):
        before = standard.code_cells(earlier.cells)
        for i in standard.unmoved_by_prose([cell["source"] for cell in cells]):
            if "parameters" not in cells[i]["metadata"].get("tags", []):
                kept[i] = {"source": cells[i]["source"], "outputs": before[i]["outputs"]}
                cells[i]["source"] = ""
    try:
        with kernels.lend(Kind(path.parent, shared)) as kernel:
            notebook = _run(notebook, path, parameters, kernel)
    except (RuntimeError, TimeoutError) as error:
        raise NotebookError(f"{path.name}: its Python process stopped: {error}") from None
    cells = standard.code_cells(notebook.cells)
    for i, content in kept.items():
        cells[i].update(content)
    return notebook


def as_saved(notebook: NotebookNode, parameters: dict[str, Any]) -> bytes:
    """The executed notebook with these parameters recorded in it, and no path, time or count of this run."""
    notebook.metadata.papermill = {"parameters": parameters}
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.source = PythonTranslator.codify(parameters)
            if "id" in cell:
                cell.id = "injected-parameters"
    for count, cell in enumerate((c for c in notebook.cells if c.cell_type == "code" and c.source.strip()), 1):
        for numbered in (cell, *(output for output in cell.outputs if "execution_count" in output)):
            numbered.execution_count = count
    return (nbformat.v4.writes(notebook) + "\n").encode()
