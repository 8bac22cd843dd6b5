"""Functions that make, examine and change the elements of a document's tree.

`xml.etree` keeps the text that follows an element in that element's `tail`. That is awkward to
edit, so most functions here work on *items*: a list of strings and elements in reading order.
"""

import base64
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import deepcopy
from typing import TypeGuard
from urllib.parse import unquote_to_bytes
from xml.etree.ElementTree import Element, tostring

SVG = "image/svg+xml"
HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")
LONG_WORD = re.compile(r"\S{25,}")
"""A word, such as a checksum, that is so long that a table may break it anywhere."""
WHITE_SPACE = " \t\r\n"
"""The spaces that HTML collapses. A no-break space is not among them."""

_BLOCK_TAGS = {"p", "ul", "ol", "blockquote", "pre", "hr", "figure", "table", "aside", "header"}
_SAFE_ADDRESS = re.compile(r"(?i)(https?|ftp|mailto):|[^:]+$")
_REMOTE_IMAGE = re.compile(r"(?i)(?!data:|attachment:)[a-z][a-z0-9+.-]+:|//")

Content = Iterable[Element | str]
Items = list[Element | str]
Warn = Callable[[str], None]
"""A function that is given the text of a warning, and knows which place it is about."""


# Making and changing elements


def element(tag: str, text: str = "", *children: Element, **attributes: str) -> Element:
    """A new element with plain text and then children.

    Write `class_` for the attribute `class`, and `data_key` for `data-key`.
    """
    node = Element(tag)
    for name, value in attributes.items():
        node.set(name.rstrip("_").replace("_", "-"), value)
    node.text = text
    node.extend(children)
    return node


def add(parent: Element, content: Content) -> Element:
    """Append text and elements to `parent`, and return `parent`.

    An element loses the text that followed it in its former place.
    """
    for item in content:
        if not isinstance(item, str):
            item.tail = None
            parent.append(item)
        elif len(parent):
            parent[-1].tail = (parent[-1].tail or "") + item
        else:
            parent.text = (parent.text or "") + item
    return parent


def fill(node: Element, content: Content) -> Element:
    """Replace the text and the children of an element, and return the element."""
    items = list(content)
    node.text = ""
    node[:] = []
    return add(node, items)


def become(node: Element, other: Element) -> None:
    """Turn `node` into a copy of `other`. It keeps its place, and the text that follows it."""
    node.tag = other.tag
    node.text = other.text
    node.attrib = dict(other.attrib)
    node[:] = list(other)


def joined(pieces: Iterable[Items], separator: str) -> Items:
    """The pieces with a separator between them. A newline as the separator gives a `br`."""
    items: Items = []
    for piece in pieces:
        items.append(Element("br") if separator == "\n" else separator)
        items += piece
    return items[1:]


def link(address: str) -> Element:
    """An empty link, or an empty `span` if following the address could run a program."""
    if _SAFE_ADDRESS.match(address):
        return element("a", href=address)
    return Element("span")


def image(source: str, **attributes: str) -> Element:
    """An `img`, or a note in its place if the image would have to be fetched from the web."""
    if not _REMOTE_IMAGE.match(source):
        return element("img", src=source, **attributes)
    what = f"the remote image {source}"
    if attributes.get("alt"):
        what += f" (“{attributes['alt']}”)"
    return problem(f"{what}. Save the image in a file, and give the name of that file")


def unlinked(heading: Element) -> Element:
    """A copy of a heading without its links and its calls of footnotes.

    It is for the list of contents, where the whole line is one link.
    """
    copy = deepcopy(heading)
    for node in copy.iter("a"):
        if node.get("class") == "footnote":
            become(node, Element("span"))
        else:
            become(node, element("span", node.text or "", *node))
    return copy


# Notes and warnings


def problem(what: str) -> Element:
    """A visible note in the place of something that cannot be shown. It also gives a warning."""
    return element("mark", f"[Not shown: {what}]", title=what)


def remark(fault: str) -> Element:
    """An invisible element that carries a warning. `linking` adds the place, and reports it."""
    return element("span", class_="remark", title=fault)


def loss(what: str) -> Element:
    """A warning that something is not shown, where a visible note would only disturb the reader."""
    return remark(f"the report does not show {what}")


def no_glyph(character: str, warn: Warn) -> str:
    """Warn of a character that cannot be printed, and return the text to print in its place."""
    code = f"U+{ord(character):04X}"
    warn(f"the character {code}, because none of its fonts has that character")
    return f"[missing character {code}]"


