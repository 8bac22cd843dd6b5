"""Reading an Excel workbook from its XML.

openpyxl does not load the workbook, for two reasons. It gives up on a whole workbook over one
chart, colour or property that it does not know. And it creates every cell that a range names,
however many there are.
"""

import re
from typing import NamedTuple

from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.escape import unescape

from kclib.read.files.cells import Cell, Unusable, clean
from kclib.read.files.office.lettering import WHITE, Font, Run, text_cell
from kclib.read.files.office.number_cells import number_cell, with_text_format
from kclib.read.files.office.number_formats import BUILT_IN_FORMATS
from kclib.read.files.office.sheet import (
    SPREADSHEET_COLUMNS,
    SPREADSHEET_ROWS,
    Area,
    Position,
    Sheet,
    add_sheet,
)
from kclib.read.files.office.zipped_xml import Archive, Element, attribute, is_on, tag_of

_WHITE_COLOURS = ({"rgb": "FFFFFFFF"}, {"rgb": "00FFFFFF"}, {"theme": "0"}, {"indexed": "9"})
# Within a text, these elements show nothing: a font, and the pronunciation of Japanese.
_INVISIBLE_TAGS = ("rPr", "rPh", "phoneticPr")
# Form controls are described in VML, which is seldom valid XML. The groups are column and row.
_FORM_CONTROL = re.compile(
    rb'ObjectType="(?:Checkbox|Drop|List|Radio)".{0,999}?Anchor>\s*(\d+),\s*\d+,\s*(\d+)', re.DOTALL
)


def read_xlsx(archive: Archive, main_member: str) -> list[Sheet]:
    """The worksheets of an xlsx file. `main_member` is the member that lists them."""
    root = archive.xml(main_member)
    links = archive.links(main_member)
    workbook = _Workbook(archive, main_member, root)

    sheets: list[Sheet] = []
    for entry in root.iterfind("{*}sheets/{*}sheet"):
        link = links[attribute(entry, "id")]
        if link.kind != "worksheet":
            continue
        is_hidden = entry.get("state", "visible") != "visible"
        sheet = add_sheet(sheets, entry.attrib["name"], hidden=is_hidden)
        _read_sheet(sheet, archive.xml(link.member), workbook)
        sheet.drawings = _drawing_positions(archive, link.member)
    if not sheets:
        raise ValueError("the workbook has no sheets")
    return sheets


class _Style(NamedTuple):
    number_format: str
    font: Font


class _Workbook:
    """What the sheets share: the texts, the styles, and the day from which dates are counted."""

    def __init__(self, archive: Archive, main_member: str, root: Element) -> None:
        shared_strings = archive.xml(archive.linked_member(main_member, "sharedStrings"))
        styles = archive.xml(archive.linked_member(main_member, "styles"))
        self._shared_strings = shared_strings.findall("{*}si")
        self._styles = _cell_styles(styles)
        self._from_1904 = is_on(attribute(root.find("{*}workbookPr"), "date1904", "0"))
        self._never_calculated = is_on(attribute(root.find("{*}calcPr"), "fullCalcOnLoad", "0"))
        # Many cells may share one long text, which is then converted only once.
        self._converted_texts: dict[tuple[Element, Font], Cell] = {}
        self.misleading_conditional_styles = _misleading_conditional_styles(styles)

    def read_cell(self, cell: Element) -> Cell:
        """The content of a cell that is not empty."""
        code, font = self._styles[int(cell.get("s") or 0)]
        # The kinds are n for a number, s for a shared text, inlineStr for the cell's own text,
        # str for a text that a formula gives, b for true or false, d for a date, e for an error.
        kind = cell.get("t", "n")
        value = cell.findtext("{*}v") or ""

        if self._lacks_result(kind, value) and tag_of(cell[0]) == "f":
            return Unusable("=…")
        if kind == "e":
            return Unusable(clean(value or "#N/A"))
        if kind == "n" and value:
            return number_cell(float(value), code, font, self._from_1904)

        is_shared = kind == "s" and bool(value)
        formatted_text = self._shared_strings[int(value)] if is_shared else cell.find("{*}is")
        if formatted_text is not None:
            return with_text_format(self._converted(formatted_text, font), code)

        if kind == "b" and value:
            value = str(is_on(value))
        elif kind == "d":
            without_midnight = re.sub(r"T00:00(?::00[.0]*)?Z?$", "", value)
            value = without_midnight.replace("T", " ").strip()
        return with_text_format(text_cell([Run(unescape(value), font)]), code)

    def _lacks_result(self, kind: str, value: str) -> bool:
        """A program that writes formulas without calculating them stores nothing, or a 0."""
        if not value:
            return kind not in ("str", "inlineStr")
        return self._never_calculated and value == "0"

    def _converted(self, text: Element, font: Font) -> Cell:
        if (text, font) not in self._converted_texts:
            self._converted_texts[text, font] = text_cell(_runs(text, font))
        return self._converted_texts[text, font]


