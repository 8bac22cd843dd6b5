"""Making and changing the elements of the tree."""

import base64
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import deepcopy
from urllib.parse import unquote_to_bytes
from xml.etree.ElementTree import Element, tostring

SVG = "image/svg+xml"
HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
# A word, such as a hash, that a table may break anywhere.
LONG_WORD = re.compile(r"\S{25,}")
_BLOCKS = {
    "p",
    "ul",
    "ol",
    "blockquote",
    "pre",
    "hr",
    "figure",
    "table",
    "aside",
    "header",
    *HEADINGS,
}

Content = Iterable[Element | str]
Items = list[Element | str]


def element(tag: str, text: str = "", *children: Element, **attributes: str) -> Element:
    """An element with plain text and then children. Write `class_` for `class`, and `data_key` for `data-key`."""
    node = Element(
        tag, {name.rstrip("_").replace("_", "-"): value for name, value in attributes.items()}
    )
    node.text = text
    node.extend(children)
    return node


def add(parent: Element, content: Content) -> Element:
    """Append text and elements. An element leaves its former tail behind."""
    for item in content:
        if not isinstance(item, str):
            item.tail = None
            parent.append(item)
        elif len(parent):
            parent[-1].tail = (parent[-1].tail or "") + item
        else:
            parent.text = (parent.text or "") + item
    return parent


def content_of(node: Element) -> Items:
    """The text and the children of an element, in order."""
    items: Items = [node.text or ""]
    for child in node:
        items += [child, child.tail or ""]
    return [item for item in items if item != ""]


def fill(node: Element, content: Content) -> Element:
    """Replace what an element holds."""
    items = list(content)
    node.text, node[:] = "", []
    return add(node, items)


def become(node: Element, other: Element) -> None:
    """Turn an element into another, where it stands."""
    node.tag, node.text, node.attrib, node[:] = (
        other.tag,
        other.text,
        dict(other.attrib),
        list(other),
    )


def joined(pieces: Iterable[Items], separator: str) -> Items:
    """The pieces with the separator between them. That of lines, "\\n", is a `br`."""
    items: Items = []
    for piece in pieces:
        items += [Element("br") if separator == "\n" else separator, *piece]
    return items[1:]


def split_label(node: Element) -> tuple[str, Element]:
    """The label that opens a heading, a caption or a cited work, if it has one, and the rest."""
    if len(node) and node[0].get("class") == "label":
        return plain(node[0]), element("span", (node[0].tail or "").lstrip(), *node[1:])
    return "", node


def flow(node: Element) -> list[Element]:
    """The blocks of an element, and a `span` for the text between each two. The element stays as it is."""
    pieces = [element("span", node.text or "")]
    for child in node:
        if is_block(child):
            pieces += [child, element("span", (child.tail or "").lstrip(" \t\r\n"))]
        else:
            pieces[-1].append(child)
    return [piece for piece in pieces if not is_blank(piece)]


def with_next(
    nodes: Sequence[Element], last: Element | None = None
) -> Iterator[tuple[Element, Element | None]]:
    """Each element and the one after it."""
    return zip(nodes, [*nodes[1:], last], strict=False)


def unlinked(heading: Element) -> Element:
    """A copy for a list of contents, where the whole line is a link and no footnote is called."""
    copy = deepcopy(heading)
    for node in copy.iter("a"):
        become(
            node,
            Element("span")
            if node.get("class") == "footnote"
            else element("span", node.text or "", *node),
        )
    return copy


def is_block(item: Element | str) -> bool:
    return not isinstance(item, str) and (item.tag in _BLOCKS or item.get("class") == "formula")


def is_formula(item: Element | str) -> bool:
    """Whether it is a display formula, or a paragraph that opens with one."""
    if isinstance(item, str):
        return False
    return item.get("class") == "formula" or (
        item.tag == "p" and not item.text and len(item) > 0 and is_formula(item[0])
    )


def introduces(text: Element, following: Element | None) -> bool:
    """Whether the text leads into what follows, so that the two belong on one page."""
    return following is not None and (is_formula(following) or plain(text).rstrip().endswith(":"))


def is_blank(item: Element | str) -> bool:
    """Whether it is only space, or a span that shows nothing."""
    if isinstance(item, str):
        return not item.strip(" \t\r\n")
    return item.tag in ("span", "p") and all(map(is_blank, content_of(item)))


def paragraphs(content: Content) -> list[Element]:
    """The content as blocks: what stands between two blocks becomes a paragraph."""
    blocks, run = [], Element("p")
    for item in content:
        if isinstance(item, Element) and is_block(item):
            item.tail = None
            blocks += [run, item]
            run = Element("p")
        else:
            add(run, [item])
    return [
        block for block in [*blocks, run] if block.tag != "p" or len(block) or not is_blank(block)
    ]


def problem(what: str) -> Element:
    """A visible note in the place of something that cannot be shown."""
    return element("mark", f"[Not shown: {what}]", title=what)


def no_glyph(sign: str, warn: Callable[[str], None]) -> str:
    """Warn of a character that cannot be printed, and give what stands in its place."""
    warn(f"the character U+{ord(sign):04X}, which no font has")
    return f"[no glyph for U+{ord(sign):04X}]"


def remark(fault: str) -> Element:
    """A warning about what stands here. `linking` gives it, with its place."""
    return element("span", class_="remark", title=fault)


def loss(what: str) -> Element:
    """A warning that something is not shown, where a note would only disturb the reader."""
    return remark(f"the report does not show {what}")


def link(address: str) -> Element:
    """An `a`, or a `span` if following the address could run something."""
    is_safe = re.match(r"(?i)(https?|ftp|mailto):|[^:]+$", address)
    return element("a", href=address) if is_safe else Element("span")


def image(source: str, **attributes: str) -> Element:
    if re.match(r"(?i)(?!data:|attachment:)[a-z][a-z0-9+.-]+:|//", source):
        return problem(
            f"the remote image {source}"
            + (f" (“{attributes['alt']}”)" if attributes.get("alt") else "")
        )
    return element("img", src=source, **attributes)


def to_html(node: Element) -> str:
    return tostring(node, encoding="unicode", method="html")


def plain(node: Element | str) -> str:
    """The text of an element, without its markup."""
    return node if isinstance(node, str) else "".join(node.itertext())


def data_uri(mime: str, data: bytes) -> str:
    return f"data:{mime};base64,{base64.b64encode(data).decode('ascii')}"


def decode(uri: str) -> tuple[str, bytes]:
    """The type and the content of a data URI."""
    header, _, content = uri.partition(",")
    data = unquote_to_bytes(content)
    return header[5:].partition(";")[0], base64.b64decode(data) if header.endswith(
        ";base64"
    ) else data


def svg_source(image: Element) -> str:
    """The source of an embedded image if it is SVG, and otherwise nothing."""
    uri = image.attrib["src"]
    return decode(uri)[1].decode("utf-8") if uri.startswith(f"data:{SVG}") else ""
