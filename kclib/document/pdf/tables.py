"""A table's elements as the data that the Typst templates lay out.

The comment at the top of table-widths.typ describes those data.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from xml.etree.ElementTree import Element

from kclib.document.elements import LONG_WORD, content_of, element, plain
from kclib.document.pdf.compiler import array, named, string
from kclib.document.table_grid import Grid, alignment, at_point, is_bold

Convert = Callable[[Element], str]
"""A function that turns the content of an element into Typst code."""

_SHORTEST_PIECE = 12  # A long word may be broken, but a column has room for so many characters.


def arguments(figure: Element, convert: Convert) -> str:
    """The arguments of the Typst functions `report-table` and `word-table`."""
    grid = Grid(figure)
    caption = figure.find("figcaption")
    options = named(
        caption="none" if caption is None else convert(caption),
        label="none" if caption is None else string(plain(caption[0]).rstrip(".")),
        note="none" if grid.note is None else convert(grid.note),
        keys=grid.keys,
        rules=array(grid.rules),
        groups=array(_group(head, columns, convert) for head, columns in grid.groups.items()),
    )
    columns = array(_column(head, cells, convert) for head, cells in grid.columns)
    return f"{columns}, {options}"


def _group(head: Element, columns: range, convert: Convert) -> str:
    """The dictionary for a head that several columns share."""
    fields = named(
        start=columns.start, end=columns.stop, head=convert(head), words=_words([head], convert)
    )
    return f"({fields})"


def _column(head: Element, cells: list[Element], convert: Convert) -> str:
    """The dictionary for one column.

    All digits have the same width, so 1.23 and 4.56 have the same *shape*, 0.00. Typst measures
    only the few shapes of a column, and not every number.
    """
    shape_numbers: dict[str, int] = {}
    entries = []
    text_cells = []
    for cell in cells:
        sides = at_point(cell)
        if sides:
            shape = _shape(cell, sides, convert)
            shape_number = shape_numbers.setdefault(shape, len(shape_numbers))
            entries.append(f"({_weighted(cell, convert(cell[0]))}, {shape_number})")
            continue
        text_cells.append(_with_explicit_bold(cell))
        content = _weighted(cell, convert(cell))
        if LONG_WORD.search(plain(cell)):
            content = f"breakable({content})"
        entries.append(f"({content}, none)")
    fields = named(
        head=convert(head),
        align=alignment(head),
        cells=array(entries),
        shapes=array(shape_numbers),
        words=_words([head, *text_cells], convert),
    )
    return f"({fields})"


def _shape(cell: Element, sides: tuple[str, str], convert: Convert) -> str:
    """The two sides of a number's decimal point, with a 0 in place of each digit."""
    zeros = [element("td", re.sub(r"\d", "0", side)) for side in sides]
    before, after = (_weighted(cell, convert(side)) for side in zeros)
    return f"({before}, {after})"


def _weighted(cell: Element, code: str) -> str:
    """The code for some content of a cell, in bold type if the cell is bold."""
    return f"strong({code})" if is_bold(cell) else code


def _with_explicit_bold(cell: Element) -> Element:
    """The cell, or for a bold cell a copy whose content is within a `strong`."""
    if not is_bold(cell):
        return cell
    return element("td", "", element("strong", cell.text or "", *cell))


def _words(cells: Iterable[Element], convert: Convert) -> str:
    """The array of the pieces that cannot be broken. A column must be as wide as each of them."""
    words = []
    for cell in cells:
        words += [convert(element("td", "", word)) for word in _unbreakable(cell)]
    return array(dict.fromkeys(words))


def _unbreakable(node: Element) -> Iterator[Element]:
    """Each word of an element in its own type, and each formula and image as a whole."""
    tag = node.tag if node.tag in ("strong", "code") else "span"
    for item in content_of(node):
        if isinstance(item, str):
            for word in re.findall(r"[^ \t\r\n]+", item):
                yield element(tag, word[:_SHORTEST_PIECE] if LONG_WORD.search(word) else word)
        elif item.tag in ("math", "img"):
            # The copy leaves out the text that follows the element.
            yield element(item.tag, "", *item, **item.attrib)
        else:
            yield from _unbreakable(item)
