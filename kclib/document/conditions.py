"""Markdown cells that are true only under a condition, which a tag such as `if-linked` names."""

import re

from nbformat import NotebookNode

from kclib.document.blocks import Title
from kclib.errors import suggestion
from kclib.markdown.comments import without_comments

Cells = list[tuple[str, NotebookNode]]  # each with the name by which warnings call it
WRITTEN = "written"  # the one condition that a cell decides itself: it has more than headings and comments


def tags(cell: NotebookNode) -> list[str]:
    return cell.get("metadata", {}).get("tags", [])


def needs(cell: NotebookNode) -> list[str]:
    """The conditions that a cell's tags name."""
    return [tag.removeprefix("if-") for tag in tags(cell) if tag.startswith("if-")]


def is_written(markdown: str) -> bool:
    printed = without_comments(markdown)
    return printed == markdown or bool(re.sub(r"(?m)^#+ .*", "", printed).strip())


def applying(nb: NotebookNode, cells: Cells, title: Title | None) -> tuple[Cells, list[str]]:
    """The cells that are true of this report, and warnings.

    A template serves every study, so it leaves cells out in silence. A report's own notebook does not: its metadata
    record the steps that it was written without.
    """
    holds = dict(title.conditions) if title else {}
    left_out = nb.metadata.get("kclib", {}).get("left_out")
    kept, warnings = [], []
    for label, cell in cells:
        known = holds | {WRITTEN: WRITTEN in needs(cell) and is_written(cell.source)}
        unmet = (
            [name for name in needs(cell) if not known.get(name)]
            if cell.cell_type == "markdown"
            else []
        )
        if not unmet:
            kept.append((label, cell))
        elif unmet[0] not in known:
            remedy = (
                suggestion(unmet[0], known)
                if holds
                else "A cell must show show.title(result, …), which tells it."
            )
            warnings.append(
                f"{label}: it is left out, since its condition if-{unmet[0]} is not known. {remedy}"
            )
        elif left_out is not None and unmet != [WRITTEN]:
            remedy = "Delete the cell, or reword it and remove that tag."
            warnings.append(
                f"{label}: it is left out, since its condition if-{unmet[0]} no longer holds. {remedy}"
            )
    present = {name for cell in nb.cells for name in needs(cell)}
    warnings += [
        f"A step of the section “{section}” applies now, but this notebook was written without it. "
        f"Copy the cells with the tag if-{name} from the template."
        for name, section in (left_out or {}).items()
        if holds.get(name) and name not in present
    ]
    return kept, warnings
