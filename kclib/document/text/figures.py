"""Which images of a text stand as figures."""

from xml.etree.ElementTree import Element

from kclib.document.elements import (
    Items,
    content_of,
    element,
    fill,
    is_blank,
    loss,
    paragraphs,
    plain,
)
from kclib.markdown import is_table_file


def set_figures(root: Element) -> Element:
    """An image is a figure if it has a label, a paragraph to itself, or a caption and a line to itself."""
    if root.find(".//img") is None:
        return root
    for parent in [
        node for node in root.iter() if node.tag in ("div", "li", "blockquote", "aside")
    ]:
        items: Items = []
        for item in content_of(parent):
            if isinstance(item, Element) and item.tag == "p" and item.find("img") is not None:
                items += paragraphs(_lifted(content_of(item)))
            else:
                items.append(item)
        fill(parent, _lifted(items) if parent.tag == "li" else items)
    for parent in root.findall(".//img[figcaption]/.."):  # a figure's caption has left its image
        for image in parent.findall("img[figcaption]"):
            parent.append(
                loss(f"the caption “{plain(image)}” of an image that has no line to itself")
            )
            image[:] = []
    return root


def _lifted(items: Items) -> Items:
    is_alone = sum(not is_blank(item) for item in items) == 1
    lifted = list(items)
    for i, item in enumerate(items):
        if isinstance(item, Element) and item.tag == "img":
            before, after = (
                items[i - 1] if i else "\n",
                items[i + 1] if i + 1 < len(items) else "\n",
            )
            has_line = str(before).endswith("\n") and str(after).startswith("\n")
            if (
                is_alone
                or "data-label" in item.attrib
                or is_table_file(item.attrib["src"])
                or (len(item) and has_line)
            ):
                lifted[i] = _figure(item)
    return lifted


def _figure(image: Element) -> Element:
    figure = element("figure", "", image, *image, class_="figure")
    image.tail, image[:] = None, []
    if label := image.attrib.pop("data-label", ""):
        figure.set("data-label", label)
        if len(figure) == 1:
            figure.append(Element("figcaption"))
    return figure
