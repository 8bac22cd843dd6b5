r"""The common uses of mhchem's \ce, as plain LaTeX."""

import re

from kclib.document.math.macros import COMMAND, argument, option

# The arrow alone, and the one that stretches under words.
_ARROWS = {
    "<=>": (r"\rightleftharpoons", r"\xrightleftharpoons"),
    "<-->": (r"\rightleftarrows", r"\xtofrom"),
    "<->": (r"\leftrightarrow", r"\xleftrightarrow"),
    "->": (r"\longrightarrow", r"\xrightarrow"),
    "<-": (r"\longleftarrow", r"\xleftarrow"),
}
_ARROW = re.compile("|".join(map(re.escape, _ARROWS)))
_ALONE = {
    "+": "+",
    "-": "-",
    "=": "=",
    "^": r"\,\text{↑}",
    "v": r"\,\text{↓}",
    "*": r"\cdot ",
    ".": r"\cdot ",
}
_BONDS = {"-": r"\text{–}", "=": r"\text{=}", "#": r"{\equiv}"}
_AMOUNT = re.compile(r"(\d+)/(\d+)|\d+(?:\.\d+)?|[nxyz](?=[A-Z ])")
# The point in CuSO4.5H2O and CaSO4.0.5H2O joins two compounds, and that in Fe0.95O is a decimal one.
_COUNT = re.compile(r"\d+(?:\.\d+(?!\d*(?:\.\d|[HD]2O|NH3|HCl)))?")
_SCRIPT = re.compile(r"\d*[+-](?![\d>])|-?\d+|[IVX]+|[a-z.*]")
_CHARGE = re.compile(r"\++|-+(?=$|[\s),;\]/|]|\((?:aq|s|l|g)\b)")


def chemical(source: str) -> str:
    """A formula, a reaction or a cell. Raises ValueError for what it does not know."""
    latex, position, after_species = "", 0, False
    while position < len(source):
        word = source[position:].split(maxsplit=1)[0] if not source[position].isspace() else ""
        if not word:
            position += 1
        elif arrow := _ARROW.match(source, position):
            piece, position = _arrow(source, arrow)
            latex += piece
            after_species = False
        elif word in _ALONE or word in ("|", "||"):
            latex += _ALONE.get(word) or (r"\;|\;" if word == "|" else r"\;\|\;")
            position, after_species = position + len(word), False
        else:
            species, position = _species(source, position)
            latex += rf"\,{species}" if after_species else species
            after_species = True
    return latex


def _arrow(source: str, arrow: re.Match[str]) -> tuple[str, int]:
    """An arrow with the words [above][below] it, and where those end."""
    short, long = _ARROWS[arrow[0]]
    above, end = (
        option(source, arrow.end()) if source.startswith("[", arrow.end()) else (None, arrow.end())
    )
    if above is None:
        return f"{short} ", end
    below, end = option(source, end) if source.startswith("[", end) else (None, end)
    return long + (f"[{chemical(below)}]" if below else "") + f"{{{chemical(above)}}}", end


def _species(source: str, position: int) -> tuple[str, int]:
    """All up to the next space or arrow."""
    pieces: list[str] = []
    has_base = False  # whether a digit would be a subscript, and a sign a charge
    while (
        position < len(source)
        and not source[position].isspace()
        and not _ARROW.match(source, position)
    ):
        sign, rest = source[position], source[position:]
        if not has_base and (amount := _AMOUNT.match(rest)):
            piece = rf"\tfrac{{{amount[1]}}}{{{amount[2]}}}" if amount[1] else amount[0]
            position += amount.end()
            pieces.append(piece + (r"\," if re.match(r"[A-Za-z(\[]", source[position:]) else ""))
        elif match := _COUNT.match(rest) or re.match(r"[^\W\d_]+", rest):
            pieces.append(f"_{{{match[0]}}}" if sign.isdigit() else rf"\mathrm{{{match[0]}}}")
            position, has_base = position + match.end(), True
        elif sign in "^_":
            script, position = _script(source, position + 1)
            is_first = not pieces or not (has_base or pieces[-1].lstrip("{}")[:1] in "^_")
            pieces.append(("{}" if is_first else "") + f"{sign}{{{script}}}")
        elif has_base and (charge := _CHARGE.match(rest)):
            pieces.append(f"^{{{charge[0]}}}")
            position += charge.end()
        elif sign == "{":
            text, position = argument(source, position)
            pieces.append(rf"\text{{{text}}}" if text else "{}")
            has_base = bool(text)
        elif match := re.match(r"\$([^$]*)\$", rest) or COMMAND.match(rest):
            pieces.append(f"{{{match[1]}}}" if sign == "$" else f"{match[0]} ")
            position, has_base = position + match.end(), False
        else:
            pieces.append(_sign(sign, rest, pieces))
            position, has_base = position + 1, sign in ")]"
    return "".join(pieces), position


def _sign(sign: str, rest: str, pieces: list[str]) -> str:
    if sign == "-" and pieces and not re.match(r"\\mathrm\{[A-Z]|[_)\]]", pieces[-1]):
        return r"\text{-}"  # as in 2-propanol
    if sign in _BONDS:
        return _BONDS[sign]
    if sign in ".*·" and rest[1:].strip():
        return r"{\cdot}"
    if sign in "()[],;:/|+.'°":
        return sign
    raise ValueError(rf"the sign {sign} in \ce is not supported")


def _script(source: str, position: int) -> tuple[str, int]:
    if match := _SCRIPT.match(source, position):
        text, position = match[0], match.end()
    else:
        text, position = argument(source, position)
    if re.fullmatch(r"[nxyz]|.*[$\\].*", text):
        return text.replace("$", ""), position
    return rf"\mathrm{{{text}}}".replace(
        ".", r"\bullet " if not re.search(r"\d\.\d", text) else "."
    ), position
