"""`kclib notebook`: a report's own notebook, written from its template."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

import kclib
from kclib.errors import InputError, listing
from kclib.markdown.cells import NOT_PRINTED, is_note, needs, tags
from kclib.method import Method
from kclib.reporting.init import create
from kclib.reporting.names import seen_from, slug
from kclib.reporting.notebook_file import NotebookError, as_code, load, parameters_cell
from kclib.reporting.places import NOTEBOOKS, is_within_a_study, own_notebooks, workspace_of
from kclib.reporting.plan import Report, plan
from kclib.reporting.request import Request, missing_report
from kclib.reporting.text_cells import cells_by_part
from kclib.show.shared.conditions import conditions
from kclib.show.shared.templates import STANDARD_NOTEBOOKS
from kclib.study import Study

_OWN_TEXT = re.compile(r'show\.own_text\(result, "(\w+)"\)')
_HEADING = re.compile(r"^##+ ([^{\n]*[^{\s])", re.MULTILINE)
_METHOD = re.compile(r"method = kclib\.Method\(\*\*settings\).*")
_METHOD_WITH_FUNCTION = "method = kclib.Method(**settings, reference=reference_value)"
_STARTER_NOTE = (
    f'{NOT_PRINTED} study.toml says `estimator = "notebook"`, so the function below gives the '
    "reference value. Change it to your own formula. In `results`, the column `x` has each result "
    "as a GTC uncertain number, and `counts` is true for a result that is included. Return one "
    "uncertain number, or a list with one for each row. The report prints the docstring as the "
    "definition. The notebooks of a root and of its successors need the same function."
)
_STARTER = '''\
def reference_value(results):
    """The reference value is the mean of the included results, with the weights $1/u^2$."""
    included = results[results.counts]
    weights = 1 / included.u**2
    weighted = [weight * x for weight, x in zip(weights, included.x, strict=True)]
    return sum(weighted) / weights.sum()'''


def _template(report: Report, workspace_notebooks: Path | None) -> NotebookNode:
    """Return the workspace's template, unless it is from version 1.0.0 and names no conditions."""
    name = f"{report.subject[0]}.ipynb"
    if workspace_notebooks and (workspace_notebooks / name).is_file():
        try:
            notebook = load((workspace_notebooks / name).read_bytes(), name)
        except (OSError, NotebookError):
            raise InputError(
                f"Your template notebooks/{name} cannot be read as a notebook. "
                "Repair the template or move it away, and try again."
            ) from None
        if any(needs(cell) for cell in notebook.cells):
            return notebook
    return load((STANDARD_NOTEBOOKS / name).read_bytes(), name)


def _keep_steps_that_apply(notebook: NotebookNode, holds: dict[str, bool]) -> None:
    """Drop the cells whose conditions do not hold, and record those conditions in the metadata."""
    kept = []
    left_out = {}
    section = ""
    for cell in notebook.cells:
        heading = _HEADING.search(cell.source)
        if heading:
            section = heading[1]
        unmet = [condition for condition in needs(cell) if not holds.get(condition, True)]
        if unmet:
            left_out[unmet[0]] = section
        elif "template-only" not in tags(cell):
            kept.append(cell)
    notebook.cells = kept
    notebook.metadata.kclib = {"left_out": left_out}


