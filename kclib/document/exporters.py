"""The nbconvert exporters. With the blocks, they are the whole interface of this package.

An exporter takes an executed notebook, and these optional resources:

`metadata.path`
    The notebook's folder, in which its Markdown cells name pictures and tables.
`metadata.name`
    The title, if the notebook shows none.
`absent_labels`
    The labels of tables, figures, sections and equations that were left out on purpose.

An exporter of a report adds these resources:

`warnings`
    What the report could not show, or may show otherwise than the analyst expects.
`files`
    The path and the SHA-256 of each file that the Markdown names. It is empty for a missing file.
`cited`
    The BibTeX entry of each cited work.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

from nbconvert.exporters import Exporter
from nbformat import NotebookNode
from traitlets import default
from traitlets.config import Application

from kclib.digests import digest
from kclib.document import html, notebook, pdf, word
from kclib.document.elements import become, element, to_html
from kclib.document.linking.latex_text import as_html
from kclib.document.pdf import compiler
from kclib.document.text.files import Folder
from kclib.document.text.from_markdown import parse
from kclib.document.tree import Document

Resources = dict[str, Any]

_KINDS = {"tbl": "table", "fig": "figure", "sec": "section", "eq": "equation"}


class ReportExporter(Exporter):
    """The base of the three formats of a report.

    This package cannot read a spreadsheet or a study. A subclass supplies that knowledge, by
    overriding `read_table` and `caution`.
    """

    write: Callable[[Document], str | bytes]

    @default("default_preprocessors")
    def _preprocessors_on_offer(self) -> list[str]:
        return [
            "nbconvert.preprocessors.TagRemovePreprocessor",
            "nbconvert.preprocessors.ExecutePreprocessor",
        ]

    def read_table(self, path: Path, sheet: str | None) -> str:
        """Return the table in a file as Markdown, or raise ValueError with the reason."""
        raise ValueError("this exporter reads no table from a file")

    def caution(self, nb: NotebookNode, folder: Path) -> tuple[str, str] | None:
        """Return a few words for every page and a paragraph for the first page, or None."""
        return None

    def content(self, nb: NotebookNode, resources: Resources) -> Document:
        """Return the report before it is set in a format, and note its files in `resources`."""
        metadata = resources.get("metadata", {})
        path = Path(metadata.get("path") or ".")
        files = resources.setdefault("files", {})

        def note_file(file: Path) -> None:
            files[file.resolve()] = digest(file)

        folder = Folder(path, self.read_table, note_file)
        document = notebook.read(nb, folder, metadata.get("name") or "Report")
        _name_absent_parts(document, resources.get("absent_labels", ()))
        caution = self.caution(nb, path)
        if caution:
            _add_caution(document, *caution)
        return document

    def from_notebook_node(
        self, nb: NotebookNode, resources: Any = None, **kw: Any
    ) -> tuple[Any, Resources]:
        """Return the report's file and the resources."""
        nb, resources = super().from_notebook_node(nb, resources, **kw)
        document = self.content(nb, resources)
        output = self.write(document)
        resources["cited"] = document.cited
        resources.setdefault("warnings", []).extend(document.warnings)
        # Under `jupyter nbconvert`, nobody reads the resources.
        if Application.initialized():
            for warning in document.warnings:
                self.log.warning(warning)
        return output, resources


class HTMLExporter(ReportExporter):
    """The report as one self-contained HTML file."""

    export_from_notebook = "Report (HTML)"
    output_mimetype = "text/html"
    file_extension = ".html"
    write = staticmethod(html.write)


class PDFExporter(ReportExporter):
    """The report as PDF/A-2b on A4."""

    export_from_notebook = "Report (PDF)"
    output_mimetype = "application/pdf"
    file_extension = ".pdf"
    write = staticmethod(pdf.write)


class WordExporter(ReportExporter):
    """The report as a Word document, for comments and tracked changes."""

    export_from_notebook = "Report (Word)"
    output_mimetype = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
    file_extension = ".docx"
    write = staticmethod(word.write)


class FigureExporter(Exporter):
    """The figures of a report, as files of their own."""

    @default("default_preprocessors")
    def _preprocessors_on_offer(self) -> list[str]:
        return []

    def from_notebook_node(
        self, nb: NotebookNode, resources: Any = None, **kw: Any
    ) -> tuple[Any, Resources]:
        """Return the contents of each figure's files, by the figure's name and then by suffix."""
        nb, resources = super().from_notebook_node(nb, resources, **kw)
        files = {
            name: {".svg": svg.encode(), ".png": compiler.png(svg)}
            for name, svg in notebook.figures(nb).items()
        }
        return files, resources


def cells_in_report(nb: NotebookNode) -> list[NotebookNode]:
    """Return the cells of an executed notebook whose text or output the report has."""
    return notebook.cells_in_report(nb)


def markdown_as_html(markdown: str) -> str:
    """Return a piece of Markdown as HTML, with the words that a reader of the report would see."""
    return to_html(parse(markdown))


def bibtex_as_html(bibtex: str) -> str:
    """Return BibTeX as HTML, with the words that a reader of the report would see."""
    return as_html(bibtex)


def _name_absent_parts(document: Document, labels: Collection[str]) -> None:
    """Put words in place of the red note on each reference to a part that was left out."""
    parts = [*document.parts, *document.footnotes]
    marks = [mark for part in parts for mark in part.iter("mark")]
    for mark in marks:
        reference = re.fullmatch(r"@((tbl|fig|sec|eq)-.+)\?", mark.text or "")
        if not reference or reference[1] not in labels:
            continue
        label = reference[1]
        words = f"[{_KINDS[reference[2]]} not in this draft]"
        become(mark, element("span", words))
        fault = re.compile(rf"nothing in this report has the label @{re.escape(label)}\b.*")
        document.warnings = [
            fault.sub(f"@{label} reads {words}.", warning) for warning in document.warnings
        ]


def _add_caution(document: Document, status: str, paragraph: str) -> None:
    statuses = filter(None, [status, document.title.status])
    document.title = replace(document.title, status="; ".join(statuses))
    document.parts = {element("p", "", element("mark", paragraph)): "The title"} | document.parts
    # A list of contents could push the paragraph off the first page.
    document.contents = []
    document.warnings.append(paragraph)
