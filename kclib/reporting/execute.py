"""Running a notebook with papermill."""

import copy
import logging
import pickle
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbformat import NotebookNode
from papermill.translators import PythonTranslator

from kclib.errors import suggestion
from kclib.reporting.kernels import PATIENCE, Kernel, Kernels
from kclib.reporting.recorder import Recording

# Failures reach the user as one message each, not as a log.
logging.getLogger("papermill").setLevel(logging.CRITICAL)
_INJECTED = "injected-parameters"
OnCell = Callable[[NotebookNode], object]  # is given each cell that has run


class NotebookError(Exception):
    """A notebook could not be run. The message names the notebook, the cell and the cause."""


def _has(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def load(saved: bytes, name: str) -> NotebookNode:
    """The notebook without outputs, and without what an earlier run has left in it."""
    try:
        notebook = nbformat.reads(saved.decode("utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise NotebookError(f"{name} cannot be read as a notebook: {error}") from None
    notebook.metadata.kernelspec = {
        "name": "python3",
        "display_name": "Python 3",
        "language": "python",
    }
    notebook.cells = [cell for cell in notebook.cells if not _has(cell, _INJECTED)]
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    return notebook


def take_outputs(notebook: NotebookNode, executed: NotebookNode) -> None:
    """Give each code cell the outputs that it has in an executed notebook with the same code."""

    def steps(nb: NotebookNode) -> list[NotebookNode]:
        return [
            c
            for c in nb.cells
            if c.cell_type == "code" and c.source.strip() and not _has(c, _INJECTED)
        ]

    for cell, done in zip(steps(notebook), steps(executed), strict=True):
        cell.outputs = done.outputs


def _check_parameters(notebook: NotebookNode, name: str, parameters: dict[str, Any]) -> None:
    """Papermill itself would only warn, and run with the default. It also takes a = in a comment for a fault."""
    source = next((cell.source for cell in notebook.cells if _has(cell, "parameters")), "")
    known = re.findall(r"^(\w+) *(?::[^=\n]+)?=", source, re.MULTILINE)
    for parameter in parameters:
        if parameter not in known:
            remedy = (
                suggestion(parameter, known)
                if known
                else 'It has no cell with the tag "parameters".'
            )
            raise NotebookError(f'{name} has no parameter "{parameter}". {remedy}')


def _with_parameters(notebook: NotebookNode, parameters: dict[str, Any]) -> NotebookNode:
    """A copy with papermill's cell of parameters, in which the flags' `settings` add to those of the notebook."""
    source = PythonTranslator.codify(parameters).replace(
        "\nsettings = {", "\nsettings = settings | {"
    )
    injected = nbformat.v4.new_code_cell(source, id=_INJECTED, metadata={"tags": [_INJECTED]})
    if notebook.nbformat_minor < 5:
        del injected["id"]
    notebook = copy.deepcopy(notebook)
    notebook.cells.insert(
        1 + next(i for i, cell in enumerate(notebook.cells) if _has(cell, "parameters")), injected
    )
    return notebook


def _run(
    notebook: NotebookNode, path: Path, parameters: dict[str, Any], kernel: Kernel, on_cell: OnCell
) -> NotebookNode:
    number = 0  # of the cell, as in the analyst's notebook

    def count(cell: NotebookNode, **_: Any) -> None:
        nonlocal number
        if not _has(cell, _INJECTED):
            number += 1

    def check(cell: NotebookNode, execute_reply: dict[str, Any], **_: Any) -> None:
        # An error within display() does not stop its cell, and papermill would name the last such cell.
        errors = [output for output in cell.outputs if output.output_type == "error"]
        if execute_reply["content"]["status"] == "error":
            errors.append(execute_reply["content"])
        for error in errors:
            if error["ename"] != "SystemExit" or error["evalue"] not in ("", "0"):
                start, cause = (
                    cell.source.strip().splitlines()[0][:70],
                    re.sub(r"\x1b\[[\d;]*m", "", error["evalue"]),
                )
                raise NotebookError(
                    f"{path.name}, cell {number} ({start}): {error['ename']}: {cause}"
                )
        on_cell(cell)

    return papermill.execute_notebook(
        _with_parameters(notebook, parameters),
        None,
        km=kernel,
        on_cell_start=count,
        on_cell_executed=check,
        iopub_timeout=PATIENCE,
        progress_bar=False,
        request_save_on_cell_execute=False,
        record_timing=False,
    )


def execute(
    notebook: NotebookNode,
    path: Path,
    parameters: dict[str, Any],
    kernels: Kernels,
    on_cell: OnCell,
) -> Recording:
    """Give the notebook its outputs, and return what it used. It runs in the folder of `path`, as in JupyterLab."""
    _check_parameters(notebook, path.name, parameters)
    try:
        with kernels.lend(path.parent) as kernel:
            take_outputs(notebook, _run(notebook, path, parameters, kernel, on_cell))
            file = Path(kernel.profile.name, "recording")
            reply = kernel.run(
                f"import kclib.reporting.recorder; kclib.reporting.recorder.save({str(file)!r}, {parameters!r})"
            )
            if reply["status"] == "error":
                raise NotebookError(
                    f"{path.name}: its tables cannot be exported: {reply['ename']}: {reply['evalue']}"
                )
            return pickle.loads(file.read_bytes())
    except (RuntimeError, TimeoutError) as error:
        raise NotebookError(f"{path.name}: its Python process stopped: {error}") from None


def as_saved(notebook: NotebookNode, parameters: dict[str, Any]) -> bytes:
    """The executed notebook with these parameters, as papermill records them, and no path, time or count of a run."""
    notebook = _with_parameters(notebook, parameters)
    notebook.metadata.papermill = {"parameters": parameters}
    for count, cell in enumerate(
        (c for c in notebook.cells if c.cell_type == "code" and c.source.strip()), 1
    ):
        for numbered in (cell, *(output for output in cell.outputs if "execution_count" in output)):
            numbered.execution_count = count
    return (nbformat.v4.writes(notebook) + "\n").encode()