def _mark_notes(notebook: NotebookNode) -> None:
    """Give a visible mark to each note that a template of version 1.1.0 hides with a tag."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and "remove-cell" in tags(cell):
            cell.metadata.tags.remove("remove-cell")
            if not is_note(cell):
                cell.source = f"{NOT_PRINTED} {cell.source}"


def _put_in_text(notebook: NotebookNode, parts: dict[str, list[NotebookNode]]) -> None:
    """Replace each cell that shows a part of the text file by Markdown cells."""
    cells: list[NotebookNode] = []
    for cell in notebook.cells:
        call = _OWN_TEXT.match(cell.source)
        cells += parts.get(call[1], [cell]) if call else [cell]
    notebook.cells = cells


def _starter_function() -> Callable[..., Any]:
    names: dict[str, Any] = {}
    exec(_STARTER, names)
    return names["reference_value"]


def _put_in_starter(notebook: NotebookNode) -> None:
    """Add a function for the reference value, and hand it to the notebook's method."""
    position = next(
        (i for i, cell in enumerate(notebook.cells) if _METHOD.match(cell.source)), None
    )
    if position is None:
        raise InputError(
            "Your template notebooks/comparison.ipynb has no cell that begins with "
            "method = kclib.Method(**settings). Move the template away, and try again."
        )
    cell = notebook.cells[position]
    cell.source = _METHOD.sub(_METHOD_WITH_FUNCTION, cell.source)
    notebook.cells[position:position] = [
        new_markdown_cell(_STARTER_NOTE, id="reference-note"),
        new_code_cell(_STARTER, id="reference-function"),
    ]


def _set_parameters(notebook: NotebookNode, parameters: dict[str, str]) -> None:
    cell = parameters_cell(notebook)
    if cell is None:
        return
    for name, value in parameters.items():
        line = f"{name} = {as_code(value)}".replace("\\", "\\\\")
        cell.source = re.sub(rf"(?m)^{name} *=.*", line, cell.source)


def _own_notebook(study: Study, path: Path, report: Report, folder: Path) -> bytes:
    notebook = _template(report, own_notebooks(path))
    template, about = report.subject
    method = Method()
    if template == "comparison" and about in method.unevaluated(study):
        _put_in_starter(notebook)
        method = Method(reference=_starter_function())
    evaluation = kclib.evaluate(study, method, **report.parameters)
    _keep_steps_that_apply(notebook, conditions(evaluation))
    _mark_notes(notebook)
    if template == "comparison":
        _put_in_text(notebook, cells_by_part(path, study.comparison(about)))
    _set_parameters(notebook, {"study": seen_from(folder, path.resolve())} | report.parameters)
    return (nbformat.v4.writes(nbformat.from_dict(notebook)) + "\n").encode()


def _chosen_reports(study: Study, request: Request) -> list[Report]:
    """Return the one report that is asked for, or else the report on each comparison."""
    reports = plan(study, Method(), own_notebooks(request.paths[0]), slug(study.name))
    if not request.only:
        return [report for report in reports if report.subject[0] == "comparison"]
    chosen = [report for report in reports if request.asks_for(report)]
    if not chosen:
        raise missing_report(request.only, [study])
    return chosen


def _keys_to_remove(study: Study, reports: list[Report]) -> Iterator[str]:
    subjects = [report.subject for report in reports]
    comparisons = [each for each in study.comparisons if ("comparison", each.id) in subjects]
    with_text = [each.id for each in comparisons if each.text]
    if with_text:
        yield (
            f"Once the notebook has your text, remove the key text of {listing(with_text)} "
            "from study.toml."
        )
    with_notebook = [each.id for each in comparisons if each.notebook]
    if with_notebook:
        yield (
            f"Remove the key notebook of {listing(with_notebook)} from study.toml. "
            "Otherwise a build goes on using the notebook that the key names."
        )


def write_notebooks(
    path: Path, comparison: str | None, family: str | None, synthesis: bool
) -> Iterator[str]:
    """Write each own notebook that is not there yet, and yield a line about each."""
    if path.suffix.lower() == ".toml":
        path = path.parent
    study = kclib.read_study(path)
    notebooks = workspace_of(path) / NOTEBOOKS
    if is_within_a_study(notebooks):
        raise InputError(
            "A notebook inside a study's folder is never run. "
            "Go to your workspace, and try again there."
        )
    folder = notebooks.resolve() / slug(study.name)
    request = Request(paths=[path], comparison=comparison, family=family, synthesis=synthesis)
    reports = _chosen_reports(study, request)
    for report in reports:
        file = Path(seen_from(Path.cwd().resolve(), folder / f"{report.stem}.ipynb"))
        yield create(file, _own_notebook(study, path, report, folder))
    yield from _keys_to_remove(study, reports)
