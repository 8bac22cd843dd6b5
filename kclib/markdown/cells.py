"""The marks and tags that decide whether a notebook's cell is printed."""

import re
from collections.abc import Mapping
from typing import Any

from kclib.markdown.comments import without_comments

Cell = Mapping[str, Any]

NOT_PRINTED = "> **Not printed.**"
"""A Markdown cell that begins with this mark is a note, and is left out of the report."""

PLACEHOLDER = f"{NOT_PRINTED} Type over this whole cell"
"""The beginning of a note that holds a place for the analyst's own text."""

PLACEHOLDERS = {
    "abstract": f"{PLACEHOLDER} to write your abstract. Begin with the line `## Abstract`.",
    "introduction": (
        f"{PLACEHOLDER} to write your sections on the participants, the sample and the methods. "
        "Begin each section with a heading, such as `## Participants`."
    ),
    "after": f"{PLACEHOLDER} to write your discussion. Begin with the line `## Discussion`.",
}
"""The placeholder for each part of the analyst's text."""

WRITTEN = "written"
"""The condition that a cell has more than headings and comments."""

INJECTED = "injected-parameters"
"""The tag of the cell in which papermill sets the parameters."""

# A note must stay private even if its mark was typed with other spaces, capitals or full stop.
_MARK = re.compile(r"\s*>\s*\*\*\s*not\s+printed\s*[.:]?\s*\*\*", re.IGNORECASE)


def tags(cell: Cell) -> list[str]:
    """Return the tags of a cell."""
    return cell.get("metadata", {}).get("tags", [])


def needs(cell: Cell) -> list[str]:
    """Return the conditions that a cell's tags name: `linked` for the tag `if-linked`."""
    return [tag.removeprefix("if-") for tag in tags(cell) if tag.startswith("if-")]


def is_note(cell: Cell) -> bool:
    """Tell whether this is a Markdown cell that begins with the mark "Not printed"."""
    return cell["cell_type"] == "markdown" and _MARK.match(cell["source"]) is not None


def has_mark_within(markdown: str) -> bool:
    """Tell whether any line of a text begins with the mark "Not printed"."""
    return any(map(_MARK.match, without_comments(markdown).splitlines()))


def is_printed(cell: Cell) -> bool:
    """Tell whether the report has this cell's text or output, if its conditions hold."""
    if is_note(cell) or "remove-cell" in tags(cell):
        return False
    return not (cell["cell_type"] == "code" and "remove-output" in tags(cell))


def is_written(markdown: str) -> bool:
    """Tell whether a text is more than a form to fill in, made of headings and comments."""
    printed = without_comments(markdown)
    if printed == markdown:
        return True
    without_headings = re.sub(r"(?m)^#+ .*", "", printed)
    return bool(without_headings.strip())
