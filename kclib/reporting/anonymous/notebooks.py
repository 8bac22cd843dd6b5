"""The analyst's notebooks in an anonymous build: as they are run, and as they are sent."""

import re
from functools import cache
from itertools import groupby

import nbformat
from nbformat import NotebookNode

from kclib.document.exporters import cells_in_report
from kclib.errors import InputError
from kclib.markdown.cells import is_printed, tags
from kclib.markdown.comments import without_comments
from kclib.reporting.anonymous.named_only import Cutter
from kclib.reporting.anonymous.table_order import with_tables_in_order
from kclib.reporting.anonymous.words import Coder
from kclib.reporting.notebook_file import load, load_to_inspect
from kclib.reporting.plan import Report
from kclib.show.shared.lab_names import is_word, mentions
from kclib.show.shared.templates import STANDARD_NOTEBOOKS

_QUOTED_WORD = re.compile(r"""(?<=(["']))\w+(?=\1)""")
_STUDY_PARAMETER = re.compile(r"^study *=.*", re.MULTILINE)
# The parameters that a build always sets, so that their values in the notebook have no effect.
_SUBJECT_PARAMETER = re.compile(r"^(study|comparison|family|laboratory) *=.*", re.MULTILINE)
_QUOTED_CELL = re.compile(r"(Cell \d+) \(“.*?”\)", re.DOTALL)


@cache
def _sources(saved: bytes) -> list[str]:
    """The source of each cell. A notebook that cannot be read has none."""
    sources = []
    for cell in load_to_inspect(saved).cells:
        if "parameters" in tags(cell):
            sources.append(_SUBJECT_PARAMETER.sub("", cell.source).strip())
        elif cell.source:
            sources.append(cell.source)
    return sources


def is_own(report: Report) -> bool:
    """Whether the report's notebook differs from kclib's template, apart from its subject."""
    kind, _ = report.subject
    template = STANDARD_NOTEBOOKS / f"{kind}.ipynb"
    return _sources(report.saved) != _sources(template.read_bytes())


@cache
def _template_lines() -> set[str]:
    """Every line of kclib's own notebooks."""
    lines: set[str] = set()
    for path in STANDARD_NOTEBOOKS.glob("*.ipynb"):
        for source in _sources(path.read_bytes()):
            lines.update(source.split("\n"))
    return lines - {""}


def coded_source(source: str, coder: Coder, *, is_code: bool) -> str:
    """Python or Markdown with codes.

    A line from kclib's own notebooks stays as it is, so that its variable `data` is not taken for a
    laboratory called DATA.
    """
    exact_names = mentions(coder.codes)

    def stays(line: str) -> bool:
        return line in _template_lines() and not exact_names.search(line)

    passages = []
    for is_from_template, lines in groupby(source.split("\n"), key=stays):
        passage = "\n".join(lines)
        passages.append(passage if is_from_template else coder.text(passage))
    coded = "\n".join(passages)
    if not is_code:
        return with_tables_in_order(coded, coder.all_codes)
    # A name such as "A" or "01" can be recognised only where it is a whole string.
    short_names = {name: code for name, code in coder.codes.items() if not is_word(name)}
    return _QUOTED_WORD.sub(lambda word: short_names.get(word[0], word[0]), coded)


def coded_notebook(report: Report, coder: Coder) -> bytes:
    """The cells of an own notebook, with codes.

    Its metadata and the path of its study are left out, since they may name an author or a folder.
    """
    if not _sources(report.saved):
        raise InputError(
            f"{report.notebook} cannot be read as a notebook. "
            "Repair it in JupyterLab, or move it out of the folder."
        )
    notebook = load(report.saved, report.notebook.name)
    notebook.metadata = {"kclib": notebook.metadata.get("kclib", {})}
    notebook.nbformat_minor = 5  # the first format in which cells have ids
    for number, cell in enumerate(notebook.cells, 1):
        cell.id = f"cell-{number}"
        cell.metadata = {"tags": tags(cell)}
        if "parameters" in tags(cell):
            cell.source = _STUDY_PARAMETER.sub('study = "data"', cell.source)
        cell.source = coded_source(cell.source, coder, is_code=cell.cell_type == "code")
        if "attachments" in cell:
            cell.attachments = {
                coder.text(name): {mime: coder.embedded(data) for mime, data in bundle.items()}
                for name, bundle in cell.attachments.items()
            }
    return nbformat.v4.writes(nbformat.from_dict(notebook)).encode()


def printed_markdown(saved: bytes) -> str:
    """The Markdown of a notebook, without notes, comments and {.named-only} sections."""
    cutter = Cutter()
    cells = [cell for cell in load(saved, "").cells if cell.cell_type == "markdown"]
    # The cutter reads every cell, since any heading may begin or end a section.
    texts = [cutter.text(without_comments(cell.source)) for cell in cells]
    return "\n\n".join(text for cell, text in zip(cells, texts, strict=True) if is_printed(cell))


def as_sent(notebook: NotebookNode, *, keep_code: bool) -> NotebookNode:
    """An executed notebook without the parts that the report does not print.

    The analyst checks the report before sending it, but nobody reads the notebook's file. Only the
    code of kclib's own templates is kept, so that the participants can run it again.
    """
    printed = {id(cell) for cell in cells_in_report(notebook)}
    cells = []
    for cell in notebook.cells:
        if cell.cell_type == "code" and keep_code:
            cells.append(cell)
        elif id(cell) not in printed:
            continue
        elif cell.cell_type == "code":
            if cell.outputs:
                cells.append(NotebookNode(cell, source=""))
        elif cell.source.strip():
            cells.append(cell)
    return NotebookNode(notebook, cells=cells)


def without_quoted_cells(warning: str) -> str:
    """A warning without its quotation of a cell, since warnings are sent in the build's record."""
    return _QUOTED_CELL.sub(r"\1", warning)
