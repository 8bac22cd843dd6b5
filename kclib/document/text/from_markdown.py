"""Markdown to a tree of HTML and MathML elements.

JupyterLab and every report are written from this tree. Text is only ever the text of an element, so nothing in it can
turn into markup. What cannot be shown becomes a `problem`. What needs the whole report, such as a reference, is left in
a form that reads well in JupyterLab, for `linking` to finish.
"""

import re
from collections.abc import Iterator
from urllib.parse import unquote
from xml.etree.ElementTree import Element, SubElement

from markdown_it.token import Token

from kclib.document.elements import (
    add,
    content_of,
    element,
    fill,
    image,
    link,
    loss,
    paragraphs,
    remark,
)
from kclib.document.math.formulas import formula
from kclib.document.mentions import citation, mention
from kclib.document.text.figures import set_figures
from kclib.document.text.leftovers import faults
from kclib.document.text.tables import set_tables
from kclib.errors import listing
from kclib.markdown.comments import without_comments
from kclib.markdown.parser import CAPTION, attributes, parser, walk

_FILE_NAME = re.compile(r".*\.(png|jpe?g|gif|svg|webp)|image|img|alt( text)?", re.IGNORECASE)
_FRONT_MATTER = re.compile(
    r"\s*--- *\r?\n((?:#.*\n)*[\w-]+:\s(?s:.*?))^(?:---|\.\.\.)\s*?$", re.MULTILINE
)
_ATTRIBUTES = {
    "id": "data-label",
    "unnumbered": "data-unnumbered",
    "width": "width",
    "sheet": "data-sheet",
}
_HOLDS_BLOCKS = ("div", "li", "blockquote", "aside")


def parse(markdown: str) -> Element:
    """Block Markdown, as a `div` of blocks."""
    text, front = without_comments(markdown), []
    if matter := _FRONT_MATTER.match(text):
        text, front = (
            text[matter.end() :],
            [loss(f"the YAML at its top, “{' '.join(matter[1].split())}”")],
        )
    tokens = _with_captions(parser().parse(text))
    return as_blocks(_grow(element("div", "", *front, *_unused_addresses(tokens)), tokens))


def as_blocks(root: Element) -> Element:
    """A `div` with the source in its `html` elements read, and its paragraphs, tables and figures set."""
    _read_html(root)
    return set_figures(set_tables(fill(root, paragraphs(content_of(root)))))


def inline(markdown: str, tag: str = "span") -> Element:
    """Inline Markdown, as the content of one element."""
    if re.fullmatch(r"[^\\`*_\[\]<$&~!@^{\r\n\0]*", markdown):  # most cells of a table
        return element(tag, markdown)
    node = set_figures(
        _read_html(_grow(Element("span"), parser().parseInline(without_comments(markdown))))
    )
    node.tag = tag
    return node


def _unused_addresses(tokens: list[Token]) -> Iterator[Element]:
    """A line `[name]: address` shows nothing. It may be a note in disguise, unless some cell links to the address."""
    used = {token.attrs.get("href") or token.attrs.get("src") for token in walk(tokens)}
    for found in (token.meta for token in tokens if token.type == "definition"):
        if found["url"] not in used and not found["url"].startswith("data:"):
            line = f"[{found['label']}]: {unquote(found['url'])} {found['title']}".strip()
            node = remark(
                f"the line “{line}” is not shown. It is read as the address of a link, which nothing uses"
            )
            node.set("data-address", found["url"])
            yield node


def _with_captions(tokens: list[Token]) -> list[Token]:
    """Move each paragraph `: Caption` into the table above it, or else into the one below."""
    opened: int | None = None  # the last table, while it has no caption
    i = 0
    while i < len(tokens):
        if tokens[i].type == "table_open":
            opened = i
        elif tokens[i].type == "paragraph_open" and CAPTION.match(tokens[i + 1].content):
            below = opened is not None and tokens[i - 1].type == "table_close"
            if below or [token.type for token in tokens[i + 3 : i + 4]] == ["table_open"]:
                words = tokens[i + 1]
                assert words.children
                words.children[0].content = re.sub(r"^\w*:\s*", "", words.children[0].content)
                del tokens[i : i + 3]
                at = 1 + (opened if below and opened is not None else i)
                tokens[at:at] = [
                    Token("caption_open", "caption", 1),
                    words,
                    Token("caption_close", "caption", -1),
                ]
                opened = None
        i += 1
    return tokens


