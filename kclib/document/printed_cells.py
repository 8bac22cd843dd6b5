"""Which cells of a notebook are printed, and warnings about those that may surprise the analyst."""

import re
from textwrap import shorten

from nbformat import NotebookNode

from kclib.document.blocks import Title
from kclib.errors import suggestion
from kclib.markdown.cells import (
    INJECTED,
    NOT_PRINTED,
    PLACEHOLDER,
    PLACEHOLDERS,
    WRITTEN,
    has_mark_within,
    is_note,
    is_printed,
    is_written,
    needs,
    tags,
)
from kclib.markdown.comments import without_comments

NamedCells = list[tuple[str, NotebookNode]]
"""Cells, each with the name by which a warning calls it."""

# Version 1.1.0 hid its placeholders with a tag, which stays when the analyst types over them.
_TAGGED_PLACEHOLDERS = {
    "abstract-1": "*Your abstract goes here, in a Markdown cell that begins with `## Abstract`.*",
    "introduction-1": (
        "*Your sections on the participants, the sample and the methods go here, "
        "in Markdown cells.*"
    ),
    "after-1": "*Your discussion goes here.*",
}
# The words of the mark at the beginning of a cell, but not as a quotation in bold type.
_NEARLY_THE_MARK = re.compile(r"[\s>*_]*not\s+printed\b", re.IGNORECASE)


def _named_cells(notebook: NotebookNode) -> NamedCells:
    # The analyst's notebook does not have papermill's cell, so that cell gets no number.
    cells = [cell for cell in notebook.cells if INJECTED not in tags(cell)]
    return [(_name(number, cell), cell) for number, cell in enumerate(cells, 1)]


def _name(number: int, cell: NotebookNode) -> str:
    source = cell.source
    if cell.cell_type == "markdown":
        source = without_comments(source)
    beginning = shorten(source[:200], 40, placeholder="…").strip("…")
    if not beginning:
        return f"Cell {number}"
    return f"Cell {number} (“{beginning}”)"


def printed_cells(notebook: NotebookNode) -> NamedCells:
    """Return the cells that no mark or tag leaves out. Their conditions are not looked at."""
    return [(name, cell) for name, cell in _named_cells(notebook) if is_printed(cell)]


def surprises(notebook: NotebookNode) -> list[str]:
    """Return a warning for each cell that is probably not printed as the analyst expects."""
    found = [(name, _surprise(cell)) for name, cell in _named_cells(notebook)]
    return [f"{name}: {surprise}" for name, surprise in found if surprise]


def _surprise(cell: NotebookNode) -> str:
    if cell.cell_type == "code" or not cell.source.strip():
        return ""
    if is_note(cell):
        is_untouched = cell.source.strip() in PLACEHOLDERS.values()
        if cell.source.startswith(PLACEHOLDER) and not is_untouched:
            return (
                "the text that you added is not printed, because the cell still begins with "
                f"“{NOT_PRINTED}”. Delete that mark and kclib's instructions from the cell."
            )
        return ""
    if not is_printed(cell):
        placeholder = _TAGGED_PLACEHOLDERS.get(cell.get("id", ""))
        if placeholder and cell.source.strip() != placeholder:
            return (
                "your text is not printed, because the cell has the hidden tag remove-cell. "
                "Copy the text into a new Markdown cell, and delete this cell."
            )
        return ""
    if cell.cell_type == "raw":
        return (
            "this is a raw cell, so it is printed exactly as it was typed, without formatting. "
            "Change its type to Markdown."
        )
    if has_mark_within(cell.source):
        return (
            f"the whole cell is printed, because “{NOT_PRINTED}” is not at its beginning. "
            "Move the note into a separate cell, or delete it."
        )
    if _NEARLY_THE_MARK.match(cell.source):
        return f"this cell is printed. To leave it out, begin it with exactly “{NOT_PRINTED}”."
    return ""


def whose_conditions_hold(
    notebook: NotebookNode, cells: NamedCells, title: Title | None
) -> tuple[NamedCells, list[str]]:
    """Return the cells that are true of this report, and warnings about the others.

    A tag such as `if-linked` names a condition, and the title says which conditions hold. A
    template serves every study, so its cells are left out without a warning. A report's own
    notebook gets a warning. Its metadata record the steps that it was written without.
    """
    conditions = dict(title.conditions) if title else {}
    absent_steps = notebook.metadata.get("kclib", {}).get("left_out")
    is_own_notebook = absent_steps is not None
    kept = []
    warnings = []
    outdated = []
    for name, cell in cells:
        if cell.cell_type != "markdown" or not needs(cell):
            kept.append((name, cell))
            continue
        known = conditions | {WRITTEN: is_written(cell.source)}
        unmet = [condition for condition in needs(cell) if not known.get(condition)]
        if not unmet:
            kept.append((name, cell))
            continue
        left_out = f"{name}: the cell is left out, because its condition if-{unmet[0]}"
        if unmet[0] not in known and conditions:
            warnings.append(f"{left_out} is not known. {suggestion(unmet[0], known)}")
        elif unmet[0] not in known:
            warnings.append(
                f"{left_out} is not known. A cell must show show.title(result, …), "
                "which tells the report its conditions."
            )
        elif is_own_notebook and unmet != [WRITTEN]:
            outdated.append(f"{name} has the tag if-{unmet[0]}")
    if outdated:
        warnings.append(
            f"{'; '.join(outdated)}. The report leaves out such a cell, because its condition no "
            "longer holds. Delete the cell, or reword it and remove that tag."
        )
    warnings += _missing_steps(notebook, absent_steps or {}, conditions)
    return kept, warnings


def _missing_steps(
    notebook: NotebookNode, absent_steps: dict[str, str], conditions: dict[str, bool]
) -> list[str]:
    present = {condition for cell in notebook.cells for condition in needs(cell)}
    return [
        f"A step of the section “{section}” applies now, but this notebook was written without "
        f"it. Copy the cells with the tag if-{condition} from the template."
        for condition, section in absent_steps.items()
        if conditions.get(condition) and condition not in present
    ]
