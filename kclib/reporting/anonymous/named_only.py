"""Leaving out the sections that are marked {.named-only}."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple
from urllib.parse import unquote

from nbformat import NotebookNode

from kclib.document.blocks import MIME, Text
from kclib.errors import InputError
from kclib.markdown.cells import is_printed, tags
from kclib.markdown.comments import without_comments
from kclib.markdown.parser import in_code, parser
from kclib.markdown.syntax import attributes
from kclib.markdown.text_parts import RESULTS_MARK, without_image_data

_MARK = re.compile(r"\.named-only(?=[^{}\n]*\})")
_LABEL = re.compile(r"\b(?:tbl|fig|sec|eq)-[\w.:-]*\w")


class _Heading(NamedTuple):
    level: int  # 2 for ##, and 3 for ###
    is_marked: bool


def _headings(markdown: str) -> dict[int, _Heading]:
    """The headings of a text, by the number of their line."""
    headings = {}
    for opening, words in pairwise(parser().parse(without_image_data(markdown))):
        if opening.type == "heading_open" and opening.map:
            level = max(int(opening.tag[1]), 2)  # a report prints # as it prints ##
            braces = [child for child in words.children or () if child.type == "attributes"]
            is_marked = any("named-only" in attributes(child.content) for child in braces)
            headings[opening.map[0]] = _Heading(level, is_marked)
    return headings


class Cutter:
    """Removes the marked sections from a text, or from a notebook's cells and outputs.

    A section may go on over several cells, so one Cutter must read all the cells in order.
    """

    def __init__(self, left_out: Iterable[str] = ()) -> None:
        self.level = 0  # of the heading whose section is being left out, or 0 outside such sections
        self.left_out = list(left_out)

    def text(self, markdown: str) -> str:
        """The Markdown without its marked sections."""
        printed = without_comments(markdown, RESULTS_MARK)
        headings = _headings(printed)
        lines = printed.split("\n")
        kept: list[str] = []
        for number, line in enumerate(lines):
            heading = headings.get(number)
            if heading and (not self.level or heading.level <= self.level):
                self.level = heading.level if heading.is_marked else 0
            elif line == RESULTS_MARK:
                self.level = 0
            if self.level:
                self.left_out.append(line)
            else:
                kept.append(line)
        text = "\n".join(kept)
        if any(not in_code(text, mark.start()) for mark in _MARK.finditer(text)):
            raise InputError(
                "{.named-only} marks no section where it is now. Put it at the end of a heading."
            )
        return markdown if kept == lines else text

    def _cut_output(self, output: NotebookNode) -> bool:
        """Remove the marked sections from an output, and say whether any of the output is left."""
        fields = dict(output.get("data", {}).get(MIME, {}))
        if fields.pop("kind", "") == "Text":  # a text that a cell shows may have headings too
            kept = self.text(fields["markdown"])
            if kept != fields["markdown"]:
                output.data = replace(Text(**fields), markdown=kept)._repr_mimebundle_()
            return bool(kept.strip())
        if self.level:
            self.left_out.append(str(fields.get("label")))
            return False
        return output.get("name") != "stderr"  # a Python warning has the analyst's paths

    def _cut_markdown_cell(self, cell: NotebookNode) -> None:
        cell.source = self.text(cell.source)
        attachments = cell.get("attachments", {})
        cell.attachments = {
            name: file for name, file in attachments.items() if name in unquote(cell.source)
        }

    def _cut_other_cell(self, cell: NotebookNode) -> None:
        """A cell loses its source if it is in a marked section, or if it shows such a section."""
        began_inside = bool(self.level)
        lines_left_out = len(self.left_out)
        if cell.cell_type == "code":
            if not is_printed(cell):
                cell.outputs = []  # nobody would check an output that is not printed
            cell.outputs = [output for output in cell.outputs if self._cut_output(output)]
        lost_something = began_inside or len(self.left_out) > lines_left_out
        if lost_something and "parameters" not in tags(cell):
            self.left_out.append(cell.source)
            cell.source = ""

    def notebook(self, notebook: NotebookNode) -> None:
        """Remove the marked sections from an executed notebook.

        All its cells have run, since a cell in a marked section may change a result. Such cells are
        emptied and not removed, so that a warning gives the right number of a cell.
        """
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                self._cut_markdown_cell(cell)
            else:
                self._cut_other_cell(cell)

    def alone_names(self, file: str, notebook: NotebookNode) -> bool:
        """Whether this file is named only by the cells that were left out."""
        is_named_by_kept_cell = any(file in cell.source for cell in notebook.cells)
        return file in "\n".join(self.left_out) and not is_named_by_kept_cell

    def labels_left_out(self) -> set[str]:
        """The labels of the tables, figures, sections and equations that were left out."""
        return set(_LABEL.findall("\n".join(self.left_out)))
