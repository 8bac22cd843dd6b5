"""The search for names in the files that are to be sent, as a reader would see those files."""

import base64
import io
import re
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from html import unescape
from typing import Any

import lxml.html
import nbformat

from kclib.document.exporters import bibtex_as_html, markdown_as_html
from kclib.errors import listing
from kclib.read.faults import quoted
from kclib.read.files.cells import clean
from kclib.reporting.anonymous.words import Coder
from kclib.reporting.fingerprints import PACKAGE
from kclib.show.shared.templates import STANDARD_NOTEBOOKS

_WORD = re.compile(r"[^\W\d_]{2,}")
_SVG = re.compile(r"data:image/svg\+xml;base64,([A-Za-z\d+/=]+)")
_LINE_BREAK = re.compile(r"<br ?/?>")
_INLINE_TAG = re.compile(r"</?(?:a|b|i|u|s|em|strong|span|tspan|code|small|mark)\b[^<>]*>")
_TAG = re.compile(r"<style\b.*?</style>|<[^<>]*>", re.DOTALL)
_ATTRIBUTE = re.compile(r'\b(?:alt|title|href|sheet name)="(?!#|data:)([^"]*)"')
# A digest, a picture in base 64, and the one institute that kclib's own bibliography names.
_NO_NAME = re.compile(
    r"[A-Za-z\d+/=]{40,}|CISE 42/99, [\w ]+|National Physical Laboratory(?=.{0,30}CISE)"
)
_QUOTED_CHARACTERS = 30  # on each side of a name that was found


@cache
def _own_words() -> frozenset[str]:
    """Every word in kclib's code and notebooks."""
    words: set[str] = set()
    for file in [*PACKAGE.rglob("*.py"), *STANDARD_NOTEBOOKS.glob("*.ipynb")]:
        words.update(_WORD.findall(file.read_text("utf-8").replace("\\n", " ")))
    return frozenset(words)


def _strings(value: Any) -> Iterator[str]:
    """Every string in a part of a notebook, and the HTML of each Markdown cell."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, list):
        for item in value:
            yield from _strings(item)
    elif isinstance(value, dict):
        if value.get("cell_type") == "markdown":
            yield markdown_as_html(value["source"])
        yield from _strings(list(value.values()))


def _texts(name: str, content: bytes) -> list[str]:
    """The texts in a file, which may be plain or marked up."""
    if name.endswith((".pdf", ".docx", ".png")):
        return []  # the HTML or SVG file beside it has the same text
    if name.endswith(".xlsx"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        return [archive.read(part).decode() for part in archive.namelist()]
    text = content.decode()
    if name.endswith(".ipynb"):
        return list(_strings(nbformat.v4.reads(text).cells))
    if name.endswith(".bib"):
        return [text, f"<p>{bibtex_as_html(text)}"]
    if name.endswith(".md"):
        return [text, markdown_as_html(text)]
    return [text]


def _as_seen(text: str) -> Iterator[str]:
    """What a reader sees of a text and of the SVG images in it. A | separates the elements."""
    for svg in _SVG.findall(text):
        yield from _as_seen(base64.b64decode(svg).decode(errors="replace").lstrip("\ufeff"))
    if not text.lstrip().startswith("<"):
        yield text
        return
    yield unescape(" | ".join(_ATTRIBUTE.findall(text)))
    running_text = _LINE_BREAK.sub(" ", _INLINE_TAG.sub("", text))
    yield unescape(_TAG.sub("|", running_text))


def _surroundings(found: re.Match[str]) -> str:
    """A name that was found, with the words around it."""
    start = max(found.start() - _QUOTED_CHARACTERS, 0)
    end = found.end() + _QUOTED_CHARACTERS
    return re.sub(r"\|+", " ", found.string[start:end]).strip()


class Search:
    """Finds the names that are left in anonymous files.

    kclib's own words and the study's `symbols` count as names only if they are spelt exactly like
    a name. So the word "norm" is not the laboratory NORM.
    """

    def __init__(self, coder: Coder, symbols: str) -> None:
        self._coder = coder
        self._harmless = _own_words() | set(_WORD.findall(symbols))

    def _first_name(self, text: str) -> re.Match[str] | None:
        """The first name of a laboratory in a plain text."""
        for found in self._coder.finds(_NO_NAME.sub("|", clean(text))):
            is_harmless = self._harmless.issuperset(_WORD.findall(found[0]))
            if self._coder.is_exact(found[0]) or not is_harmless:
                return found
        return None

    def fault(self, files: Mapping[str, bytes]) -> str:
        """Why these files must not be sent, or an empty string if they have no name in them."""
        for name, content in files.items():
            seen_texts = [
                seen for text in (name, *_texts(name, content)) for seen in _as_seen(text)
            ]
            for text in dict.fromkeys(seen_texts):
                found = self._first_name(text)
                if found:
                    return (
                        f'{name} still has the name "{found[0]}", in “{_surroundings(found)}”. '
                        "Type the name as plain text, so that kclib can replace it, "
                        "or mark its section with {.named-only}."
                    )
        return ""

    def _telling_words(self, rows: list[list[str]]) -> list[str]:
        """The words that a table has in the row or column of one code, and of no other code."""
        columns = list(zip(*rows, strict=False))
        words_of: dict[str, set[str]] = defaultdict(set)
        for cells in (*rows, *columns):
            line = " ".join(cells)
            codes = self._coder.all_codes & set(re.findall(r"\w+", line))
            if len(codes) == 1:
                words_of[codes.pop()] |= set(_WORD.findall(line)) - self._harmless
        if len(words_of) < 2:
            return []
        counts = Counter(word for words in words_of.values() for word in words)
        return sorted(word for word, count in counts.items() if count == 1)

    def telling_tables(self, page: str) -> Iterator[str]:
        """A warning for each table of a report whose words may identify a laboratory."""
        document = lxml.html.fromstring(page, parser=lxml.html.HTMLParser(huge_tree=True))
        for table in document.iter("table"):
            rows = [[" ".join(cell.itertext()) for cell in row] for row in table.iter("tr")]
            label = table.xpath("string(ancestor::figure//span[@class='label'])").rstrip(".")
            label = label or "A table"
            words = self._telling_words(rows)
            if words:
                examples = listing(quoted(word) for word in words[:5])
                yield (
                    f"{label} has words that appear beside only one code, such as {examples}. "
                    "If they identify a laboratory, remove them, or mark the table's section with "
                    "{.named-only}."
                )
