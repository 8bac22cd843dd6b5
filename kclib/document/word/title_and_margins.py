"""The title block, the list of contents, and what stands on every page."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from kclib.document.blocks import Title
from kclib.document.elements import split_label, unlinked
from kclib.document.fonts import text_width
from kclib.document.word import styles
from kclib.document.word.ooxml import TAB, Block, Paragraph, field, field_end, field_start, part, tag, text_run, twips
from kclib.document.word.runs import Look, Runs


def title(block: Title, heading: Element, runs: Runs) -> list[Block]:
    issue = [runs.text(block.long_date()), runs.text(block.status, Look(bold=True))]
    lines = {
        "Title": runs.inside(heading),
        "Subtitle": runs.text(block.subtitle),
        "Author": runs.text(", ".join(block.authors)),
        "Date": text_run("\u2002·\u2002").join(filter(None, issue)),
    }
    return [*(Paragraph(line, style) for style, line in lines.items() if line), Paragraph("", "TitleRule")]


def contents(headings: Sequence[Element], runs: Runs) -> list[Block]:
    """Only Word knows where its pages will break, so the entries have no page numbers until the field is updated."""
    if not headings:
        return []
    entries = []
    for heading in headings:
        label, words = split_label(unlinked(heading))
        line = runs.text(label) + TAB + runs.inside(words) if label else runs.inside(words)
        link = tag("w:hyperlink", line, anchor=runs.targets[heading.attrib["id"]].bookmark)
        level = int(heading.tag[1]) - 1
        tab = 20 if level == 1 and label.isdigit() else 52
        entries.append(Paragraph(link, f"TOC{level}", tab=tab if label else None))
    entries[0].content = field_start(r'TOC \o "1-2" \h \z') + entries[0].content
    entries[-1].content += field_end()
    # In this frame, Word offers its button "Update Table".
    gallery = tag("w:docPartObj", tag("w:docPartGallery", val="Table of Contents"), "<w:docPartUnique/>")
    paragraphs = [Paragraph(text_run("Contents"), "TOCHeading"), *entries]
    return [tag("w:sdt", tag("w:sdtPr", gallery), tag("w:sdtContent", *map(str, paragraphs)))]


def header(block: Title, runs: Runs) -> str:
    running = block.running or block.title
    simulated = "\u00a0Simulated data\u00a0" if block.simulated else ""
    marks = [runs.text(block.status, Look(bold=True)), runs.text(simulated, Look(style="Simulated"))]
    left, right = runs.text(running), text_run("\u2003").join(filter(None, marks))
    ems = text_width(running) + text_width(block.status + simulated, bold=True) + 3
    if not right:
        lines = [Paragraph(left, "Header")]
    elif ems * styles.HEADER_SIZE < styles.TEXT_WIDTH:
        lines = [Paragraph(left + TAB + right, "Header")]
    else:
        lines = [Paragraph(left, "Header", after=1), Paragraph(right, "Header", align="right")]
    return part("w:hdr", *map(str, lines))


def footer() -> str:
    # Word fills in these two fields as it lays out each page.
    page, pages = (field(name, text_run("1")) for name in ("PAGE", "NUMPAGES"))
    return part("w:ftr", str(Paragraph(text_run("Page ") + page + text_run(" of ") + pages, "Footer")))


def section() -> str:
    margins = {
        "top": styles.TOP_MARGIN,
        "right": styles.SIDE_MARGIN,
        "bottom": styles.BOTTOM_MARGIN,
        "left": styles.SIDE_MARGIN,
        "header": 42,
        "footer": 38,
        "gutter": 0,
    }
    return tag(
        "w:sectPr",
        tag("w:headerReference", type="default", r_id="header"),
        tag("w:footerReference", type="default", r_id="footer"),
        tag("w:pgSz", w=twips(styles.PAGE_WIDTH), h=twips(styles.PAGE_HEIGHT)),
        tag("w:pgMar", **{side: twips(points) for side, points in margins.items()}),
    )
