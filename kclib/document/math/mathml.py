"""LaTeX to MathML by latex2mathml, with its misreadings mended and what it cannot read refused."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from xml.etree.ElementTree import Element

from latex2mathml import commands
from latex2mathml.converter import convert_to_element
from latex2mathml.symbols_parser import convert_symbol

from kclib.document.math.macros import COMMAND, argument, option

_ARGUMENTS = {
    **dict.fromkeys(
        (
            "^",
            "_",
            r"\sqrt",
            r"\text",
            *commands.LOCAL_FONTS,
            *commands.COMMANDS_WITH_ONE_PARAMETER,
        ),
        1,
    ),
    **dict.fromkeys(commands.COMMANDS_WITH_TWO_PARAMETERS, 2),
}
_TEXT = re.compile(r"(\\(?:text(?:rm|bf|it|normal)?|mbox))\s*\{((?:\\.|[^{}\\])*)\}")

# Each of these is a form that latex2mathml misreads, with an equivalent that it reads correctly.
_REWRITES: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    (r"\\(begin|end)\s*\{(?:equation|displaymath)\*?\}|\\label\{[^{}]*\}|\\no(?:number|tag)\b", ""),
    (
        r"(?<=\\begin\{eqnarray)(?s:(.*?))(?=\\end\{eqnarray)",
        lambda match: re.sub(r"&([^&]*)&", r"&\1", match[0]),
    ),
    (
        r"\\(begin|end)\s*\{(?:aligned|gathered|(?:align|gather|multline|eqnarray)\*?)\}",
        r"\\\1{split}",
    ),
    (r"\\\\\[[\d.]+\s*[a-z]{2}\]", r"\\\\"),
    (r"\\(math(?:rm|it|bf|sf|tt|cal|scr|bb|frak))\s*(?:\{([A-Za-z])\}|([A-Za-z]))", r"\\\1{ \2\3}"),
    (r"\\begin\s*\{[pbBvV]matrix\}", r"{\g<0>"),
    (r"\\end\s*\{[pbBvV]matrix\}", r"\g<0>}"),
    (r"\\[dt]?binom\s*\{[^{}]*\}\s*\{[^{}]*\}", r"{\g<0>}"),
    (r"\\sim(?![A-Za-z])", "∼"),
    (r"\\not\s*=", "≠"),
    (r"\\not\s*\\in(?![A-Za-z])", "∉"),
    (r"\{,\}", r"\\text{,}"),
    (r"\\bm(?![A-Za-z])", r"\\boldsymbol"),
    (r"\\DH(?![A-Za-z])", "Ð"),
    (r"\^\s*(?:\\circ(?![A-Za-z])|\{\\circ\})", "°"),
    (r"\\AA(?![A-Za-z])", r"\\text{Å}"),
    (r"\\(?:permil|textperthousand)(?![A-Za-z])", r"\\text{‰}"),
    (r"\\textmu(?![A-Za-z])", r"\\text{µ}"),
    (r"\\tag(?![A-Za-z])", r"\\qquad\\tag"),
]
_ENVIRONMENTS = {
    "split",
    "cases",
    "array",
    "smallmatrix",
    *(f"{kind}matrix" for kind in ("", *"pbBvV")),
}
_ARITY = {
    "mfrac": 2,
    "mroot": 2,
    "msub": 2,
    "msup": 2,
    "munder": 2,
    "mover": 2,
    "msubsup": 3,
    "munderover": 3,
}
_TOKENS = {"mi", "mn", "mo", "mtext"}
_ELEMENTS = {
    "math",
    "mrow",
    "mstyle",
    "msqrt",
    "mspace",
    "mphantom",
    "mtable",
    "mtr",
    "mtd",
    *_ARITY,
    *_TOKENS,
}
# latex2mathml's accents, and the forms that a math font places properly.
_ACCENTS = {"^": "ˆ", "~": "˜", **{sign: sign for sign in "→←¯―˙¨ˇ˘´`˚⏞⏟"}}
_LIMITS = {"msub": "munder", "msup": "mover", "msubsup": "munderover"}
_TAKES_LIMITS = {*"∑∏∐⋃⋂⨁⨂", "lim", "max", "min", "sup", "inf"}
# Signs in text pass through latex2mathml as private-use characters.
_PROTECTED = 0xF0000
_RESTORE = {_PROTECTED + code: code for code in range(128)}


@lru_cache(maxsize=2048)
def mathml(latex: str, display: bool) -> Element:
    """MathML Core for a formula, or a ValueError wherever latex2mathml would silently change it. Copy it before use."""
    latex = _with_braces(_TEXT.sub(_protect_text, latex))
    latex = re.sub(r"(?<!\\)\\&", chr(_PROTECTED + ord("&")), latex)
    for pattern, replacement in _REWRITES:
        latex = re.sub(pattern, replacement, latex)
    _check(latex)
    latex = _stacked(latex)
    try:
        math = convert_to_element(latex, display="block" if display else "inline")
    except Exception as error:  # Its exceptions have no common base.
        raise ValueError("it is not valid LaTeX") from error
    del math.attrib["xmlns"]
    for node in math.iter():
        node.text = re.sub(
            r"&#x([0-9A-Fa-f]{1,5});", lambda code: chr(int(code[1], 16)), node.text or ""
        )
        if {"href", "style", "mathcolor", "mathbackground"} & set(node.attrib):
            raise ValueError("colours and links are not supported")
    for node in math.iter():
        _mend(node)
    for node in list(math.iter()):
        if display and node.tag in _LIMITS and node[0].text in _TAKES_LIMITS:
            node.tag = _LIMITS[node.tag]
        elif node.tag not in _ARITY:
            _space_functions(node)
            _mark_signs(node)
    return math


def _with_braces(latex: str) -> str:
    r"""As in TeX, an argument without braces is one digit. latex2mathml would read \sqrt23 as √23."""
    for match in reversed(list(re.finditer(rf"{COMMAND.pattern}|[_^]", latex))):
        end = option(latex, match.end())[1] if match[0] == r"\sqrt" else match.end()
        for _ in range(_ARGUMENTS.get(match[0], 0)):
            digit, end = argument(latex, end)
            if latex[end - 1] in "0123456789.":
                latex, end = f"{latex[: end - 1]}{{{digit}}}{latex[end:]}", end + 2
    return latex


def _stacked(latex: str) -> str:
    """Lines that are broken outside any environment, one below the other."""
    depth = 0
    for token in re.findall(r"\\[A-Za-z]+|\\.|[{}]", latex):
        depth += (token in ("{", r"\begin")) - (token in ("}", r"\end"))
        if token == r"\\" and depth == 0:
            return rf"\begin{{split}}{latex}\end{{split}}"
    return latex


def _protect_text(match: re.Match[str]) -> str:
    """Inside text, latex2mathml takes a backslash and a dollar sign literally."""
    command = match[1]

    def protect(text: str) -> str:
        text = re.sub(r"\\[,;: ]|~", " ", text)
        return re.sub(r"\\[%&_#${}]|[%_^]", lambda sign: chr(_PROTECTED + ord(sign[0][-1])), text)

    parts = re.split(r"(?<!\\)\$", match[2])
    return (
        "{"
        + "".join(
            f"{{{p}}}" if i % 2 else f"{command}{{{protect(p)}}}" for i, p in enumerate(parts) if p
        )
        + "}"
    )


def _check(latex: str) -> None:
    bare = re.sub(r"\\[^A-Za-z]", "", latex)
    if "%" in bare:
        raise ValueError(r"write \% for a per cent sign")
    if bare.count("{") != bare.count("}"):
        raise ValueError("its braces do not match")
    if re.search(r"\\text[a-z]*\s*\{[^}]*\{", bare):
        raise ValueError("braces inside text are not supported")
    if re.search(r"\\operatorname(?!\*?\s*\{[A-Za-z ]+\})", bare):
        raise ValueError("an operator's name may have only letters")
    for name in re.findall(r"\\begin\s*\{([^}]*)\}", bare):
        if name not in _ENVIRONMENTS:
            raise ValueError(f"the environment {name} is not supported")
    for name in re.findall(r"\\math[a-z]+", bare):
        if name not in commands.LOCAL_FONTS and name not in commands.CONVERSION_MAP:
            raise ValueError(f"{name} is not supported")


def _mend(node: Element) -> None:
    if node.tag == "menclose" and node.get("notation") == "box":
        node.tag, node.attrib = (
            "mrow",
            {"class": "boxed", "style": "border:1px solid;padding:0.25em"},
        )
    if node.tag in ("mover", "munderover") and node[-1].tag == "mpadded":
        _mend_arrow(node)
    if node.get("linebreak"):
        raise ValueError(r"a line cannot break with \\ inside braces")
    if node.tag in _TOKENS and len(node):
        node.tag = "mrow"
    if node.tag not in _ELEMENTS:
        raise ValueError("it uses a command that is not supported")
    if len(node) != _ARITY.get(node.tag, len(node)):
        raise ValueError("an argument is missing")
    if node.tag == "mspace":
        node.set("width", _em(node.get("width", "0em")))
    elif node.tag in _TOKENS:
        _mend_token(node)
    elif node.tag in ("mover", "munder") and node[1].tag == "mo" and node[1].text in _ACCENTS:
        _mend_accent(node)
    elif node.tag == "mtable":
        _draw_rules(node)
        if node.get("displaystyle") and all(len(row) == 1 for row in node):
            for cell in node.iterfind("mtr/mtd"):
                cell.set("columnalign", "center")


def _mend_arrow(node: Element) -> None:
    r"""An arrow such as \xrightarrow, which reaches beyond the words on it."""
    node[0] = node[0][0]
    node[0].attrib = {"stretchy": "true", "class": "long-arrow"}
    for words in node[1:]:
        words.tag, words.attrib = "mrow", {}
        words[:] = [Element("mspace", width="0.5em"), *words[:-1], Element("mspace", width="0.5em")]


def _mend_accent(node: Element) -> None:
    base, accent = node
    over = node.tag == "mover"
    if accent.text == "―":
        # Browsers do not stretch a bar reliably.
        side = "top" if over else "bottom"
        node.tag, node[:] = "mrow", [base]
        node.attrib = {
            "class": "overline" if over else "underline",
            "style": f"border-{side}:0.06em solid;padding-{side}:0.12em",
        }
        return
    node.set("accent" if over else "accentunder", "true")
    wide = accent.text in ("⏞", "⏟") or len(list(base.iter("mi"))) > 1
    accent.text, accent.attrib = _ACCENTS[accent.text or ""], {"stretchy": str(wide).lower()}
    if accent.text in ("→", "←"):
        accent.set("class", "arrow")


def _draw_rules(table: Element) -> None:
    """Browsers ignore `rowlines` and `columnlines`."""
    below, beside = (
        {i for i, line in enumerate(table.get(name, "").split()) if line != "none"}
        for name in ("rowlines", "columnlines")
    )
    for i, row in enumerate(table):
        for j, cell in enumerate(row):
            if sides := [
                side
                for side, is_drawn in (("bottom", i in below), ("right", j in beside))
                if is_drawn
            ]:
                cell.set("style", ";".join(f"border-{side}:1px solid" for side in sides))


def _em(width: str) -> str:
    """A TeX length in em, at a type size of 10 pt."""
    if width == "negativethinmathspace":
        return "-0.167em"
    units = {"em": 1, "ex": 0.43, "mu": 1 / 18, "pt": 0.1, "mm": 0.285, "cm": 2.85, "in": 7.23}
    if width[-2:] not in units:
        raise ValueError(f"the length {width} is not supported")
    return f"{float(width[:-2]) * units[width[-2:]]:.3f}em"


def _mend_token(node: Element) -> None:
    text = node.text or ""
    if node.get("fence") or node.get("minsize"):
        symbol = convert_symbol(text)
        text = (chr(int(symbol, 16)) if symbol else text).replace("<", "⟨").replace(">", "⟩")
    if unknown := re.search(r"\\[A-Za-z]+|\\\S|^&$", text):
        raise ValueError(f"{unknown[0]} is not supported here")
    text, variant = text.translate(_RESTORE), node.attrib.pop("mathvariant", "")
    is_sign = len(text) == 1 and (unicodedata.category(text) in ("Sm", "Ps", "Pe") or text in ":;·")
    if text in ("∞", "∂", "∇"):
        node.tag = "mi"
    elif node.tag == "mi" and is_sign:
        node.tag, node.attrib = "mo", {"stretchy": "false"}
    elif (
        text[:1].isalpha()
        and text not in _ACCENTS.values()
        and (node.tag == "mo" or (node.tag == "mi" and len(text) > 1))
    ):
        node.tag, node.attrib = "mi", {"class": "function", "mathvariant": "normal"}
    elif node.tag == "mi" and (variant == "normal" or (not variant and "Α" <= text <= "Ω")):
        node.set("mathvariant", "normal")
    elif node.tag == "mi" and "À" <= text <= "ž" and text.isalpha():
        # Unicode has no mathematical italic for letters such as Ð.
        node.set("style", "font-style:italic")
    if text.startswith("′"):
        node.set("class", "prime")
    if node.tag == "mo" and text in ("/", "|", "‖"):
        node.attrib |= {"lspace": "0", "rspace": "0"}
    node.text = (
        text if variant in ("", "normal") else "".join(_styled(letter, variant) for letter in text)
    )


def _styled(letter: str, variant: str) -> str:
    """The bold, script or other form of a letter: browsers ignore `mathvariant`."""
    style = variant.upper().replace("BOLD-", "BOLD ").replace("-ITALIC", " ITALIC")
    name = re.sub(r"LATIN |GREEK |LETTER |LUNATE ", "", unicodedata.name(letter, ""))
    older = f"{style.replace('FRAKTUR', 'BLACK-LETTER')} {name}"
    for candidate in (
        f"MATHEMATICAL {style} {name}",
        older,
        f"MATHEMATICAL {style.split()[0]} {name}",
    ):
        try:
            return unicodedata.lookup(candidate)
        except KeyError:
            continue
    return "ℎ" if (letter, variant) == ("h", "italic") else letter


def _mark_signs(row: Element) -> None:
    """After an operator or an opening bracket, a minus is a sign and has no space around it."""
    for before, node in pairwise(row):
        if (
            node.text in ("−", "+", "±")
            and before.tag == "mo"
            and before.text not in (*")]}⟩|‖!", "")
        ):
            node.attrib |= {"lspace": "0", "rspace": "0"}


def _space_functions(row: Element) -> None:
    """Put TeX's thin space around a name such as `ln`, which MathML leaves out."""

    def is_function(node: Element) -> bool:
        return (node[0] if node.tag in _ARITY else node).get("class") == "function"

    def is_operand(node: Element) -> bool:
        first = next((leaf for leaf in node.iter() if leaf.tag in _TOKENS), None)
        return first is not None and first.tag in ("mi", "mn")

    for i in range(len(row) - 1, 0, -1):
        before, after = row[i - 1], row[i]
        if (is_function(before) and is_operand(after)) or (
            is_function(after) and is_operand(before)
        ):
            row.insert(i, Element("mspace", width="0.167em"))
