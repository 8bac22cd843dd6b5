"""The works that a report may cite, from BibTeX."""

import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

_START = re.compile(r"(?m)^[ \t]*(?=@\s*[A-Za-z]+\s*[{(])|(?<=\})[ \t]*(?=@[A-Za-z]+\{)")
_HEAD = re.compile(r"@\s*([A-Za-z]+)\s*[{(]\s*([^\s,={}]*)")


class Bibliography:
    """Only an entry that is cited is parsed, so a fault in any other does no harm. The last with a key counts."""

    def __init__(self, files: Iterable[str]) -> None:
        self.sources: dict[str, str] = {}
        self.abbreviations: list[str] = []
        for source in (source for file in files for source in _START.split(file)):
            head = _HEAD.match(source)
            if head and head[1].lower() == "string":
                self.abbreviations.append(source)
            elif head and head[1].lower() not in ("comment", "preamble"):
                self.sources[head[2].casefold()] = source

    def find(self, key: str) -> str | None:
        """The key as it is stored: BibTeX ignores case."""
        return key.casefold() if key.casefold() in self.sources else None

    def entry(self, key: str) -> Any:
        """Pybtex's entry, with the fields that it takes from its `crossref`. Raises ValueError."""
        entry = self._parse(key)
        if parent := self.find(entry.fields.get("crossref", "")):
            inherited = self._parse(parent).fields
            for name, value in inherited.items():
                entry.fields.setdefault("booktitle" if name.lower() == "title" else name, value)
        return entry

    def authors(self, key: str) -> str:
        """The names by which a sentence would speak of the work."""
        from kclib.document.linking.works import short_names

        try:
            return short_names(self.entry(key))
        except ValueError:
            return ""

    def _parse(self, key: str) -> Any:
        from pybtex.database.input.bibtex import Parser  # slow to import, and a notebook's kernel needs none
        from pybtex.exceptions import PybtexError

        parser = Parser()
        for source in self.abbreviations:
            with suppress(PybtexError):
                parser.parse_string(source)
        # A line that starts with % is a comment to most people, though not to BibTeX.
        source = re.sub(r"(?m)^\s*%.*", "", self.sources[key])
        # No month is printed, and Crossref exports them by names that BibTeX lacks, such as sept.
        source = re.sub(r"(?i),\s*month\s*=\s*[a-z]+(?=\s*[,}])", "", source)
        try:
            (entry,) = parser.parse_string(source).entries.values()
        except (PybtexError, ValueError) as error:
            raise ValueError(re.sub(r" in line \d+", "", str(error))) from error
        return entry
