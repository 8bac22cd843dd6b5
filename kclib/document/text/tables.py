"""The tables of Markdown, of HTML and of pandas, which are typeset as a table block is."""

import re
from copy import deepcopy
from xml.etree.ElementTree import Element

from kclib.document.elements import Items, add, content_of, element, fill, has_tag, plain, problem
from kclib.document.table_grid import Alignment, Head, assemble

TRUNCATED = (
    "the rows or columns that were left out when the output was truncated. "
    "Use Table.from_frame, or increase display.max_rows or display.max_columns in pandas"
)
_SHORTENED = (
    "the end of a long text, which pandas has cut off. "
    "Use Table.from_frame, or increase display.max_colwidth in pandas"
)

_NUMBER = re.compile(
    r"[-−+<>≤≥]?\s?\d[\d.,\s]*([eE][-+]?\d+)?"
    r"(\(\d[\d.]*\)|\s?±\s?[\d.,]+)?"  # its uncertainty
    r"\s?[%*†]?"
)
_MISSING_NUMBER = re.compile(r"-?inf|nan|NaN|None|<NA>|\.\.\.|[-–—]?")
_SHORTENED_TEXT = re.compile(r".{20,}\.\.\.")
# A caption in HTML, such as that of a Styler, may end with a label.
_LABEL = re.compile(r"\s*\{#(tbl-[\w.-]+)\}\s*$")
_ALIGNMENTS: dict[str, Alignment] = {"left": "left", "right": "right", "center": "center"}

_Rows = list[list[Element]]


def set_tables(root: Element) -> None:
    """Replace each bare `table` by a `figure.table`, with a note if the table is incomplete."""
    parents = [node for node in root.iter() if node.find("table") is not None]
    for parent in parents:
        items: Items = []
        for item in content_of(parent):
            items += _typeset(item) if has_tag(item, "table") else [item]
        fill(parent, items)


def _typeset(source: Element) -> list[Element]:
    """The blocks that take the place of a `table`."""
    head_rows, body = _head_and_body(source)
    caption = source.find("caption")
    if not head_rows and not body:
        return [] if caption is None else [add(Element("p"), content_of(caption))]

    index_count = _index_count(body)
    printed = _without_repeats(body)
    heads = []
    for j in range(len((head_rows or body)[0])):
        group, own_head = _column_heads([row[j] for row in head_rows])
        last_cell = (body or head_rows)[-1][j]
        align = _alignment(last_cell, [row[j] for row in printed], is_index=j < index_count)
        heads.append(Head(add(Element("th"), content_of(own_head)), align, group))

    bold = set()
    for i, row in enumerate(printed):
        bold |= {(i, j) for j, cell in enumerate(row) if _is_all_bold(cell)}
    rows = [[_body_cell(cell) for cell in row] for row in printed]
    figure = assemble(heads, rows, bold, rules=(), keys=index_count or _key_count(heads))
    if caption is not None:
        _set_caption(figure, caption)
    missing = _left_out_by_pandas(source, body)
    return [figure, element("p", "", problem(missing))] if missing else [figure]


def _head_and_body(source: Element) -> tuple[_Rows, _Rows]:
    """The rows of a table's head, and its other rows."""
    rows = [row for row in source.iter("tr") if len(row)]
    leading = []
    for row in rows:
        if row.get("class") != "head" and any(cell.tag != "th" for cell in row):
            break
        leading.append(row)
    # A DataFrame without columns has only `th` cells, so rows that are marked as heads go first.
    marked = [row for row in leading if row.get("class") == "head"]
    count = len(marked or leading)
    grid = _rectangle(rows)
    return grid[:count], grid[count:]


