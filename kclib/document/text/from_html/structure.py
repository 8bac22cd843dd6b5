"""The paragraphs, lists, links and figures that HTML asks for, built around converted content."""

import re
from typing import Any
from xml.etree.ElementTree import Element

from kclib.document.elements import (
    HEADINGS,
    Items,
    add,
    content_of,
    element,
    fill,
    has_tag,
    is_block,
    is_formula,
    joined,
    link,
    paragraphs,
    plain,
)

# The tags whose content merely starts on a new line.
_DIVISIONS = {
    "address",
    "article",
    "aside",
    "caption",
    "center",
    "dd",
    "details",
    "div",
    "dl",
    "fieldset",
    "figcaption",
    "footer",
    "form",
    "header",
    "li",
    "main",
    "nav",
    "p",
    "section",
    "tr",
}


def enclose(node: Any, items: Items) -> Items:
    """What takes the place of an element of lxml, given the converted `items` of its content."""
    match node.tag:
        case "a":
            return wrapped(link(node.get("href", "").strip()), items)
        case "q":
            return ["“", *items, "”"]
        case "pre":
            return _listing(items)
        case "blockquote":
            return [element("blockquote", "", *paragraphs(items))]
        case "ul" | "ol":
            return [_list(node, items)]
        case "li" if node.getparent().tag in ("ul", "ol"):
            return [add(Element("li"), items)]
        case "summary" | "dt":
            return [*paragraphs(wrapped(Element("strong"), items))]
        case "figcaption" if node.getparent().tag == "figure":
            return [add(Element("figcaption"), without_blocks(items))]
        case "figure":
            return _figure(items)
        case tag if tag in HEADINGS:
            return [add(Element(tag), without_blocks(items))]
        case tag if tag in _DIVISIONS:
            return [*paragraphs(items)]
    return items


def _elements_within(items: Items) -> list[Element]:
    """The elements among the items, and all the elements within those."""
    found: list[Element] = []
    for item in items:
        if isinstance(item, Element):
            found += item.iter()
    return found


def _listing(items: Items) -> Items:
    """A `pre`, which holds only text, followed by the images and warnings that were within it."""
    text = "".join("\n" if has_tag(item, "br") else plain(item) for item in items)
    others = [
        node
        for node in _elements_within(items)
        if node.tag == "img" or node.get("class") == "remark"
    ]
    return [element("pre", text.strip("\n")), *others]


def _list(node: Any, items: Items) -> Element:
    """A list. Content that is in no `li` joins the `li` before it."""
    result = Element(node.tag)
    if re.fullmatch(r"[0-9]{1,9}", node.get("start", "")):
        result.set("start", node.get("start"))
    for item in items:
        if has_tag(item, "li"):
            add(result, [item])
        elif isinstance(item, Element) or item.strip():
            if not len(result):
                result.append(Element("li"))
            add(result[-1], [item])
    return result


def _figure(items: Items) -> Items:
    """The content of a `figure`. Its caption goes to its only image, or else is a paragraph."""
    captions = [item for item in items if has_tag(item, "figcaption")]
    images = [node for node in _elements_within(items) if node.tag == "img"]
    if len(captions) == 1 and len(images) == 1 and _can_take(images[0], captions[0]):
        items.remove(captions[0])
        fill(images[0], captions)
    else:
        for caption in captions:
            caption.tag = "p"
    return [*paragraphs(items)]


def _can_take(image: Element, caption: Element) -> bool:
    """Whether an image has no caption yet, and is not itself a part of this caption."""
    return not len(image) and caption.find(".//img") is None


def wrapped(wrapper: Element, items: Items) -> Items:
    """The items within an inline element, such as `strong`.

    An inline element cannot hold blocks. So among blocks, each paragraph gets a copy of it.
    """
    if not any(is_block(item) or has_tag(item, "li") for item in items):
        return [add(wrapper, items)]
    blocks = paragraphs(items)
    for block in blocks:
        if block.tag == "p":
            copy = Element(wrapper.tag, wrapper.attrib)
            fill(block, [add(copy, content_of(block))])
    return [*blocks]


def without_blocks(items: Items) -> Items:
    """The items for a place that cannot hold blocks, such as a cell. Each block starts a line."""
    lines: Items = []
    for block in paragraphs(items):
        # A displayed formula has its own line anyway.
        if lines and not is_formula(block) and not is_formula(lines[-1]):
            lines.append(Element("br"))
        lines += _block_as_lines(block)
    return lines


def _block_as_lines(block: Element) -> Items:
    if is_formula(block):
        return [block]
    if block.tag in ("ul", "ol"):
        lines: list[Items] = []
        for number, item in enumerate(block, int(block.get("start", 1))):
            marker = f"{number}. " if block.tag == "ol" else "• "
            lines.append([marker, *without_blocks(content_of(item))])
        return joined(lines, "\n")
    if block.tag == "table":
        rows = [joined(map(content_of, row), " | ") for row in block.iter("tr")]
        captions = [content_of(caption) for caption in block.findall("caption")]
        return joined([*captions, *rows], "\n")
    if block.tag == "blockquote":
        return without_blocks(content_of(block))
    return content_of(block)
