import pytest
from word_files import WordFile

from kclib.document import word
from kclib.reporting.content import read_content


@pytest.fixture
def in_word(report, tmp_path):
    """The Word file of some cells, with its `warnings`."""

    def write(*items):
        document = read_content(report(*items).notebook, tmp_path, "Report")
        file = WordFile(word.write(document))
        file.warnings = document.warnings
        return file

    return write
