"""HTML as elements of the tree. Only what is known to be harmless is built, and no attribute is copied unchecked."""

import re
from typing import Any
from xml.etree.ElementTree import Element

import lxml.html

from kclib.document.elements import (
    HEADINGS,
    Content,
    Items,
    add,
    content_of,
    element,
    fill,
    image,
    is_block,
    is_formula,
    joined,
    link,
    loss,
    paragraphs,
    plain,
    problem,
)
from kclib.document.math.formulas import formula
from kclib.markdown.comments import UNCLOSED
from kclib.markdown.dollars import formulas_in
from kclib.markdown.tags import NOT_SHOWN, TAG

_CODE = ("code", "kbd", "samp", "tt")
# Each type, with the tags and the style that ask for it.
_TYPES = {
    "strong": (("b", "strong", "mark"), r"font-weight: *(bold|[6-9]00)"),
    "em": (("i", "em", "cite", "var", "dfn"), r"font-style: *italic"),
    "s": (("s", "del", "strike"), r"text-decoration[\w-]*: *line-through"),
    "u": (("u", "ins"), r"text-decoration[\w-]*: *underline"),
    "code": (_CODE, ""),
    "sub": (("sub",), r"vertical-align: *sub"),
    "sup": (("sup",), r"vertical-align: *super"),
}
_DIVISIONS = {
    *(
        "p",
        "div",
        "center",
        "section",
        "article",
        "aside",
        "header",
        "footer",
        "main",
        "nav",
        "address",
    ),
    *(
        "details",
        "summary",
        "dl",
        "dt",
        "dd",
        "figcaption",
        "fieldset",
        "form",
        "li",
        "caption",
        "tr",
    ),
}
_UNSEEN = ("style", "head", "title", "meta", "link", "noscript")
_REFUSED = {
    **dict.fromkeys(
        ("script", "iframe", "object", "embed", "canvas"),
        "a part that needs JavaScript or a web page",
    ),
    **dict.fromkeys(("audio", "video"), "a recording"),
    **dict.fromkeys(("input", "button", "select", "textarea"), "a field of a form"),
    "svg": "a drawing inside HTML (save it as an SVG file)",
    "math": "a formula in MathML (write it in LaTeX)",
}
_READY = "kclib-ready"


def read_mixed(content: Content, blocks: bool) -> Items:
    """Content in which each `html` element holds a piece of source, whose tags may enclose the rest."""
    ready: Items = []
    source = ""
    for item in content:
        if isinstance(item, Element) and item.tag == "html":
            if UNCLOSED in (item.text or ""):
                source += _stand_in(problem("a comment that is not closed with -->"), ready)
            source += _tags_only(item.text or "")
        else:
            source += _stand_in(item, ready)
    if opened := re.search(r"(?is)<(style|title|noscript)\b(?!.*</\1)", source):
        source = source[: opened.start()] + _stand_in(
            problem(f"what follows a <{opened[1]}> that is not closed"), ready
        )
    page = lxml.html.document_fromstring(
        f"<body><div>{source}</div>", lxml.html.HTMLParser(huge_tree=True)
    )
    try:
        items = _Reader(ready).children(page, typeset=True)
    except RecursionError:
        return [problem("HTML with too many tags that are not closed")]
    if not blocks:
        return _in_line(items)
    found = paragraphs(items)
    return content_of(found[0]) if [block.tag for block in found] == ["p"] else [*found]


def _stand_in(item: Element | str, ready: Items) -> str:
    ready.append(item)
    return f'<{_READY} n="{len(ready) - 1}"></{_READY}>'


def _tags_only(html: str) -> str:
    """The source without its comments, and with each < that opens no tag as an entity."""
    html = re.sub(
        r"[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", NOT_SHOWN.sub("", html)
    )
    html = re.sub(
        f"{TAG.pattern}|<",
        lambda found: found[0] if found["name"] else "&lt;",
        html,
        flags=TAG.flags,
    )
    # The parser would stop at the end of a page, and lose what follows.
    return TAG.sub(
        lambda tag: "" if tag["name"].lower() in ("html", "head", "body", "o:p") else tag[0], html
    )


