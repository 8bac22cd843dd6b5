"""An OpenDocument spreadsheet."""

import re
from collections.abc import Iterator

from kclib.errors import InputError
from kclib.read.files.cells import Cell, Unusable, clean
from kclib.read.files.office.lettering import WHITE, Font, Run, text_cell
from kclib.read.files.office.number_formats import number_cell
from kclib.read.files.office.sheet import MAX_COLUMNS, PROTECTED, Sheet, add_sheet
from kclib.read.files.office.zipped_xml import (
    Archive,
    Element,
    Look,
    Styles,
    attribute,
    attributes,
    tag_of,
)

_SPACES = {"s": " ", "tab": "\t", "line-break": "\n"}
_TEXTS = ("p", "h", "span", "a", "date", "time", "sheet-name", "title", "file-name")


def read_ods(archive: Archive) -> list[Sheet]:
    if "META-INF/manifest.xml" in archive and b"encryption-data" in archive.read(
        "META-INF/manifest.xml"
    ):
        raise InputError(PROTECTED)
    content = archive.xml("content.xml")
    spreadsheet = content.find("{*}body/{*}spreadsheet")
    if spreadsheet is None:
        raise InputError(
            "this OpenDocument file is not a spreadsheet. Save a text document as docx."
        )
    styles = _styles(archive.xml("styles.xml"), content)
    sheets: list[Sheet] = []
    for table in spreadsheet.iterfind("{*}table"):
        hidden = styles[attribute(table, "style-name")].get("display") == "false"
        _read_table(add_sheet(sheets, attribute(table, "name"), hidden), table, styles)
    return sheets


def _styles(*roots: Element) -> Styles:
    """A style that names a data style also gets that as its `code`, in Excel's notation."""
    groups = [
        group for root in roots for group in root if tag_of(group) in ("styles", "automatic-styles")
    ]
    elements = {
        attribute(style, "name"): style
        for group in groups
        for style in group
        if attribute(style, "name")
    }
    looks = {name: attributes(style, *style) for name, style in elements.items()}
    for look in looks.values():
        if "data-style-name" in look:
            style, sections = elements.get(look["data-style-name"]), []
            for case in [] if style is None else style.iterfind("{*}map"):
                condition = attribute(case, "condition").replace("value()", "").replace("!=", "<>")
                sections.append(
                    f"[{condition}]{_section(elements.get(attribute(case, 'apply-style-name')))}"
                )
            look["code"] = ";".join([*sections, _section(style)])
    return Styles(looks, "parent-style-name")


def _font(look: Look, font: Font) -> Font:
    """The font within one that is around it."""
    if position := look.get("text-position", "").partition("%")[0].partition(" ")[0]:
        height = {"super": 1, "sub": -1}.get(position) or float(position)
        font = font._replace(raised=height > 0, lowered=height < 0)
    if line := look.get("text-line-through-type") or look.get("text-line-through-style"):
        font = font._replace(struck=line != "none")
    if "font-name" in look:
        font = font._replace(face=re.sub(r"(?<! )\d$", "", look["font-name"]))
    if "color" in look:
        font = font._replace(effect=WHITE if look["color"].lower() == "#ffffff" else "")
    return font


def _section(style: Element | None) -> str:
    if style is None or tag_of(style) in ("text-style", "boolean-style"):
        return "General"
    code = ""
    for part in style:
        if tag_of(part) in ("text", "currency-symbol"):
            literal = "".join(f"\\{char}" for char in part.text or "")
            code += literal.replace("\\%", "%") if tag_of(style) == "percentage-style" else literal
        elif tag_of(part) in ("number", "scientific-number", "fraction"):
            code += _digits(part)
    return code


def _digits(part: Element) -> str:
    if not attribute(part, "decimal-places"):
        return "General"
    places = min(int(attribute(part, "decimal-places")), 30)
    zeros = min(int(attribute(part, "min-decimal-places", str(places))), places)
    code = "#,###" if attribute(part, "grouping") == "true" else "#"
    code += "0" * min(int(attribute(part, "min-integer-digits", "1")), 30)
    if places:
        code += "." + "0" * zeros + "#" * (places - zeros)
    if tag_of(part) == "scientific-number":
        return code.lstrip("#") + "E+00"
    return code + "," * attribute(part, "display-factor").count("000")


