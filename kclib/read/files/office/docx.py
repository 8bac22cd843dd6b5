"""The tables of a Word document."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.cells import MAX_ROWS, as_shown, clean
from kclib.read.files.numerals import is_number
from kclib.read.files.office.docx_text import Words
from kclib.read.files.office.lettering import footnote_mark, superscript, text_cell
from kclib.read.files.office.sheet import Sheet, add_sheet
from kclib.read.files.office.zipped_xml import Archive, Element, attribute, tag_of

_CAPTION = re.compile(
    r"(?i)(?:Table|Tabelle|Tableau|Tabla|Tabela|Tab\.|Таблица|表) ?[A-Z]?[-.]?\d+(?:[-.]\d+)*[a-z]?\b"
)
_MAX_COLUMNS = 256  # a row of Word has at most 63 cells
_TRACKED = ("{*}ins", "{*}del", "{*}moveFrom", "{*}moveTo", "{*}cellDel")


def read_docx(archive: Archive, main: str) -> list[Sheet]:
    document = archive.xml(main)
    tables = list(document.iter("{*}tbl"))
    if not tables:
        raise InputError(
            "the document has no table. Columns made with tabs, and pictures of tables, are not read."
        )
    words = Words(archive, main, document)
    sheets: list[Sheet] = []
    wholes: dict[Element, Sheet] = {}  # each table with the sheet that holds its rows
    latest: dict[Element | None, Sheet] = {}  # in the body, and in each table that holds tables
    for table, name in zip(tables, _names(tables, words), strict=True):
        sheet = add_sheet(sheets, name, in_word=True)
        _read_table(sheet, table, words)
        sheet.footnotes = _footnotes(table, words)
        outer = next(table.iterancestors("{*}tbl"), None)
        if outer is not None and any(map(is_number, sheet.cells.values())):
            remedy = "If its rows belong here, move them."
            wholes[outer].warnings.append(
                f"in a cell: the table {quoted(name)} is not read. {remedy}"
            )
        is_adjacent = next(_paragraphs_beside(table, before=True), None) is None
        if outer not in latest or not _join(latest[outer], sheet, is_adjacent):
            latest[outer] = sheet
        wholes[table] = latest[outer]
    return sheets


def _join(whole: Sheet, part: Sheet, is_adjacent: bool) -> bool:
    """Join a table that was split at a page. Where it only may have been, say so."""
    above, below = (
        [
            [sheet.cells.get((row, column), "") for column in range(sheet.width)]
            for row in range(sheet.height)
        ]
        for sheet in (whole, part)
    )
    repeated = next(
        (row for row, (a, b) in enumerate(zip(above, below, strict=False)) if a != b), 0
    )
    is_headless = not repeated and any(is_number(text) for cells in below[:1] for text in cells)
    # Under the same headings and with the same names, it is rather another measurand.
    is_new = repeated and not {cells[0] for cells in above} & {
        cells[0] for cells in below[repeated:]
    } - {""}
    has_label = part.name.startswith(f"{whole.name} (")
    is_next = (is_adjacent or has_label) and part.width == whole.width
    if not (is_next and (is_headless or is_new)):
        if is_next or has_label or is_headless:
            text = f"last row: the table may go on in {quoted(part.name)}, which is not read. If so, join the two."
            whole.warnings.append(text)
        return False
    shift = whole.height - repeated
    for (row, column), found in part.cells.items():
        if row >= repeated:
            whole.put((row + shift, column), found)
    whole.merged += [
        (range(r.start + shift, r.stop + shift), c) for r, c in part.merged if r.start >= repeated
    ]
    whole.footnotes += part.footnotes
    whole.warnings += part.warnings
    whole.decisions.append(f"The table is split, and {quoted(part.name)} was joined to it.")
    part.warnings.append(f"first row: the table seems to begin in {quoted(whole.name)}.")
    part.hidden = True
    return True


def _footnotes(table: Element, words: Words) -> list[str]:
    """Those that the table's cells refer to, and the paragraphs under it that start with a mark."""

    def shown(paragraph: Element) -> str:
        return as_shown(text_cell(list(words.runs(paragraph, {}))))

    notes = map(words.notes.__getitem__, table.iter("{*}footnoteReference", "{*}endnoteReference"))
    found = [
        f"{superscript(mark)} {' '.join(map(shown, note))}"
        for mark, note in notes
        if note is not None
    ]
    for paragraph in _paragraphs_beside(table, before=False):
        text = shown(paragraph)
        first = next((run for run in words.runs(paragraph, {}) if run.text.strip()), None)
        if first and first.font.raised:
            mark = superscript(clean(first.text))
            found.append(clean(f"{mark} {text.removeprefix(mark)}"))
        elif footnote_mark(text, certain=True):
            found.append(text)
        elif not re.match(r"(?i)notes?\b", text):
            break
    return found