def _rectangle(rows: list[Element]) -> _Rows:
    """The cell at each position. A merged cell is repeated, and a gap gets an empty cell."""
    grid: list[dict[int, Element]] = [{} for _ in rows]
    for i, row in enumerate(rows):
        j = 0
        for cell in row:
            while j in grid[i]:
                j += 1
            columns = range(j, j + int(cell.get("colspan", 1)))
            for covered_row in grid[i : i + int(cell.get("rowspan", 1))]:
                covered_row.update(dict.fromkeys(columns, cell))
    width = max((max(cells) + 1 for cells in grid), default=0)
    return [[cells.get(j, Element("td")) for j in range(width)] for cells in grid]


def _without_repeats(body: _Rows) -> _Rows:
    """The rows with each merged cell in its first place only."""
    seen: set[Element] = set()
    rows: _Rows = []
    for row in body:
        cells = []
        for cell in row:
            cells.append(Element("td") if cell in seen else cell)
            seen.add(cell)
        rows.append(cells)
    return rows


def _index_count(body: _Rows) -> int:
    """The number of leading columns of `th` cells, which hold the index of a DataFrame."""
    if not body:
        return 0
    for j, cell in enumerate(body[0]):
        if cell.tag != "th":
            return j
    return 1


def _key_count(heads: list[Head]) -> int:
    """How many columns a split table repeats: all up to its names, if those come early."""
    for j, head in enumerate(heads[:3]):
        if head.align != "decimal":
            return j + 1
    return 1


def _column_heads(cells: list[Element]) -> tuple[Element, Element]:
    """The head of a column's group and the column's own head, from the cells above the column."""
    filled = [deepcopy(cell) for cell in dict.fromkeys(cells) if len(cell) or plain(cell).strip()]
    group = Element("span")
    for i, cell in enumerate(filled[:-1]):
        separator = ", " if i > 0 else ""
        add(group, [separator, *content_of(cell)])
    own_head = filled[-1] if filled else Element("th")
    return group, own_head


def _alignment(last_cell: Element, cells: list[Element], is_index: bool) -> Alignment:
    """The alignment that a column asks for, or else "decimal" if it mostly holds numbers."""
    asked = last_cell.get("style", "").removeprefix("text-align:")
    if asked in _ALIGNMENTS:
        return _ALIGNMENTS[asked]
    texts = [plain(cell).strip() for cell in cells]
    texts = [text for text in texts if not _MISSING_NUMBER.fullmatch(text)]
    numbers = [text for text in texts if _NUMBER.fullmatch(text)]
    if not is_index and len(numbers) > 2 / 3 * len(texts):
        return "decimal"
    return "left"


def _is_all_bold(cell: Element) -> bool:
    """Whether a cell holds nothing but plain text in bold type."""
    if len(cell) != 1:
        return False
    child = cell[0]
    return child.tag == "strong" and not len(child) and plain(cell) == plain(child)


def _body_cell(cell: Element) -> Element:
    """A `td` with the content of a cell. `assemble` makes a wholly bold cell bold again."""
    if not len(cell) or _is_all_bold(cell):
        return element("td", plain(cell).strip())
    return add(Element("td"), content_of(cell))


def _set_caption(figure: Element, caption: Element) -> None:
    """Give a `figure.table` the words and the label of a `caption`."""
    items = content_of(caption)
    if "data-label" in caption.attrib:
        figure.set("data-label", caption.attrib["data-label"])
    elif items and isinstance(items[-1], str):
        label = _LABEL.search(items[-1])
        if label:
            figure.set("data-label", label[1])
            items[-1] = items[-1][: label.start()]
    figure.insert(0, add(Element("figcaption"), items))


def _left_out_by_pandas(source: Element, body: _Rows) -> str:
    """What pandas has left out of a table. It is empty if the table is complete."""
    if source.get("class") == "trimmed":
        return TRUNCATED
    if source.get("class") != "frame":
        return ""
    columns = zip(*body, strict=True)
    for cells in [*body, *columns]:
        if all(plain(cell) == "..." for cell in cells):
            return TRUNCATED
    for row in body:
        if any(_SHORTENED_TEXT.fullmatch(plain(cell)) for cell in row):
            return _SHORTENED
    return ""
