"""A walk through the HTML that lxml has parsed, which converts each of its nodes.

In this module a `node` is an element of lxml. `typeset` says whether dollar signs in the text of
a node make formulas, which they do not within code.
"""

import re
from typing import Any
from xml.etree.ElementTree import Element

from kclib.document.elements import Items, add, element, image, loss, paragraphs, problem
from kclib.document.math.formulas import formula
from kclib.document.text.from_html.structure import enclose, without_blocks, wrapped
from kclib.markdown.dollars import formulas_in
from kclib.markdown.tags import TAG

PLACEHOLDER = "kclib-ready"
"""The tag that holds the place of an item which is already finished."""

_CODE_TAGS = ("code", "kbd", "samp", "tt")
# Each element of a report that changes the type, with the tags and the CSS that ask for it.
_TYPE_CHANGES = {
    "strong": (("b", "strong", "mark"), r"font-weight: *(bold|[6-9]00)"),
    "em": (("i", "em", "cite", "var", "dfn"), r"font-style: *italic"),
    "s": (("s", "del", "strike"), r"text-decoration[\w-]*: *line-through"),
    "u": (("u", "ins"), r"text-decoration[\w-]*: *underline"),
    "code": (_CODE_TAGS, ""),
    "sub": (("sub",), r"vertical-align: *sub"),
    "sup": (("sup",), r"vertical-align: *super"),
}
_INVISIBLE_TAGS = ("style", "head", "title", "meta", "link", "noscript")
_NEEDS_BROWSER = "a part that needs JavaScript or a web page"
# The tags that a report cannot show, and what its note calls them.
_REFUSED = {
    **dict.fromkeys(("script", "iframe", "object", "embed", "canvas"), _NEEDS_BROWSER),
    **dict.fromkeys(("audio", "video"), "a sound or video recording"),
    **dict.fromkeys(("input", "button", "select", "textarea"), "a field of a form"),
    "svg": "a drawing inside HTML (save it as an SVG file)",
    "math": "a formula in MathML (write it in LaTeX)",
}


class Reader:
    """The converter of one parsed page. `finished` has the items that its placeholders mean."""

    def __init__(self, finished: Items) -> None:
        self._finished = finished

    def children(self, node: Any, typeset: bool) -> Items:
        """The converted content of a node."""
        items = _text(node.text, typeset)
        for child in node:
            items += self._convert(child, typeset)
            items += _text(child.tail, typeset)
        return items

    def _convert(self, node: Any, typeset: bool) -> Items:
        """The items that take the place of a node."""
        if node.tag == PLACEHOLDER:
            return [self._finished[int(node.get("n"))], *self.children(node, typeset)]
        if _is_hidden(node):
            return []
        if node.tag in _REFUSED:
            return [problem(_REFUSED[node.tag])]
        if node.tag == "img":
            return [_image(node)]
        if node.tag in ("br", "hr"):
            return [Element(node.tag)]
        if node.tag in ("pre", *_CODE_TAGS) or "jax_ignore" in node.get("class", ""):
            typeset = False
        if node.tag == "table":
            return self._table(node, typeset)
        return enclose(node, self._styled_children(node, typeset))

    def _styled_children(self, node: Any, typeset: bool) -> Items:
        """The converted content of a node, in the type that its tag and its style ask for."""
        items = self.children(node, typeset)
        style = _style(node)
        for tag, (html_tags, css) in _TYPE_CHANGES.items():
            if node.tag in html_tags or (css and re.search(css, style)):
                items = wrapped(Element(tag), items)
        if re.search(r"color:|background:", style) or node.get("color") or node.get("bgcolor"):
            items.append(loss("the colours that are set in the HTML"))
        return items

    def _table(self, node: Any, typeset: bool) -> Items:
        """A bare `table`, which `text.tables` will typeset."""
        table = element("table", class_=_table_kind(node))
        outside_cells = self._add_rows(node, table, typeset)
        # As in a browser, what is in no cell is printed before the table.
        items: Items = [*paragraphs(outside_cells), table]
        if _has_style_sheet(node):
            items.append(element("p", "", problem("the colours and font styles of this table")))
        return items

    def _add_rows(self, node: Any, table: Element, typeset: bool) -> Items:
        """Add the caption, rows and cells within a node to `table`. Return what is in no cell."""
        outside_cells = _text(node.text, typeset)
        for child in node:
            if child.tag == "caption":
                words = without_blocks(self._styled_children(child, typeset))
                table.insert(0, add(Element("caption"), words))
            elif child.tag in ("thead", "tbody", "tfoot"):
                outside_cells += self._add_rows(child, table, typeset)
            elif child.tag == "tr":
                table.append(element("tr", class_="head" if node.tag == "thead" else ""))
                outside_cells += self._add_rows(child, table, typeset)
            elif child.tag in ("td", "th") and node.tag == "tr":
                table[-1].append(self._cell(child, typeset))
            else:
                outside_cells += self._convert(child, typeset)
            outside_cells += _text(child.tail, typeset)
        return outside_cells

    def _cell(self, node: Any, typeset: bool) -> Element:
        # A cell that shows tags as text holds data as they were typed, with their dollar signs.
        if TAG.search(node.text_content()):
            typeset = False
        cell = add(Element(node.tag), without_blocks(self._styled_children(node, typeset)))
        for name in ("colspan", "rowspan"):
            if re.fullmatch(r"[1-9][0-9]{0,2}", node.get(name, "")):
                cell.set(name, node.get(name))
        requests = f"{node.get('style')};text-align:{node.get('align')}"
        align = re.search(r"text-align: *(left|right|center)", requests)
        if align:
            cell.set("style", f"text-align:{align[1]}")
        return cell


def _style(node: Any) -> str:
    return node.get("style", "").lower()


def _is_hidden(node: Any) -> bool:
    """Whether a browser would show nothing of a node."""
    if node.tag in _INVISIBLE_TAGS or node.get("hidden") is not None:
        return True
    return re.search(r"display: *none", _style(node)) is not None


def _image(node: Any) -> Element:
    attributes = {"alt": node.get("alt", "")}
    css_width = re.search(r"(?<![\w-])width: *([\d.]+[a-z%]*)", _style(node))
    width = css_width[1] if css_width else node.get("width")
    if width:
        attributes["width"] = width
    return image(node.get("src", ""), **attributes)


def _table_kind(node: Any) -> str:
    """The class "trimmed" for a Styler that lacks rows or columns, and "frame" for a DataFrame."""
    if re.search(r"(row|col)_trim", " ".join(node.xpath(".//@class"))):
        return "trimmed"
    return "frame" if "dataframe" in node.get("class", "") else ""


def _has_style_sheet(node: Any) -> bool:
    """Whether a `style` element has rules for a table. A Styler keeps its colours there."""
    if not node.get("id"):
        return False
    return any(f"#{node.get('id')}" in rules for rules in node.xpath("//style/text()"))


def _text(text: str | None, typeset: bool) -> Items:
    """A text, with an element for each formula that JupyterLab would find in it."""
    if not text:
        return []
    if not typeset:
        return [text]
    items: Items = []
    position = 0
    for found in formulas_in(text):
        items += [text[position : found.start], formula(found.latex, found.is_displayed)]
        position = found.end
    return [*items, text[position:]]
