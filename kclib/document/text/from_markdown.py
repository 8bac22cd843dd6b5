"""From Markdown to a tree of HTML and MathML elements.

JupyterLab's view of a block and every report are written from this tree. Text only ever becomes
the text of an element, so nothing in it can later turn into markup.

Something that cannot be shown becomes a `problem`. Something that needs the whole report, such as
a cross-reference, is left in a form that reads well in JupyterLab, and `linking` finishes it.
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
from kclib.document.text.attributes import apply_attributes, place_attributes
from kclib.document.text.captions import move_captions_into_tables
from kclib.document.text.figures import set_figures
from kclib.document.text.leftovers import faults
from kclib.document.text.tables import set_tables
from kclib.markdown.comments import without_comments
from kclib.markdown.parser import parser, walk

# What an editor writes in place of a caption when an image is pasted.
_DEFAULT_CAPTION = re.compile(r".*\.(png|jpe?g|gif|svg|webp)|image|img|alt( text)?", re.IGNORECASE)
_FRONT_MATTER = re.compile(
    r"\s*--- *\r?\n((?:#.*\n)*[\w-]+:\s(?s:.*?))^(?:---|\.\.\.)\s*?$", re.MULTILINE
)
_WITHOUT_MARKUP = re.compile(r"[^\\`*_\[\]<$&~!@^{\r\n\0]*")
_HOLDS_BLOCKS = ("div", "li", "blockquote", "aside")


def parse(markdown: str) -> Element:
    """Markdown of any length, as a `div` that holds its paragraphs and other blocks."""
    root = element("div")
    text = without_comments(markdown)
    front_matter = _FRONT_MATTER.match(text)
    if front_matter:
        text = text[front_matter.end() :]
        words = " ".join(front_matter[1].split())
        root.append(loss(f"the YAML block at the top of the text, “{words}”"))
    tokens = parser().parse(text)
    move_captions_into_tables(tokens)
    root.extend(list(_unused_addresses(tokens)))
    return as_blocks(_add_tokens(root, tokens))


def as_blocks(root: Element) -> Element:
    """Finish a `div`: read the HTML in it, and make its paragraphs, tables and figures."""
    _read_html(root)
    fill(root, paragraphs(content_of(root)))
    set_tables(root)
    set_figures(root)
    return root


def inline(markdown: str, tag: str = "span") -> Element:
    """Markdown without paragraphs, such as a caption, as the content of one element."""
    # Most cells of a table have no markup, and need not be parsed.
    if _WITHOUT_MARKUP.fullmatch(markdown):
        return element(tag, markdown)
    tokens = parser().parseInline(without_comments(markdown))
    node = _add_tokens(Element("span"), tokens)
    _read_html(node)
    set_figures(node)
    node.tag = tag
    return node


def _unused_addresses(tokens: list[Token]) -> Iterator[Element]:
    """A warning for each line `[name]: address` that no link in these tokens uses.

    Such a line shows nothing, although the analyst may have meant it as a note. `linking` drops
    the warning if another cell links to the address.
    """
    used = {token.attrs.get("href") or token.attrs.get("src") for token in walk(tokens)}
    for token in tokens:
        if token.type != "definition":
            continue
        address = token.meta["url"]
        if address in used or address.startswith("data:"):
            continue
        line = f"[{token.meta['label']}]: {unquote(address)} {token.meta['title']}".strip()
        warning = remark(
            f"the line “{line}” is not shown. "
            "Markdown reads such a line as the address of a link, and no link uses this address. "
            r"To print the line, begin it with \["
        )
        warning.set("data-address", address)
        yield warning


def _add_tokens(root: Element, tokens: list[Token]) -> Element:
    """Add the elements for a flat list of tokens to `root`, and return `root`."""
    open_elements = [root]
    for token in tokens:
        parent = open_elements[-1]
        if token.nesting == 1:
            # The paragraphs of a tight list are hidden: their text goes straight into the item.
            open_elements.append(parent if token.hidden else _open_element(parent, token))
        elif token.nesting == -1:
            open_elements.pop()
        elif token.type == "inline":
            _add_tokens(parent, token.children or [])
        elif token.type == "attributes":
            place_attributes(parent, token.content, is_last=token is tokens[-1])
        elif token.type != "definition":
            add(parent, [_whole_item(token)])
        add(open_elements[-1], map(remark, faults(token)))
    return root


def _open_element(parent: Element, token: Token) -> Element:
    """Add to `parent` the element that a token opens, and return that element."""
    if token.tag == "a":
        node = link(str(token.attrs["href"]))
    elif token.type == "footnote_reference_open":
        name = token.meta["label"]
        node = element("aside", "", element("sup", name), name=name)
    else:
        attributes = {name: str(value) for name, value in token.attrs.items()}
        return SubElement(parent, token.tag, attributes)
    parent.append(node)
    return node


def _whole_item(token: Token) -> Element | str:
    """The text or the element for a token that needs no closing token."""
    match token.type:
        case "text" | "text_special":
            return token.content
        case "softbreak":
            return "\n"
        case "formula":
            return formula(token.content)
        case "display_formula" | "amsmath":
            node = formula(token.content, display=True)
            warnings = apply_attributes(node, token.info)
            return add(node, warnings)
        case "code_inline":
            return element("code", token.content)
        case "fence" | "code_block":
            return element("pre", token.content.rstrip("\n"))
        case "sub" | "sup":
            return _add_tokens(Element(token.type), token.children or [])
        case "html_inline" | "html_block":
            return element("html", token.content)
        case "mention":
            return mention(token.content, line=token.info)
        case "citation":
            return citation(token.content, token.info)
        case "footnote_ref":
            return element("sup", token.meta["label"], class_="call")
        case "note":
            return _add_tokens(element("small", " ", class_="note"), token.children or [])
        case "image":
            return _image(token)
    return Element(token.tag)


def _image(token: Token) -> Element:
    """An `img`. It holds its caption as a child, until `set_figures` makes a figure of it."""
    node = image(str(token.attrs["src"]), alt=token.content)
    if node.tag != "img":
        return node
    title = token.attrs.get("title")
    if title:
        node.append(element("figcaption", str(title)))
    elif token.content.strip() and not _DEFAULT_CAPTION.fullmatch(token.content):
        node.append(_add_tokens(Element("figcaption"), token.children or []))
    return node


def _read_html(root: Element) -> None:
    """Replace each `html` element, which holds source text, by the elements that it describes."""
    holders = [node for node in root.iter() if node.find("html") is not None]
    if not holders:
        return
    # lxml is slow to import, and most texts have no HTML.
    from kclib.document.text.from_html import read_mixed

    # The inner elements come first, since an outer element's tags may enclose them.
    for node in reversed(holders):
        fill(node, read_mixed(content_of(node), blocks=node.tag in _HOLDS_BLOCKS))
