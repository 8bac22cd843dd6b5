"""The captions of tables and figures in a Word file."""

from math import ceil
from xml.etree.ElementTree import Element

from kclib.document.elements import plain, split_label
from kclib.document.fonts import text_width
from kclib.document.word.ooxml import Paragraph, text_run
from kclib.document.word.runs import Look, Runs
from kclib.document.word.sizes import CAPTION_SIZE, LINE_SPACING, TEXT_WIDTH


def caption(figure: Element, runs: Runs) -> Paragraph | None:
    """The caption of a figure or a table, if it has one.

    A caption is justified, unless it is shorter than a line or has line breaks of its own.
    """
    node = figure.find("figcaption")
    if node is None:
        return None
    label, words = split_label(node)
    content = ""
    if label:
        content = runs.label(figure, label, Look(bold=True)) + text_run(" ")
    content += runs.inside(words)
    is_centred = _length_in_lines(node) < 1 or node.find(".//br") is not None
    return Paragraph(content, "Caption", align="center" if is_centred else "")


def caption_height(figure: Element) -> float:
    """An estimate of the height of a figure's caption, in points."""
    node = figure.find("figcaption")
    if node is None:
        return 0
    return LINE_SPACING * CAPTION_SIZE * ceil(_length_in_lines(node))


def _length_in_lines(caption: Element) -> float:
    return text_width(plain(caption)) * CAPTION_SIZE / TEXT_WIDTH


def continued(figure: Element, runs: Runs) -> Paragraph:
    """The line above each later part of a table that is split between its columns."""
    target = runs.targets.get(figure.get("id", ""))
    if target and target.number:
        content = runs.reference(target, target.number, Look(bold=True)) + text_run(" (continued)")
    else:
        content = runs.text("Continued", Look(italic=True))
    return Paragraph(content, "Caption", align="center")
