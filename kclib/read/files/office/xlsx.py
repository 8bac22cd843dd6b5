"""An Excel workbook, by openpyxl.

openpyxl gives up on a whole workbook over one chart, colour or property that it does not know, and it makes every cell
that a range names. So it is handed a plain copy, which has been measured and holds only what bears on the reading.
"""

import datetime
import io
import warnings
from collections.abc import Callable, Mapping
from typing import Any
from zipfile import ZipFile

import openpyxl
from lxml import etree
from openpyxl.cell.rich_text import CellRichText
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.escape import unescape
from openpyxl.xml.constants import CONTYPES_NS, PKG_REL_NS, REL_NS, SHARED_STRINGS, SHEET_MAIN_NS, XLSX

from kclib.read.files.cells import Unusable, clean
from kclib.read.files.office.sheet import (
    MAX_COLUMNS,
    UNCALCULATED,
    Content,
    Font,
    Number,
    Run,
    Sheet,
    add_sheet,
    address,
)
from kclib.read.files.office.zipped_xml import Archive, Element, attribute, tag_of

# The elements of the copy, with their attributes.
_FONT = {"strike": "val", "vertAlign": "val"}
_TEXT = {"si": "", "t": "", "r": "", "rPr": "", "rFont": "val", **_FONT}
_STYLES = {"numFmts": "", "numFmt": "numFmtId formatCode", "cellXfs": "", "xf": "numFmtId fontId"}
_STYLES |= {"fonts": "", "font": "", "name": "val", **_FONT}
_STRICT_NS = b"http://purl.oclc.org/ooxml/spreadsheetml/main"
_TRUE = ("1", "true")


def read_xlsx(archive: Archive, main: str) -> list[Sheet]:
    workbook, links = archive.xml(main), archive.links(main)
    never_calculated = attribute(workbook.find("{*}calcPr"), "fullCalcOnLoad") in _TRUE
    sheets: list[Sheet] = []
    parts = {}
    for entry in workbook.iterfind("{*}sheets/{*}sheet"):
        kind, member = links[attribute(entry, "id")]
        if kind == "worksheet":
            sheet = add_sheet(sheets, entry.attrib["name"])
            sheet.hidden = entry.get("state", "visible") != "visible"
            parts[f"xl/{len(sheets)}.xml"] = _serialised(_survey(sheet, archive.xml(member), never_calculated))
    if not sheets:
        raise ValueError("no sheets")
    members = dict(links.values())
    parts["xl/strings.xml"] = _serialised(_pruned(archive.xml(members.get("sharedStrings", "")), _TEXT))
    parts["xl/styles.xml"] = _serialised(_pruned(archive.xml(members.get("styles", "")), _STYLES))
    book = _load(parts, len(sheets), attribute(workbook.find("{*}workbookPr"), "date1904") in _TRUE)
    content = _content_reader()
    for sheet, worksheet in zip(sheets, book.worksheets, strict=True):
        for (row, column), found in sheet.cells.items():
            if found is not UNCALCULATED:
                sheet.cells[row, column] = content(worksheet.cell(row + 1, column + 1))
    return sheets


def _survey(sheet: Sheet, root: Element, never_calculated: bool) -> Element:
    """Note the sheet's shape and which cells are filled, and leave only those in the tree."""
    if tag_of(root) != "worksheet":
        raise ValueError("a sheet is missing")
    for merge in root.iterfind("{*}mergeCells/{*}mergeCell"):
        left, top, right, bottom = range_boundaries(merge.attrib["ref"])
        sheet.merged.append((range((top or 1) - 1, bottom or 2**20), range((left or 1) - 1, right or MAX_COLUMNS)))
    for columns in root.iterfind("{*}cols/{*}col"):
        if columns.get("hidden") in _TRUE or columns.get("width") == "0":
            sheet.hidden_columns.append(range(int(columns.attrib["min"]) - 1, int(columns.attrib["max"])))
    etree.strip_elements(root, *{child.tag for child in root if tag_of(child) != "sheetData"})
    row = -1
    for line in root.findall("{*}sheetData/{*}row"):
        row = int(line.get("r", row + 2)) - 1
        if line.get("hidden") in _TRUE or line.get("ht") == "0":
            sheet.hidden_rows.append(range(row, row + 1))
        line.attrib.clear()
        _survey_row(sheet, line, row, never_calculated)
        if not len(line):
            line.getparent().remove(line)
    for text in root.iter("{*}is"):
        _pruned(text, _TEXT)
    return root


