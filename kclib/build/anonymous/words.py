"""Codes for the laboratories' names within free text and images."""

import base64
import io
import re
from collections.abc import Mapping

from kclib.read.files.cells import fold
from kclib.show.shared.lab_names import UNKNOWN, every_name, forms, is_word, mentions, pattern
from kclib.study import Study

_DATA_URI = re.compile(r"data:(image/[\w+.-]+);base64,([A-Za-z\d+/=]+)")
_SVG_GEOMETRY = re.compile(r"""(\s(?:d|points|transform)\s*=\s*(?:"[^"]*"|'[^']*'))""")


def scrub(text: str, study: Study) -> str:
    """A short text such as an id, with X for any laboratory's name: its code would give the key away."""
    return mentions(every_name(study), re.IGNORECASE).sub(UNKNOWN, text)


class Coder:
    """Puts codes for names. `whole` holds further texts to replace, such as an id with a name in it."""

    def __init__(self, codes: Mapping[str, str], whole: Mapping[str, str]) -> None:
        self.codes = codes
        parts: dict[str, str] = {}
        for name, code in codes.items():
            for form in forms(name):
                parts[form] = code if parts.get(form, code) == code else UNKNOWN
        self._exact = parts | {name: code for name, code in codes.items() if is_word(name)} | dict(whole)
        self._folded = {fold(name.replace("\\", "")): code for name, code in self._exact.items()}
        self._names = pattern(self._exact, re.IGNORECASE)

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
                kept = {key: opened.info[key] for key in ("dpi", "transparency") if key in opened.info}
                picture.info = {}
                picture.save(file, "JPEG" if opened.format == "MPO" else opened.format, quality=95, **kept)
        except (OSError, Image.DecompressionBombError):  # showing it will report the fault
            return data
        return file.getvalue()
