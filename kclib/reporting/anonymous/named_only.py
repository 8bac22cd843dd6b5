"""Leaving out the sections that are marked {.named-only}."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import pairwise
from urllib.parse import unquote

from nbformat import NotebookNode

from kclib.document.blocks import MIME, Text
from kclib.document.elements import become, element
from kclib.document.tree import Document
from kclib.errors import InputError
from kclib.markdown.comments import without_comments
from kclib.markdown.parser import attributes, in_code, parser
from kclib.markdown.text_parts import RESULTS_MARK, without_image_data

_KINDS = {"tbl": "table", "fig": "figure", "sec": "section", "eq": "equation"}


class Cutter:
    """Reads a text, or a notebook's cells and outputs, in order."""

    def __init__(self, left_out: Iterable[str] = ()) -> None:
        self.level = 0  # of the heading whose section is being left out
        self.left_out = list(left_out)

    def text(self, markdown: str) -> str:
        printed = without_comments(markdown, RESULTS_MARK)
        tokens, headings, kept = parser().parse(without_image_data(printed)), {}, list[str]()
        for opening, words in pairwise(tokens):
            if opening.type == "heading_open" and opening.map:
                braces = (
                    attributes(child.content)
                    for child in words.children or ()
                    if child.type == "attributes"
                )
                # A report sets # as it does ##.
                headings[opening.map[0]] = (
                    max(int(opening.tag[1]), 2),
                    any("named-only" in each for each in braces),
                )
        for n, line in enumerate(lines := printed.split("\n")):
            level, is_marked = headings.get(n, (0 if line == RESULTS_MARK else 9, False))
            if level <= self.level or not self.level:
                self.level = level if is_marked else 0
            (self.left_out if self.level else kept).append(line)
        text = "\n".join(kept)
        if any(
            not in_code(text, mark.start())
            for mark in re.finditer(r"\.named-only(?=[^{}\n]*\})", text)
        ):
            raise InputError(
                "{.named-only} stands where it marks no section. Put it at the end of a heading."
            )
        return markdown if kept == lines else text

    def _output(self, output: NotebookNode) -> bool:
        """Whether any of it stays. A text that a cell shows may have headings too."""
        fields = dict(output.get("data", {}).get(MIME, {}))
        if fields.pop("kind", "") != "Text":
            self.left_out += [str(fields.get("label"))] if self.level else []
            return (
                not self.level and output.get("name") != "stderr"
            )  # a Python warning has the analyst's paths
        if (kept := self.text(fields["markdown"])) != fields["markdown"]:
            output.data = replace(Text(**fields), markdown=kept)._repr_mimebundle_()
        return bool(kept.strip())

    def notebook(self, notebook: NotebookNode) -> None:
        """Its cells have all run, since one in such a section may change a result. Emptied, they keep their numbers."""
        for cell in notebook.cells:
            before, was_inside, tags = len(self.left_out), self.level, cell.metadata.get("tags", [])
            if cell.cell_type == "markdown":
                cell.source = self.text(cell.source)
                cell.attachments = {
                    n: file
                    for n, file in cell.get("attachments", {}).items()
                    if n in unquote(cell.source)
                }
            elif cell.cell_type == "code":
                is_printed = {"remove-cell", "remove-output"}.isdisjoint(
                    tags
                )  # nobody checks the other outputs
                cell.outputs = list(filter(self._output, cell.outputs)) if is_printed else []
            if (
                cell.cell_type != "markdown"
                and (was_inside or len(self.left_out) > before)
                and "parameters" not in tags
            ):
                self.left_out.append(cell.source)
                cell.source = ""

    def alone_names(self, file: str, notebook: NotebookNode) -> bool:
        """Whether only the cells that were left out name this file."""
        return file in "\n".join(self.left_out) and not any(
            file in cell.source for cell in notebook.cells
        )

    def mend_references(self, document: Document) -> None:
        """Words for each reference to what was left out, in place of the red note on a label that is unknown."""
        left_out = "\n".join(self.left_out)
        for mark in [
            mark for part in (*document.parts, *document.footnotes) for mark in part.iter("mark")
        ]:
            if (label := re.fullmatch(r"@((tbl|fig|sec|eq)-.+)\?", mark.text or "")) and label[
                1
            ] in left_out:
                become(mark, element("span", words := f"[{_KINDS[label[2]]} not in this draft]"))
                fault, now = (
                    rf"nothing in this report has the label @{label[1]}\b.*",
                    f"@{label[1]} reads {words}.",
                )
                document.warnings = [re.sub(fault, now, warning) for warning in document.warnings]
