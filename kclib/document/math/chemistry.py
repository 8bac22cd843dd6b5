r"""The common uses of mhchem's \ce, as plain LaTeX."""

import re

from kclib.document.math.macros import COMMAND, argument, option

# For each arrow, its plain form and the form that stretches under words.
_ARROWS = {
    "<=>": (r"\rightleftharpoons", r"\xrightleftharpoons"),
    "<-->": (r"\rightleftarrows", r"\xtofrom"),
    "<->": (r"\leftrightarrow", r"\xleftrightarrow"),
    "->": (r"\longrightarrow", r"\xrightarrow"),
    "<-": (r"\longleftarrow", r"\xleftarrow"),
}
_ARROW = re.compile("|".join(map(re.escape, _ARROWS)))
# What a sign means when it has a space on each side.
_SEPARATE_SIGNS = {
    "+": "+",
    "-": "-",
    "=": "=",
    "^": r"\,\text{↑}",  # a gas
    "v": r"\,\text{↓}",  # a precipitate
    "*": r"\cdot ",
    ".": r"\cdot ",
    "|": r"\;|\;",  # a phase boundary in a cell
    "||": r"\;\|\;",  # a liquid junction
}
_BONDS = {"-": r"\text{–}", "=": r"\text{=}", "#": r"{\equiv}"}
_AMOUNT = re.compile(r"(?P<numerator>\d+)/(?P<denominator>\d+)|\d+(?:\.\d+)?|[nxyz](?=[A-Z ])")
# The point in Fe0.95O is a decimal point. That in CuSO4.5H2O or CaSO4.0.5H2O joins two compounds.
_ATOM_COUNT = re.compile(r"\d+(?:\.\d+(?!\d*(?:\.\d|[HD]2O|NH3|HCl)))?")
_LETTERS = re.compile(r"[^\W\d_]+")
_SCRIPT_WITHOUT_BRACES = re.compile(r"\d*[+-](?![\d>])|-?\d+|[IVX]+|[a-z.*]")
_CHARGE = re.compile(r"\++|-+(?=$|[\s),;\]/|]|\((?:aq|s|l|g)\b)")
_MATH = re.compile(r"\$([^$]*)\$")


def chemical(source: str) -> str:
    """The LaTeX for a chemical formula, a reaction or an electrochemical cell.

    Raises ValueError for a sign that it does not know.
    """
    latex = ""
    position = 0
    follows_species = False
    while position < len(source):
        if source[position].isspace():
            position += 1
            continue
        word = source[position:].split(maxsplit=1)[0]
        arrow = _ARROW.match(source, position)
        if arrow:
            piece, position = _arrow(source, arrow)
            follows_species = False
        elif word in _SEPARATE_SIGNS:
            piece = _SEPARATE_SIGNS[word]
            position += len(word)
            follows_species = False
        else:
            piece, position = _Species(source, position).read()
            if follows_species:
                piece = rf"\,{piece}"
            follows_species = True
        latex += piece
    return latex


def _arrow(source: str, arrow: re.Match[str]) -> tuple[str, int]:
    """The LaTeX for an arrow with its words `[above][below]`, and where those words end."""
    plain_form, stretching_form = _ARROWS[arrow[0]]
    above, end = _words_on_arrow(source, arrow.end())
    if above is None:
        return f"{plain_form} ", end
    below, end = _words_on_arrow(source, end)
    lower = f"[{chemical(below)}]" if below else ""
    return f"{stretching_form}{lower}{{{chemical(above)}}}", end


def _words_on_arrow(source: str, position: int) -> tuple[str | None, int]:
    # After a space, a bracket opens a complex such as [Cu(NH3)4]^2+.
    if not source.startswith("[", position):
        return None, position
    return option(source, position)


