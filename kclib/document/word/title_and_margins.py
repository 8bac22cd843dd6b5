"""The title block, the list of contents, and the header of every page of a Word file."""

from xml.etree.ElementTree import Element

from kclib.document.blocks import Title
from kclib.document.elements import split_label, unlinked
from kclib.document.fonts import text_width
from kclib.document.word.ooxml import TAB, Paragraph, tag, text_run
from kclib.document.word.runs import Look, Runs
from kclib.document.word.sizes import HEADER_SIZE, TEXT_WIDTH

# Where the words of an entry in the list of contents start, in points.
_TAB_AFTER_SECTION = 20  # after a number such as 2
_TAB_AFTER_LONG_LABEL = 52  # after a label such as 2.1 or Annex A


def title(block: Title, heading: Element, runs: Runs) -> list[Paragraph]:
    """The paragraphs of the title block. `heading` is the title as it is typeset."""
    date_and_status = [runs.text(block.long_date()), runs.text(block.status, Look(bold=True))]
    content_by_style = {
        "Title": runs.inside(heading),
        "Subtitle": runs.text(block.subtitle),
        "Author": runs.text(", ".join(block.authors)),
        "Date": _joined(date_and_status, "\u2002·\u2002"),
    }
    lines = [Paragraph(content, style) for style, content in content_by_style.items() if content]
    return [*lines, Paragraph("", "TitleRule")]


def contents_entry(heading: Element, runs: Runs) -> dict[str, object]:
    """The values that document.xml needs for one line of the list of contents.

    Only Word knows where its pages break, so the line has no page number until it is updated.
    """
    label, words = split_label(unlinked(heading))
    level = int(heading.tag[1]) - 1
    line = ""
    tab = None
    if label:
        line = runs.text(label) + TAB
        tab = _TAB_AFTER_SECTION if level == 1 and label.isdigit() else _TAB_AFTER_LONG_LABEL
    line += runs.inside(words)
    link = tag("w:hyperlink", line, anchor=runs.targets[heading.attrib["id"]].bookmark)
    return {"link": link, "level": level, "tab": tab}


def header(block: Title, runs: Runs) -> list[Paragraph]:
    """The running title, with the status and the mark of simulated data beside it or below it."""
    running = block.running or block.title
    simulated = "\u00a0Simulated data\u00a0" if block.simulated else ""
    marks = [
        runs.text(block.status, Look(bold=True)),
        runs.text(simulated, Look(style="Simulated")),
    ]
    left = runs.text(running)
    right = _joined(marks, "\u2003")
    if not right:
        return [Paragraph(left, "Header")]
    width_in_em = text_width(running) + text_width(block.status + simulated, bold=True) + 3
    if width_in_em * HEADER_SIZE < TEXT_WIDTH:
        return [Paragraph(left + TAB + right, "Header")]
    return [Paragraph(left, "Header", after=1), Paragraph(right, "Header", align="right")]


def _joined(pieces: list[str], separator: str) -> str:
    """The pieces of XML that are not empty, with some plain text between them."""
    return text_run(separator).join(piece for piece in pieces if piece)
