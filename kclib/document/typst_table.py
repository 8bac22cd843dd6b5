"""A table's elements as the data that `table.typ` lays out."""

import re
from collections.abc import Callable, Iterable
from xml.etree.ElementTree import Element

from kclib.document.compiler import string
from kclib.document.markup import LONG_WORD, element, plain
from kclib.document.table import split_number

Content = Callable[[Element], str]


def table(figure: Element, content: Content, may_break: bool) -> str:
    """`content` turns the inside of an element into Typst."""
    *above, heads = figure.findall("div/table/thead/tr")
    rows = figure.findall("div/table/tbody/tr")
    columns = [_column(head, [row[j] for row in rows], content) for j, head in enumerate(heads)]
    groups, start = [], 0
    for cell in above[0] if above else []:
        end = start + int(cell.attrib["colspan"])
        if len(cell):
            words = _array(_words([cell[0]], content))
            groups.append(f"(start: {start}, end: {end}, head: {content(cell[0])}, words: {words})")
        start = end
    caption, note = figure.find("figcaption"), figure.find("p/small")
    arguments = {
        "caption": "none" if caption is None else content(caption),
        "label": "none" if caption is None else string(plain(caption[0]).rstrip(".")),
        "note": "none" if note is None else content(note),
        "keys": int(figure.findall("div/table")[0].get("data-keys", 1)),
        "rules": _array(str(i) for i, row in enumerate(rows) if i and row.get("class") == "rule"),
        "groups": _array(groups),
        "may-break": str(may_break).lower(),
    }
    named = ", ".join(f"{name}: {value}" for name, value in arguments.items())
    return f"report-table({_array(columns)}, {named})"


def _column(head: Element, cells: list[Element], content: Content) -> str:
    """A column, with the `shapes` of its numbers: so Typst measures a few of them, not every cell."""
    align = re.search(r"text-align:(\w+)", head.get("style", ""))
    shapes: dict[str, int] = {}
    entries, texts = [], []
    for cell in cells:
        style = "strong({})" if "bold" in cell.get("style", "") else "{}"
        if cell.find(".//span[@class='number']") is not None and (parts := split_number(plain(cell))):
            whole, rest = (content(element("td", re.sub(r"\d", "0", part))) for part in (parts[0], parts[1] + parts[2]))
            shape = shapes.setdefault(f"({style.format(whole)}, {style.format(rest)})", len(shapes))
            entries.append(f"({style.format(content(cell[0]))}, {shape})")
        else:
            texts.append(element("td", "", element("strong", cell.text or "", *cell)) if style != "{}" else cell)
            body = style.format(content(cell))
            entries.append(f"({f'breakable({body})' if LONG_WORD.search(plain(cell)) else body}, none)")
    return (
        f"(head: {content(head)}, align: {align[1] if align else 'left'}, cells: {_array(entries)}, "
        f"shapes: {_array(shapes)}, words: {_array(_words([head, *texts], content))})"
    )


def _words(cells: Iterable[Element], content: Content) -> list[str]:
    """The pieces that cannot be broken over lines, of which the widest is a column's least width."""
    words: dict[str, None] = {}
    for cell in cells:
        for node in _text_nodes(cell):
            if node.tag in ("math", "img"):
                words[content(element("td", "", element("span", "", _without_tail(node))))] = None
            else:
                for word in re.findall(r"[^ \t\r\n]+", node.text or ""):
                    words[
                        content(element("td", "", element(node.tag, word[:12] if LONG_WORD.search(word) else word)))
                    ] = None
    return list(words)


def _text_nodes(node: Element) -> Iterable[Element]:
    """Each run of text in the style of its element, and each formula and image whole."""
    style = node.tag if node.tag in ("strong", "code") else "span"
    yield element(style, node.text or "")
    for child in node:
        yield from [child] if child.tag in ("math", "img") else _text_nodes(child)
        yield element(style, child.tail or "")


def _without_tail(node: Element) -> Element:
    return element(node.tag, "", *node, **node.attrib)


def _array(items: Iterable[str]) -> str:
    return "(" + "".join(f"{item}," for item in items) + ")"
