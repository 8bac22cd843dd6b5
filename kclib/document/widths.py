"""How wide a text or a formula will be set, in ems. STIX General has the widths of Word's Times New Roman."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache
from threading import Lock
from xml.etree.ElementTree import Element

from PIL import ImageFont

from kclib.document import fonts
from kclib.document.elements import plain

CODE_WIDTH = 0.6
_SCRIPT = 0.7
_MATH = 1.15  # a math font is wider than Times
_UNITS = 1000
_reading = Lock()


@lru_cache(maxsize=4096)
def text_width(text: str, bold: bool = False) -> float:
    return sum(_advance(sign, bold) for sign in text)


def extent(node: Element, bold: bool = False) -> tuple[float, float]:
    """The widths of an element's longest line and of its longest word."""
    line = word = longest_line = longest_word = 0.0
    for piece, ems in _pieces(node, bold):
        line = 0 if piece == "\n" else line + ems
        word = 0 if piece in (" ", "\n") else word + ems
        longest_line, longest_word = max(longest_line, line), max(longest_word, word)
    return longest_line, longest_word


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


def _pieces(node: Element, bold: bool, scale: float = 1) -> Iterator[tuple[str, float]]:
    """Each word, space and line break, with its width."""
    if node.tag == "br":
        yield "\n", 0
    elif node.tag == "math":
        yield "", formula_width(node) + 0.3
    elif node.tag == "img":
        yield "", int(node.get("width", 130)) * 0.075
    elif node.tag == "code":
        yield from ((word, CODE_WIDTH * len(word)) for word in _words(plain(node)))
    else:
        bold = bold or node.tag == "strong"
        if node.tag in ("sub", "sup") or node.get("class") == "footnote":
            scale = _SCRIPT
        yield from ((word, scale * text_width(word, bold)) for word in _words(node.text))
        for child in node:
            yield from _pieces(child, bold, scale)
            yield from ((word, scale * text_width(word, bold)) for word in _words(child.tail))


def _words(text: str | None) -> list[str]:
    return re.findall(" |[^ ]+", re.sub(r"[ \t\r\n]+", " ", text)) if text else []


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
