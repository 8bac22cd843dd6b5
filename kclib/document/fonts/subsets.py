"""The fonts that an HTML report and a figure carry, because a reader's computer may lack them."""

import re
from functools import cache, lru_cache
from io import BytesIO
from pathlib import Path

from fontTools.ttLib import TTFont

from kclib.document import fonts
from kclib.document.elements import data_uri

CJK = re.compile("[\u2e80-\u9fff\uac00-\ud7af\uf900-\ufaff\uff00-\uffef\U00020000-\U0003ffff]")
_SIMPLIFIED_CHINESE = 2  # The face's place in the collection.
_OPEN_FONT = "the SIL Open Font License 1.1"


@cache
def math_face() -> str:
    return _rule("Report Math", f"STIX Two Math, under {_OPEN_FONT}", fonts.MATH_FONT.read_bytes())


def cjk_face(text: str, family: str = "Report CJK") -> str:
    """CSS for a family with just the Chinese, Japanese and Korean characters of `text`, if any."""
    return _part(
        family, "", fonts.CJK_FONT, f"Noto Sans CJK, under {_OPEN_FONT}", set(CJK.findall(text))
    )


def text_faces(text: str, style: str = "") -> str:
    """CSS for one style of the reports' typeface, with just the characters of `text`."""
    signs = set(CJK.sub("", text))
    own = signs & fonts.advances(fonts.FACES[style]).keys()
    spare = (signs - own) & fonts.advances(fonts.SPARE_FONT).keys() if signs - own else set()
    rules = _part(fonts.FAMILY, style, fonts.FACES[style], f"STIX, under {_OPEN_FONT}", own)
    return rules + _part(
        fonts.FAMILY,
        style,
        fonts.SPARE_FONT,
        "DejaVu Serif, under the Bitstream Vera licence",
        spare,
    )


def _part(family: str, style: str, path: Path, origin: str, signs: set[str]) -> str:
    if not signs:
        return ""
    text = "".join(sorted(signs))
    traits = ["unicode-range: " + ", ".join(f"U+{ord(sign):X}" for sign in text)]
    if "Bold" in style:
        traits.append("font-weight: bold")
    if "Italic" in style:
        traits.append("font-style: italic")
    return _rule(family, origin, _subset(path, text), *traits)


@lru_cache(maxsize=64)
def _subset(path: Path, signs: str) -> bytes:
    # Imported here because it is slow.
    from fontTools.subset import Options, Subsetter

    unused = ["GSUB", "GPOS", "GDEF", "BASE", "DSIG", "FFTM", "MATH"]
    subsetter = Subsetter(Options(layout_features=[], drop_tables=unused, hinting=False))
    subsetter.populate(text=signs)
    output = BytesIO()
    with TTFont(
        path, fontNumber=_SIMPLIFIED_CHINESE, lazy=True, recalcTimestamp=False, recalcBBoxes=False
    ) as font:
        subsetter.subset(font)
        font.flavor = "woff"
        font.save(output)
    return output.getvalue()


def _rule(family: str, origin: str, woff: bytes, *traits: str) -> str:
    declarations = "; ".join(
        [f'font-family: "{family}"', *traits, f"src: url({data_uri('font/woff', woff)})"]
    )
    return f"/* A subset of {origin}. */\n@font-face {{ {declarations}; }}\n"
