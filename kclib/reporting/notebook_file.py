"""Reading a notebook's file, looking into it without running it, and saving it."""

import ast
import copy
import json
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Any
from urllib.parse import unquote

import nbformat
from nbformat import NotebookNode
from papermill.translators import PythonTranslator

from kclib.document.blocks import MIME
from kclib.markdown.cells import INJECTED, tags
from kclib.markdown.comments import without_comments

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


class NotebookError(Exception):
    """A notebook could not be run. The message names the notebook, the cell and the cause."""


def load(saved: bytes, name: str) -> NotebookNode:
    """Return the notebook without its outputs, and without anything else that a run has left."""
    try:
        return _without_run(nbformat.reads(saved.decode("utf-8-sig"), as_version=4))
    except (ValueError, AttributeError, KeyError, TypeError, nbformat.ValidationError) as error:
        raise NotebookError(f"{name} cannot be read as a notebook: {error}") from None


@lru_cache(maxsize=32)
def load_to_inspect(saved: bytes) -> NotebookNode:
    """Return a notebook that the caller must not change. A damaged notebook has no cells.

    The build reports the damage when it tries to run that notebook.
    """
    with suppress(NotebookError):
        return load(saved, "")
    return NotebookNode(cells=[], metadata={})


def _without_run(notebook: NotebookNode) -> NotebookNode:
    notebook.metadata.kernelspec = dict(_KERNEL)
    notebook.cells = [cell for cell in notebook.cells if INJECTED not in tags(cell)]
    for cell in notebook.cells:
        cell.metadata.pop("papermill", None)
        if not isinstance(cell.source, str):
            raise TypeError("a cell has no text")
        if cell.cell_type == "code":
            cell.update(outputs=[], execution_count=None)
    return notebook


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    """Return the code cells that are not empty."""
    return [cell for cell in notebook.cells if cell.cell_type == "code" and cell.source.strip()]


def parameters_cell(notebook: NotebookNode) -> NotebookNode | None:
    """Return the cell with the tag `parameters`, if there is one."""
    return next((cell for cell in notebook.cells if "parameters" in tags(cell)), None)


def literal_assignments(source: str) -> tuple[dict[str, Any], bool]:
    """Return the plain values that some code assigns, and whether it does nothing else."""
    try:
        statements = ast.parse(source).body
    except SyntaxError:
        return {}, False
    assignments = []
    for statement in statements:
        match statement:
            case ast.Assign([ast.Name(name)], value):
                with suppress(ValueError, TypeError):
                    assignments.append((name, ast.literal_eval(value)))
    return dict(assignments), len(assignments) == len(statements)


def as_code(text: str) -> str:
    """Return a text in quotation marks, as it is typed in a code cell."""
    return json.dumps(text, ensure_ascii=False)


def parameters_of(notebook: NotebookNode) -> dict[str, Any]:
    """Return the parameters with which the notebook runs, where they are plain values."""
    parameters: dict[str, Any] = {}
    for cell in code_cells(notebook):
        if "parameters" in tags(cell) or INJECTED in tags(cell):
            values, _ = literal_assignments(cell.source)
            parameters |= values
    return parameters


def shown_blocks(
    notebook: NotebookNode, kind: str
) -> Iterator[tuple[NotebookNode, dict[str, Any]]]:
    """Yield each output that is a block of this kind, such as "Table", with the block's fields."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            fields = dict(output.get("data", {}).get(MIME, {}))
            if fields.pop("kind", None) == kind:
                yield output, fields


def take_outputs(notebook: NotebookNode, executed: NotebookNode) -> None:
    """Give each code cell the outputs that it has in an executed notebook with the same code."""
    executed_cells = [cell for cell in code_cells(executed) if INJECTED not in tags(cell)]
    for cell, executed_cell in zip(code_cells(notebook), executed_cells, strict=True):
        cell.outputs = executed_cell.outputs


def with_parameters(notebook: NotebookNode, parameters: dict[str, Any]) -> NotebookNode:
    """Return a copy with papermill's cell of parameters.

    The `settings` of the flags add to those of the notebook, and do not replace them.
    """
    source = PythonTranslator.codify(parameters)
    source = source.replace("\nsettings = {", "\nsettings = settings | {")
    injected = nbformat.v4.new_code_cell(source, id=INJECTED, metadata={"tags": [INJECTED]})
    if notebook.nbformat_minor < 5:
        del injected["id"]
    notebook = copy.deepcopy(notebook)
    position = notebook.cells.index(parameters_cell(notebook))
    notebook.cells.insert(position + 1, injected)
    return notebook


def as_finished(notebook: NotebookNode, parameters: dict[str, Any]) -> NotebookNode:
    """Return a copy as papermill records a run with these parameters, but with no path or time."""
    notebook = with_parameters(notebook, parameters)
    notebook.metadata.papermill = {"parameters": parameters}
    for count, cell in enumerate(code_cells(notebook), 1):
        cell.execution_count = count
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = count
    return notebook


def as_file(notebook: NotebookNode) -> bytes:
    """Return the notebook's file, without the comments of its Markdown cells, which are private."""
    cells = [_without_comments(cell) for cell in notebook.cells]
    return (nbformat.v4.writes(NotebookNode(notebook, cells=cells)) + "\n").encode()


def _without_comments(cell: NotebookNode) -> NotebookNode:
    if cell.cell_type != "markdown":
        return cell
    source = without_comments(cell.source)
    if source == cell.source:
        return cell
    cell = NotebookNode(cell, source=source)
    if "attachments" in cell:
        # A picture that only a comment showed is private too.
        names = unquote(source)
        cell.attachments = {name: file for name, file in cell.attachments.items() if name in names}
    return cell
