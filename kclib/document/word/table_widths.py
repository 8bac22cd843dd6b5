"""The widths of a table's columns in a Word file.

Typst measures the table, in a typeface that has the same widths as Word's. So a wide table is
wrapped, set smaller and split by the same rules as in the PDF.
"""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from typst import TypstError

from kclib.document.elements import plain
from kclib.document.pdf import compiler
from kclib.document.pdf.body import Writer
from kclib.document.pdf.tables import arguments
from kclib.document.word.ooxml import FORBIDDEN
from kclib.document.word.sizes import TABLE_SIZES, TEXT_WIDTH

# Room beyond this gap stays within the cells, for a word that a reader may add.
_WIDEST_GAP = 17
# Each cell gets this much of the gap, in case the measured width is slightly too small.
_SLACK = 1.5


class Part(NamedTuple):
    """The columns of a table that fit side by side on a page. All lengths are in points."""

    columns: list[int]
    size: float  # of the type
    widths: list[float]  # of each column, including the gap
    gap: float  # between the texts of two columns


def table_parts(figure: Element) -> list[Part]:
    """The parts into which a `figure.table` is split. A table that fits the page has one part."""
    unprintable = set(FORBIDDEN.findall(plain(figure)))
    writer = Writer(parts=[], notes=[], missing=unprintable, warn=lambda _: None)
    try:
        return _measure(arguments(figure, writer.content), writer.files)
    except (TypstError, UnicodeError):
        # The table has an image or a formula that Typst cannot set, so only its text is measured.
        return _measure(arguments(figure, lambda node: writer.text(plain(node))), {})


def _measure(table_arguments: str, files: dict[str, bytes]) -> list[Part]:
    table = f"word-table({TEXT_WIDTH}pt, {table_arguments})"
    source = f"{compiler.IMPORT}#report(fonts: {compiler.TEXT_FONTS}, {table})"
    measured = compiler.ask(source, files, "query(<parts>).first().value")
    parts = []
    for columns, exact_size, text_widths, total_width in measured:
        fitting_sizes = [size for size in TABLE_SIZES if size <= exact_size]
        size = max(fitting_sizes, default=min(TABLE_SIZES))
        spare = (total_width - sum(text_widths)) / len(text_widths)
        widths = [width + spare for width in text_widths]
        parts.append(Part(columns, size, widths, gap=min(spare - _SLACK, _WIDEST_GAP)))
    return parts
