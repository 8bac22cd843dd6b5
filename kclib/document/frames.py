"""The HTML of a DataFrame or a Styler, read back as a table."""

import re
from xml.etree.ElementTree import Element

from bs4 import BeautifulSoup, Tag

from kclib.document.markup import element, escape, problem
from kclib.document.table import Column, Table

TRUNCATED = "the rows or columns that pandas truncated (raise display.max_rows or display.max_columns)"
_NUMBER = re.compile(r"[-−+<]?\d[\d.,]*(e[-+]?\d+)?\s*%?|-?inf|nan|NaN|None|<NA>|\.\.\.|")


def read(html: str) -> list[Element]:
    """The table and any notes on what it lacks, or nothing if pandas did not write this HTML."""
    if not re.search(r'<table [^>]*(class="dataframe|id="T_)', html):
        return []
    page = BeautifulSoup(html, "html.parser")
    heads, body = (_grid(part.find_all("tr")) if part else [] for part in (page.thead, page.tbody))
    # A cell that spans rows is printed once, in the first of them.
    rows = [
        ["" if i and cell is body[i - 1][j] else _text(cell) for j, cell in enumerate(row)]
        for i, row in enumerate(body)
    ]
    width = max(map(len, heads + body), default=0)
    if not width or len(page.find_all("table")) > 1 or any(len(row) != width for row in heads + body):
        return []
    keys = sum(cell.name == "th" for cell in body[0]) if body else 1
    columns = []
    for j in range(width):
        *group, head = [text for row in heads if (text := _text(row[j]))] or [""]
        numeric = j >= keys and all(_NUMBER.fullmatch(row[j]) for row in rows)
        columns.append(Column(escape(head), "decimal" if numeric else "left", escape(", ".join(group))))
    caption = escape(_text(page.caption)) if page.caption else ""

    lacks = []
    dots = any(all(_text(cell) == "..." for cell in line) for line in [*body, *zip(*body, strict=True)])
    if dots or re.search(r"(row|col)_trim", html):
        lacks.append(TRUNCATED)
    if any(re.search(r"#T_\w+", style.string or "") for style in page.find_all("style")):
        lacks.append("the colours and type styles of this table")
    table = Table(caption, columns, rows, keys=keys).tree()
    return [table, *(element("p", "", problem(what)) for what in lacks)]


def _text(cell: Tag) -> str:
    return cell.get_text().strip()


def _grid(rows: list[Tag]) -> list[list[Tag]]:
    """The cell at each position, with spanning cells repeated."""
    grid: list[dict[int, Tag]] = [{} for _ in rows]
    for i, row in enumerate(rows):
        j = 0
        for cell in row.find_all(["th", "td"], recursive=False):
            while j in grid[i]:
                j += 1
            across, down = (int(str(cell.get(name, "1"))) for name in ("colspan", "rowspan"))
            for line in grid[i : i + down]:
                line.update(dict.fromkeys(range(j, j + across), cell))
    return [[line[j] for j in sorted(line)] for line in grid]
