import pytest
from word_files import WordFile

from kclib.document import notebook, word


@pytest.fixture
def in_word(report, tmp_path):
    """The Word file of some cells, with its `warnings`."""

    def write(*items):
        document = notebook.read(report(*items).notebook, tmp_path, "Report")
        file = WordFile(word.write(document))
        file.warnings = document.warnings
        return file

    return write