# Examining elements


def content_of(node: Element) -> Items:
    """The text and the children of an element, in reading order."""
    items: Items = [node.text or ""]
    for child in node:
        items += [child, child.tail or ""]
    return [item for item in items if item != ""]


def plain(node: Element | str) -> str:
    """The text of an element, without its markup."""
    return node if isinstance(node, str) else "".join(node.itertext())


def to_html(node: Element) -> str:
    """The HTML source of an element."""
    return tostring(node, encoding="unicode", method="html")


def has_tag(item: Element | str, *tags: str) -> TypeGuard[Element]:
    """Whether an item is an element with one of these tags."""
    return isinstance(item, Element) and item.tag in tags


def is_block(item: Element | str) -> bool:
    """Whether an item has lines of its own, as a paragraph, a table or a displayed formula has."""
    if isinstance(item, str):
        return False
    return item.tag in _BLOCK_TAGS or item.tag in HEADINGS or item.get("class") == "formula"


def is_formula(item: Element | str) -> bool:
    """Whether an item is a displayed formula, or a paragraph that opens with such a formula."""
    if isinstance(item, str):
        return False
    if item.get("class") == "formula":
        return True
    opens_with_element = item.tag == "p" and not item.text and len(item) > 0
    return opens_with_element and is_formula(item[0])


def is_blank(item: Element | str) -> bool:
    """Whether an item is only white space, or is a span or a paragraph that shows nothing."""
    if isinstance(item, str):
        return not item.strip(WHITE_SPACE)
    return item.tag in ("span", "p") and all(map(is_blank, content_of(item)))


def introduces(text: Element, following: Element | None) -> bool:
    """Whether a text leads into the element that follows, so that the two belong on one page."""
    if following is None:
        return False
    return is_formula(following) or plain(text).rstrip().endswith(":")


def split_label(node: Element) -> tuple[str, Element]:
    """The label that opens a heading, a caption or a cited work, and the words after the label.

    The label is a text such as "Table 3.", and is empty if the element has no label.
    """
    if not len(node) or node[0].get("class") != "label":
        return "", node
    label = node[0]
    words = element("span", (label.tail or "").lstrip(), *node[1:])
    return plain(label), words


# Blocks and the text between them


def flow(node: Element) -> list[Element]:
    """The blocks within an element, and a `span` for each run of text between those blocks.

    The element is not changed.
    """
    pieces = [element("span", node.text or "")]
    for child in node:
        if is_block(child):
            text_after = (child.tail or "").lstrip(WHITE_SPACE)
            pieces += [child, element("span", text_after)]
        else:
            pieces[-1].append(child)
    return [piece for piece in pieces if not is_blank(piece)]


def paragraphs(content: Content) -> list[Element]:
    """The content as a list of blocks: the text between two blocks becomes a paragraph."""
    blocks = [Element("p")]
    for item in content:
        if isinstance(item, Element) and is_block(item):
            item.tail = None
            blocks += [item, Element("p")]
        else:
            add(blocks[-1], [item])
    return [block for block in blocks if not _is_empty_paragraph(block)]


def _is_empty_paragraph(block: Element) -> bool:
    # A paragraph with a child is kept even if it shows nothing, since the child may be a remark.
    return block.tag == "p" and not len(block) and is_blank(block)


def with_next(
    nodes: Sequence[Element], last: Element | None = None
) -> Iterator[tuple[Element, Element | None]]:
    """Each element, paired with the next element. The final element is paired with `last`."""
    return zip(nodes, [*nodes[1:], last], strict=False)


# Embedded files


def data_uri(mime: str, data: bytes) -> str:
    """An address that holds the content of a file, so that a report needs no other file."""
    return f"data:{mime};base64,{base64.b64encode(data).decode('ascii')}"


def decode(uri: str) -> tuple[str, bytes]:
    """The media type and the content of a data URI."""
    header, _, content = uri.partition(",")
    mime = header[len("data:") :].partition(";")[0]
    data = unquote_to_bytes(content)
    if header.endswith(";base64"):
        data = base64.b64decode(data)
    return mime, data


def svg_source(image: Element) -> str:
    """The source of an embedded SVG image. It is empty for any other kind of image."""
    uri = image.attrib["src"]
    if not uri.startswith(f"data:{SVG}"):
        return ""
    _, data = decode(uri)
    return data.decode("utf-8")
