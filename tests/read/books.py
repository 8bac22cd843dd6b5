"""Workbooks and Word files for tests. Each format is written by a different library.

A sheet is given as a list of rows.
"""

import io
import zipfile

import docx
import xlsxwriter
import xlwt
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P


class Percent(float):
    """A fraction in a cell that is formatted as a percentage."""


def edited(data, member, old, new):
    """A zipped file in one of whose members a text is replaced. A member of None stands for all."""
    stream, found = io.BytesIO(), False
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            content = source.read(name)
            if member in (name, None):
                found = found or old.encode() in content
                content = content.replace(old.encode(), new.encode())
            target.writestr(name, content, compresslevel=1)
    assert found
    return stream.getvalue()


def _filled(rows):
    return [
        (r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row) if value != ""
    ]


def xlsx(**sheets):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "default_date_format": "d-mmm"}) as book:
        percent = book.add_format({"num_format": "0.000%"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, c, value in _filled(rows):
                sheet.write(r, c, value, percent if isinstance(value, Percent) else None)
    return stream.getvalue()


def workbook(rows, merged=(), hidden_rows=(), hidden_columns=()):
    """A cell is a value, or a value and its number format."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for span in merged:
            sheet.merge_range(span, "", book.add_format())
        for r, row in enumerate(rows):
            for c, content in enumerate(row):
                value, code = content if isinstance(content, tuple) else (content, "General")
                sheet.write(r, c, value, book.add_format({"num_format": code}))
        for number in hidden_rows:
            sheet.set_row(number - 1, options={"hidden": True})
        for letter in hidden_columns:
            sheet.set_column(f"{letter}:{letter}", options={"hidden": True})
    return stream.getvalue()


def xls(**sheets):
    stream, book = io.BytesIO(), xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, c, value in _filled(rows):
            sheet.write(
                r,
                c,
                value,
                xlwt.easyxf(num_format_str="0.000%" if isinstance(value, Percent) else "General"),
            )
    book.save(stream)
    return stream.getvalue()


def ods(**sheets):
    stream, book = io.BytesIO(), OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        table = Table(name=name)
        for values in rows:
            row = TableRow()
            for value in values:
                row.addElement(_ods_cell(value))
            table.addElement(row)
        book.spreadsheet.addElement(table)
    book.save(stream)
    return stream.getvalue()


def _ods_cell(value):
    if isinstance(value, dict):
        return TableCell(**value)
    if not isinstance(value, str):
        return TableCell(
            valuetype="percentage" if isinstance(value, Percent) else "float", value=value
        )
    cell = TableCell(valuetype="string")
    cell.addElement(P(text=value))
    return cell


def run(text, properties=""):
    return f'<w:r>{properties}<w:t xml:space="preserve">{text}</w:t></w:r>'


def document(*parts, merged=()):
    """A Word file in which each part is a paragraph, or the rows of a table.

    A text that starts with < is the XML within a paragraph.
    """
    file, stream = docx.Document(), io.BytesIO()

    def fill(paragraph, text):
        content = text if text.startswith("<") else run(text)
        paragraph._p.extend(parse_xml(f"<w:p {nsdecls('w', 'm')}>{content}</w:p>"))

    for part in parts:
        if isinstance(part, str):
            fill(file.add_paragraph(), part)
            continue
        table = file.add_table(len(part), len(part[0]))
        for first, last in merged:
            table.cell(*first).merge(table.cell(*last))
        for r, row in enumerate(part):
            for c, text in enumerate(row):
                if text:
                    fill(table.cell(r, c).paragraphs[0], text)
    file.save(stream)
    return stream.getvalue()
