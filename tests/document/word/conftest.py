import pytest
from word_files import WordFile

from kclib.document import word


@pytest.fixture
def in_word(report, tmp_path):
    """The Word file of some cells, with its `warnings`."""

    def write(*items):
        document = report(*items, folder=tmp_path).tree
        file = WordFile(word.write(document))
        file.warnings = document.warnings
        return file

    return write
