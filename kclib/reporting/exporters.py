"""The exporters that nbconvert, JupyterLab's menu and `kclib report` all use.

To the exporters of `kclib.document` they add what needs a reader of files: the tables that a
Markdown cell takes from a file, and the check that the outputs are those of a full run.
"""

from itertools import pairwise
from pathlib import Path

from nbformat import NotebookNode

from kclib.document.exporters import HTMLExporter, PDFExporter, ReportExporter, WordExporter
from kclib.errors import InputError
from kclib.markdown.cells import INJECTED, tags
from kclib.read import read_study
from kclib.read.study.prose import markdown_table
from kclib.reporting.notebook_file import code_cells, parameters_of, shown_blocks

_STATUS = "NOT A FULL RUN"
_CAUTION = (
    "This report is not a full run of its notebook on the present files: {reason}. Its numbers "
    "and sentences may contradict each other, so do not send it. In JupyterLab, choose "
    "Kernel → Restart Kernel and Run All Cells, save the notebook, and export it again. "
    "The command kclib report does the same."
)


class Report(ReportExporter):
    """A report whose exporter can read tables and studies."""

    def read_table(self, path: Path, sheet: str | None) -> str:
        try:
            markdown, _ = markdown_table(path.parent, path.name, sheet)
        except InputError as error:
            # The report must not show the analyst's folders.
            reason = str(error).replace(str(path), path.name)
            raise ValueError(reason.splitlines()[0].rstrip(".")) from error
        return markdown

    def caution(self, nb: NotebookNode, folder: Path) -> tuple[str, str] | None:
        if not _ran_once_in_order(nb):
            reason = "its cells did not all run, once and in order"
        elif _study_has_changed(nb, folder):
            reason = "a file of the study has changed since the cells ran"
        else:
            return None
        return _STATUS, _CAUTION.format(reason=reason)


class HTMLReport(Report, HTMLExporter):
    """The report as one self-contained HTML file."""


class PDFReport(Report, PDFExporter):
    """The report as PDF/A-2b on A4."""


class WordReport(Report, WordExporter):
    """The report as a Word document, for comments and tracked changes."""


def _ran_once_in_order(notebook: NotebookNode) -> bool:
    cells = code_cells(notebook)
    counts = [cell.execution_count for cell in cells]
    if all(count is None for count in counts):
        # Some tools remove the counts and keep the outputs. Then the order cannot be known.
        own_cells = [cell for cell in cells if INJECTED not in tags(cell)]
        return not own_cells or any(cell.outputs for cell in own_cells)
    if None in counts:
        return False
    return all(later == earlier + 1 for earlier, later in pairwise(counts))


def _study_has_changed(notebook: NotebookNode, folder: Path) -> bool:
    """Compare the digests that `show.title` noted with those of the study's present files."""
    noted = {
        digest for _, title in shown_blocks(notebook, "Title") for digest in title.get("inputs", ())
    }
    study = parameters_of(notebook).get("study")
    # A notebook that papermill has saved in another folder no longer finds its study.
    if not noted or not isinstance(study, str) or not (folder / study).exists():
        return False
    try:
        present = {source.sha256 for source in read_study(folder / study).files}
    except InputError:
        return True
    return not noted <= present