class _Reader:
    def __init__(self, ready: Items) -> None:
        self.ready = ready

    def children(self, node: Any, typeset: bool) -> Items:
        items = _text(node.text, typeset)
        for child in node:
            items += self.convert(child, typeset) + _text(child.tail, typeset)
        return items

    def convert(self, node: Any, typeset: bool) -> Items:
        tag, style = node.tag, node.get("style", "").lower()
        if tag == _READY:
            return [self.ready[int(node.get("n"))], *self.children(node, typeset)]
        if tag in _UNSEEN or node.get("hidden") is not None or re.search(r"display: *none", style):
            return []
        if tag in _REFUSED:
            return [problem(_REFUSED[tag])]
        if tag == "img":
            size = re.search(r"(?<![\w-])width: *([\d.]+[a-z%]*)", style)
            width = size[1] if size else node.get("width")
            return [
                image(
                    node.get("src", ""),
                    alt=node.get("alt", ""),
                    **({"width": width} if width else {}),
                )
            ]
        if tag in ("br", "hr"):
            return [Element(tag)]
        typeset = (
            typeset and tag not in ("pre", *_CODE) and "jax_ignore" not in node.get("class", "")
        )
        return (
            self.table(node, typeset)
            if tag == "table"
            else _structure(node, self.styled(node, typeset))
        )

    def styled(self, node: Any, typeset: bool) -> Items:
        """What an element holds, in the type that its name and its style ask for."""
        items, style = self.children(node, typeset), node.get("style", "").lower()
        for kind, (names, pattern) in _TYPES.items():
            if node.tag in names or (pattern and re.search(pattern, style)):
                items = _wrapped(Element(kind), items)
        if re.search(r"color:|background:", style) or node.get("color") or node.get("bgcolor"):
            items.append(loss("the colours that its HTML asks for"))
        return items

    def table(self, node: Any, typeset: bool) -> Items:
        table = element("table", class_="frame" if "dataframe" in node.get("class", "") else "")
        if re.search(r"(row|col)_trim", " ".join(node.xpath(".//@class"))):
            table.set("class", "trimmed")
        strays: Items = []
        self.rows(node, table, strays, typeset)
        items: Items = [*paragraphs(strays), table]
        # A Styler keeps its styles apart, under the table's name.
        if node.get("id") and any(
            f"#{node.get('id')}" in rules for rules in node.xpath("//style/text()")
        ):
            items.append(element("p", "", problem("the colours and type styles of this table")))
        return items

    def rows(self, node: Any, table: Element, strays: Items, typeset: bool) -> None:
        """Add the caption and the rows to `table`. What stands in no cell goes to `strays`, as in a browser."""
        strays += _text(node.text, typeset)
        for child in node:
            if child.tag == "caption":
                table.insert(0, add(Element("caption"), _in_line(self.styled(child, typeset))))
            elif child.tag in ("thead", "tbody", "tfoot"):
                self.rows(child, table, strays, typeset)
            elif child.tag == "tr":
                table.append(element("tr", class_="head" if node.tag == "thead" else ""))
                self.rows(child, table, strays, typeset)
            elif child.tag in ("td", "th") and node.tag == "tr":
                table[-1].append(self.cell(child, typeset))
            else:
                strays += self.convert(child, typeset)
            strays += _text(child.tail, typeset)

    def cell(self, node: Any, typeset: bool) -> Element:
        # A cell that shows its tags is data as it was typed, and so are its dollar signs.
        cell = add(
            Element(node.tag),
            _in_line(self.styled(node, typeset and not TAG.search(node.text_content()))),
        )
        for name in ("colspan", "rowspan"):
            if re.fullmatch(r"[1-9][0-9]{0,2}", node.get(name, "")):
                cell.set(name, node.get(name))
        if align := re.search(
            r"text-align: *(left|right|center)",
            f"{node.get('style')};text-align:{node.get('align')}",
        ):
            cell.set("style", f"text-align:{align[1]}")
        return cell


