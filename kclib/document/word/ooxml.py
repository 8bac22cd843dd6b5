"""Word's XML as strings. Text gets into it only through `escape` or a template, so a name stays a name."""

import re
from dataclasses import dataclass
from html import escape

from jinja2 import Environment, PackageLoader, StrictUndefined

from kclib.document.word import sizes

# The characters that XML cannot hold in any form.
FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def twips(points: float) -> int:
    """Word's unit of length, a twentieth of a point."""
    return round(points * 20)


def half_points(points: float) -> int:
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
    return FORBIDDEN.sub("\ufffd", _TEMPLATES.get_template(template).render(values, sizes=sizes))


def tag(name: str, /, *children: str, **attributes: object) -> str:
    """An element around XML. As the standard has it, its attributes share its prefix, `w:` or `m:`."""
    start = name + "".join(
        f' {name[:2]}{key}="{escape(str(value))}"' for key, value in attributes.items()
    )
    content = "".join(children)
    return f"<{start}>{content}</{name}>" if content else f"<{start}/>"


def run(content: str, properties: str = "") -> str:
    return (
        f"<w:r><w:rPr>{properties}</w:rPr>{content}</w:r>"
        if properties
        else f"<w:r>{content}</w:r>"
    )


def text_run(text: str, properties: str = "") -> str:
    return (
        run(f'<w:t xml:space="preserve">{escape(text, quote=False)}</w:t>', properties)
        if text
        else ""
    )


TAB = run("<w:tab/>")


def field(instruction: str, result: str, properties: str = "") -> str:
    """A field, with the runs that Word shows until it is updated."""
    begin, separate, end = (
        run(tag("w:fldChar", fldCharType=at), properties) for at in ("begin", "separate", "end")
    )
    code = run(
        f'<w:instrText xml:space="preserve"> {escape(instruction)} </w:instrText>', properties
    )
    return begin + code + separate + result + end


@dataclass
class Paragraph:
    """Runs in a style, and what differs from that style. Lengths are in points."""

    content: str
    style: str
    keep_next: bool = False
    numbering: tuple[int, int] | None = None
    """The list's id, and the level in it."""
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
            number, level = self.numbering
            properties.append(tag("w:numPr", tag("w:ilvl", val=level), tag("w:numId", val=number)))
        properties.append(_lengths("w:spacing", before=self.before, after=self.after))
        properties.append(_lengths("w:ind", left=self.left, right=self.right))
        if self.align:
            properties.append(f'<w:jc w:val="{self.align}"/>')
        return f"<w:p><w:pPr>{''.join(properties)}</w:pPr>{self.content}</w:p>"


def _lengths(name: str, **points: float | None) -> str:
    given = {side: twips(length) for side, length in points.items() if length is not None}
    return tag(name, **given) if given else ""


Block = Paragraph | str
"""A paragraph, or the XML of a table."""