def _children(element: Element, tag: str) -> Iterator[Element]:
    """Also those inside the controls of a form, or any other wrapping."""
    for child in element:
        yield from [child] if tag_of(child) == tag else _children(child, tag)


def _paragraphs_beside(table: Element, before: bool) -> Iterator[Element]:
    """Those with text, from the table outwards as far as the next table."""
    for sibling in table.itersiblings("{*}p", "{*}tbl", preceding=before):
        if tag_of(sibling) == "tbl":
            return
        if any((text.text or "").strip() for text in sibling.iter("{*}t")):
            yield sibling


def _names(tables: list[Element], words: Words) -> Iterator[str]:
    """The label of each table's caption. A table without one never takes a number that a caption might have."""

    def label(table: Element, before: bool) -> str:
        match = _CAPTION.match(next(map(words.text, _paragraphs_beside(table, before)), ""))
        return match[0] if match else ""

    above, below = ([label(table, before) for table in tables] for before in (True, False))
    labels = above if above.count("") <= below.count("") else below
    nameless = "Uncaptioned" if any(labels) else "Table"
    seen: Counter[str] = Counter()
    for name in labels:
        seen[name] += 1
        if not name:
            yield f"{nameless} {seen[name]}"
        else:
            yield name if seen[name] == 1 else f"{name} ({seen[name]})"


def _read_table(sheet: Sheet, table: Element, words: Words) -> None:
    if next(table.iter(*_TRACKED), None) is not None:
        sheet.warnings.append(
            "tracked changes: the table is read as if all were accepted. Accept or reject them."
        )
    cells = list(_cells(sheet.name, table))
    kept = _true_columns(table, {span for _, _, span in cells})
    merged: dict[tuple[int, int], tuple[range, range]] = {}
    tops: dict[int, int] = {}  # for each column, the row in which its last cell began
    for cell, row, span in cells:
        columns = range(bisect_left(kept, span.start), bisect_left(kept, span.stop))
        join = cell.find("{*}tcPr/{*}vMerge")
        if join is None or attribute(join, "val") == "restart" or columns.start not in tops:
            tops |= dict.fromkeys(columns, row)
            sheet.put((row, columns.start), text_cell(list(words.runs(cell, {}))))
        top = tops[columns.start]
        if top < row or len(columns) > 1:
            merged[top, columns.start] = range(top, row + 1), columns
    sheet.merged = list(merged.values())


def _cells(name: str, table: Element) -> Iterator[tuple[Element, int, range]]:
    """Each with its row, and the columns of the table's grid that it spans."""
    lines = [line for line in _children(table, "tr") if line.find("{*}trPr/{*}del") is None]
    if len(lines) > MAX_ROWS:
        raise InputError(f"{quoted(name)} has more than the limit of {MAX_ROWS} rows. Split it.")
    for row, line in enumerate(lines):
        start = int(attribute(line.find("{*}trPr/{*}gridBefore"), "val", "0"))
        for cell in _children(line, "tc"):
            stop = start + max(1, int(attribute(cell.find("{*}tcPr/{*}gridSpan"), "val", "1")))
            if start < 0 or stop > _MAX_COLUMNS:
                raise InputError(
                    f"{quoted(name)} has more than the limit of {_MAX_COLUMNS} columns. Split it."
                )
            yield cell, row, range(start, stop)
            start = stop


def _true_columns(table: Element, spans: set[range]) -> list[int]:
    """The grid's columns but for the slivers that Word makes where the borders of two rows do not quite meet."""
    widths = dict(
        enumerate(attribute(column, "w") for column in table.iterfind("{*}tblGrid/{*}gridCol"))
    )
    kept = list(range(max((span.stop for span in spans), default=0)))
    for column in sorted(
        kept, key=lambda index: int(re.sub(r"\D.*", "", widths.get(index, "")) or 0)
    ):
        holders = (span for span in spans if column in span)
        if all(
            bisect_left(kept, span.stop) - bisect_left(kept, span.start) > 1 for span in holders
        ):
            kept.remove(column)
    return kept
