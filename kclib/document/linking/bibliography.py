"""The works that a report may cite, from BibTeX."""

import re
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from itertools import accumulate
from typing import Any

from pybtex.database.input.bibtex import Parser
from pybtex.exceptions import PybtexError

from kclib.document.linking.works import FIELDS, short_names

_START = re.compile(r"(?m)^[ \t]*(?=@\s*[A-Za-z]+\s*[{(])|(?<=\})[ \t]*(?=@[A-Za-z]+\{)")
_HEAD = re.compile(r"@\s*([A-Za-z]+)\s*[{(]\s*([^\s,={}]*)")
_FIELD = re.compile(r'(?=,\s*\w[^,={}"\n]*=)|(?<=[}"])(?=\s*\n\s*\w+\s*=)')


class Bibliography:
    """Only the printed fields of a cited entry are parsed, so a fault elsewhere does no harm."""

    def __init__(self, files: Iterable[str]) -> None:
        self.sources: dict[str, list[str]] = {}
        self.abbreviations: list[str] = []
        for source in (source for file in files for source in _START.split(file)):
            head = _HEAD.match(source)
            if head and head[1].lower() == "string":
                self.abbreviations.append(source)
            elif head and head[1].lower() not in ("comment", "preamble"):
                self.sources.setdefault(head[2].casefold(), []).append(source)

    def find(self, key: str) -> str | None:
        """The key as it is stored: BibTeX ignores case."""
        key = key.strip("{}").casefold()
        return key if key in self.sources else None

    def entry(self, key: str) -> Any:
        """Pybtex's last entry with the key, and the fields that it takes from its `crossref`. Raises ValueError."""
        entry = self._parse(self.sources[key][-1])
        if parent := self.find(entry.fields.get("crossref", "")):
            for name, value in self._parse(self.sources[parent][-1]).fields.items():
                entry.fields.setdefault("booktitle" if name.lower() == "title" else name, value)
        return entry

    def is_shared(self, key: str) -> bool:
        """Whether entries with different titles or years have the key."""
        works = {tuple(sorted(_fields(source, ("title", "year")))) for source in self.sources[key]}
        return len({re.sub(r"[\W_]", "", "".join(work)).casefold() for work in works}) > 1

    def authors(self, key: str) -> str:
        """The names by which a sentence would speak of the work."""
        try:
            return short_names(self.entry(key))
        except ValueError:
            return ""

    def _parse(self, source: str) -> Any:
        parser = Parser()
        for abbreviation in self.abbreviations:
            with suppress(PybtexError):
                parser.parse_string(abbreviation)
        kind = source[1:].replace("(", "{").partition("{")[0]
        try:
            return parser.parse_string(f"@{kind}{{key{''.join(_fields(source, FIELDS))}}}").entries[
                "key"
            ]
        except PybtexError as error:
            raise ValueError(re.sub(r" in line \d+| in entry key", "", str(error))) from error


def _fields(source: str, wanted: Collection[str]) -> Iterator[str]:
    """The source of each wanted field of an entry."""
    # A line that starts with % is a comment to most people, though not to BibTeX.
    source = re.sub(r"(?m)^\s*%.*", "", source)
    closing = ")" if re.match(r"[^{]*\(", source) else "}"
    pieces = _FIELD.split(source.rpartition(closing)[0] or source)[1:]
    while pieces:
        # What looks like the start of a field may stand within one, as in "Buffers, pH = 7".
        whole = (n for n, text in enumerate(accumulate(pieces), 1) if _is_closed(text))
        count = next(whole, 1)
        field, pieces = "".join(pieces[:count]), pieces[count:]
        if field.partition("=")[0].lstrip(",").strip().lower() in wanted:
            yield field


def _is_closed(field: str) -> bool:
    value = field.partition("=")[2].strip(", \t\r\n")
    quotes = len(re.findall(r'(?<!\\)"', value)) if value.startswith('"') else 0
    return value.count("{") <= value.count("}") and quotes % 2 == 0
