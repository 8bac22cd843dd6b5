"""The report as one HTML file, which has no script and needs no network."""

import re
import string
from copy import deepcopy
from pathlib import Path
from xml.etree.ElementTree import Element

from jinja2 import Environment, FileSystemLoader

from kclib.document import fonts
from kclib.document.elements import add, content_of, element, to_html, unlinked
from kclib.document.fonts import subsets
from kclib.document.tree import Document

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True
)
_PUNCTUATION = re.compile(r"[.,;:!?)\]”’]+")


def write(document: Document) -> str:
    """The source of a document's HTML file."""
    title = document.title
    title_block = title.tree()
    title_block[0] = document.heading
    header = to_html(title_block)
    parts = [*document.parts, *_footnote_list(document)]
    body = "\n".join(to_html(_with_tied_punctuation(part)) for part in parts)
    headings = [part for part in document.parts if part.tag in ("h2", "h3")]
    marks = [title.status, "Simulated data" if title.simulated else ""]
    return _TEMPLATES.get_template("report.html").render(
        title=title,
        header=header,
        contents=[to_html(_contents_entry(heading)) for heading in headings],
        body=body,
        faces=_font_faces(document.text(), has_formulas="<math" in header + body),
        running=_css_string(title.running or title.title),
        marks=_css_string(" · ".join(mark for mark in marks if mark)),
    )


def _font_faces(text: str, has_formulas: bool) -> str:
    """The CSS that embeds the fonts for the text of a report."""
    # The template has words and numbers of its own.
    characters = text + string.printable
    css = "".join(subsets.text_faces(characters, style) for style in fonts.FACES)
    css += subsets.cjk_face(text)
    if has_formulas:
        css += subsets.math_face()
    return css


def _with_tied_punctuation(part: Element) -> Element:
    """A copy of a part, in which each formula is tied to the punctuation that follows it.

    Otherwise a browser may start a new line with that punctuation.
    """
    copy = deepcopy(part)
    for parent in list(copy.iter()):
        for i, child in enumerate(parent):
            following = child.tail or ""
            punctuation = _PUNCTUATION.match(following)
            if child.tag == "math" and punctuation:
                tied = element("span", "", child, class_="tied")
                child.tail = punctuation[0]
                tied.tail = following[punctuation.end() :]
                parent[i] = tied
    return copy


def _contents_entry(heading: Element) -> Element:
    link = element("a", href=f"#{heading.attrib['id']}")
    add(link, content_of(unlinked(heading)))
    return element("li", "", link, class_=heading.tag)


def _footnote_list(document: Document) -> list[Element]:
    """The list of the footnotes, if there are any. On a web page they go at the end."""
    if not document.footnotes:
        return []
    items = [element("li", "", note) for note in document.footnotes]
    return [element("ol", "", *items, class_="footnotes", aria_label="Footnotes")]


def _css_string(text: str) -> str:
    """A string for CSS, in which every character that could be syntax is written as its code."""
    escaped = ""
    for character in text:
        is_safe = character.isalnum() or character == " "
        escaped += character if is_safe else f"\\{ord(character):x} "
    return f'"{escaped}"'
