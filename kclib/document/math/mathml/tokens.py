"""The tokens of MathML: identifiers (`mi`), numbers (`mn`), operators (`mo`) and text (`mtext`).

latex2mathml often takes one kind for another, which gives a token the wrong slant or spacing.
"""

import re
import unicodedata
from xml.etree.ElementTree import Element

from latex2mathml.symbols_parser import convert_symbol

from kclib.document.math.mathml.preparing import unprotected

TOKEN_TAGS = {"mi", "mn", "mo", "mtext"}

ACCENTS = {"^": "ˆ", "~": "˜", **{sign: sign for sign in "→←¯―˙¨ˇ˘´`˚⏞⏟"}}
"""Each accent of latex2mathml, and the form of it that a math font places properly."""

_UNCONVERTED = re.compile(r"\\[A-Za-z]+|\\\S|^&$")
# Unicode's categories of mathematical symbols, opening brackets and closing brackets.
_OPERATOR_CATEGORIES = ("Sm", "Ps", "Pe")


def mend_token(node: Element) -> None:
    """Give a token its right kind and its right characters."""
    text = node.text or ""
    if node.get("fence") or node.get("minsize"):
        text = _bracket(text)
    unconverted = _UNCONVERTED.search(text)
    if unconverted:
        raise ValueError(f"{unconverted[0]} is not supported here")
    text = unprotected(text)
    variant = node.attrib.pop("mathvariant", "")
    _set_kind(node, text, variant)
    if text.startswith("′"):
        node.set("class", "prime")
    if node.tag == "mo" and text in ("/", "|", "‖"):
        node.attrib |= {"lspace": "0", "rspace": "0"}
    if variant not in ("", "normal"):
        text = "".join(_in_alphabet(letter, variant) for letter in text)
    node.text = text


def _bracket(text: str) -> str:
    r"""The character for a bracket after \left or \big, which latex2mathml may leave as typed."""
    code = convert_symbol(text)
    if code:
        text = chr(int(code, 16))
    return text.replace("<", "⟨").replace(">", "⟩")


def _set_kind(node: Element, text: str, variant: str) -> None:
    """Set the tag and the attributes that decide the slant and the spacing of a token."""
    is_identifier = node.tag == "mi"
    is_greek_capital = "Α" <= text <= "Ω"
    if text in ("∞", "∂", "∇"):
        node.tag = "mi"
    elif is_identifier and _is_operator(text):
        node.tag = "mo"
        node.attrib = {"stretchy": "false"}
    elif _is_function_name(node.tag, text):
        node.tag = "mi"
        node.attrib = {"class": "function", "mathvariant": "normal"}
    elif is_identifier and (variant == "normal" or (not variant and is_greek_capital)):
        node.set("mathvariant", "normal")
    elif is_identifier and "À" <= text <= "ž" and text.isalpha():
        # Unicode has no mathematical italic for letters such as Ð.
        node.set("style", "font-style:italic")


def _is_operator(text: str) -> bool:
    if len(text) != 1:
        return False
    return unicodedata.category(text) in _OPERATOR_CATEGORIES or text in ":;·"


def _is_function_name(tag: str, text: str) -> bool:
    """Whether a token is a name such as ln or max."""
    # Unicode counts some accents as letters.
    if not text[:1].isalpha() or text in ACCENTS.values():
        return False
    return tag == "mo" or (tag == "mi" and len(text) > 1)


def _in_alphabet(letter: str, variant: str) -> str:
    """The bold, script or other form of a letter, since browsers ignore `mathvariant`."""
    style = variant.upper().replace("BOLD-", "BOLD ").replace("-ITALIC", " ITALIC")
    name = re.sub(r"LATIN |GREEK |LETTER |LUNATE ", "", unicodedata.name(letter, ""))
    candidates = (
        f"MATHEMATICAL {style} {name}",
        # A few letters, such as ℝ, were in Unicode before the others, and have older names.
        f"{style.replace('FRAKTUR', 'BLACK-LETTER')} {name}",
        # Digits are bold, but never bold italic.
        f"MATHEMATICAL {style.split()[0]} {name}",
    )
    for candidate in candidates:
        try:
            return unicodedata.lookup(candidate)
        except KeyError:
            continue
    # Unicode calls the italic h "Planck constant".
    if letter == "h" and variant == "italic":
        return "ℎ"
    return letter