def _cell_styles(styles: Element) -> list[_Style]:
    """The styles that cells refer to by their index."""
    formats = dict(BUILT_IN_FORMATS)
    for entry in styles.iterfind("{*}numFmts/{*}numFmt"):
        formats[int(entry.attrib["numFmtId"])] = entry.get("formatCode", "")
    fonts = {index: _font(font) for index, font in enumerate(styles.iterfind("{*}fonts/{*}font"))}

    found = []
    for style in styles.iterfind("{*}cellXfs/{*}xf"):
        number_format = formats.get(int(style.get("numFmtId", 0)), "General")
        font = fonts.get(int(style.get("fontId", 0)), Font())
        found.append(_Style(number_format, font))
    return found or [_Style("General", Font())]


def _misleading_conditional_styles(styles: Element) -> set[str]:
    """The ids of the conditional styles that strike through or change a number format."""
    ids = set()
    for index, style in enumerate(styles.iterfind("{*}dxfs/{*}dxf")):
        changes_format = style.find("{*}numFmt") is not None
        if changes_format or any(_font(font).struck for font in style.iterfind("{*}font")):
            ids.add(str(index))
    return ids


def _font(element: Element) -> Font:
    # A property without a value, such as <strike/>, is switched on.
    properties = {tag_of(child): child.get("val", "1") for child in element}
    colour = element.find("{*}color")
    is_white = colour is not None and dict(colour.items()) in _WHITE_COLOURS
    return Font(
        raised=properties.get("vertAlign") == "superscript",
        lowered=properties.get("vertAlign") == "subscript",
        struck=is_on(properties.get("strike", "0")),
        face=properties.get("name") or properties.get("rFont", ""),
        effect=WHITE if is_white else "",
    )


def _runs(element: Element, font: Font) -> list[Run]:
    """The pieces of a text. `font` is used for each piece that has no font of its own."""
    runs = []
    for child in element:
        tag = tag_of(child)
        if tag == "t":
            runs.append(Run(unescape(child.text or ""), font))
        elif tag == "r":
            own_font = child.find("{*}rPr")
            runs += _runs(child, font if own_font is None else _font(own_font))
        elif tag not in _INVISIBLE_TAGS:
            runs.append(Run("", unreadable=f"the element {tag}"))
    return runs


def _read_sheet(sheet: Sheet, root: Element, workbook: _Workbook) -> None:
    if tag_of(root) != "worksheet":
        raise ValueError("a sheet is missing")
    for merged_cell in root.iterfind("{*}mergeCells/{*}mergeCell"):
        sheet.merged.append(_area(merged_cell.attrib["ref"]))

    for columns in root.iterfind("{*}cols/{*}col"):
        if is_on(columns.get("hidden", "0")) or columns.get("width") == "0":
            first = int(columns.attrib["min"])
            last = int(columns.attrib["max"])
            sheet.hidden_columns.update(range(SPREADSHEET_COLUMNS)[first - 1 : last])

    for rules in root.iterfind("{*}conditionalFormatting"):
        if any(rule.get("dxfId") in workbook.misleading_conditional_styles for rule in rules):
            sheet.warnings.append(
                f"cells {rules.get('sqref')}: conditional formatting may strike through or change "
                "what is shown, and is not applied."
            )
    _read_rows(sheet, root, workbook)


def _area(reference: str) -> Area:
    """The area of a reference such as B2:C3. A reference such as B:C covers whole columns."""
    left, top, right, bottom = range_boundaries(reference)
    rows = range((top or 1) - 1, bottom or SPREADSHEET_ROWS)
    columns = range((left or 1) - 1, right or SPREADSHEET_COLUMNS)
    return Area(rows, columns)


def _read_rows(sheet: Sheet, root: Element, workbook: _Workbook) -> None:
    """A row or a cell that does not state its position follows the one before it."""
    row = -1
    for row_element in root.iterfind("{*}sheetData/{*}row"):
        stated_number = row_element.get("r")
        row = row + 1 if stated_number is None else int(stated_number) - 1
        if is_on(row_element.get("hidden", "0")) or row_element.get("ht") == "0":
            sheet.hidden_rows.add(row)

        column = -1
        for cell in row_element.iterfind("{*}c"):
            stated_address = cell.get("r", "").upper()
            if stated_address:
                row_number, column_number = coordinate_to_tuple(stated_address)
                row = row_number - 1
                column = column_number - 1
            else:
                column += 1
            if len(cell):
                sheet.put((row, column), workbook.read_cell(cell))


def _drawing_positions(archive: Archive, sheet_member: str) -> list[Position]:
    """The cells at which pictures, shapes and form controls begin.

    Charts and comments are left out, because they say nothing about the cells under them.
    """
    positions = []
    for link in archive.links(sheet_member).values():
        if link.kind == "vmlDrawing" and link.member in archive:
            for column, row in _FORM_CONTROL.findall(archive.read(link.member)):
                positions.append((int(row), int(column)))
        elif link.kind == "drawing":
            for corner in archive.xml(link.member).iter("{*}from"):
                is_chart = corner.getparent().find("{*}graphicFrame") is not None
                if not is_chart:
                    row = corner.findtext("{*}row", "0")
                    column = corner.findtext("{*}col", "0")
                    positions.append((int(row), int(column)))
    return positions
