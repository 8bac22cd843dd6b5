"""A comparison's text file as the cells of its own notebook."""

import re
from collections.abc import Iterator
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from kclib.markdown.cells import PLACEHOLDERS, WRITTEN, is_written
from kclib.markdown.comments import UNCLOSED, without_comments
from kclib.markdown.text_parts import sections, text_parts, with_links
from kclib.read.study.prose import read_for_notebook
from kclib.reporting.notebook_file import as_code
from kclib.study import Comparison

_CODE_MARK = "\0"  # It stands on both sides of the code for a table within a text.
_PICTURE = re.compile(r"data:(image/(\w+)[\w+]*);base64,([A-Za-z\d+/=]+)")


def cells_by_part(study: Path, comparison: Comparison) -> dict[str, list[NotebookNode]]:
    """Return the cells for each part of a comparison's text, or a placeholder if it has none."""
    files = [source.name for source in comparison.sources if source.of_text]
    parts = text_parts(read_for_notebook(study, files[0], _table_code)) if files else {}
    found = {}
    for part, placeholder in PLACEHOLDERS.items():
        cells = list(_cells(parts.get(part, ""))) or [new_markdown_cell(placeholder)]
        for number, cell in enumerate(cells, 1):
            cell.id = f"your-{part}-{number}"
        found[part] = cells
    return found


def _table_code(name: str, caption: str, sheet: str | None, label: str | None) -> str:
    arguments = [f"study + {as_code('/' + name)}", as_code(caption)]
    if sheet:
        arguments.append(f"sheet={as_code(sheet)}")
    if label:
        arguments.append(f"label={as_code(label)}")
    return f"{_CODE_MARK}show.file_table({', '.join(arguments)}){_CODE_MARK}"


def _cells(part: str) -> Iterator[NotebookNode]:
    """Yield a Markdown cell for each section, and a code cell for each table from a file."""
    if any(UNCLOSED in without_comments(section) for section in sections(part)):
        # A comment that runs over a heading would lose its end, and be printed.
        part = without_comments(part)
    for section in sections(part):
        for position, piece in enumerate(section.split(_CODE_MARK)):
            is_code = position % 2 == 1
            if is_code:
                yield new_code_cell(piece)
            elif piece.strip():
                cell = _markdown_cell(with_links(piece, part))
                if not is_written(section):
                    cell.metadata.tags = [f"if-{WRITTEN}"]
                yield cell


def _markdown_cell(markdown: str) -> NotebookNode:
    """Return a cell with its pictures as attachments, which JupyterLab shows in any folder."""
    attachments: dict[str, dict[str, str]] = {}

    def attach(picture: re.Match[str]) -> str:
        mime, suffix, content = picture.groups()
        name = f"picture-{len(attachments) + 1}.{suffix}"
        attachments[name] = {mime: content}
        return f"attachment:{name}"

    cell = new_markdown_cell(_PICTURE.sub(attach, markdown).strip("\n"))
    if attachments:
        cell.attachments = attachments
    return cell
