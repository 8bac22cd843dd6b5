"""Codes for the laboratories' names within free text and images."""

import base64
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from kclib.read.files.cells import fold
from kclib.show.shared.lab_names import (
    SPACE,
    UNKNOWN,
    every_name,
    forms,
    is_word,
    mentions,
    pattern,
)
from kclib.study import Study

_DATA_URI = re.compile(r"data:(image/[\w+.-]+);base64,([A-Za-z\d+/=]+)")
_TABLE = re.compile(
    r"^(?P<rule>\|?[-: ]*-[-: ]*\|[-:| ]*\n)(?P<body>.*\|.*(?:\n.*\|.*)*)", re.MULTILINE
)
_SVG_GEOMETRY = re.compile(r"""(\s(?:d|points|transform)\s*=\s*(?:"[^"]*"|'[^']*'))""")


def scrub(text: str, study: Study) -> str:
    """A short text such as an id, with X for any laboratory's name: its code would give the key away."""
    return mentions(every_name(study), re.IGNORECASE).sub(UNKNOWN, text)


def _spelling(found: str) -> str:
    return re.sub(SPACE, " ", found).replace("\\", "")


class Coder:
    """Puts codes for names. `whole` holds further texts to replace, such as an id with a name in it."""

    def __init__(self, codes: Mapping[str, str], whole: Mapping[str, str]) -> None:
        self.codes = codes
        parts: dict[str, str] = {}
        for name, code in codes.items():
            for form in forms(name):
                parts[form] = code if parts.get(form, code) == code else UNKNOWN
        self._exact = (
            parts | {name: code for name, code in codes.items() if is_word(name)} | dict(whole)
        )
        self._folded = {fold(_spelling(name)): name for name in self._exact}
        self._names = pattern(self._exact, re.IGNORECASE)
        self.respelt: dict[str, str] = {}  # the first place of each spelling that is not the name's

    def is_exact(self, found: str) -> bool:
        return found in self._exact or _spelling(found) in self._exact

    def _is_name(self, found: re.Match[str]) -> bool:
        """Neither the word "in" nor the formula's \\delta is a laboratory called IN or DELTA."""
        return self.is_exact(found[0]) or (
            len(found[0]) > 2 and not found.string.endswith("\\", 0, found.start())
        )

    def finds(self, text: str) -> Iterator[re.Match[str]]:
        return filter(self._is_name, self._names.finditer(text))

    def _code(self, found: re.Match[str]) -> str:
        if not self._is_name(found):
            return found[0]
        name = _spelling(found[0])
        if name not in self._exact:
            name = self._folded.get(fold(name), name)
            before = re.findall(r"\w+ $", found.string[max(found.start() - 20, 0) : found.start()])
            self.respelt.setdefault(found[0], f'"{"".join(before)}{found[0]}" ({name})')
        code = (
            self._exact.get(name, UNKNOWN)
            + "_" * found.string[found.end() : found.end() + 1].isdigit()
        )
        # Bold that begins or ends within the name takes in the whole code.
        for closing, opening in re.findall(SPACE, found[0]):
            code = opening + code + closing
        return code

    def order(self, rows: Sequence[Sequence[str]]) -> list[int]:
        """For a table's rows, so that neighbouring laboratories follow their codes, and not the alphabet."""
        codes, keys, column = set(self.codes.values()), [], -1
        for row in rows:
            words = [next(iter(re.findall(r"[^\W_]+", cell)), "") for cell in row]
            own = [
                i
                for i, word in enumerate(words)
                if word in codes and (i == 0 or word == row[i].strip())
            ]
            is_headings = len(own) > 1 and own[0] > 0 and column < 0
            column = own[0] if own and not is_headings else column
            if any(words[1:]) and not all(
                words[: column + 1]
            ):  # such a row may belong to the one above
                return list(range(len(rows)))
            keys.append(words[own[0]] if own and not is_headings else "")
        runs = groupby(range(len(rows)), lambda i: bool(keys[i]))
        return [i for _, run in runs for i in sorted(run, key=lambda i: keys[i])]

    def with_tables_in_order(self, markdown: str) -> str:
        def ordered(table: re.Match[str]) -> str:
            lines = table["body"].split("\n")
            return table["rule"] + "\n".join(
                lines[i] for i in self.order([re.split(r"(?<=.)\|", x) for x in lines])
            )

        return _TABLE.sub(ordered, markdown)

    def text(self, text: str) -> str:
        """Text, and the images that are embedded in it."""
        first, *rest = _DATA_URI.split(text)
        parts = [self._names.sub(self._code, first)]
        for mime, data, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
            parts += [
                f"data:{mime};base64,",
                self.embedded(data),
                self._names.sub(self._code, after),
            ]
        return "".join(parts)

    def embedded(self, data: str) -> str:
        """An image in base 64, or the text of an SVG."""
        if "<svg" in data:
            return self.image(data.encode()).decode()
        try:
            return base64.b64encode(self.image(base64.b64decode(data))).decode()
        except ValueError:  # showing it will report the fault
            return data

    def image(self, data: bytes) -> bytes:
        """An SVG with codes in its text, or a picture without the author and remarks that its file may record."""
        if b"<svg" in data[:4000]:
            # In a path, L10 is a line and no laboratory.
            parts = _SVG_GEOMETRY.split(data.decode(errors="surrogateescape"))
            parts[::2] = map(self.text, parts[::2])
            return "".join(parts).encode(errors="surrogateescape")
        from PIL import Image, ImageOps  # slow to import, and most studies have no picture

        file = io.BytesIO()
        try:
            with Image.open(io.BytesIO(data)) as opened:
                picture = ImageOps.exif_transpose(opened)
                kept = {
                    key: opened.info[key] for key in ("dpi", "transparency") if key in opened.info
                }
                picture.info = {}
                picture.save(
                    file, "JPEG" if opened.format == "MPO" else opened.format, quality=95, **kept
                )
        except (OSError, Image.DecompressionBombError):  # showing it will report the fault
            return data
        return file.getvalue()
