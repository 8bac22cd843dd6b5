"""Which images in a text become figures."""

from xml.etree.ElementTree import Element

from kclib.document.elements import (
    Items,
    content_of,
    element,
    fill,
    has_tag,
    is_blank,
    loss,
    paragraphs,
    plain,
)
from kclib.markdown import is_table_file


def set_figures(root: Element) -> None:
    """Put each image that is a figure into a `figure`. The other images stay within their lines.

    An image is a figure if it has a label, or a paragraph to itself, or both a caption and a line
    to itself. An "image" that names a table file is always a figure.
    """
    if root.find(".//img") is None:
        return
    containers = [node for node in root.iter() if node.tag in ("div", "li", "blockquote", "aside")]
    for container in containers:
        items: Items = []
        for item in content_of(container):
            if has_tag(item, "p") and item.find("img") is not None:
                items += paragraphs(_with_figures(content_of(item)))
            else:
                items.append(item)
        # The item of a tight list holds its text without a paragraph.
        if container.tag == "li":
            items = _with_figures(items)
        fill(container, items)
    _drop_remaining_captions(root)


def _with_figures(items: Items) -> Items:
    """The items of a paragraph, with a `figure` in place of each image that is a figure."""
    is_alone = sum(not is_blank(item) for item in items) == 1
    result = list(items)
    for i, item in enumerate(items):
        if not has_tag(item, "img"):
            continue
        has_label = "data-label" in item.attrib
        has_caption_and_line = len(item) > 0 and _has_own_line(items, i)
        if is_alone or has_label or has_caption_and_line or is_table_file(item.attrib["src"]):
            result[i] = _figure(item)
    return result


def _has_own_line(items: Items, i: int) -> bool:
    before = items[i - 1] if i > 0 else "\n"
    after = items[i + 1] if i + 1 < len(items) else "\n"
    starts_line = isinstance(before, str) and before.endswith("\n")
    ends_line = isinstance(after, str) and after.startswith("\n")
    return starts_line and ends_line


def _figure(image: Element) -> Element:
    """A figure that takes over an image with its caption and its label."""
    figure = element("figure", "", image, *image, class_="figure")
    image.tail = None
    image[:] = []
    label = image.attrib.pop("data-label", "")
    if label:
        figure.set("data-label", label)
        # A label needs a number to refer to, and only a figure with a caption gets a number.
        if len(figure) == 1:
            figure.append(Element("figcaption"))
    return figure


def _drop_remaining_captions(root: Element) -> None:
    """Warn of the captions of the images that stay within a line, and remove those captions."""
    for parent in root.findall(".//img[figcaption]/.."):
        for image in parent.findall("img[figcaption]"):
            what = (
                f"the caption “{plain(image)}”, because its image is within a line of text. "
                "Put the image on a line of its own"
            )
            parent.append(loss(what))
            image[:] = []
