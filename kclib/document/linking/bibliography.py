"""The works that a report may cite, read from BibTeX."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from itertools import accumulate
from typing import Any

from pybtex.database.input.bibtex import Parser
from pybtex.exceptions import PybtexError

from kclib.document.linking.authors import short_names
from kclib.document.linking.works import FIELDS

_START_OF_ENTRY = re.compile(
    r"(?m)^[ \t]*(?=@\s*[A-Za-z]+\s*[{(])"  # at the start of a line
    r"|(?<=\})[ \t]*(?=@[A-Za-z]+\{)"  # or directly after another entry
)
_TYPE_AND_KEY = re.compile(r"@\s*(?P<type>[A-Za-z]+)\s*[{(]\s*(?P<key>[^\s,={}]*)")
_START_OF_FIELD = re.compile(
    r'(?=,\s*\w[^,={}"\n]*=)'  # at a comma
    r'|(?<=[}"])(?=\s*\n\s*\w+\s*=)'  # or where a comma has been forgotten
)


class Bibliography:
    """The entries of some BibTeX files.

    Only the printed fields of a cited entry are parsed, so a fault elsewhere does no harm.

    Attributes
    ----------
    sources : dict of str to list of str
        For each key in small letters, the text of every entry that has the key.
    abbreviations : list of str
        The text of each `@string` entry.
    """

    def __init__(self, files: Iterable[str]) -> None:
        self.sources: dict[str, list[str]] = {}
        self.abbreviations: list[str] = []
        for file in files:
            for source in _START_OF_ENTRY.split(file):
                self._add(source)

    def _add(self, source: str) -> None:
        opening = _TYPE_AND_KEY.match(source)
        if opening is None:
            return
        kind = opening["type"].lower()
        if kind == "string":
            self.abbreviations.append(source)
        elif kind not in ("comment", "preamble"):
            self.sources.setdefault(opening["key"].casefold(), []).append(source)

    def find(self, key: str) -> str | None:
        """A key as it is stored, or None if no work has the key. BibTeX ignores capitals."""
        key = key.strip("{}").casefold()
        return key if key in self.sources else None

    def entry(self, key: str) -> Any:
        """The last entry with a key, as pybtex parses it, with the fields from its `crossref`.

        Raises ValueError if the entry is faulty.
        """
        entry = self._parse(self.sources[key][-1])
        parent_key = self.find(entry.fields.get("crossref", ""))
        if parent_key:
            parent = self._parse(self.sources[parent_key][-1])
            for name, value in parent.fields.items():
                own_name = "booktitle" if name.lower() == "title" else name
                entry.fields.setdefault(own_name, value)
        return entry

    def is_shared(self, key: str) -> bool:
        """Whether entries with different titles or years have the same key."""
        works = set()
        for source in self.sources[key]:
            title_and_year = "".join(sorted(_fields(source, ("title", "year"))))
            works.add(re.sub(r"[\W_]", "", title_and_year).casefold())
        return len(works) > 1

    def authors(self, key: str) -> str:
        """The names by which a sentence speaks of a work. A faulty entry gives no names."""
        try:
            return short_names(self.entry(key))
        except ValueError:
            return ""

    def _parse(self, source: str) -> Any:
        """Parse the printed fields of one entry. It gets a plain key, which pybtex will accept."""
        parser = Parser()
        for abbreviation in self.abbreviations:
            with suppress(PybtexError):
                parser.parse_string(abbreviation)
        kind = source[1:].replace("(", "{").partition("{")[0]
        fields = "".join(_fields(source, FIELDS))
        try:
            database = parser.parse_string(f"@{kind}{{key{fields}}}")
        except PybtexError as error:
            # The line and the key in pybtex's message are not those of the analyst's file.
            raise ValueError(re.sub(r" in line \d+| in entry key", "", str(error))) from error
        return database.entries["key"]


def _fields(source: str, wanted: Collection[str]) -> Iterator[str]:
    """The text of each wanted field of an entry, such as `, year = 2014`."""
    # Most people take a line that starts with % for a comment, although BibTeX does not.
    source = re.sub(r"(?m)^\s*%.*", "", source)
    closing_bracket = ")" if re.match(r"[^{]*\(", source) else "}"
    body = source.rpartition(closing_bracket)[0] or source
    _type_and_key, *pieces = _START_OF_FIELD.split(body)
    while pieces:
        count = _pieces_in_first_field(pieces)
        field = "".join(pieces[:count])
        pieces = pieces[count:]
        name = field.partition("=")[0].lstrip(",").strip().lower()
        if name in wanted:
            yield field


def _pieces_in_first_field(pieces: list[str]) -> int:
    """How many pieces make the first field.

    What looks like the start of a field may be within a field, as in the title "Buffers, pH = 7".
    """
    for count, field in enumerate(accumulate(pieces), 1):
        if _is_closed(field):
            return count
    return 1


def _is_closed(field: str) -> bool:
    """Whether the value of a field closes all its braces and quotation marks."""
    value = field.partition("=")[2].strip(", \t\r\n")
    quotes = len(re.findall(r'(?<!\\)"', value)) if value.startswith('"') else 0
    return value.count("{") <= value.count("}") and quotes % 2 == 0
