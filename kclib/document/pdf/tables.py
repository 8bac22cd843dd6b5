"""A table's elements as the data that `table.typ` lays out."""

import re
from collections.abc import Callable, Iterable, Iterator
from xml.etree.ElementTree import Element

from kclib.document.elements import LONG_WORD, content_of, element, plain
from kclib.document.pdf.compiler import array, string
from kclib.document.table_grid import Grid, alignment, at_point, is_bold

Content = Callable[[Element], str]


def arguments(figure: Element, content: Content) -> str:
    """Those of `report-table` and `word-table`. `content` turns the inside of an element into Typst."""
    grid, caption = Grid(figure), figure.find("figcaption")
    groups = (
        f"(start: {under.start}, end: {under.stop}, head: {content(head)}, words: {_words([head], content)})"
        for head, under in grid.groups.items()
    )
    options = {
        "caption": "none" if caption is None else content(caption),
        "label": "none" if caption is None else string(plain(caption[0]).rstrip(".")),
        "note": "none" if grid.note is None else content(grid.note),
        "keys": grid.keys,
        "rules": array(grid.rules),
        "groups": array(groups),
    }
    named = ", ".join(f"{name}: {value}" for name, value in options.items())
    return f"{array(_column(head, cells, content) for head, cells in grid.columns)}, {named}"


def _column(head: Element, cells: list[Element], content: Content) -> str:
    """A column, with the `shapes` of its numbers: so Typst measures a few of them, not every cell."""
    shapes: dict[str, int] = {}
    entries, texts = [], []
    for cell in cells:
        style = "strong({})" if is_bold(cell) else "{}"
        if parts := at_point(cell):
            whole, rest = (content(element("td", re.sub(r"\d", "0", part))) for part in parts)
            shape = shapes.setdefault(f"({style.format(whole)}, {style.format(rest)})", len(shapes))
            entries.append(f"({style.format(content(cell[0]))}, {shape})")
        else:
            texts.append(
                element("td", "", element("strong", cell.text or "", *cell))
                if is_bold(cell)
                else cell
            )
            body = style.format(content(cell))
            entries.append(
                f"({f'breakable({body})' if LONG_WORD.search(plain(cell)) else body}, none)"
            )
    return (
        f"(head: {content(head)}, align: {alignment(head)}, cells: {array(entries)}, "
        f"shapes: {array(shapes)}, words: {_words([head, *texts], content)})"
    )


def _words(cells: Iterable[Element], content: Content) -> str:
    """The pieces that cannot be broken over lines, of which the widest is a column's least width."""
    return array(
        dict.fromkeys(
            content(element("td", "", word)) for cell in cells for word in _unbreakable(cell)
        )
    )


def _unbreakable(node: Element) -> Iterator[Element]:
    """Each word in the style of its element, and each formula and image whole."""
    style = node.tag if node.tag in ("strong", "code") else "span"
    for item in content_of(node):
        if isinstance(item, str):
            for word in re.findall(r"[^ \t\r\n]+", item):
                yield element(style, word[:12] if LONG_WORD.search(word) else word)
        elif item.tag in ("math", "img"):
            yield element(item.tag, "", *item, **item.attrib)  # without its tail
        else:
            yield from _unbreakable(item)
