"""The title block, the list of contents, and the head of every page."""

from xml.etree.ElementTree import Element

from kclib.document.blocks import Title
from kclib.document.elements import split_label, unlinked
from kclib.document.fonts import text_width
from kclib.document.word.ooxml import TAB, Paragraph, tag, text_run
from kclib.document.word.runs import Look, Runs
from kclib.document.word.sizes import HEADER_SIZE, TEXT_WIDTH


def title(block: Title, heading: Element, runs: Runs) -> list[Paragraph]:
    issue = [runs.text(block.long_date()), runs.text(block.status, Look(bold=True))]
    lines = {
        "Title": runs.inside(heading),
        "Subtitle": runs.text(block.subtitle),
        "Author": runs.text(", ".join(block.authors)),
        "Date": text_run("\u2002·\u2002").join(filter(None, issue)),
    }
    return [
        *(Paragraph(line, style) for style, line in lines.items() if line),
        Paragraph("", "TitleRule"),
    ]


def contents_entry(heading: Element, runs: Runs) -> dict[str, object]:
    """Only Word knows where its pages will break, so an entry has no page number until the field is updated."""
    label, words = split_label(unlinked(heading))
    line = runs.text(label) + TAB + runs.inside(words) if label else runs.inside(words)
    link = tag("w:hyperlink", line, anchor=runs.targets[heading.attrib["id"]].bookmark)
    level = int(heading.tag[1]) - 1
    tab = 20 if level == 1 and label.isdigit() else 52
    return {"link": link, "level": level, "tab": tab if label else None}


def header(block: Title, runs: Runs) -> list[Paragraph]:
    running = block.running or block.title
    simulated = "\u00a0Simulated data\u00a0" if block.simulated else ""
    marks = [
        runs.text(block.status, Look(bold=True)),
        runs.text(simulated, Look(style="Simulated")),
    ]
    left, right = runs.text(running), text_run("\u2003").join(filter(None, marks))
    ems = text_width(running) + text_width(block.status + simulated, bold=True) + 3
    if not right:
        return [Paragraph(left, "Header")]
    if ems * HEADER_SIZE < TEXT_WIDTH:
        return [Paragraph(left + TAB + right, "Header")]
    return [Paragraph(left, "Header", after=1), Paragraph(right, "Header", align="right")]