def _text(text: str | None, typeset: bool) -> Items:
    """Text, with the formulas that JupyterLab would find in it."""
    if not text or not typeset:
        return [text] if text else []
    items: Items = []
    position = 0
    for start, end, latex, display in formulas_in(text):
        items += [text[position:start], formula(latex, display)]
        position = end
    return [*items, text[position:]]


def _structure(node: Any, items: Items) -> Items:
    """The element that stands for `node`, around its converted content."""
    match node.tag:
        case "a":
            return _wrapped(link(node.get("href", "").strip()), items)
        case "q":
            return ["“", *items, "”"]
        case "pre":
            lines = ("\n" if _is(item, "br") else plain(item) for item in items)
            inside = (node for item in items if isinstance(item, Element) for node in item.iter())
            no_text = [
                node for node in inside if node.tag == "img" or node.get("class") == "remark"
            ]
            return [element("pre", "".join(lines).strip("\n")), *no_text]
        case "blockquote":
            return [element("blockquote", "", *paragraphs(items))]
        case "ul" | "ol":
            return [_list(node, items)]
        case "li" if node.getparent().tag in ("ul", "ol"):
            return [add(Element("li"), items)]
        case "summary" | "dt":
            return [*paragraphs(_wrapped(Element("strong"), items))]
        case "figcaption" if node.getparent().tag == "figure":
            return [add(Element("figcaption"), _in_line(items))]
        case "figure":
            return _figure(items)
        case tag if tag in HEADINGS:
            return [add(Element(tag), _in_line(items))]
        case tag if tag in _DIVISIONS:
            return [*paragraphs(items)]
    return items


def _list(node: Any, items: Items) -> Element:
    made = Element(node.tag)
    if re.fullmatch(r"[0-9]{1,9}", node.get("start", "")):
        made.set("start", node.get("start"))
    for item in items:
        if isinstance(item, Element) and item.tag == "li":
            add(made, [item])
        elif isinstance(item, Element) or item.strip():
            add(made[-1] if len(made) else add(made, [Element("li")])[0], [item])
    return made


def _figure(items: Items) -> Items:
    """A figure's caption goes to its one image, or else stays a paragraph."""
    captions = [item for item in items if isinstance(item, Element) and item.tag == "figcaption"]
    images = [image for item in items if isinstance(item, Element) for image in item.iter("img")]
    if (
        len(captions) == len(images) == 1
        and not len(images[0])
        and captions[0].find(".//img") is None
    ):
        items.remove(captions[0])
        fill(images[0], captions)
    else:
        for caption in captions:
            caption.tag = "p"
    return [*paragraphs(items)]


def _wrapped(wrapper: Element, items: Items) -> Items:
    """The items inside an inline element, which goes into each paragraph if they are blocks."""
    if not any(is_block(item) or _is(item, "li") for item in items):
        return [add(wrapper, items)]
    blocks = paragraphs(items)
    for block in blocks:
        if block.tag == "p":
            fill(block, [add(Element(wrapper.tag, wrapper.attrib), content_of(block))])
    return [*blocks]


def _in_line(items: Items) -> Items:
    """Content for a place that holds no blocks: each block goes on a line of its own."""
    lines: Items = []
    for block in paragraphs(items):
        if lines and not is_formula(block) and not is_formula(lines[-1]):
            lines.append(Element("br"))
        lines += _line(block)
    return lines


def _line(block: Element) -> Items:
    if is_formula(block):
        return [block]
    if block.tag in ("ul", "ol"):
        start = int(block.get("start", 1))
        signs = [f"{start + i}. " if block.tag == "ol" else "• " for i in range(len(block))]
        return joined(
            ([sign, *_in_line(content_of(item))] for sign, item in zip(signs, block, strict=True)),
            "\n",
        )
    if block.tag == "table":
        rows = [joined(map(content_of, row), " | ") for row in block.iter("tr")]
        return joined([*map(content_of, block.findall("caption")), *rows], "\n")
    return _in_line(content_of(block)) if block.tag == "blockquote" else content_of(block)


def _is(item: Element | str, tag: str) -> bool:
    return isinstance(item, Element) and item.tag == tag
