"""The captions of tables and figures."""

from math import ceil
from xml.etree.ElementTree import Element

from kclib.document.elements import plain, split_label
from kclib.document.fonts import text_width
from kclib.document.word.ooxml import Paragraph, text_run
from kclib.document.word.runs import Look, Runs
from kclib.document.word.sizes import CAPTION_SIZE, TEXT_WIDTH


def caption(figure: Element, runs: Runs) -> Paragraph | None:
    """Centred when it is one line, and justified otherwise."""
    node = figure.find("figcaption")
    if node is None:
        return None
    label, words = split_label(node)
    start = runs.label(figure, label, Look(bold=True)) + text_run(" ") if label else ""
    one_line = _lines(node) < 1 or node.find(".//br") is not None
    return Paragraph(start + runs.inside(words), "Caption", align="center" if one_line else "")


def caption_height(figure: Element) -> float:
    return 1.25 * CAPTION_SIZE * sum(ceil(_lines(node)) for node in figure.findall("figcaption"))


def _lines(caption: Element) -> float:
    return text_width(plain(caption)) * CAPTION_SIZE / TEXT_WIDTH


def continued(figure: Element, runs: Runs) -> Paragraph:
    """What stands above each later part of a table that is split by columns."""
    target = runs.targets.get(figure.get("id", ""))
    if target and target.number:
        content = runs.reference(target, target.number, Look(bold=True)) + text_run(" (continued)")
    else:
        content = runs.text("Continued", Look(italic=True))
    return Paragraph(content, "Caption", align="center")
