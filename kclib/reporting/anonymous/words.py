"""Codes for the names of the laboratories, in free text and in images."""

import base64
import io
import re
from collections.abc import Iterator, Mapping

from PIL import Image, ImageOps

from kclib.read.files.cells import fold
from kclib.show.shared import lab_names
from kclib.show.shared.lab_names import SPACE, UNKNOWN
from kclib.study import Study

_DATA_URI = re.compile(r"data:(image/[\w+.-]+);base64,([A-Za-z\d+/=]+)")
_SVG_GEOMETRY = re.compile(r"""(\s(?:d|points|transform)\s*=\s*(?:"[^"]*"|'[^']*'))""")


def scrub(text: str, study: Study) -> str:
    """A short text such as an id, with X for any laboratory's name.

    A code would give the key away here, since the readers know the id with the name in it.
    """
    return lab_names.mentions(lab_names.every_name(study), re.IGNORECASE).sub(UNKNOWN, text)


def _without_markup(name: str) -> str:
    """A name as it was found in Markdown, without line breaks, emphasis and backslashes."""
    return re.sub(SPACE, " ", name).replace("\\", "")


def _codes_of_forms(codes: Mapping[str, str]) -> dict[str, str]:
    """The code of each name and its short forms. A form that two laboratories share gets X."""
    code_of: dict[str, str] = {}
    for name, code in codes.items():
        for form in lab_names.forms(name):
            is_shared = code_of.get(form, code) != code
            code_of[form] = UNKNOWN if is_shared else code
    whole_names = {name: code for name, code in codes.items() if lab_names.is_word(name)}
    return code_of | whole_names


def _without_metadata(data: bytes) -> bytes:
    """A picture without the author and the remarks that its file may record."""
    file = io.BytesIO()
    try:
        with Image.open(io.BytesIO(data)) as opened:
            picture = ImageOps.exif_transpose(opened)
            picture.info = {}
            kept = {key: opened.info[key] for key in ("dpi", "transparency") if key in opened.info}
            file_format = "JPEG" if opened.format == "MPO" else opened.format
            picture.save(file, file_format, quality=95, **kept)
    except (OSError, Image.DecompressionBombError):
        return data  # the report will say that the picture is damaged
    return file.getvalue()


class Coder:
    """Replaces names by codes.

    `neutral_names` are further texts to replace, such as an id that has a name in it.
    """

    def __init__(self, codes: Mapping[str, str], neutral_names: Mapping[str, str]) -> None:
        self.codes = codes
        self.all_codes = set(codes.values())
        self._replacements = _codes_of_forms(codes) | dict(neutral_names)
        self._by_folded_name = {fold(_without_markup(name)): name for name in self._replacements}
        self._names = lab_names.pattern(self._replacements, re.IGNORECASE)
        # Each word that got a code although its case differs from the name's, with a quotation.
        self.respelt: dict[str, str] = {}

    def is_exact(self, found: str) -> bool:
        """Whether these words are spelt exactly like a name."""
        return found in self._replacements or _without_markup(found) in self._replacements

    def _is_name(self, found: re.Match[str]) -> bool:
        """Whether a match is a name. The word "in" is not IN, and LaTeX's \\delta is not DELTA."""
        if self.is_exact(found[0]):
            return True
        is_latex_command = found.string.endswith("\\", 0, found.start())
        return len(found[0]) > 2 and not is_latex_command

    def finds(self, text: str) -> Iterator[re.Match[str]]:
        """The names in a text."""
        return filter(self._is_name, self._names.finditer(text))

    def _note_spelling(self, found: re.Match[str], name: str) -> None:
        """Keep the first place of this spelling of a name, with the word before it."""
        preceding = found.string[max(found.start() - 20, 0) : found.start()]
        word_before = "".join(re.findall(r"\w+ $", preceding))
        self.respelt.setdefault(found[0], f'"{word_before}{found[0]}" ({name})')

    def _code(self, found: re.Match[str]) -> str:
        """What replaces one match."""
        if not self._is_name(found):
            return found[0]
        name = _without_markup(found[0])
        if name not in self._replacements:
            name = self._by_folded_name.get(fold(name), name)
            self._note_spelling(found, name)
        code = self._replacements.get(name, UNKNOWN)
        next_character = found.string[found.end() : found.end() + 1]
        if next_character.isdigit():  # it must not seem to belong to the code
            code += "_"
        # Emphasis that begins or ends within the name now covers the whole code.
        for closing, opening in re.findall(SPACE, found[0]):
            code = opening + code + closing
        return code

    def text(self, text: str) -> str:
        """A text with codes, also in the images that are embedded in it."""
        pieces = []
        end = 0
        for image in _DATA_URI.finditer(text):
            mime, data = image.groups()
            pieces.append(self._names.sub(self._code, text[end : image.start()]))
            pieces.append(f"data:{mime};base64,{self.embedded(data)}")
            end = image.end()
        pieces.append(self._names.sub(self._code, text[end:]))
        return "".join(pieces)

    def embedded(self, data: str) -> str:
        """An embedded image without names. It is in base 64, or it is the text of an SVG."""
        if "<svg" in data:
            return self.image(data.encode()).decode()
        try:
            return base64.b64encode(self.image(base64.b64decode(data))).decode()
        except ValueError:
            return data  # the report will say that the image is damaged

    def image(self, data: bytes) -> bytes:
        """An SVG with codes in its text, or another picture without its metadata."""
        if b"<svg" not in data[:4000]:
            return _without_metadata(data)
        # Every second piece is geometry, in which L10 is a line and not a laboratory.
        pieces = _SVG_GEOMETRY.split(data.decode(errors="surrogateescape"))
        pieces[::2] = [self.text(piece) for piece in pieces[::2]]
        return "".join(pieces).encode(errors="surrogateescape")