class _Species:
    """A reader of one species, such as 2H2O or SO4^2-(aq), which ends at a space or an arrow.

    Each method `_read_…` reads one kind of piece at the present position, and returns whether
    there was such a piece.
    """

    def __init__(self, source: str, position: int) -> None:
        self._source = source
        self._position = position
        self._pieces: list[str] = []
        # After an element or a closing bracket, a digit is a subscript and a sign is a charge.
        self._has_base = False

    def read(self) -> tuple[str, int]:
        """The LaTeX for the species, and the position at which the species ends."""
        readers = (
            self._read_amount,
            self._read_atoms,
            self._read_script,
            self._read_charge,
            self._read_text,
            self._read_latex,
            self._read_sign,
        )
        while not self._is_at_end():
            for reader in readers:
                if reader():
                    break
        return "".join(self._pieces), self._position

    @property
    def _rest(self) -> str:
        return self._source[self._position :]

    def _is_at_end(self) -> bool:
        rest = self._rest
        return not rest or rest[0].isspace() or _ARROW.match(rest) is not None

    def _add(self, latex: str, length: int) -> None:
        """Add the LaTeX for the next `length` characters, and move past them."""
        self._pieces.append(latex)
        self._position += length

    def _read_amount(self) -> bool:
        """A stoichiometric number, such as 2, 1/2 or n."""
        amount = _AMOUNT.match(self._rest)
        if self._has_base or amount is None:
            return False
        latex = amount[0]
        if amount["numerator"]:
            latex = rf"\tfrac{{{amount['numerator']}}}{{{amount['denominator']}}}"
        if re.match(r"[A-Za-z(\[]", self._rest[amount.end() :]):
            latex += r"\,"
        self._add(latex, amount.end())
        return True

    def _read_atoms(self) -> bool:
        """The symbols of elements, or the number of atoms that follows a symbol."""
        atoms = _ATOM_COUNT.match(self._rest) or _LETTERS.match(self._rest)
        if atoms is None:
            return False
        text = atoms[0]
        self._add(f"_{{{text}}}" if text[0].isdigit() else rf"\mathrm{{{text}}}", len(text))
        self._has_base = True
        return True

    def _read_script(self) -> bool:
        """A superscript or a subscript that is written with ^ or _."""
        sign = self._rest[0]
        if sign not in "^_":
            return False
        script, self._position = _script(self._source, self._position + 1)
        follows_script = bool(self._pieces) and self._pieces[-1].lstrip("{}")[:1] in "^_"
        # The mass number of an isotope comes before its element, and needs an empty base.
        base = "" if self._has_base or follows_script else "{}"
        self._pieces.append(f"{base}{sign}{{{script}}}")
        return True

    def _read_charge(self) -> bool:
        """A charge that is written without ^, as in Na+."""
        charge = _CHARGE.match(self._rest)
        if not self._has_base or charge is None:
            return False
        self._add(f"^{{{charge[0]}}}", charge.end())
        return True

    def _read_text(self) -> bool:
        """Text in braces."""
        if not self._rest.startswith("{"):
            return False
        text, self._position = argument(self._source, self._position)
        self._pieces.append(rf"\text{{{text}}}" if text else "{}")
        self._has_base = bool(text)
        return True

    def _read_latex(self) -> bool:
        """A formula between dollar signs, or one command of LaTeX."""
        math = _MATH.match(self._rest)
        command = COMMAND.match(self._rest)
        if math:
            self._add(f"{{{math[1]}}}", math.end())
        elif command:
            self._add(f"{command[0]} ", command.end())
        else:
            return False
        self._has_base = False
        return True

    def _read_sign(self) -> bool:
        """A bond, a bracket or a mark of punctuation. Any other sign raises ValueError."""
        sign = self._rest[0]
        if sign == "-" and self._is_in_name():
            latex = r"\text{-}"
        elif sign in _BONDS:
            latex = _BONDS[sign]
        elif sign in ".*·" and self._rest[1:].strip():
            latex = r"{\cdot}"
        elif sign in "()[],;:/|+.'°":
            latex = sign
        else:
            raise ValueError(rf"the sign {sign} in \ce is not supported")
        self._add(latex, 1)
        self._has_base = sign in ")]"
        return True

    def _is_in_name(self) -> bool:
        """Whether a dash here is a hyphen, as in 2-propanol, and not a bond, as in CH3-OH."""
        if not self._pieces:
            return False
        return not re.match(r"\\mathrm\{[A-Z]|[_)\]]", self._pieces[-1])


def _script(source: str, position: int) -> tuple[str, int]:
    """The LaTeX for the superscript or subscript at `position`, and where that script ends."""
    match = _SCRIPT_WITHOUT_BRACES.match(source, position)
    if match:
        text = match[0]
        end = match.end()
    else:
        text, end = argument(source, position)
    is_variable_or_latex = re.fullmatch(r"[nxyz]|.*[$\\].*", text)
    if is_variable_or_latex:
        return text.replace("$", ""), end
    if not re.search(r"\d\.\d", text):
        # A point that is not a decimal point marks a radical.
        text = text.replace(".", r"\bullet ")
    return rf"\mathrm{{{text}}}", end
