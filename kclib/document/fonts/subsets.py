"""The fonts that an HTML report or an SVG figure carries, since the reader may not have them.

Each public function returns CSS with `@font-face` rules. Only the characters that are used are
embedded, which keeps the files small.
"""

import re
from functools import cache, lru_cache
from io import BytesIO
from pathlib import Path

from fontTools.ttLib import TTFont

from kclib.document import fonts
from kclib.document.elements import data_uri

CJK = re.compile("[\u2e80-\u9fff\uac00-\ud7af\uf900-\ufaff\uff00-\uffef\U00020000-\U0003ffff]")
"""A Chinese, Japanese or Korean character."""

_SIMPLIFIED_CHINESE = 2  # the number of this face in the collection of CJK fonts
_UNUSED_TABLES = ["GSUB", "GPOS", "GDEF", "BASE", "DSIG", "FFTM", "MATH"]
_OPEN_FONT_LICENSE = "the SIL Open Font License 1.1"
# The name and the licence of each font, for a comment in the CSS.
_TEXT_CREDIT = f"STIX, under {_OPEN_FONT_LICENSE}"
_SPARE_CREDIT = "DejaVu Serif, under the Bitstream Vera licence"
_MATH_CREDIT = f"STIX Two Math, under {_OPEN_FONT_LICENSE}"
_CJK_CREDIT = f"Noto Sans CJK, under {_OPEN_FONT_LICENSE}"


@cache
def math_face() -> str:
    """The CSS for the font of formulas."""
    return _font_face("Report Math", _MATH_CREDIT, fonts.MATH_FONT.read_bytes())


def cjk_face(text: str, family: str = "Report CJK") -> str:
    """The CSS for the Chinese, Japanese and Korean characters of a text, if it has any."""
    return _subset_face(family, "", fonts.CJK_FONT, _CJK_CREDIT, set(CJK.findall(text)))


def text_faces(text: str, style: str = "") -> str:
    """The CSS for the other characters of a text, in one style of the reports' typeface."""
    characters = set(CJK.sub("", text))
    in_typeface = characters & fonts.advances(fonts.FACES[style]).keys()
    css = _subset_face(fonts.FAMILY, style, fonts.FACES[style], _TEXT_CREDIT, in_typeface)
    lacking = characters - in_typeface
    if lacking:
        in_spare = lacking & fonts.advances(fonts.SPARE_FONT).keys()
        css += _subset_face(fonts.FAMILY, style, fonts.SPARE_FONT, _SPARE_CREDIT, in_spare)
    return css


def _subset_face(family: str, style: str, path: Path, credit: str, characters: set[str]) -> str:
    """The rule that takes some characters of a family from the font at `path`."""
    if not characters:
        return ""
    text = "".join(sorted(characters))
    descriptors = ["unicode-range: " + ", ".join(f"U+{ord(character):X}" for character in text)]
    if "Bold" in style:
        descriptors.append("font-weight: bold")
    if "Italic" in style:
        descriptors.append("font-style: italic")
    return _font_face(family, credit, _subset(path, text), *descriptors)


@lru_cache(maxsize=64)
def _subset(path: Path, characters: str) -> bytes:
    """A WOFF file that has only these characters of a font."""
    # This module is slow to import.
    from fontTools.subset import Options, Subsetter

    subsetter = Subsetter(Options(layout_features=[], drop_tables=_UNUSED_TABLES, hinting=False))
    subsetter.populate(text=characters)
    output = BytesIO()
    with TTFont(
        path, fontNumber=_SIMPLIFIED_CHINESE, lazy=True, recalcTimestamp=False, recalcBBoxes=False
    ) as font:
        subsetter.subset(font)
        font.flavor = "woff"
        font.save(output)
    return output.getvalue()


def _font_face(family: str, credit: str, woff: bytes, *descriptors: str) -> str:
    source = f"src: url({data_uri('font/woff', woff)})"
    declarations = "; ".join([f'font-family: "{family}"', *descriptors, source])
    return f"/* A subset of {credit}. */\n@font-face {{ {declarations}; }}\n"
