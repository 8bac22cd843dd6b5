"""The report as one HTML file."""

import base64
from functools import cache
from pathlib import Path
from xml.etree.ElementTree import Element

from jinja2 import Environment, FileSystemLoader, Template

from kclib.build.render.document import Document
from kclib.show.markup import element, to_html

_TEMPLATES = Path(__file__).with_name("templates")


def write(document: Document) -> str:
    title = document.title
    header = title.tree()
    header[0] = document.heading
    contents = [
        element(
            "li", "", element("a", "", *map(_unlinked, part), href=f"#{part.attrib['id']}"), class_=part.tag
        )
        for part in document.parts
        if part.tag in ("h2", "h3")
    ]
    body = "\n".join(map(to_html, document.parts))
    marks = [text for text in (title.status, "Simulated data" * title.simulated) if text]
    return _template().render(
        title=title,
        header=to_html(header),
        contents=[to_html(entry) for entry in contents],
        body=body,
        font=_math_font() if "<math" in body + to_html(header) else "",
        running=_css_string(title.running or title.title),
        marks=_css_string(" · ".join(marks)),
    )


def _unlinked(node: Element) -> Element:
    """A link in a heading cannot stay one inside the link to that heading."""
    if node.tag != "a":
        return node
    span = element("span", node.text or "", *node)
    span.tail = node.tail
    return span


def _css_string(text: str) -> str:
    return (
        '"' + "".join(sign if sign.isalnum() or sign == " " else f"\\{ord(sign):06x} " for sign in text) + '"'
    )


@cache
def _template() -> Template:
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES), autoescape=True, trim_blocks=True, auto_reload=False
    )
    return environment.get_template("report.html")


@cache
def _math_font() -> str:
    return base64.b64encode((_TEMPLATES / "STIXTwoMath-subset.woff").read_bytes()).decode("ascii")
