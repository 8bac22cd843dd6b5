"""Word's XML, as strings.

Text gets into the XML only through `escape` or through a template, so it can never become markup.
A *run* is Word's name for a piece of a paragraph that has one look.
"""

import re
from dataclasses import dataclass
from html import escape

from jinja2 import Environment, PackageLoader, StrictUndefined

from kclib.document.word import sizes

FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
"""The characters that XML cannot hold in any form."""


def twips(points: float) -> int:
    """A length in Word's unit for lengths, which is a twentieth of a point."""
    return round(points * 20)


def half_points(points: float) -> int:
    """A size of type in Word's unit for such sizes."""
    return round(points * 2)


_TEMPLATES = Environment(
    loader=PackageLoader(__package__),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    undefined=StrictUndefined,
)
_TEMPLATES.filters.update(twips=twips, half_points=half_points)


def render(template: str, **values: object) -> str:
    """A file of `templates/`, filled with these values."""
    xml = _TEMPLATES.get_template(template).render(values, sizes=sizes)
    return FORBIDDEN.sub("\ufffd", xml)


def tag(name: str, /, *children: str, **attributes: object) -> str:
    """An element around `children`, which are XML. Its attributes take its prefix, `w:` or `m:`."""
    prefix = name[:2]
    opening = name
    for key, value in attributes.items():
        opening += f' {prefix}{key}="{escape(str(value))}"'
    content = "".join(children)
    return f"<{opening}>{content}</{name}>" if content else f"<{opening}/>"


def run(content: str, properties: str = "") -> str:
    """A run around some XML. `properties` is the XML for its look."""
    if not properties:
        return f"<w:r>{content}</w:r>"
    return f"<w:r><w:rPr>{properties}</w:rPr>{content}</w:r>"


def text_run(text: str, properties: str = "") -> str:
    """A run of plain text. An empty text gives no run."""
    if not text:
        return ""
    return run(f'<w:t xml:space="preserve">{escape(text, quote=False)}</w:t>', properties)


TAB = run("<w:tab/>")


def field(instruction: str, result: str, properties: str = "") -> str:
    """A field, which Word can compute. Word shows the runs in `result` until it is updated."""

    def mark(kind: str) -> str:
        return run(tag("w:fldChar", fldCharType=kind), properties)

    code = f'<w:instrText xml:space="preserve"> {escape(instruction)} </w:instrText>'
    return mark("begin") + run(code, properties) + mark("separate") + result + mark("end")


@dataclass
class Paragraph:
    """A paragraph, whose XML `str` gives. The optional fields override its style.

    Attributes
    ----------
    content : str
        The XML of its runs.
    style : str
        The id of its style in styles.xml.
    keep_next : bool
        Whether it stays on the page of the next paragraph.
    numbering : (int, int), optional
        The id of its list in numbering.xml, and its level in that list.
    before, after : float, optional
        The space above it and below it, in points.
    left, right : float, optional
        Its indents, in points.
    align : str, optional
        "left", "right" or "center".
    """

    content: str
    style: str
    keep_next: bool = False
    numbering: tuple[int, int] | None = None
    before: float | None = None
    after: float | None = None
    left: float | None = None
    right: float | None = None
    align: str = ""

    def __str__(self) -> str:
        properties = [f'<w:pStyle w:val="{self.style}"/>']
        if self.keep_next:
            properties.append("<w:keepNext/>")
        if self.numbering:
            list_id, level = self.numbering
            properties.append(tag("w:numPr", tag("w:ilvl", val=level), tag("w:numId", val=list_id)))
        properties.append(_lengths("w:spacing", before=self.before, after=self.after))
        properties.append(_lengths("w:ind", left=self.left, right=self.right))
        if self.align:
            properties.append(f'<w:jc w:val="{self.align}"/>')
        return f"<w:p><w:pPr>{''.join(properties)}</w:pPr>{self.content}</w:p>"


def _lengths(name: str, **points: float | None) -> str:
    """An element with the lengths that are given as its attributes, or nothing if none is given."""
    given = {side: twips(length) for side, length in points.items() if length is not None}
    return tag(name, **given) if given else ""


Block = Paragraph | str
"""A paragraph, or the XML of a table."""
