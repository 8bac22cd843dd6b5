"""Formulas as elements: their tags and labels, the analyst's own commands, and those that chemists use."""

import re
from collections.abc import Callable, Iterable
from copy import deepcopy
from xml.etree.ElementTree import Element

from kclib.document.elements import become, element, loss, problem
from kclib.document.math import macros, quantities
from kclib.document.math.chemistry import chemical
from kclib.document.math.line_breaks import break_lines
from kclib.document.mentions import mention

_TAG = re.compile(r"\\tag(\*?)\s*\{([^{}]*)\}")
_LABEL = re.compile(r"\\label\s*\{([^{}]*)\}")
# Each command's number of arguments, and its meaning in plain LaTeX.
_PACKAGES: dict[str, tuple[int, Callable[..., str]]] = {
    "ce": (1, chemical),
    "pu": (1, quantities.physical),
    "num": (1, quantities.number),
    "ang": (1, quantities.angle),
    "numrange": (
        2,
        lambda low, high: rf"{quantities.number(low)}\text{{ to }}{quantities.number(high)}",
    ),
    "require": (1, lambda _: ""),
    **dict.fromkeys(("si", "unit"), (1, quantities.unit)),
    **dict.fromkeys(("SI", "qty"), (2, quantities.quantity)),
    **dict.fromkeys(
        ("SIrange", "qtyrange"),
        (
            3,
            lambda low, high, unit: (
                rf"{quantities.quantity(low, unit)}\text{{ to }}{quantities.quantity(high, unit)}"
            ),
        ),
    ),
}
_PACKAGE_COMMAND = re.compile(rf"\\({'|'.join(_PACKAGES)})(?![A-Za-z])")


def formula(
    latex: str, display: bool = False, known: dict[str, macros.Macro] | None = None
) -> Element:
    """LaTeX as MathML. A display formula is a `span.formula` that holds it and then its tag, if any.

    `known` has the commands that were defined before, and gains those of this formula.
    """
    if reference := re.fullmatch(r"\s*\\(eq)?ref\s*\{([^{}]*)\}\s*", latex):
        return mention(reference[2], form="({})" if reference[1] else "{}")
    known = {} if known is None else known
    try:
        node = _typeset(_plain_latex(macros.expand(macros.define(latex, known), known)), display)
    except (ValueError, RecursionError) as error:
        reason = error if isinstance(error, ValueError) else "it is nested too deeply"
        node = problem(f"the formula {' '.join(latex.split())} ({reason})")
    node.attrib |= {"data-latex": latex, "data-display": "block" if display else "inline"}
    return node


def apply_definitions(parts: Iterable[Element]) -> None:
    """Let a command hold from its definition to the end of the report, as it does in JupyterLab."""
    known: dict[str, macros.Macro] = {}
    for node in [node for part in parts for node in part.iter() if "data-latex" in node.attrib]:
        latex, display = node.attrib.pop("data-latex"), node.attrib.pop("data-display") == "block"
        if macros.DEFINITION.search(latex) or known.keys() & macros.COMMAND.findall(latex):
            label = {name: value for name, value in node.items() if name == "data-label"}
            become(node, formula(latex, display, known))
            node.attrib |= label


def _plain_latex(latex: str) -> str:
    while match := _PACKAGE_COMMAND.search(latex):
        count, meaning = _PACKAGES[match[1]]
        options, end = macros.option(latex, match.end())
        if options and re.search("round|exponent|drop|minimum", options):
            raise ValueError(
                f"the options of {match[0]} would change the number, so type it as it should read"
            )
        values = []
        for _ in range(count):
            value, end = macros.argument(latex, end)
            values.append(value)
        text = meaning(*values)
        latex = latex[: match.start()] + (f"{{{text}}}" if text else "") + latex[end:]
    return latex


def _typeset(latex: str, display: bool) -> Element:
    from kclib.document.math.mathml import (
        mathml,
    )  # slow to import, and a terminal shows no formulas

    if not latex.strip():
        return Element("span")
    source, tag = latex, ""
    tags = list(_TAG.finditer(latex))
    if display and len(tags) == 1 and r"\\" not in latex[tags[0].end() :]:
        tag = tags[0][2] if tags[0][1] else f"({tags[0][2]})"
        source = _TAG.sub("", latex)
    math = deepcopy(mathml(source, display))
    math.set("alttext", source.strip())
    if not display:
        return math
    node = element("span", "", math, element("span", tag), class_="formula")
    if label := _LABEL.search(latex):
        node.set("data-label", label[1])
    if not break_lines(math):
        node[1].append(loss(r"a long formula at its full size (break it into lines with \\)"))
    return node
