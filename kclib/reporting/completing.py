"""The outputs that the build completes after the cells have run.

The table of input files must name the notebook, and also the files that a later cell reads. Under
`--watch`, a reworded text file is put in without running a cell.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from nbformat import NotebookNode

from kclib.document.blocks import Table, Text, Title
from kclib.markdown.text_parts import text_parts
from kclib.reporting.notebook_file import shown_blocks
from kclib.study import Comparison, Study


def _file_tables(notebook: NotebookNode) -> Iterator[tuple[NotebookNode, Table]]:
    for output, fields in shown_blocks(notebook, "Table"):
        if fields.get("label") == "tbl-files" and len(fields["columns"]) == 2:
            yield output, Table.from_fields(fields)


def listed_files(notebook: NotebookNode) -> dict[str, str]:
    """Return the digest of each file in the table of `show.provenance`, by the file's name."""
    rows = [row for _, table in _file_tables(notebook) for row in table.rows]
    return {name: digest.strip("`") for name, digest in rows}


def list_files(notebook: NotebookNode, files: Mapping[str, str], note: str) -> None:
    """Give the table of `show.provenance` these files and this note."""
    rows = [[name, f"`{digest}`"] for name, digest in files.items()]
    for output, table in _file_tables(notebook):
        output.data = replace(table, rows=rows, note=note)._repr_mimebundle_()


def renew_texts(notebook: NotebookNode, study: Study) -> None:
    """Give each output of `show.own_text` the present wording of the study's text file."""
    for output, fields in shown_blocks(notebook, "Text"):
        if fields.get("text_part"):
            id, part = fields["text_part"]
            markdown = text_parts(study.comparison(id).text)[part]
            output.data = replace(Text(**fields), markdown=markdown)._repr_mimebundle_()


def shows_text(notebook: NotebookNode, comparison: Comparison) -> bool:
    """Tell whether a code cell shows the text file of a comparison."""
    for _, fields in shown_blocks(notebook, "Text"):
        if comparison.id in fields.get("text_part", ())[:1]:
            return True
        if comparison.text and comparison.text.strip() in fields["markdown"]:
            return True
    return False


def mark_as_full_run(notebook: NotebookNode) -> None:
    """Remove the digests by which an exporter finds that the study has changed since the run.

    A built notebook is the record of one whole run, and stays true when the study changes.
    """
    for output, fields in shown_blocks(notebook, "Title"):
        output.data = replace(Title.from_fields(fields), inputs=())._repr_mimebundle_()
