import pytest
from word_files import WordFile

from kclib.build.content import read_content
from kclib.document import word


@pytest.fixture
def in_word(report, tmp_path):
    """The Word file of some cells, with its `warnings`."""

    def write(*items):
        document = read_content(report(*items).notebook, tmp_path, "Report")
        file = WordFile(word.write(document))
        file.warnings = document.warnings
        return file

    return write
