"""The search of what is to be sent, as a reader would see it."""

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

from kclib.document.elements import to_html
from kclib.document.linking.latex_text import as_html
from kclib.document.text.from_markdown import parse
from kclib.errors import listing
from kclib.read.faults import quoted
from kclib.read.files.cells import clean
from kclib.reporting.anonymous.words import Coder
from kclib.reporting.fingerprints import PACKAGE
from kclib.show.shared.templates import STANDARD_NOTEBOOKS

_WORD = re.compile(r"[^\W\d_]{2,}")
_SVG = re.compile(r"data:image/svg\+xml;base64,([A-Za-z\d+/=]+)")
_INLINE = re.compile(r"</?(?:a|b|i|u|s|em|strong|span|tspan|code|small|mark)\b[^<>]*>")
_TAG = re.compile(r"<style\b.*?</style>|<[^<>]*>", re.DOTALL)
_ATTRIBUTE = re.compile(r'\b(?:alt|title|href|sheet name)="(?!#|data:)([^"]*)"')
# A digest or a picture in base 64, and the one institute that a work in kclib's own bibliography names.
_NO_NAME = re.compile(
    r"[A-Za-z\d+/=]{40,}|CISE 42/99, [\w ]+|National Physical Laboratory(?=.{0,30}CISE)"
)


@cache
def _own_words() -> frozenset[str]:
    files = [*PACKAGE.rglob("*.py"), *STANDARD_NOTEBOOKS.glob("*.ipynb")]
    return frozenset(
        word
        for file in files
        for word in _WORD.findall(file.read_text("utf-8").replace("\\n", " "))
    )


def _strings(value: Any) -> Iterator[str]:
    if isinstance(value, dict) and value.get("cell_type") == "markdown":
        yield to_html(parse(value["source"]))
    if isinstance(value, dict | list):
        yield from (
            text
            for each in (value.values() if isinstance(value, dict) else value)
            for text in _strings(each)
        )
    elif isinstance(value, str):
        yield value


def _texts(name: str, content: bytes) -> list[str]:
    """Plain or marked up. A PDF or Word file has the text of the HTML beside it, and a PNG that of the SVG."""
    if name.endswith(".xlsx"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        return [archive.read(part).decode() for part in archive.namelist()]
    text = "" if name.endswith((".pdf", ".docx", ".png")) else content.decode()
    if name.endswith(".ipynb"):
        return list(_strings(nbformat.v4.reads(text).cells))
    if name.endswith(".bib"):
        return [text, f"<p>{as_html(text)}"]
    return [text, to_html(parse(text))] if name.endswith(".md") else [text]


def _as_seen(text: str) -> Iterator[str]:
    for svg in _SVG.findall(text):
        yield from _as_seen(base64.b64decode(svg).decode(errors="replace").lstrip("\ufeff"))
    if not text.lstrip().startswith("<"):
        yield text
        return
    yield unescape(" | ".join(_ATTRIBUTE.findall(text)))
    yield unescape(_TAG.sub("|", re.sub(r"<br ?/?>", " ", _INLINE.sub("", text))))


class Search:
    def __init__(self, coder: Coder, symbols: str) -> None:
        """In another case of letters, kclib's own words and the study's `symbols` are no names: norm is not NORM."""
        self._coder, self._harmless = coder, _own_words() | set(_WORD.findall(symbols))

    def fault(self, files: Mapping[str, bytes]) -> str:
        """Why these files must not be sent, or nothing."""
        for name, content in files.items():
            for text in dict.fromkeys(
                seen for each in (name, *_texts(name, content)) for seen in _as_seen(each)
            ):
                for found in self._coder.finds(text := _NO_NAME.sub("|", clean(text))):
                    if self._coder.is_exact(found[0]) or not self._harmless.issuperset(
                        _WORD.findall(found[0])
                    ):
                        around = re.sub(
                            r"\|+", " ", text[max(found.start() - 30, 0) : found.end() + 30]
                        ).strip()
                        return (
                            f'{name} still has the name "{found[0]}", in “{around}”. '
                            "Type it as plain text, so that it gets its code, or mark its section {.named-only}."
                        )
        return ""

    def telling_tables(self, page: str) -> Iterator[str]:
        """A warning of each table in a report's HTML that has words for one code alone, in its rows or its column."""
        codes = set(self._coder.codes.values())
        for table in lxml.html.fromstring(page, parser=lxml.html.HTMLParser(huge_tree=True)).iter(
            "table"
        ):
            rows = [[" ".join(cell.itertext()) for cell in row] for row in table.iter("tr")]
            beside = defaultdict[str, set[str]](set)
            for line in map(" ".join, (*rows, *zip(*rows, strict=False))):
                if len(own := codes.intersection(re.findall(r"\w+", line))) == 1:
                    beside[own.pop()] |= set(_WORD.findall(line)) - self._harmless
            counts = Counter(word for words in beside.values() for word in words)
            if len(beside) > 1 and (words := sorted(word for word, n in counts.items() if n == 1)):
                label = (
                    table.xpath("string(ancestor::figure//span[@class='label'])").rstrip(".")
                    or "A table"
                )
                some = listing(map(quoted, words[:5]))
                yield (
                    f"{label} sets a code beside words that belong to it alone, such as {some}. "
                    "If they give a laboratory away, mark the table's section {.named-only}, or take them out."
                )
