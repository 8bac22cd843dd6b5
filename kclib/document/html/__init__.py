"""The report as one HTML file."""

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


def write(document: Document) -> str:
    title = document.title
    header = title.tree()
    header[0] = document.heading
    cjk = subsets.cjk_face(document.text())
    heading = to_html(header)
    body = "\n".join(to_html(_tied(part)) for part in [*document.parts, *_notes(document)])
    signs = document.text() + string.printable  # the numbers of sections, and the page's own words
    text_faces = "".join(subsets.text_faces(signs, style) for style in fonts.FACES)
    marks = [text for text in (title.status, "Simulated data" if title.simulated else "") if text]
    return _TEMPLATES.get_template("report.html").render(
        title=title,
        header=heading,
        contents=[to_html(_entry(part)) for part in document.parts if part.tag in ("h2", "h3")],
        body=body,
        faces=text_faces + cjk + (subsets.math_face() if "<math" in heading + body else ""),
        running=_css_string(title.running or title.title),
        marks=_css_string(" · ".join(marks)),
    )


def _tied(part: Element) -> Element:
    """A copy in which a formula holds on to the punctuation after it, which a browser would let start a line."""
    copy = deepcopy(part)
    for parent in list(copy.iter()):
        for i, child in enumerate(parent):
            if child.tag == "math" and (signs := re.match(r"[.,;:!?)\]”’]+", child.tail or "")):
                parent[i] = element("span", "", child, class_="tied")
                child.tail, parent[i].tail = signs[0], signs.string[signs.end() :]
    return copy


def _entry(heading: Element) -> Element:
    link = add(element("a", href=f"#{heading.attrib['id']}"), content_of(unlinked(heading)))
    return element("li", "", link, class_=heading.tag)


def _notes(document: Document) -> list[Element]:
    """A web page has no foot, so the footnotes go at its end."""
    items = [element("li", "", note) for note in document.footnotes]
    return [element("ol", "", *items, class_="footnotes", aria_label="Footnotes")] if items else []


def _css_string(text: str) -> str:
    escaped = (sign if sign.isalnum() or sign == " " else f"\\{ord(sign):x} " for sign in text)
    return f'"{"".join(escaped)}"'
