"""Running a notebook with papermill."""

import logging
import re
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbformat import NotebookNode
from papermill.translators import PythonTranslator

from kclib.build.kernels import Kernels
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


def execute(path: Path, parameters: dict[str, Any], kernels: Kernels) -> NotebookNode:
    """The notebook with its outputs. It runs in its own folder, as it does in JupyterLab."""
    notebook = _load(path, parameters)
    try:
        with kernels.lend(notebook, path.parent) as kernel:
            quiet = {"progress_bar": False, "request_save_on_cell_execute": False, "record_timing": False}
            return papermill.execute_notebook(notebook, None, parameters, km=kernel, **quiet)
    except papermill.PapermillExecutionError as error:
        sources = [cell.source for cell in notebook.cells]
        # Papermill counts the cell of parameters that it added; the analyst's notebook has none.
        number = error.cell_index + (sources[error.cell_index - 1 : error.cell_index] != [error.source])
        first_line, cause = error.source.strip().splitlines()[0], re.sub(r"\x1b\[[\d;]*m", "", error.evalue)
        raise NotebookError(f"{path.name}, cell {number} ({first_line[:70]}): {error.ename}: {cause}") from None
    except (RuntimeError, TimeoutError) as error:
        raise NotebookError(f"{path.name}: its Python process stopped: {error}") from None


def as_saved(notebook: NotebookNode, parameters: dict[str, Any]) -> bytes:
    """The executed notebook with these parameters recorded in it, and no path or time of this run."""
    notebook.metadata.papermill = {"parameters": parameters}
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.source = PythonTranslator.codify(parameters)
            if "id" in cell:
                cell.id = "injected-parameters"
    return (nbformat.v4.writes(notebook) + "\n").encode()
