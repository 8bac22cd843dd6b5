"""The two outputs that are completed after the cells have run: a comparison's text, and the table of input files.

That is why no cell runs when a text is changed, and why the table has even the files that a later cell reads.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from nbformat import NotebookNode

from kclib.document.blocks import MIME, Table, Text
from kclib.markdown.text_parts import text_parts
from kclib.study import Study


def _blocks(notebook: NotebookNode) -> Iterator[tuple[NotebookNode, dict[str, Any]]]:
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if fields := output.get("data", {}).get(MIME):
                yield output, {name: value for name, value in fields.items() if name != "kind"}


def date_shown(notebook: NotebookNode) -> str:
    return next((fields["date"] for _, fields in _blocks(notebook) if "date" in fields), "")


def _texts(notebook: NotebookNode, study: Study) -> Iterator[tuple[NotebookNode, Text, str]]:
    """Each output of `show.own_text`, with that part of the text as the study has it now."""
    texts = {comparison.id: comparison.text for comparison in study.comparisons}
    for output, fields in _blocks(notebook):
        if fields.get("text_part"):
            id, part = fields["text_part"]
            yield output, Text(**fields), text_parts(texts.get(id, "")).get(part, "")


def shown_texts(notebook: NotebookNode, study: Study) -> list[str]:
    """The comparisons whose text a notebook that has just run shows as it stands."""
    found = [
        (block.text_part[0], block.markdown == now) for _, block, now in _texts(notebook, study)
    ]
    return sorted({id for id, _ in found} - {id for id, same in found if not same})


def renew_texts(notebook: NotebookNode, study: Study, ids: list[str]) -> None:
    for output, block, now in _texts(notebook, study):
        if block.text_part[0] in ids:
            output.data = replace(block, markdown=now)._repr_mimebundle_()


def _file_tables(notebook: NotebookNode) -> Iterator[tuple[NotebookNode, Table]]:
    for output, fields in _blocks(notebook):
        if fields.get("label") == "tbl-files" and len(fields.get("columns", [])) == 2:
            yield output, Table.from_fields(fields)


def listed_files(notebook: NotebookNode) -> dict[str, str]:
    """The digest of each file in the table of `show.provenance`, by its name."""
    return {name: sha.strip("`") for _, table in _file_tables(notebook) for name, sha in table.rows}


def list_files(notebook: NotebookNode, files: Mapping[str, str]) -> None:
    for output, table in _file_tables(notebook):
        output.data = replace(
            table, rows=[[name, f"`{sha}`"] for name, sha in files.items()]
        )._repr_mimebundle_()