def _read_table(sheet: Sheet, table: Element, styles: Styles) -> None:
    column_styles: dict[int, str] = {}
    for column, columns in _repeated(table.iter("{*}table-column"), "number-columns-repeated"):
        existing = range(columns.start, min(columns.stop, MAX_COLUMNS))
        column_styles |= dict.fromkeys(existing, attribute(column, "default-cell-style-name"))
        if attribute(column, "visibility", "visible") != "visible":
            sheet.hidden_columns.update(existing)
    # The data of a chart or a shape may be a table too.
    lines = (
        line for line in table.iter("{*}table-row") if next(line.iterancestors("{*}table")) is table
    )
    for line, rows in _repeated(lines, "number-rows-repeated"):
        for cell, columns in _repeated(iter(line), "number-columns-repeated"):
            own = attributes(cell)
            height, width = (
                int(own.get(f"number-{what}-spanned", 1)) for what in ("rows", "columns")
            )
            if height * width > 1:
                sheet.merged.append(
                    (range(rows[0], rows[0] + height), range(columns[0], columns[0] + width))
                )
            if any(
                part.prefix == "draw" and part.find("{*}object") is None for part in cell
            ):  # which is a chart
                sheet.drawings.append((rows[0], columns[0]))
            if not (len(cell) or "value-type" in own or "formula" in own):
                continue
            sheet.put((rows[-1], columns[-1]), Cell(""))
            if attribute(line, "visibility", "visible") != "visible":
                sheet.hidden_rows.update(rows)
            style = own.get("style-name") or attribute(line, "default-cell-style-name")
            for index in columns:
                content = _content(cell, own, style or column_styles.get(index, ""), styles)
                sheet.cells |= {(row, index): content for row in rows}


def _repeated(elements: Iterator[Element], name: str) -> Iterator[tuple[Element, range]]:
    indices = range(0)
    for element in elements:
        indices = range(indices.stop, indices.stop + max(1, int(attribute(element, name, "1"))))
        yield element, indices


def _content(cell: Element, own: dict[str, str], style: str, styles: Styles) -> Cell:
    font = _font(styles[style], Font())
    # LibreOffice marks an error in a second value-type attribute, of its own namespace.
    is_error = any(key.endswith("}value-type") and value == "error" for key, value in cell.items())
    kind = own.get("value-type")
    if is_error or ("formula" in own and not kind and not len(cell)):
        return Unusable(clean("".join(cell.itertext())) or "=…")
    if kind in ("float", "percentage", "currency") and "value" in own:
        number_format = styles[style].get("code", "General")
        if kind == "percentage" and not re.search(r"(?<!\\)%", number_format):
            number_format = "General%"
        return number_cell(float(own["value"]), number_format, font)
    if kind == "boolean":
        return text_cell([Run(own.get("boolean-value", "").title(), font)])
    if kind == "date":
        return text_cell(
            [Run(own.get("date-value", "").removesuffix("T00:00:00").replace("T", " "), font)]
        )
    parts = [
        part
        for part in cell
        if part.prefix != "draw" and tag_of(part) not in ("annotation", "detective")
    ]
    runs = [run for part in parts for run in (*_runs(part, font, styles), Run("\n"))]
    return text_cell(runs or [Run(own.get("string-value", ""), font)])


def _runs(element: Element, around: Font, styles: Styles) -> Iterator[Run]:
    font = _font(styles[attribute(element, "style-name")], around)
    tag = tag_of(element)
    yield Run(
        _SPACES.get(tag) or element.text or "",
        font,
        "" if tag in (*_TEXTS, *_SPACES) else f"the element {tag}",
    )
    for child in element:
        yield from _runs(child, font, styles)
        yield Run(child.tail or "", font)
