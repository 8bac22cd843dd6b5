"""Notebooks built in memory, and their reports read back."""

import re
from functools import cached_property
from io import BytesIO
from zipfile import ZipFile

import pypdfium2
import pytest
from bs4 import BeautifulSoup
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from kclib.document.elements import plain
from kclib.reporting.exporters import HTMLReport, PDFReport, WordReport


def as_cell(item):
    """A string is a Markdown cell. A block or a mime bundle is the output of a code cell."""
    if isinstance(item, NotebookNode):
        return item
    if isinstance(item, str):
        return new_markdown_cell(item)
    data = item if isinstance(item, dict) else item._repr_mimebundle_()
    return new_code_cell("source_code()", outputs=[new_output("display_data", data)])


class Report:
    def __init__(self, *items, folder="."):
        self.notebook = new_notebook(cells=[as_cell(item) for item in items])
        self.folder = folder

    def export(self, exporter):
        return exporter().from_notebook_node(
            self.notebook, {"metadata": {"path": str(self.folder)}}
        )

    @cached_property
    def tree(self):
        """What the writers receive, for a test that needs none of them."""
        return HTMLReport().content(self.notebook, {"metadata": {"path": str(self.folder)}})

    @property
    def lines(self):
        """The text of each part of the tree."""
        return [" ".join(plain(part).split()) for part in self.tree.parts]

    @cached_property
    def word(self):
        """The XML of the Word file's text and footnotes."""
        with ZipFile(BytesIO(self.export(WordReport)[0])) as file:
            names = [
                name
                for name in file.namelist()
                if name.endswith(("/document.xml", "/footnotes.xml"))
            ]
            return "".join(file.read(name).decode() for name in names)

    def shows_in_word_too(self, *phrases):
        bare = re.sub(
            r"<w:instrText.*?</w:instrText>|<[^>]*>", "", self.word.replace("</w:p>", " ")
        )
        text = " ".join(BeautifulSoup(f"<p>{bare}</p>", "html.parser").text.split())
        return self.shows(*phrases) and all(phrase in text for phrase in phrases)

    @cached_property
    def _html(self):
        return self.export(HTMLReport)

    @cached_property
    def _pdf(self):
        return self.export(PDFReport)

    @property
    def html(self):
        return self._html[0]

    @property
    def pdf(self):
        return self._pdf[0]

    @property
    def warnings(self):
        """Those of the PDF, which include those of the HTML."""
        assert set(self._html[1]["warnings"]) <= set(self._pdf[1]["warnings"])
        return self._pdf[1]["warnings"]

    @cached_property
    def soup(self):
        return BeautifulSoup(self.html, "html.parser")

    @cached_property
    def document(self):
        return pypdfium2.PdfDocument(self.pdf)

    @cached_property
    def pages(self):
        return [" ".join(page.get_textpage().get_text_range().split()) for page in self.document]

    @property
    def texts(self):
        """The text of the HTML and of the PDF."""
        return " ".join(self.soup.body.get_text().split()), " ".join(self.pages)

    def shows(self, *phrases):
        return all(phrase in text for phrase in phrases for text in self.texts)

    def lacks(self, *phrases):
        return not any(phrase in text for phrase in phrases for text in self.texts)

    def characters(self, page=0):
        """Each character on a page of the PDF, with its left and right edge in points."""
        text = self.document[page].get_textpage()
        return [
            (text.get_text_range(i, 1), *text.get_charbox(i)[::2])
            for i in range(text.count_chars())
        ]


@pytest.fixture
def report():
    return Report


@pytest.fixture
def svg():
    def labelled(*labels):
        texts = "".join(
            f"""<text y="{20 * i}" style="font-family: 'DejaVu Sans', sans-serif">"""
            f"{label.replace('&', '&amp;').replace('<', '&lt;')}</text>"
            for i, label in enumerate(labels, 1)
        )
        return f'<svg xmlns="http://www.w3.org/2000/svg" width="360pt" height="144pt">{texts}</svg>'

    return labelled
