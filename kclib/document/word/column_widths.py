"""The widths of a table's columns. Typst measures them as for the PDF, in a typeface with the widths of Word's."""

from typing import NamedTuple
from xml.etree.ElementTree import Element

from typst import TypstError

from kclib.document.elements import plain
from kclib.document.pdf import compiler, tables
from kclib.document.pdf.body import Writer
from kclib.document.word.ooxml import FORBIDDEN
from kclib.document.word.sizes import TABLE_SIZES, TEXT_WIDTH

_WIDEST_GAP = 17  # points. The rest stays within the cell, for a word that someone adds
_SLACK = 1.5  # for what the measuring gets wrong


class Part(NamedTuple):
    """The columns that fit side by side. Lengths are in points, and each width includes the gap."""

    columns: list[int]
    size: float
    widths: list[float]
    gap: float


def arrange(figure: Element) -> list[Part]:
    """A wide table is wrapped, then set smaller, then split."""
    writer = Writer([], [], set(FORBIDDEN.findall(plain(figure))), lambda _: None)
    try:
        return _measure(tables.arguments(figure, writer.content), writer.files)
    except (TypstError, UnicodeError):  # an image or a formula that Typst cannot set
        return _measure(tables.arguments(figure, lambda node: writer.text(plain(node))), {})


def _measure(arguments: str, files: dict[str, bytes]) -> list[Part]:
    source = f"{compiler.IMPORT}#report(fonts: {compiler.TEXT_FONTS}, word-table({TEXT_WIDTH}pt, {arguments}))"
    parts = []
    for columns, points, widths, total in compiler.ask(source, files, "query(<parts>).first().value"):
        size = next((size for size in TABLE_SIZES if size <= points), TABLE_SIZES[-1])
        spare = (total - sum(widths)) / len(widths)
        parts.append(Part(columns, size, [width + spare for width in widths], min(spare - _SLACK, _WIDEST_GAP)))
    return parts
