"""MathML as Typst math."""

from collections.abc import Callable
from xml.etree.ElementTree import Element

from kclib.document.math.signs import ACCENTS
from kclib.document.pdf.compiler import string

_SPANS = {"mover⏞": "overbrace", "munder⏟": "underbrace"}
_SCRIPTS = {
    "msub": "b",
    "msup": "t",
    "msubsup": "bt",
    "munder": "b",
    "mover": "t",
    "munderover": "bt",
}


def convert(node: Element, printable: Callable[[str], str]) -> str:
    """`printable` replaces the characters that no font has."""
    if node.tag in ("mi", "mn", "mo", "mtext"):
        return _token(node, printable(node.text or ""))
    if node.tag == "mtable":
        return _table(node, [[convert(cell, printable) for cell in row] for row in node])
    parts = [convert(child, printable) for child in node]
    # Beside text, Typst would print a space that is in the source.
    row = "".join(parts) or '""'
    match node.tag:
        case "mfrac" if node.get("linethickness") == "0":
            return f"vec(delim: #none, {parts[0]}, {parts[1]})"
        case "mfrac":
            return f"frac({parts[0]}, {parts[1]})"
        case "msqrt":
            return f"sqrt({row})"
        case "mroot":
            return f"root({parts[1]}, {parts[0]})"
        case "mspace":
            return f"#h({node.attrib['width']});"
        case "mphantom":
            return f"#hide(${row}$);"
        case "mstyle" if node.get("scriptlevel", "0") != "0":
            return f"script({row})"
        case "mstyle" if "displaystyle" in node.attrib:
            return f"{'display' if node.get('displaystyle') == 'true' else 'inline'}({row})"
        case "mrow" if node.get("class") == "boxed":
            return f"#box(stroke: 0.5pt, inset: 0.3em, $display({row})$);"
        case "mrow" if node.get("class") in ("overline", "underline"):
            return f"{node.get('class')}({row})"
        case tag if tag in _SCRIPTS:
            return _scripts(node, parts)
    return (
        f"lr({row})"
        if len(node) > 1 and _stretches(node[0]) and node[0].get("minsize") is None
        else row
    )


def _token(node: Element, text: str) -> str:
    if node.get("class") == "function":
        return f"op({string(text)})"
    if len(text) != 1 or node.tag == "mtext":
        return string(text)
    # An escape keeps a sign's spacing, and keeps it from being read as syntax.
    sign = f"\\u{{{ord(text):x}}}"
    if node.get("class") == "long-arrow":
        return f"stretch({sign})"
    if node.get("style"):
        return f"slanted({string(text)})"
    if node.get("mathvariant") == "normal":
        return f"upright({sign})"
    if size := node.get("minsize"):
        return f"stretch({sign}, size: #{float(size.removesuffix('em'))}em)"
    if node.get("fence") == "true" and node.get("form") is None:
        return f"mid({sign})"
    return f'class("normal", {sign})' if text in "/|‖" and not node.get("fence") else sign


def _stretches(node: Element) -> bool:
    return node.tag == "mo" and (
        node.get("form") == "prefix"
        or (
            node.text in ("(", "[", "{", "|", "‖")
            and "stretchy" not in node.attrib
            and node.get("fence") != "false"
        )
    )


def _scripts(node: Element, parts: list[str]) -> str:
    base, mark = parts[0], node[1].text or ""
    if node.tag + mark in _SPANS:
        return f"{_SPANS[node.tag + mark]}({base})"
    if node.tag == "mover" and mark in ACCENTS:
        return f"accent({base}, \\u{{{ord(ACCENTS[mark]):x}}})"
    if node.tag == "msup" and mark and not mark.strip("′"):
        return f"attach({base}, tr: primes(#{len(mark)}))"
    scripts = ", ".join(
        f"{place}: {part}" for place, part in zip(_SCRIPTS[node.tag], parts[1:], strict=True)
    )
    if node.tag.startswith("ms"):
        return f"attach({base}, {scripts})"
    # As in MathML, a sum inside a fraction has its limits beside it.
    return f"attach({base if node[0].text in ('∑', '∏') else f'limits({base})'}, {scripts})"


def _table(node: Element, rows: list[list[str]]) -> str:
    if node.get("displaystyle") == "true":
        lines = (
            " & ".join(f"wide {cell}" if j and j % 2 == 0 else cell for j, cell in enumerate(row))
            for row in rows
        )
        return " \\ ".join(lines)
    aligns = [cell.get("columnalign", "center") for cell in node[0]] if len(node) else []
    if len(set(aligns)) > 1:
        # Within a column, what precedes an alignment point is set right and what follows it left.
        marked = {"left": "& {}", "right": "{} &", "center": "{}"}
        rows = [
            [
                marked[align].format(cell)
                for align, cell in zip(aligns + ["center"] * len(row), row, strict=False)
            ]
            for row in rows
        ]
    lines_after = {
        name: "".join(
            f"{i}," for i, line in enumerate(node.get(key, "").split(), 1) if line != "none"
        )
        for name, key in (("hline", "rowlines"), ("vline", "columnlines"))
    }
    augment = ", ".join(f"{name}: ({places})" for name, places in lines_after.items())
    align = aligns[0] if len(set(aligns)) == 1 else "center"
    cells = "; ".join(", ".join(row) for row in rows)
    return f"mat(delim: #none, align: #{align}, column-gap: #1em, augment: #({augment}), {cells})"
