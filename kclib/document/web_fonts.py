"""The fonts that an HTML report carries, because a reader's computer may lack them."""

import re
from functools import cache, lru_cache
from io import BytesIO
from pathlib import Path

from kclib.document.blocks import data_uri
from kclib.document.fonts import cjk_font

_CJK = re.compile("[\u2e80-\u9fff\uac00-\ud7af\uf900-\ufaff\uff00-\uffef\U00020000-\U0003ffff]")
_SIMPLIFIED_CHINESE = 2  # The face's place in the collection.


@cache
def math_face() -> str:
    font = (Path(__file__).with_name("templates") / "STIXTwoMath-subset.woff").read_bytes()
    return _face("Report Math", "STIX Two Math", font)


def cjk_face(text: str) -> str:
    """CSS for the family `Report CJK`, with just the characters that `text` needs, if any."""
    signs = "".join(sorted(set(_CJK.findall(text))))
    return _cjk_subset(signs) if signs else ""


@lru_cache(maxsize=16)
def _cjk_subset(signs: str) -> str:
    # Imported here because it is slow and few reports need it.
    from fontTools.subset import Options, Subsetter
    from fontTools.ttLib import TTFont

    subsetter = Subsetter(Options(layout_features=[], drop_tables=["GSUB", "GPOS", "GDEF", "BASE", "DSIG"]))
    subsetter.populate(text=signs)
    output = BytesIO()
    with TTFont(cjk_font(), fontNumber=_SIMPLIFIED_CHINESE, lazy=True, recalcTimestamp=False) as font:
        subsetter.subset(font)
        font.flavor = "woff"
        font.save(output)
    codes = ", ".join(f"U+{ord(sign):X}" for sign in signs)
    return _face("Report CJK", "Noto Sans CJK", output.getvalue(), codes)


def _face(family: str, origin: str, woff: bytes, codes: str = "U+0-10FFFF") -> str:
    return (
        f"/* A subset of {origin}, under the SIL Open Font License 1.1. */\n"
        f'@font-face {{ font-family: "{family}"; unicode-range: {codes}; src: url({data_uri("font/woff", woff)}); }}'
    )
