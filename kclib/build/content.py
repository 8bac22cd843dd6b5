"""A notebook's content, with the tables that it takes from files."""

from pathlib import Path

from nbformat import NotebookNode

from kclib.document.notebook import read
from kclib.document.text.files import Folder
from kclib.document.tree import Document
from kclib.errors import InputError


def read_content(nb: NotebookNode, folder: Path, name: str) -> Document:
    """What a notebook in `folder` puts into its report, for any number of writers."""
    return read(nb, Folder(folder, _table), name)


def _table(path: Path, sheet: str | None) -> str:
    from kclib.read.study.prose import read_table  # slow to import, and few notebooks name a table

    try:
        return read_table(path.parent, path.name, sheet)[0]
    except InputError as error:
        # The report must not show the analyst's folders.
        raise ValueError(str(error).replace(str(path), path.name).splitlines()[0].rstrip(".")) from error
