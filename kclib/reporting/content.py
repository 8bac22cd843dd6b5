"""A notebook's content, with the tables that it takes from files."""

from pathlib import Path

from nbformat import NotebookNode

from kclib.document.notebook import read
from kclib.document.text.files import Folder
from kclib.document.tree import Document
from kclib.errors import InputError
from kclib.reporting.recorder import digest


def read_content(
    nb: NotebookNode, folder: Path, name: str, opened: dict[Path, str] | None = None
) -> Document:
    """What a notebook in `folder` puts into its report, for any number of writers.

    `opened` receives the digest of each file that its Markdown names.
    """

    def note(path: Path) -> None:
        if opened is not None:
            opened[path.resolve()] = digest(path)

    return read(nb, Folder(folder, _table, note), name)


def _table(path: Path, sheet: str | None) -> str:
    from kclib.read.study.prose import (
        markdown_table,
    )  # slow to import, and few notebooks name a table

    try:
        return markdown_table(path.parent, path.name, sheet)[0]
    except InputError as error:
        # The report must not show the analyst's folders.
        raise ValueError(
            str(error).replace(str(path), path.name).splitlines()[0].rstrip(".")
        ) from error
