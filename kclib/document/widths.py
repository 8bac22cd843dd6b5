"""How wide a text or a formula will be set, in ems. STIX General has the widths of Word's Times New Roman."""

import unicodedata
from functools import cache, lru_cache
from threading import Lock
from xml.etree.ElementTree import Element

from PIL import ImageFont

from kclib.document import fonts

_SCRIPT = 0.7
_MATH = 1.15  # a math font is wider than Times
_UNITS = 1000
_reading = Lock()


@lru_cache(maxsize=4096)
def text_width(text: str, bold: bool = False) -> float:
    return sum(_advance(sign, bold) for sign in text)


def formula_width(node: Element) -> float:
    """An estimate for MathML, which serves every format."""
    if node.tag == "mspace":
        return float(node.attrib["width"].removesuffix("em"))
    if not len(node):
        spaced = node.tag == "mo" and "lspace" not in node.attrib and (node.text or "") not in "()[]{}|"
        return _MATH * text_width(node.text or "") + (0.5 if spaced else 0)
    parts = [formula_width(child) for child in node]
    match node.tag:
        case "msub" | "msup" | "msubsup":
            return parts[0] + _SCRIPT * max(parts[1:]) + 0.1
        case "mfrac" | "mtable" | "mover" | "munder" | "munderover":
            return max(parts) + 0.2
        case "msqrt" | "mroot":
            return sum(parts) + 0.9
    return sum(parts)


@cache
def _advance(sign: str, bold: bool) -> float:
    if unicodedata.east_asian_width(sign) in "WF":
        return 1
    if sign == "−":  # the one common sign that STIX draws wider
        return 0.57
    with _reading:
        return _font(bold).getlength(sign) / _UNITS


@cache
def _font(bold: bool) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(fonts.face("Bold" if bold else ""), _UNITS, layout_engine=ImageFont.Layout.BASIC)
