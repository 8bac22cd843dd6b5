"""`kclib notebook`: a report's own notebook, written from its template."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

import kclib
from kclib.document.conditions import WRITTEN, is_written, needs
from kclib.errors import InputError, listing
from kclib.markdown.comments import UNCLOSED, without_comments
from kclib.markdown.text_parts import sections, text_parts, with_links
from kclib.method import Method
from kclib.read.study.prose import read_for_notebook
from kclib.reporting.execute import load
from kclib.reporting.init import create
from kclib.reporting.names import seen_from, slug
from kclib.reporting.plan import Report, own_notebooks, plan
from kclib.show.shared.conditions import conditions
from kclib.show.shared.templates import STANDARD_NOTEBOOKS
from kclib.study import Study

_OWN_TEXT = re.compile(r'show\.own_text\(result, "(\w+)"\)')
_HEADING = re.compile(r"^##+ ([^{\n]*[^{\s])", re.MULTILINE)
_CODE = "\0"  # stands on both sides of the code for a table within a text
_PICTURE = re.compile(r"data:(image/(\w+)[\w+]*);base64,([A-Za-z\d+/=]+)")
_PLACES = {
    "abstract": "*Your abstract goes here, in a Markdown cell that begins with `## Abstract`.*",
    "introduction": "*Your sections on the participants, the sample and the methods go here, in Markdown cells.*",
    "after": "*Your discussion goes here.*",
}


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _table_code(name: str, caption: str, sheet: str | None, label: str | None) -> str:
    keywords = [
        f"{key}={_quoted(value)}" for key, value in (("sheet", sheet), ("label", label)) if value
    ]
    arguments = [f"study + {_quoted(f'/{name}')}", _quoted(caption), *keywords]
    return f"{_CODE}show.file_table({', '.join(arguments)}){_CODE}"


def _prose_cell(markdown: str) -> NotebookNode:
    """With its pictures as attachments, which JupyterLab shows wherever the study lies."""
    attachments: dict[str, dict[str, str]] = {}

    def attached(picture: re.Match[str]) -> str:
        name = f"picture-{len(attachments) + 1}.{picture[2]}"
        attachments[name] = {picture[1]: picture[3]}
        return f"attachment:{name}"

    cell = new_markdown_cell(_PICTURE.sub(attached, markdown).strip("\n"))
    if attachments:
        cell.attachments = attachments
    return cell


def _text_cells(part: str) -> Iterator[NotebookNode]:
    """A cell for each section, and one for each table that stays in its file."""
    if any(UNCLOSED in without_comments(section) for section in sections(part)):
        part = without_comments(
            part
        )  # a comment that runs over a heading would lose its end, and be printed
    for section in sections(part):
        for i, piece in enumerate(section.split(_CODE)):
            if i % 2:
                yield new_code_cell(piece)
            elif piece.strip():
                cell = _prose_cell(with_links(piece, part))
                if not is_written(section):
                    cell.metadata.tags = [f"if-{WRITTEN}"]
                yield cell


def _template(report: Report) -> NotebookNode:
    """The workspace's, unless that is from a release whose templates did not name their conditions."""
    name = f"{report.subject[0]}.ipynb"
    for folder in (own_notebooks(), STANDARD_NOTEBOOKS):
        if folder and (folder / name).is_file():
            notebook = load((folder / name).read_bytes(), name)
            if any(map(needs, notebook.cells)):
                break
    return notebook


def _notebook(study: Study, path: Path, report: Report, folder: Path) -> bytes:
    notebook, id = _template(report), report.parameters.get("comparison")
    holds = conditions(kclib.evaluate(study, **report.parameters))
    name = (
        next((source.name for source in study.comparison(id).sources if source.of_text), None)
        if id
        else None
    )
    parts = text_parts(read_for_notebook(path, name, _table_code)) if name else {}
    cells, left_out, section = [], {}, ""
    for cell in notebook.cells:
        tags = cell.metadata.get("tags", [])
        section = next(iter(_HEADING.findall(cell.source)), section)
        if unmet := [step for step in needs(cell) if not holds.get(step, True)]:
            left_out[unmet[0]] = section
        elif (place := _OWN_TEXT.match(cell.source)) and place[1] in _PLACES:
            note = new_markdown_cell(_PLACES[place[1]], metadata={"tags": ["remove-cell"]})
            for n, each in enumerate(list(_text_cells(parts.get(place[1], ""))) or [note], 1):
                cells.append(NotebookNode(each, id=f"{place[1]}-{n}"))
        elif "template-only" not in tags:
            cells.append(cell)
        if "parameters" in tags:
            for key, value in (
                {"study": seen_from(folder, path.resolve())} | report.parameters
            ).items():
                line = f"{key} = {_quoted(value)}".replace("\\", "\\\\")
                cell.source = re.sub(rf"(?m)^{key} *=.*", line, cell.source)
    notebook.cells, notebook.metadata.kclib = cells, {"left_out": left_out}
    return (nbformat.v4.writes(nbformat.from_dict(notebook)) + "\n").encode()


def _chosen(
    study: Study, comparison: str | None, family: str | None, synthesis: bool
) -> list[Report]:
    reports = plan(study, Method(), own_notebooks(), slug(study.name))
    if synthesis:
        chosen = [report for report in reports if report.stem == "synthesis"]
        lack = "synthesis, since it has only one family"
    elif family is not None:
        study.family(family)
        chosen = [report for report in reports if report.parameters.get("family") == family]
        lack = f"report on the family {family}, since that has one comparison at one level"
    else:
        ids = (
            [study.comparison(comparison).id]
            if comparison is not None
            else [c.id for c in study.comparisons]
        )
        return [report for report in reports if report.parameters.get("comparison") in ids]
    if not chosen:
        raise InputError(f"{study.name} has no {lack}.")
    return chosen


def write_notebooks(
    path: Path, comparison: str | None, family: str | None, synthesis: bool
) -> Iterator[str]:
    """Write each notebook that is not there yet, and say what became of it."""
    path = path.parent if path.suffix.lower() == ".toml" else path
    study, folder = kclib.read_study(path), Path("notebooks")
    if any((parent / "study.toml").exists() for parent in folder.resolve().parents):
        raise InputError(
            "A notebook inside a study's folder is never run. Go to your workspace, and try again there."
        )
    folder /= slug(study.name)
    reports = _chosen(study, comparison, family, synthesis)
    for report in reports:
        yield create(
            folder / f"{report.stem}.ipynb", _notebook(study, path, report, folder.resolve())
        )
    written = [
        study.comparison(id) for report in reports if (id := report.parameters.get("comparison"))
    ]
    if ids := [each.id for each in written if each.text]:
        yield f"Once the notebook has your text, remove the key text of {listing(ids)} from study.toml."
    if ids := [each.id for each in written if each.notebook]:
        yield f"Remove the key notebook of {listing(ids)} from study.toml, or builds go on using the one that it names."
