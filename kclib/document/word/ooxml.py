"""Word's XML as strings. Text gets into it only through `escape`, so a name stays a name."""

import re
from dataclasses import dataclass

NAMESPACES = {
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "m": "http://schemas.openxmlformats.org/officeDocument/2006/math",
    "r": "http://schemas.openxmlformats.org/officeDocument/2006/relationships",
    "wp": "http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing",
    "a": "http://schemas.openxmlformats.org/drawingml/2006/main",
    "pic": "http://schemas.openxmlformats.org/drawingml/2006/picture",
}
DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
# The characters that XML cannot hold in any form.
FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"})


def escape(text: str) -> str:
    return FORBIDDEN.sub("\ufffd", text).translate(_ESCAPES)


def tag(name: str, /, *children: str, **attributes: object) -> str:
    """An element around XML. As the standard has it, attributes of `w:` and `m:` elements share their prefix.

    Elsewhere, write `r_id` for `r:id`.
    """
    start = name
    prefix = name[:2] if name.startswith(("w:", "m:")) else ""
    for key, value in attributes.items():
        key = key.replace("_", ":") if "_" in key else prefix + key
        start += f' {key}="{escape(value) if isinstance(value, str) else value}"'
    content = "".join(children)
    return f"<{start}>{content}</{name}>" if content else f"<{start}/>"


def part(name: str, *children: str) -> str:
    """The root element of one file in the package."""
    return tag(name, *children, **{f"xmlns_{prefix}": uri for prefix, uri in NAMESPACES.items()})


def twips(points: float) -> int:
    """Word's unit of length, a twentieth of a point."""
    return round(points * 20)


def border(side: str, points: float, colour: str = "000000", space: int = 0) -> str:
    return tag(f"w:{side}", val="single", sz=round(points * 8), space=space, color=colour)


def run(content: str, properties: str = "") -> str:
    return f"<w:r><w:rPr>{properties}</w:rPr>{content}</w:r>" if properties else f"<w:r>{content}</w:r>"


def text_run(text: str, properties: str = "") -> str:
    return run(f'<w:t xml:space="preserve">{escape(text)}</w:t>', properties) if text else ""


TAB = run("<w:tab/>")


def field_start(instruction: str, properties: str = "") -> str:
    steps = (
        tag("w:fldChar", fldCharType="begin"),
        tag("w:instrText", escape(f" {instruction} "), xml_space="preserve"),
        tag("w:fldChar", fldCharType="separate"),
    )
    return "".join(run(step, properties) for step in steps)


def field_end(properties: str = "") -> str:
    return run(tag("w:fldChar", fldCharType="end"), properties)


def field(instruction: str, result: str, properties: str = "") -> str:
    """A field, with the runs that Word shows until it is updated."""
    return field_start(instruction, properties) + result + field_end(properties)


@dataclass
class Paragraph:
    """Runs in a style, and what differs from that style. Lengths are in points."""

    content: str
    style: str
    keep_next: bool = False
    numbering: tuple[int, int] | None = None
    """The list's id, and the level in it."""
    tab: float | None = None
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
        if self.tab:
            properties.append(tag("w:tabs", tag("w:tab", val="left", pos=twips(self.tab))))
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
