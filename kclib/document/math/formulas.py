"""A formula as an element, with its tag and its label.

Before a formula is converted, the analyst's own commands and the commands of the packages that
chemists use are replaced by plain LaTeX.
"""

import re
from collections.abc import Callable, Iterable
from copy import deepcopy
from xml.etree.ElementTree import Element

from kclib.document.elements import become, element, problem, remark
from kclib.document.math import macros, quantities
from kclib.document.math.chemistry import chemical
from kclib.document.math.line_breaks import break_lines
from kclib.document.mentions import mention

_TAG = re.compile(r"\\tag(?P<star>\*?)\s*\{(?P<text>[^{}]*)\}")
_LABEL = re.compile(r"\\label\s*\{([^{}]*)\}")
_REFERENCE = re.compile(r"\s*\\(?P<command>ref|eqref)\s*\{(?P<label>[^{}]*)\}\s*")
# For each command of a package, its number of arguments and the function that gives its meaning.
_PACKAGE_COMMANDS: dict[str, tuple[int, Callable[..., str]]] = {
    "ce": (1, chemical),
    "pu": (1, quantities.physical),
    "num": (1, quantities.number),
    "ang": (1, quantities.angle),
    "numrange": (2, quantities.number_range),
    "require": (1, lambda _package: ""),  # With this, JupyterLab loads a package.
    "si": (1, quantities.unit),
    "unit": (1, quantities.unit),
    "SI": (2, quantities.quantity),
    "qty": (2, quantities.quantity),
    "SIrange": (3, quantities.quantity_range),
    "qtyrange": (3, quantities.quantity_range),
}
_PACKAGE_COMMAND = re.compile(rf"\\({'|'.join(_PACKAGE_COMMANDS)})(?![A-Za-z])")
_OPTION_THAT_CHANGES_DIGITS = re.compile("round|exponent|drop|minimum")


def formula(
    latex: str, display: bool = False, known: dict[str, macros.Macro] | None = None
) -> Element:
    """Convert LaTeX to an element.

    Parameters
    ----------
    latex : str
        The formula, without dollar signs.
    display : bool, optional
        Whether the formula has a line of its own.
    known : dict, optional
        The commands that earlier formulas have defined. Those of this formula are added to it.

    Returns
    -------
    Element
        A `math` element, or for a displayed formula a `span.formula` that holds the `math` element
        and then the tag. A formula that cannot be converted gives a visible note.
    """
    reference = _REFERENCE.fullmatch(latex)
    if reference:
        form = "({})" if reference["command"] == "eqref" else "{}"
        return mention(reference["label"], form=form)
    if known is None:
        known = {}
    try:
        without_definitions = macros.define(latex, known)
        expanded = macros.expand(without_definitions, known)
        node = _typeset(_without_packages(expanded), display)
    except (ValueError, RecursionError) as error:
        reason = error if isinstance(error, ValueError) else "it is nested too deeply"
        node = problem(f"the formula {' '.join(latex.split())} ({reason})")
    # `apply_definitions` may have to convert the formula again.
    node.set("data-latex", latex)
    node.set("data-display", "block" if display else "inline")
    return node


def apply_definitions(parts: Iterable[Element]) -> None:
    """Let a command apply from its definition to the end of the report, as it does in JupyterLab.

    Each formula was first converted alone. Those that define or use a command are converted again.
    """
    known: dict[str, macros.Macro] = {}
    formulas = [node for part in parts for node in part.iter() if "data-latex" in node.attrib]
    for node in formulas:
        latex = node.attrib.pop("data-latex")
        display = node.attrib.pop("data-display") == "block"
        uses_macro = any(command in known for command in macros.COMMAND.findall(latex))
        if uses_macro or macros.DEFINITION.search(latex):
            label = node.get("data-label")
            become(node, formula(latex, display, known))
            if label is not None:
                node.set("data-label", label)


def _without_packages(latex: str) -> str:
    """A formula with plain LaTeX in place of the commands of mhchem and siunitx."""
    while command := _PACKAGE_COMMAND.search(latex):
        argument_count, meaning_of = _PACKAGE_COMMANDS[command[1]]
        options, end = macros.option(latex, command.end())
        if options and _OPTION_THAT_CHANGES_DIGITS.search(options):
            raise ValueError(
                f"the options of {command[0]} would change the number. "
                "Remove them, and type the digits that you want"
            )
        values, end = macros.arguments(latex, end, argument_count)
        meaning = meaning_of(*values)
        group = f"{{{meaning}}}" if meaning else ""
        latex = latex[: command.start()] + group + latex[end:]
    return latex


def _typeset(latex: str, display: bool) -> Element:
    """The element for a formula in plain LaTeX."""
    # latex2mathml is slow to import, and a terminal shows no formulas.
    from kclib.document.math.mathml import mathml

    if not latex.strip():
        return Element("span")
    source, tag = _split_tag(latex) if display else (latex, "")
    math = deepcopy(mathml(source, display))
    math.set("alttext", source.strip())
    if not display:
        return math
    tag_element = element("span", tag)
    node = element("span", "", math, tag_element, class_="formula")
    label = _LABEL.search(latex)
    if label:
        node.set("data-label", label[1])
    is_legible = break_lines(math)
    if not is_legible:
        fault = r"a long formula is printed in very small type. Break it into lines with \\"
        tag_element.append(remark(fault))
    return node


def _split_tag(latex: str) -> tuple[str, str]:
    r"""A formula without its \tag, and the text of that tag, such as "(7)".

    Tags that belong to single lines of the formula stay in it.
    """
    tags = list(_TAG.finditer(latex))
    if len(tags) != 1 or r"\\" in latex[tags[0].end() :]:
        return latex, ""
    (tag,) = tags
    text = tag["text"] if tag["star"] else f"({tag['text']})"
    return _TAG.sub("", latex), text
