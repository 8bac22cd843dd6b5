"""Laboratories' names within free text."""

import base64
import io
import re
from collections.abc import Iterable, Mapping

from kclib.read.files.cells import fold
from kclib.read.study.renames import laboratories
from kclib.study import Study

UNKNOWN = "X"
_DATA_URI = re.compile(r"data:(image/[\w+.-]+);base64,([A-Za-z\d+/=]+)")
_SVG_GEOMETRY = re.compile(r"""(\s(?:d|points|transform)\s*=\s*(?:"[^"]*"|'[^']*'))""")


def is_word(name: str) -> bool:
    """Whether the name can be told from other text. "A" and "01" cannot."""
    return len(name) > 1 and not name.isdigit()


def _forms(name: str) -> list[str]:
    """A name, the first word of one such as "IRA (1978)", and each half of one such as "NMIJ/AIST"."""
    first = re.split(r"\s*[(,]", name)[0]
    return [form for form in (name, first, *map(str.strip, first.split("/"))) if is_word(form)]


def _pattern(names: Iterable[str], flags: int) -> re.Pattern[str]:
    def spelt(name: str) -> str:
        # A name may be broken over two lines, and Markdown puts a backslash before punctuation.
        signs = (r"\s+" if sign == " " else sign if sign.isalnum() else rf"\\?{re.escape(sign)}" for sign in name)
        return "".join(signs) + (r"(?!\d)" if name[-1].isdigit() else "")

    either = "|".join(map(spelt, sorted(set(names), key=lambda name: (-len(name), name)))) or "(?!)"
    return re.compile(rf"(?:(?<![A-Za-z\d])|(?<=\\[nt]))(?:{either})(?![A-Za-z])", flags)


def mentions(labs: Iterable[str], flags: int = 0) -> re.Pattern[str]:
    """Finds these names as words."""
    return _pattern((form for lab in labs for form in _forms(lab)), flags)


def every_name(study: Study) -> set[str]:
    """Of the laboratories, with their aliases and those of the previous draft."""
    earlier = every_name(study.previous) if study.previous else set()
    return {*laboratories(study), *study.aliases, *study.aliases.values(), *earlier}


def scrub(text: str, study: Study) -> str:
    """A short text such as an id, with X for any laboratory's name: its code would give the key away."""
    return mentions(every_name(study), re.IGNORECASE).sub(UNKNOWN, text)


class Coder:
    """Puts codes for names. `whole` holds further texts to replace, such as an id with a name in it."""

    def __init__(self, codes: Mapping[str, str], whole: Mapping[str, str]) -> None:
        self.codes = codes
        forms: dict[str, str] = {}
        for name, code in codes.items():
            for form in _forms(name):
                forms[form] = code if forms.get(form, code) == code else UNKNOWN
        self._exact = forms | {name: code for name, code in codes.items() if is_word(name)} | dict(whole)
        self._folded = {fold(name.replace("\\", "")): code for name, code in self._exact.items()}
        self._names = _pattern(self._exact, re.IGNORECASE)

    def _code(self, found: re.Match[str]) -> str:
        name = " ".join(found[0].replace("\\", "").split())
        # Neither the word "in" nor the formula's \delta is a laboratory called IN or DELTA.
        if name not in self._exact and (len(name) < 3 or found.string.endswith("\\", 0, found.start())):
            return found[0]
        code = self._exact.get(name) or self._folded.get(fold(name), UNKNOWN)
        return f"{code}_" if found.string[found.end() : found.end() + 1].isdigit() else code

    def text(self, text: str) -> str:
        """Text, and the images that are embedded in it."""
        first, *rest = _DATA_URI.split(text)
        parts = [self._names.sub(self._code, first)]
        for mime, data, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
            parts += [f"data:{mime};base64,", self.embedded(data), self._names.sub(self._code, after)]
        return "".join(parts)

    def embedded(self, data: str) -> str:
        """An image in base 64."""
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
                picture.info = {key: opened.info[key] for key in ("dpi", "transparency") if key in opened.info}
                picture.save(file, "JPEG" if opened.format == "MPO" else opened.format, quality=95, **picture.info)
        except (OSError, Image.DecompressionBombError):  # showing it will report the fault
            return data
        return file.getvalue()
