"""The survey of the workbooks that are zipped XML: xlsx and ods."""

import io
import posixpath
import re
from collections.abc import Iterator
from itertools import product
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from kclib.errors import InputError
from kclib.read.files.cells import Unusable, clean
from kclib.read.files.workbook.survey import BUILT_IN_FORMATS, UNCALCULATED, Survey, add_survey, is_percent

MAX_UNPACKED = 50 * 10**6


def survey_archive(data: bytes) -> dict[str, Survey]:
    with ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise InputError(
                f"the workbook unpacks to more than the limit of {MAX_UNPACKED // 10**6} MB. "
                "Copy the table to a new workbook."
            )
        return _ods(archive) if "content.xml" in archive.namelist() else _xlsx(archive)


def _elements(archive: ZipFile, member: str, *tags: str) -> Iterator[Element]:
    """Each of these elements once it is complete, without namespaces. It is emptied after use."""
    names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    if member.lower() not in names:
        return
    with archive.open(names[member.lower()]) as stream:
        for _, element in iterparse(stream):
            element.tag = element.tag.rpartition("}")[2]
            if element.tag in tags:
                yield element
                element.clear()


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _xlsx(archive: ZipFile) -> dict[str, Survey]:
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    members = {link.attrib["Id"]: posixpath.join("/xl", link.attrib["Target"])[1:] for link in links}
    calculation = _elements(archive, "xl/workbook.xml", "calcPr")
    never_calculated = any(entry.get("fullCalcOnLoad") in ("1", "true") for entry in calculation)
    percent_styles = _percent_styles(archive)
    surveys: dict[str, Survey] = {}
    for sheet in map(_attributes, _elements(archive, "xl/workbook.xml", "sheet")):
        survey = add_survey(surveys, sheet["name"])
        for row, column, cell in _xlsx_cells(archive, members[sheet["id"]]):
            survey.reach(row, column)
            value = cell.findtext("v")
            # Programs that write formulas without calculating them store nothing, or a 0.
            missing = (not value and cell.get("t") != "str") or (never_calculated and value == "0")
            if cell.get("t") == "e":
                survey.unusable[row, column] = Unusable(clean(value or "#N/A"))
            elif missing and cell.find("f") is not None:
                survey.unusable[row, column] = UNCALCULATED
            elif int(cell.get("s", 0)) in percent_styles:
                survey.percent.add((row, column))
    if not surveys:
        raise ValueError("no sheets")
    return surveys


def _percent_styles(archive: ZipFile) -> set[int]:
    formats, styles = dict(BUILT_IN_FORMATS), []
    for group in _elements(archive, "xl/styles.xml", "numFmts", "cellXfs"):
        if group.tag == "numFmts":
            formats |= {int(entry.attrib["numFmtId"]): entry.get("formatCode", "") for entry in group}
        else:
            styles = [int(style.get("numFmtId", 0)) for style in group]
    return {index for index, number in enumerate(styles) if is_percent(formats.get(number, ""))}


def _xlsx_cells(archive: ZipFile, member: str) -> Iterator[tuple[int, int, Element]]:
    """The filled cells. A row or cell without an address follows the one before it."""
    row = -1
    for element in _elements(archive, member, "row"):
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element:
            column += 1
            if address := re.fullmatch("([A-Z]+)([0-9]+)", cell.get("r", "").upper()):
                row = int(address[2]) - 1
                column = sum(26**i * (ord(c) - ord("A") + 1) for i, c in enumerate(address[1][::-1])) - 1
            if len(cell):
                yield row, column, cell


def _ods(archive: ZipFile) -> dict[str, Survey]:
    surveys: dict[str, Survey] = {}
    for table in _elements(archive, "content.xml", "table"):
        survey = add_survey(surveys, _attributes(table)["name"])
        rows = range(0)
        for row in table.iter("table-row"):
            rows = range(rows.stop, rows.stop + int(_attributes(row).get("number-rows-repeated", 1)))
            columns = range(0)
            for cell in row:
                repeats = int(_attributes(cell).get("number-columns-repeated", 1))
                columns = range(columns.stop, columns.stop + repeats)
                _ods_cell(survey, cell, rows, columns)
    return surveys


def _ods_cell(survey: Survey, cell: Element, rows: range, columns: range) -> None:
    # LibreOffice marks an error in a second value-type attribute, of its own namespace.
    types = {value for name, value in cell.attrib.items() if name.endswith("}value-type")}
    has_formula = "formula" in _attributes(cell)
    if not (types or has_formula or len(cell)):
        return
    survey.reach(rows[-1], columns[-1])
    if "error" in types or (has_formula and not types and not len(cell)):
        text = Unusable(clean("".join(cell.itertext()))) or UNCALCULATED
        survey.unusable |= dict.fromkeys(product(rows, columns), text)
    elif "percentage" in types:
        survey.percent.update(product(rows, columns))
