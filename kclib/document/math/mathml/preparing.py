"""LaTeX in a form that latex2mathml reads correctly. What has no such form raises ValueError."""

import re
from collections.abc import Callable

from latex2mathml import commands

from kclib.document.math.macros import COMMAND, argument, option

_WITH_ONE_ARGUMENT = (
    "^",
    "_",
    r"\sqrt",
    r"\text",
    *commands.LOCAL_FONTS,
    *commands.COMMANDS_WITH_ONE_PARAMETER,
)
_ARGUMENT_COUNTS = {
    **dict.fromkeys(_WITH_ONE_ARGUMENT, 1),
    **dict.fromkeys(commands.COMMANDS_WITH_TWO_PARAMETERS, 2),
}
_COMMAND_OR_SCRIPT = re.compile(rf"{COMMAND.pattern}|[_^]")
_TEXT = re.compile(
    r"(?P<command>\\(?:text(?:rm|bf|it|normal)?|mbox))\s*\{(?P<text>(?:\\.|[^{}\\])*)\}"
)
_MATRICES = ("matrix", "smallmatrix", "pmatrix", "bmatrix", "Bmatrix", "vmatrix", "Vmatrix")
_ENVIRONMENTS = {"split", "cases", "array", *_MATRICES}

# A sign of ASCII that is meant as text passes through latex2mathml as a private-use character.
_PRIVATE_USE = 0xF0000
_FROM_PRIVATE_USE = {_PRIVATE_USE + code: code for code in range(128)}


def _protected(sign: str) -> str:
    return chr(_PRIVATE_USE + ord(sign))


def unprotected(text: str) -> str:
    """A text from latex2mathml, with the signs that `prepared` has hidden from it."""
    return text.translate(_FROM_PRIVATE_USE)


def _with_one_alignment_point(lines: re.Match[str]) -> str:
    """The lines `a &=& b` of the environment eqnarray, as `a &= b`."""
    return re.sub(r"&([^&]*)&", r"&\1", lines[0])


# Each form that latex2mathml misreads, with an equivalent form that it reads correctly.
_REWRITES: list[tuple[str, str | Callable[[re.Match[str]], str]]] = [
    # The number and the label of an equation are dealt with in `formulas`.
    (r"\\(begin|end)\s*\{(?:equation|displaymath)\*?\}|\\label\{[^{}]*\}|\\no(?:number|tag)\b", ""),
    # Every environment of several lines becomes `split`, without extra space between its lines.
    (r"(?<=\\begin\{eqnarray)(?s:(.*?))(?=\\end\{eqnarray)", _with_one_alignment_point),
    (
        r"\\(begin|end)\s*\{(?:aligned|gathered|(?:align|gather|multline|eqnarray)\*?)\}",
        r"\\\1{split}",
    ),
    (r"\\\\\[[\d.]+\s*[a-z]{2}\]", r"\\\\"),
    # A space makes latex2mathml treat a single letter in another alphabet as it treats a word.
    (r"\\(math(?:rm|it|bf|sf|tt|cal|scr|bb|frak))\s*(?:\{([A-Za-z])\}|([A-Za-z]))", r"\\\1{ \2\3}"),
    # Braces keep a matrix or a binomial coefficient together with its brackets.
    (r"\\begin\s*\{[pbBvV]matrix\}", r"{\g<0>"),
    (r"\\end\s*\{[pbBvV]matrix\}", r"\g<0>}"),
    (r"\\[dt]?binom\s*\{[^{}]*\}\s*\{[^{}]*\}", r"{\g<0>}"),
    # Single signs.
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
    # A tag that stays on a line of the formula needs a space before it.
    (r"\\tag(?![A-Za-z])", r"\\qquad\\tag"),
]


def prepared(latex: str) -> str:
    """A formula, rewritten for latex2mathml."""
    latex = _TEXT.sub(_protect_text, latex)
    latex = _with_braces(latex)
    latex = re.sub(r"(?<!\\)\\&", _protected("&"), latex)
    for pattern, replacement in _REWRITES:
        latex = re.sub(pattern, replacement, latex)
    _check(latex)
    if _breaks_line_outside_environment(latex):
        return rf"\begin{{split}}{latex}\end{{split}}"
    return latex


def _protect_text(match: re.Match[str]) -> str:
    r"""Rewrite a \text{…}, within which latex2mathml takes backslashes and dollars literally."""
    pieces = []
    # Words and formulas alternate, and words come first.
    for i, piece in enumerate(re.split(r"(?<!\\)\$", match["text"])):
        if not piece:
            continue
        if i % 2 == 1:
            pieces.append(f"{{{piece}}}")
            continue
        words = re.sub(r"\\[,;: ]|~", " ", piece)
        words = re.sub(r"\\[%&_#${}]|[%_^]", lambda sign: _protected(sign[0][-1]), words)
        pieces.append(f"{match['command']}{{{words}}}")
    return "{" + "".join(pieces) + "}"


def _with_braces(latex: str) -> str:
    r"""Put braces around each argument that is a single digit.

    In TeX, \sqrt23 is √2 times 3, but latex2mathml would read it as √23.
    """
    # Going backwards keeps the positions of the remaining commands valid.
    for command in reversed(list(_COMMAND_OR_SCRIPT.finditer(latex))):
        end = command.end()
        if command[0] == r"\sqrt":
            _degree, end = option(latex, end)
        for _ in range(_ARGUMENT_COUNTS.get(command[0], 0)):
            value, end = argument(latex, end)
            if latex[end - 1] in "0123456789.":
                latex = f"{latex[: end - 1]}{{{value}}}{latex[end:]}"
                end += len("{}")
    return latex


def _check(latex: str) -> None:
    """Raise ValueError for the forms that latex2mathml would change without an error."""
    unescaped = re.sub(r"\\[^A-Za-z]", "", latex)
    if "%" in unescaped:
        raise ValueError(r"write \% for a per cent sign")
    if unescaped.count("{") != unescaped.count("}"):
        raise ValueError("its braces do not match")
    if re.search(r"\\text[a-z]*\s*\{[^}]*\{", unescaped):
        raise ValueError(r"braces inside \text are not supported")
    if re.search(r"\\operatorname(?!\*?\s*\{[A-Za-z ]+\})", unescaped):
        raise ValueError(r"the name in \operatorname may have only letters")
    for name in re.findall(r"\\begin\s*\{([^}]*)\}", unescaped):
        if name not in _ENVIRONMENTS:
            raise ValueError(f"the environment {name} is not supported")
    for name in re.findall(r"\\math[a-z]+", unescaped):
        if name not in commands.LOCAL_FONTS and name not in commands.CONVERSION_MAP:
            raise ValueError(f"{name} is not supported")


def _breaks_line_outside_environment(latex: str) -> bool:
    depth = 0
    for token in re.findall(r"\\[A-Za-z]+|\\.|[{}]", latex):
        if token in ("{", r"\begin"):
            depth += 1
        elif token in ("}", r"\end"):
            depth -= 1
        elif token == r"\\" and depth == 0:
            return True
    return False
