"""Reading an OpenDocument spreadsheet from its XML."""

import re
from collections.abc import Iterable, Iterator

from kclib.errors import InputError
from kclib.read.files.cells import Cell, Unusable, clean
from kclib.read.files.office.lettering import Font, Run, text_cell
from kclib.read.files.office.number_cells import number_cell
from kclib.read.files.office.ods_styles import NUMBER_FORMAT, read_styles, styled_font
from kclib.read.files.office.sheet import (
    HAS_PASSWORD,
    SPREADSHEET_COLUMNS,
    Area,
    Position,
    Sheet,
    add_sheet,
)
from kclib.read.files.office.zipped_xml import (
    Archive,
    Element,
    Styles,
    attribute,
    attributes,
    tag_of,
)

_MANIFEST = "META-INF/manifest.xml"
# The elements that a cell's text may have. Any other is reported as unreadable.
_SPACE_TAGS = {"s": " ", "tab": "\t", "line-break": "\n"}
_TEXT_TAGS = ("p", "h", "span", "a", "date", "time", "sheet-name", "title", "file-name")
# Comments, and the arrows that trace a formula, are not a part of the cell's content.
_SKIPPED_TAGS = ("annotation", "detective")


def read_ods(archive: Archive) -> list[Sheet]:
    """The sheets of an ods file."""
    if _MANIFEST in archive and b"encryption-data" in archive.read(_MANIFEST):
        raise InputError(HAS_PASSWORD)
    content = archive.xml("content.xml")
    spreadsheet = content.find("{*}body/{*}spreadsheet")
    if spreadsheet is None:
        raise InputError(
            "this OpenDocument file is not a spreadsheet. Save a text document as docx."
        )
    styles = read_styles(archive.xml("styles.xml"), content)

    sheets: list[Sheet] = []
    for table in spreadsheet.iterfind("{*}table"):
        is_hidden = styles[attribute(table, "style-name")].get("display") == "false"
        sheet = add_sheet(sheets, attribute(table, "name"), hidden=is_hidden)
        column_styles = _read_columns(sheet, table)
        for row, indices in _with_indices(_own_rows(table), "number-rows-repeated"):
            _read_row(sheet, row, indices, column_styles, styles)
    return sheets


def _with_indices(elements: Iterable[Element], repeats: str) -> Iterator[tuple[Element, range]]:
    """Each element with the rows or columns that it stands for.

    Equal neighbours are stored once, with their count in the attribute that `repeats` names.
    """
    start = 0
    for element in elements:
        count = max(1, int(attribute(element, repeats, "1")))
        yield element, range(start, start + count)
        start += count


def _own_rows(table: Element) -> Iterator[Element]:
    """The rows of a table, without those of the tables within its charts and shapes."""
    for row in table.iter("{*}table-row"):
        if next(row.iterancestors("{*}table")) is table:
            yield row


def _is_hidden(row_or_column: Element) -> bool:
    return attribute(row_or_column, "visibility", "visible") != "visible"


def _read_columns(sheet: Sheet, table: Element) -> dict[int, str]:
    """Record the hidden columns, and return the name of each column's default style."""
    style_names = {}
    for column, indices in _with_indices(table.iter("{*}table-column"), "number-columns-repeated"):
        existing = range(indices.start, min(indices.stop, SPREADSHEET_COLUMNS))
        style_names.update(dict.fromkeys(existing, attribute(column, "default-cell-style-name")))
        if _is_hidden(column):
            sheet.hidden_columns.update(existing)
    return style_names


def _read_row(
    sheet: Sheet, row: Element, rows: range, column_styles: dict[int, str], styles: Styles
) -> None:
    """Read one element, which stands for all the `rows`."""
    for cell, columns in _with_indices(row, "number-columns-repeated"):
        settings = attributes(cell)
        _note_merging_and_drawings(sheet, cell, settings, (rows[0], columns[0]))
        is_filled = len(cell) > 0 or "value-type" in settings or "formula" in settings
        if not is_filled:
            continue

        # Storing the last copy first checks the limits before any other copies are made.
        sheet.put((rows[-1], columns[-1]), Cell(""))
        if _is_hidden(row):
            sheet.hidden_rows.update(rows)
        own_style = settings.get("style-name") or attribute(row, "default-cell-style-name")
        for column in columns:
            style_name = own_style or column_styles.get(column, "")
            content = _read_cell(cell, settings, style_name, styles)
            for index in rows:
                sheet.cells[index, column] = content


def _note_merging_and_drawings(
    sheet: Sheet, cell: Element, settings: dict[str, str], position: Position
) -> None:
    top, left = position
    height = int(settings.get("number-rows-spanned", 1))
    width = int(settings.get("number-columns-spanned", 1))
    if height * width > 1:
        sheet.merged.append(Area(range(top, top + height), range(left, left + width)))

    # A drawing that holds an object is a chart, which says nothing about the cells under it.
    if any(child.prefix == "draw" and child.find("{*}object") is None for child in cell):
        sheet.drawings.append(position)


def _read_cell(cell: Element, settings: dict[str, str], style_name: str, styles: Styles) -> Cell:
    """The content of a cell. `settings` are the cell's attributes."""
    style = styles[style_name]
    font = styled_font(Font(), style)
    kind = settings.get("value-type")

    is_uncalculated = "formula" in settings and not kind and not len(cell)
    if is_uncalculated or _is_error(cell):
        return Unusable(clean("".join(cell.itertext())) or "=…")

    if kind in ("float", "percentage", "currency") and "value" in settings:
        code = style.get(NUMBER_FORMAT, "General")
        if kind == "percentage" and not re.search(r"(?<!\\)%", code):
            code = "General%"
        return number_cell(float(settings["value"]), code, font)
    if kind == "boolean":
        return text_cell([Run(settings.get("boolean-value", "").title(), font)])
    if kind == "date":
        date = settings.get("date-value", "").removesuffix("T00:00:00").replace("T", " ")
        return text_cell([Run(date, font)])

    runs: list[Run] = []
    for paragraph in cell:
        if paragraph.prefix != "draw" and tag_of(paragraph) not in _SKIPPED_TAGS:
            runs += _runs(paragraph, font, styles)
            runs.append(Run("\n"))
    return text_cell(runs or [Run(settings.get("string-value", ""), font)])


def _is_error(cell: Element) -> bool:
    """LibreOffice marks an error in a second attribute value-type, in a namespace of its own."""
    return any(name.endswith("}value-type") and value == "error" for name, value in cell.items())


def _runs(element: Element, surrounding_font: Font, styles: Styles) -> Iterator[Run]:
    """The pieces of text in a paragraph, or in an element within a paragraph."""
    font = styled_font(surrounding_font, styles[attribute(element, "style-name")])
    tag = tag_of(element)
    if tag in _SPACE_TAGS:
        yield Run(_SPACE_TAGS[tag], font)
    elif tag in _TEXT_TAGS:
        yield Run(element.text or "", font)
    else:
        yield Run(element.text or "", font, unreadable=f"the element {tag}")
    for child in element:
        yield from _runs(child, font, styles)
        yield Run(child.tail or "", font)
