"""An Excel workbook.

It is not loaded by openpyxl, which gives up on a whole workbook over one chart, colour or property that it does not
know, and makes every cell that a range names.
"""

import re
from functools import cache

from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.escape import unescape

from kclib.read.files.cells import Cell, Unusable, clean
from kclib.read.files.office.lettering import WHITE, Font, Run, text_cell
from kclib.read.files.office.number_formats import BUILT_IN, number_cell, with_text_format
from kclib.read.files.office.sheet import MAX_COLUMNS, Sheet, add_sheet
from kclib.read.files.office.zipped_xml import Archive, Element, attribute, is_on, tag_of

_CONTROL = re.compile(
    rb'ObjectType="(?:Checkbox|Drop|List|Radio)".{0,999}?Anchor>\s*(\d+),\s*\d+,\s*(\d+)', re.DOTALL
)


def read_xlsx(archive: Archive, main: str) -> list[Sheet]:
    workbook, links = archive.xml(main), archive.links(main)
    book = _Book(archive, main, workbook)
    sheets: list[Sheet] = []
    for entry in workbook.iterfind("{*}sheets/{*}sheet"):
        kind, member = links[attribute(entry, "id")]
        if kind == "worksheet":
            sheet = add_sheet(
                sheets, entry.attrib["name"], hidden=entry.get("state", "visible") != "visible"
            )
            _read_sheet(sheet, archive.xml(member), book)
            _find_drawings(sheet, archive, member)
    if not sheets:
        raise ValueError("no sheets")
    return sheets


class _Book:
    """What the sheets share: texts, styles and the day from which dates count."""

    def __init__(self, archive: Archive, main: str, workbook: Element) -> None:
        self.strings = archive.xml(archive.linked(main, "sharedStrings")).findall("{*}si")
        self.text = cache(
            lambda source, font: text_cell(_runs(source, font))
        )  # many cells may share one long text
        self.from_1904 = is_on(attribute(workbook.find("{*}workbookPr"), "date1904", "0"))
        self.never_calculated = is_on(attribute(workbook.find("{*}calcPr"), "fullCalcOnLoad", "0"))
        styles = archive.xml(archive.linked(main, "styles"))
        formats = styles.iterfind("{*}numFmts/{*}numFmt")
        codes = BUILT_IN | {
            int(code.attrib["numFmtId"]): code.get("formatCode", "") for code in formats
        }
        fonts = dict(enumerate(map(_font, styles.iterfind("{*}fonts/{*}font"))))
        self.styles = [
            (
                codes.get(int(style.get("numFmtId", 0)), "General"),
                fonts.get(int(style.get("fontId", 0)), Font()),
            )
            for style in styles.iterfind("{*}cellXfs/{*}xf")
        ] or [("General", Font())]
        self.telling = {  # the conditional styles that do more than colour
            str(number)
            for number, style in enumerate(styles.iterfind("{*}dxfs/{*}dxf"))
            if style.find("{*}numFmt") is not None
            or any(_font(font).struck for font in style.iterfind("{*}font"))
        }

    def content(self, cell: Element) -> Cell:
        code, font = self.styles[int(cell.get("s") or 0)]
        kind, value = cell.get("t", "n"), cell.findtext("{*}v") or ""
        # Programs that write formulas without calculating them store nothing, or a 0.
        is_missing = (not value and kind not in ("str", "inlineStr")) or (
            self.never_calculated and value == "0"
        )
        if is_missing and tag_of(cell[0]) == "f":
            return Unusable("=…")
        if kind == "e":
            return Unusable(clean(value or "#N/A"))
        if kind == "n" and value:
            return number_cell(float(value), code, font, self.from_1904)
        source = self.strings[int(value)] if kind == "s" and value else cell.find("{*}is")
        if source is not None:
            return with_text_format(self.text(source, font), code)
        if kind == "b" and value:
            value = str(is_on(value))
        if kind == "d":
            value = re.sub(r"T00:00(?::00[.0]*)?Z?$", "", value).replace("T", " ").strip()
        return with_text_format(text_cell([Run(unescape(value), font)]), code)


def _font(element: Element) -> Font:
    look = {tag_of(part): part.get("val", "1") for part in element}
    colour = dict(next(element.iterfind("{*}color"), element).items())
    is_white = colour in (
        {"rgb": "FFFFFFFF"},
        {"rgb": "00FFFFFF"},
        {"theme": "0"},
        {"indexed": "9"},
    )
    position, face = look.get("vertAlign"), look.get("name") or look.get("rFont", "")
    struck = is_on(look.get("strike", "0"))
    return Font(
        position == "superscript", position == "subscript", struck, face, WHITE if is_white else ""
    )


def _runs(element: Element, font: Font) -> list[Run]:
    runs = []
    for part in element:
        if tag_of(part) == "t":
            runs.append(Run(unescape(part.text or ""), font))
        elif tag_of(part) == "r":
            runs += _runs(part, next(map(_font, part.iterfind("{*}rPr")), font))
        elif tag_of(part) not in (
            "rPr",
            "rPh",
            "phoneticPr",
        ):  # a font, and how Japanese is pronounced
            runs.append(Run("", unread=f"the element {tag_of(part)}"))
    return runs


def _read_sheet(sheet: Sheet, root: Element, book: _Book) -> None:
    if tag_of(root) != "worksheet":
        raise ValueError("a sheet is missing")
    for merge in root.iterfind("{*}mergeCells/{*}mergeCell"):
        left, top, right, bottom = range_boundaries(merge.attrib["ref"])
        sheet.merged.append(
            (range((top or 1) - 1, bottom or 2**20), range((left or 1) - 1, right or MAX_COLUMNS))
        )
    for columns in root.iterfind("{*}cols/{*}col"):
        if is_on(columns.get("hidden", "0")) or columns.get("width") == "0":
            sheet.hidden_columns.update(
                range(MAX_COLUMNS)[int(columns.attrib["min"]) - 1 : int(columns.attrib["max"])]
            )
    for rules in root.iterfind("{*}conditionalFormatting"):
        if any(rule.get("dxfId") in book.telling for rule in rules):
            text = "conditional formatting may strike through or change what is shown, and is not applied."
            sheet.warnings.append(f"cells {rules.get('sqref')}: {text}")
    row = -1
    for line in root.iterfind("{*}sheetData/{*}row"):
        row, column = int(line.get("r", row + 2)) - 1, -1
        if is_on(line.get("hidden", "0")) or line.get("ht") == "0":
            sheet.hidden_rows.add(row)
        for cell in line.iterfind("{*}c"):
            given = cell.get("r", "").upper()
            row, column = (
                (number - 1 for number in coordinate_to_tuple(given))
                if given
                else (row, column + 1)
            )
            if len(cell):
                sheet.put((row, column), book.content(cell))


def _find_drawings(sheet: Sheet, archive: Archive, member: str) -> None:
    """Charts and comments say nothing of the cells under them. Form controls are in VML, which is seldom valid XML."""
    for kind, part in archive.links(member).values():
        if kind == "vmlDrawing" and part in archive:
            sheet.drawings += [
                (int(row), int(column)) for column, row in _CONTROL.findall(archive.read(part))
            ]
        for corner in archive.xml(part).iter("{*}from") if kind == "drawing" else ():
            if corner.getparent().find("{*}graphicFrame") is None:
                sheet.drawings.append(
                    (int(corner.findtext("{*}row", "0")), int(corner.findtext("{*}col", "0")))
                )