def _grow(root: Element, tokens: list[Token]) -> Element:
    path = [root]
    for token in tokens:
        parent = path[-1]
        if token.nesting == 1:
            path.append(parent if token.hidden else _branch(parent, token))
        elif token.nesting == -1:
            path.pop()
        elif token.type == "inline":
            _grow(parent, token.children or [])
        elif token.type == "attributes":
            _set_attributes(parent, token.content, is_last=token is tokens[-1])
        elif token.type != "definition":
            add(parent, [_leaf(token)])
        add(path[-1], map(remark, faults(token)))
    return root


def _branch(parent: Element, token: Token) -> Element:
    if token.tag == "a":
        return add(parent, [link(str(token.attrs["href"]))])[-1]
    if token.type == "footnote_reference_open":
        name = token.meta["label"]
        return add(parent, [element("aside", "", element("sup", name), name=name)])[-1]
    return SubElement(parent, token.tag, {name: str(value) for name, value in token.attrs.items()})


def _leaf(token: Token) -> Element | str:
    match token.type:
        case "text" | "text_special":
            return token.content
        case "softbreak":
            return "\n"
        case "formula":
            return formula(token.content)
        case "display_formula" | "amsmath":
            node = formula(token.content, display=True)
            return add(node, _label(node, token.info))
        case "code_inline":
            return element("code", token.content)
        case "fence" | "code_block":
            return element("pre", token.content.rstrip("\n"))
        case "sub" | "sup":
            return _grow(Element(token.type), token.children or [])
        case "html_inline" | "html_block":
            return element("html", token.content)
        case "mention":
            return mention(token.content, line=token.info)
        case "citation":
            return citation(token.content, token.info)
        case "footnote_ref":
            return element("sup", token.meta["label"], class_="call")
        case "note":
            return _grow(element("small", " ", class_="note"), token.children or [])
        case "image":
            return _image(token)
    return Element(token.tag)


def _image(token: Token) -> Element:
    """An image, which holds its caption until `figures` sets it."""
    node = image(str(token.attrs["src"]), alt=token.content)
    if node.tag != "img":
        return node
    if title := token.attrs.get("title"):
        node.append(element("figcaption", str(title)))
    elif token.content.strip() and not _FILE_NAME.fullmatch(token.content):  # as a pasted image has
        node.append(_grow(Element("figcaption"), token.children or []))
    return node


def _set_attributes(parent: Element, source: str, is_last: bool) -> None:
    """Give `{#label}` to the image or formula before it, or to the heading or caption that it ends."""
    before = parent[-1] if len(parent) and not (parent[-1].tail or "").strip() else None
    if is_last and re.fullmatch(r"h\d|caption", parent.tag):
        *rest, last = ["", *content_of(parent)]
        fill(
            parent,
            [*rest, last.rstrip() if isinstance(last, str) else last, *_label(parent, source)],
        )
    elif before is not None and (before.tag in ("img", "mark") or before.get("class") == "formula"):
        add(parent, _label(before, source))
    else:
        add(parent, [source])
        if re.search(r"#\w+[-:]|[{ ]\.[a-z]", source):
            add(
                parent,
                [
                    remark(
                        f"“{source}” is printed as typed. Put it after a heading, caption, image or formula"
                    )
                ],
            )


def _label(node: Element, source: str) -> list[Element]:
    """Give an element what its braces say. Returns a warning of the rest."""
    found = attributes(source)
    node.attrib |= {
        _ATTRIBUTES[name]: value for name, value in found.items() if name in _ATTRIBUTES
    }
    unknown = [name for name in found if name not in (*_ATTRIBUTES, "named-only")]
    return (
        [remark(f"kclib does not know {listing(unknown)} in {source}, and leaves it out")]
        if unknown
        else []
    )


def _read_html(root: Element) -> Element:
    holders = [node for node in root.iter() if node.find("html") is not None]
    if holders:
        from kclib.document.text.from_html import (
            read_mixed,
        )  # slow to import, and most text has no HTML

        for node in reversed(holders):
            fill(node, read_mixed(content_of(node), blocks=node.tag in _HOLDS_BLOCKS))
    return root