def _survey_row(sheet: Sheet, line: Element, row: int, never_calculated: bool) -> None:
    if len(line) > MAX_COLUMNS:
        raise ValueError("more cells than a row has")
    column = -1
    for cell in list(line):
        if given := cell.get("r"):
            row, column = (number - 1 for number in coordinate_to_tuple(given.upper()))
        else:
            column += 1
            cell.set("r", address((row, column)))
        if not len(cell) or tag_of(cell) != "c":
            line.remove(cell)
            continue
        sheet.reach(row, column)
        sheet.cells[row, column] = ()
        if tag_of(cell[0]) == "f":
            # Programs that write formulas without calculating them store nothing, or a 0.
            value = cell.findtext("{*}v")
            if (not value and cell.get("t") not in ("str", "inlineStr")) or (never_calculated and value == "0"):
                sheet.cells[row, column] = UNCALCULATED


def _pruned(element: Element, kept: Mapping[str, str]) -> Element:
    for child in list(element):
        if tag_of(child) in kept:
            for name in set(child.keys()) - set(kept[tag_of(child)].split()):
                del child.attrib[name]
            _pruned(child, kept)
        else:
            element.remove(child)
    return element


def _serialised(root: Element) -> bytes:
    root.attrib.clear()
    return etree.tostring(root, encoding="UTF-8").replace(_STRICT_NS, SHEET_MAIN_NS.encode())


def _load(parts: dict[str, bytes], count: int, from_1904: bool) -> openpyxl.Workbook:
    numbers = range(1, count + 1)
    entries = "".join(f'<sheet name="{n}" sheetId="{n}" r:id="r{n}"/>' for n in numbers)
    links = "".join(f'<Relationship Id="r{n}" Type="{REL_NS}/worksheet" Target="{n}.xml"/>' for n in numbers)
    frame = {
        "[Content_Types].xml": f'<Types xmlns="{CONTYPES_NS}">'
        f'<Override PartName="/xl/workbook.xml" ContentType="{XLSX}"/>'
        f'<Override PartName="/xl/strings.xml" ContentType="{SHARED_STRINGS}"/></Types>',
        "xl/workbook.xml": f'<workbook xmlns="{SHEET_MAIN_NS}" xmlns:r="{REL_NS}">'
        f'<workbookPr date1904="{from_1904:d}"/><sheets>{entries}</sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f'<Relationships xmlns="{PKG_REL_NS}">{links}</Relationships>',
    }
    stream = io.BytesIO()
    with ZipFile(stream, "w") as copy:
        for name, data in (parts | frame).items():
            copy.writestr(name, data)
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # about the styles that the copy lacks
        return openpyxl.load_workbook(stream, data_only=True, rich_text=True)


def _content_reader() -> Callable[[Any], Content]:
    """A function from openpyxl's cell to its content. Many cells may share one style, or one long text."""
    styles: dict[int, tuple[str, Font]] = {}
    texts: dict[tuple[int, Font], Content] = {}

    def content(cell: Any) -> Content:
        value = cell.value
        if cell.data_type == "e":
            return Unusable(clean(value or "#N/A"))
        if cell.style_id not in styles:
            styles[cell.style_id] = cell.number_format, _font(cell.font, cell.font.name)
        number_format, font = styles[cell.style_id]
        if type(value) in (int, float):
            return Number(float(value), number_format, font)
        if (id(value), font) not in texts:
            texts[id(value), font] = _runs(value, font)
        return texts[id(value), font]

    return content


def _runs(value: Any, font: Font) -> tuple[Run, ...]:
    if isinstance(value, datetime.datetime) and value.time() == datetime.time():
        value = value.date()
    runs = []
    for part in value if isinstance(value, CellRichText) else ["" if value is None else str(value)]:
        own = font if isinstance(part, str) else _font(part.font, part.font.rFont)
        runs.append(Run(unescape(str(part)), own))
    return tuple(runs)


def _font(font: Any, name: str | None) -> Font:
    return Font(font.vertAlign == "superscript", font.vertAlign == "subscript", bool(font.strike), name == "Symbol")
