"""The reports as nbconvert exporters."""

from pathlib import Path
from typing import Any

from nbconvert.exporters import Exporter
from nbformat import NotebookNode
from traitlets import default
from traitlets.config import Application

from kclib.build.content import read_content
from kclib.document import html, pdf
from kclib.document.notebook import Document


class Report(Exporter):
    """What cannot be shown is noted in its place, and listed in `resources["warnings"]`."""

    def write(self, document: Document) -> str | bytes:
        raise NotImplementedError

    @default("default_preprocessors")
    def _preprocessors_on_offer(self) -> list[str]:
        return [f"nbconvert.preprocessors.{name}Preprocessor" for name in ("TagRemove", "Execute")]

    def from_notebook_node(self, nb: NotebookNode, resources: Any = None, **kw: Any) -> tuple[Any, dict[str, Any]]:
        nb, resources = super().from_notebook_node(nb, resources, **kw)
        metadata = resources["metadata"]
        document = read_content(nb, Path(metadata.get("path") or "."), metadata.get("name") or "Report")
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

    @default("file_extension")
    def _extension(self) -> str:
        return ".html"

    def write(self, document: Document) -> str:
        return html.write(document)


class PDFReport(Report):
    """PDF/A-2b on A4."""

    export_from_notebook = "Report (PDF)"
    output_mimetype = "application/pdf"

    @default("file_extension")
    def _extension(self) -> str:
        return ".pdf"

    def write(self, document: Document) -> bytes:
        return pdf.write(document)


class WordReport(Report):
    """A Word document, for comments and tracked changes."""

    export_from_notebook = "Report (Word)"
    output_mimetype = "application/vnd.openxmlformats-officedocument.wordprocessingml.document"

    @default("file_extension")
    def _extension(self) -> str:
        return ".docx"

    def write(self, document: Document) -> bytes:
        from kclib.document import word  # slow to import

        return word.write(document)
