"""The reports as nbconvert exporters."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from nbconvert.exporters import Exporter
from nbformat import NotebookNode
from traitlets import default
from traitlets.config import Application

from kclib.document import html, pdf, word
from kclib.document.notebook import Document
from kclib.reporting.content import read_content


class Report(Exporter):
    """What cannot be shown is noted in its place, and listed in `resources["warnings"]`."""

    write: Callable[[Document], str | bytes]

    @default("default_preprocessors")
    def _preprocessors_on_offer(self) -> list[str]:
        return [f"nbconvert.preprocessors.{name}Preprocessor" for name in ("TagRemove", "Execute")]

    def from_notebook_node(
        self, nb: NotebookNode, resources: Any = None, **kw: Any
    ) -> tuple[Any, dict[str, Any]]:
        nb, resources = super().from_notebook_node(nb, resources, **kw)
        metadata = resources["metadata"]
        document = read_content(
            nb, Path(metadata.get("path") or "."), metadata.get("name") or "Report"
        )
        output = self.write(document)
        resources.setdefault("warnings", []).extend(document.warnings)
        if Application.initialized():  # Under `jupyter nbconvert`, nobody reads the resources.
            for warning in document.warnings:
                self.log.warning(warning)
        return output, resources


class HTMLReport(Report):
    """One self-contained HTML file."""

    export_from_notebook = "Report (HTML)"
    output_mimetype = "text/html"
    file_extension = ".html"
    write = staticmethod(html.write)


class PDFReport(Report):
    """PDF/A-2b on A4."""

    export_from_notebook = "Report (PDF)"
    output_mimetype = "application/pdf"
    file_extension = ".pdf"
    write = staticmethod(pdf.write)


class WordReport(Report):
    """A Word document, for comments and tracked changes."""

    export_from_notebook = "Report (Word)"
    output_mimetype = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"
    file_extension = ".docx"
    write = staticmethod(word.write)
