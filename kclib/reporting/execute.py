"""Running a notebook with papermill."""

import logging
import pickle
import re
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbformat import NotebookNode

from kclib.errors import suggestion
from kclib.markdown.cells import INJECTED, tags
from kclib.reporting.kernels import Kernel, Kernels
from kclib.reporting.notebook_file import (
    NotebookError,
    parameters_cell,
    shown_blocks,
    take_outputs,
    with_parameters,
)
from kclib.reporting.recorder import EQUIVALENCE_LABEL, Recording

# A failure reaches the user as one message, and not as a log.
logging.getLogger("papermill").setLevel(logging.CRITICAL)

_START_SECONDS = 60  # A kernel that has not answered by then has hung.
_SLOW_CELL_SECONDS = 60  # The user is told of a cell that has run for so long.
_OUTPUT_SECONDS = 600  # On a slow computer, outputs arrive long after their cell has ended.
_EXIT = "the call of exit() stops the notebook, so the later cells cannot run. Remove that call."


class _CellWatcher:
    """Follows the cells as they run, to name a cell that is slow or that fails."""

    def __init__(self, notebook_name: str, warn: Callable[[str], None]) -> None:
        self._notebook_name = notebook_name
        self._warn = warn
        self._number = 0  # of the running cell, as the analyst's notebook counts it
        self._timer: threading.Timer | None = None

    def _place(self, cell: NotebookNode) -> str:
        first_line = cell.source.strip().partition("\n")[0]
        return f"{self._notebook_name}, cell {self._number} ({first_line[:70]})"

    def on_start(self, cell: NotebookNode, **_: Any) -> None:
        if INJECTED not in tags(cell):
            self._number += 1

    def on_execute(self, cell: NotebookNode, **_: Any) -> None:
        message = f"{self._place(cell)} has run for a minute. Press Ctrl-C to stop the build."
        self._timer = threading.Timer(_SLOW_CELL_SECONDS, self._warn, [message])
        self._timer.daemon = True
        self._timer.start()

    def stop_timer(self) -> None:
        if self._timer:
            self._timer.cancel()

    def on_end(self, cell: NotebookNode, execute_reply: dict[str, Any], **_: Any) -> None:
        self.stop_timer()
        if "raises-exception" in tags(cell):
            cell.outputs = [_error_as_text(output) for output in cell.outputs]
            return
        # An error within display() does not stop its cell, so the outputs are searched too.
        errors = [output for output in cell.outputs if output.output_type == "error"]
        if execute_reply["content"]["status"] == "error":
            errors.append(execute_reply["content"])
        if errors:
            raise NotebookError(f"{self._place(cell)}: {_cause(errors[0])}")
        requests = execute_reply["content"].get("payload", [])
        if any(request.get("source") == "ask_exit" for request in requests):
            raise NotebookError(f"{self._place(cell)}: {_EXIT}")


def _cause(error: dict[str, Any]) -> str:
    if error["ename"] == "SystemExit":
        return _EXIT
    without_colours = re.sub(r"\x1b\[[\d;]*m", "", error["evalue"])
    return f"{error['ename']}: {without_colours}"


def _error_as_text(output: NotebookNode) -> NotebookNode:
    """Turn an error that the analyst expects into printed text. Papermill would stop at it."""
    if output.output_type != "error":
        return output
    return nbformat.v4.new_output("stream", name="stdout", text=_cause(output) + "\n")


def _check_parameters(notebook: NotebookNode, name: str, parameters: dict[str, Any]) -> None:
    """Refuse an unknown parameter. Papermill itself would only warn, and use the default."""
    cell = parameters_cell(notebook)
    source = cell.source if cell else ""
    known = re.findall(r"^(\w+) *(?::[^=\n]+)?=", source, re.MULTILINE)
    for parameter in parameters:
        if parameter in known:
            continue
        remedy = 'It has no cell with the tag "parameters".'
        if known:
            remedy = suggestion(parameter, known)
        raise NotebookError(f'{name} has no parameter "{parameter}". {remedy}')


def _run(notebook: NotebookNode, kernel: Kernel, watcher: _CellWatcher) -> NotebookNode:
    try:
        return papermill.execute_notebook(
            notebook,
            None,
            km=kernel,
            on_cell_start=watcher.on_start,
            on_cell_execute=watcher.on_execute,
            on_cell_executed=watcher.on_end,
            start_timeout=_START_SECONDS,
            iopub_timeout=_OUTPUT_SECONDS,
            progress_bar=False,
            request_save_on_cell_execute=False,
            record_timing=False,
        )
    finally:
        watcher.stop_timer()


def _fetch_recording(
    kernel: Kernel, notebook: NotebookNode, name: str, parameters: dict[str, Any]
) -> Recording:
    file = Path(kernel.profile.name, "recording")
    printed_rows = [
        table["rows"]
        for _, table in shown_blocks(notebook, "Table")
        if table.get("label") == EQUIVALENCE_LABEL
    ]
    arguments = f"{str(file)!r}, {parameters!r}, {printed_rows!r}"
    reply = kernel.run(f"from kclib.reporting import recorder; recorder.save({arguments})")
    if reply["status"] == "error":
        raise NotebookError(f"{name}: its tables cannot be exported: {_cause(reply)}")
    return pickle.loads(file.read_bytes())


def execute(
    notebook: NotebookNode,
    path: Path,
    parameters: dict[str, Any],
    kernels: Kernels,
    warn: Callable[[str], None],
) -> Recording:
    """Give the notebook its outputs, and return what it used.

    The notebook runs in the folder of `path`, as it does in JupyterLab.
    """
    _check_parameters(notebook, path.name, parameters)
    watcher = _CellWatcher(path.name, warn)
    try:
        with kernels.new_kernel(path.parent) as kernel:
            executed = _run(with_parameters(notebook, parameters), kernel, watcher)
            take_outputs(notebook, executed)
            return _fetch_recording(kernel, notebook, path.name, parameters)
    except (RuntimeError, TimeoutError) as error:
        raise NotebookError(f"{path.name}: its Python process stopped: {error}") from None
