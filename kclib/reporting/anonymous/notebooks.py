"""The analyst's notebooks and code, with codes for the names of the laboratories."""

import re
from functools import cache
from itertools import groupby

import nbformat

from kclib.errors import InputError
from kclib.reporting.anonymous.table_order import with_tables_in_order
from kclib.reporting.anonymous.words import Coder
from kclib.reporting.notebook_file import NotebookError, load
from kclib.reporting.plan import Report
from kclib.show.shared.lab_names import is_word, mentions
from kclib.show.shared.templates import STANDARD_NOTEBOOKS

_QUOTED_WORD = re.compile(r"""(?<=(["']))\w+(?=\1)""")
_STUDY_PARAMETER = re.compile(r"^study *=.*", re.MULTILINE)


@cache
def _sources(saved: bytes) -> list[str]:
    """The source of each cell but the parameters. A notebook that cannot be read has none."""
    try:
        cells = load(saved, "").cells
    except NotebookError:
        return []
    return [
        cell.source
        for cell in cells
        if cell.source and "parameters" not in cell.metadata.get("tags", [])
    ]


def is_own(report: Report) -> bool:
    """Whether the report's notebook differs from kclib's template, apart from its parameters."""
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
            "Mend it in JupyterLab, or move it away."
        )
    notebook = load(report.saved, report.notebook.name)
    notebook.metadata = {"kclib": notebook.metadata.get("kclib", {})}
    notebook.nbformat_minor = 5  # the first format in which cells have ids
    for number, cell in enumerate(notebook.cells, 1):
        tags = cell.metadata.get("tags", [])
        cell.id = f"cell-{number}"
        cell.metadata = {"tags": tags}
        if "parameters" in tags:
            cell.source = _STUDY_PARAMETER.sub('study = "data"', cell.source)
        cell.source = coded_source(cell.source, coder, is_code=cell.cell_type == "code")
        if "attachments" in cell:
            cell.attachments = {
                coder.text(name): {mime: coder.embedded(data) for mime, data in bundle.items()}
                for name, bundle in cell.attachments.items()
            }
    return nbformat.v4.writes(nbformat.from_dict(notebook)).encode()
