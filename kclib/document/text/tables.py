"""The tables of Markdown, HTML and pandas, set as a table block is."""

import re
from copy import deepcopy
from xml.etree.ElementTree import Element

from kclib.document.elements import Items, add, content_of, element, fill, plain, problem
from kclib.document.table_grid import Alignment, Head, assemble

TRUNCATED = (
    "the rows or columns that pandas truncated (raise display.max_rows or display.max_columns)"
)
_NUMBER = re.compile(
    r"[-−+<>≤≥]?\s?\d[\d.,\s]*([eE][-+]?\d+)?(\(\d[\d.]*\)|\s?±\s?[\d.,]+)?\s?[%*†]?"
)
_NO_NUMBER = re.compile(r"-?inf|nan|NaN|None|<NA>|\.\.\.|[-–—]?")
_CUT = re.compile(r".{20,}\.\.\.")
_LABEL = re.compile(
    r"\s*\{#(tbl-[\w.-]+)\}\s*$"
)  # at the end of a caption in HTML, such as a Styler's

Grid = list[list[Element]]
_ALIGNMENTS: dict[str, Alignment] = {"left": "left", "right": "right", "center": "center"}


def set_tables(root: Element) -> Element:
    """Replace each bare `table` by a `figure.table`, followed by a note if it lacks something."""
    for parent in [node for node in root.iter() if node.find("table") is not None]:
        items: Items = []
        for item in content_of(parent):
            items += _set(item) if isinstance(item, Element) and item.tag == "table" else [item]
        fill(parent, items)
    return root


def _set(source: Element) -> list[Element]:
    heads, body = _split(source)
    caption = source.find("caption")
    if not (heads or body):
        return [] if caption is None else [add(Element("p"), content_of(caption))]
    width = len((heads or body)[0])
    index = next((j for j, cell in enumerate(body[0]) if cell.tag != "th"), 1) if body else 0
    cells = _once(body)
    columns = []
    for j in range(width):
        group, title = _title([row[j] for row in heads])
        align = _alignment(
            [row[j] for row in heads[-1:] + body], [row[j] for row in cells], j < index
        )
        columns.append(Head(add(Element("th"), content_of(title)), align, group))
    # The names are what a table that is split has to repeat.
    keys = index or 1 + next(
        (j for j, column in enumerate(columns[:3]) if column.align != "decimal"), 0
    )
    bold = {(i, j) for i, row in enumerate(cells) for j, cell in enumerate(row) if _is_bold(cell)}
    figure = assemble(columns, [[_entry(cell) for cell in row] for row in cells], bold, (), keys)
    if caption is not None:
        _set_caption(figure, caption)
    dots = any(
        all(plain(cell) == "..." for cell in line) for line in [*body, *zip(*body, strict=True)]
    )
    if source.get("class") == "trimmed" or (source.get("class") == "frame" and dots):
        return [figure, element("p", "", problem(TRUNCATED))]
    if source.get("class") == "frame" and any(
        _CUT.fullmatch(plain(cell)) for row in body for cell in row
    ):
        return [
            figure,
            element(
                "p", "", problem("the end of a text that pandas cut (raise display.max_colwidth)")
            ),
        ]
    return [figure]


def _set_caption(figure: Element, caption: Element) -> None:
    items = content_of(caption)
    if "data-label" in caption.attrib:
        figure.set("data-label", caption.attrib["data-label"])
    elif items and isinstance(items[-1], str) and (label := _LABEL.search(items[-1])):
        figure.set("data-label", label[1])
        items[-1] = items[-1][: label.start()]
    figure.insert(0, add(Element("figcaption"), items))


def _split(source: Element) -> tuple[Grid, Grid]:
    """The rows of the head, and the others."""
    rows = [row for row in source.iter("tr") if len(row)]
    count = 0
    while count < len(rows) and (
        rows[count].get("class") == "head" or all(cell.tag == "th" for cell in rows[count])
    ):
        count += 1
    # A frame with no columns has only cells of its index.
    count = sum(row.get("class") == "head" for row in rows[:count]) or count
    grid = _grid(rows)
    return grid[:count], grid[count:]


def _grid(rows: list[Element]) -> Grid:
    """The cell at each position, with spanning cells repeated and gaps filled."""
    grid: list[dict[int, Element]] = [{} for _ in rows]
    for i, row in enumerate(rows):
        j = 0
        for cell in row:
            while j in grid[i]:
                j += 1
            for line in grid[i : i + int(cell.get("rowspan", 1))]:
                line.update(dict.fromkeys(range(j, j + int(cell.get("colspan", 1))), cell))
    width = max((max(line) + 1 for line in grid), default=0)
    return [[line.get(j, Element("td")) for j in range(width)] for line in grid]


def _once(body: Grid) -> Grid:
    """A cell that spans several places is printed in the first of them."""
    seen: set[Element] = set()
    grid: Grid = []
    for row in body:
        grid.append([])
        for cell in row:
            grid[-1].append(Element("td") if cell in seen else cell)
            seen.add(cell)
    return grid


def _title(cells: list[Element]) -> tuple[Element, Element]:
    """A column's group and its own head, from the cells above it."""
    filled = [deepcopy(cell) for cell in dict.fromkeys(cells) if len(cell) or plain(cell).strip()]
    group = Element("span")
    for i, cell in enumerate(filled[:-1]):
        add(group, [", " if i else "", *content_of(cell)])
    return group, filled[-1] if filled else Element("th")


def _entry(cell: Element) -> Element:
    is_plain = not len(cell) or _is_bold(cell)
    return add(Element("td"), [plain(cell).strip()] if is_plain else content_of(cell))


def _alignment(all_cells: list[Element], printed: list[Element], is_index: bool) -> Alignment:
    asked = all_cells[-1].get("style", "").removeprefix("text-align:")
    if asked in _ALIGNMENTS:
        return _ALIGNMENTS[asked]
    texts = [text for cell in printed if not _NO_NUMBER.fullmatch(text := plain(cell).strip())]
    numbers = sum(bool(_NUMBER.fullmatch(text)) for text in texts)
    return "decimal" if not is_index and numbers > 2 / 3 * len(texts) else "left"


def _is_bold(cell: Element) -> bool:
    return (
        len(cell) == 1
        and cell[0].tag == "strong"
        and not len(cell[0])
        and plain(cell) == plain(cell[0])
    )
