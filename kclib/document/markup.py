"""Markdown and LaTeX to a tree of HTML and MathML elements.

JupyterLab, the HTML report and the PDF report are all written from this tree. Text is only ever the
text of an element, so nothing in it can turn into markup. What cannot be shown becomes a `problem`.
"""

import re
from functools import cache
from xml.etree.ElementTree import Element, SubElement, tostring

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.dollarmath import dollarmath_plugin

# A word, such as a hash, that a table may break anywhere.
LONG_WORD = re.compile(r"\S{25,}")


def escape(text: str) -> str:
    """Markdown that shows `text` literally, wherever it is put."""
    text = re.sub(r"[\\`*_\[\]<>#$&|~!]|^[-+=:]|(?<=\d)[.)](?!\S)", r"\\\g<0>", text)
    return re.sub(r"[\r\n]|^\s|\s\Z", lambda space: f"&#{ord(space[0])};", text)


def parse(markdown: str) -> Element:
    """Block Markdown, as a `div`."""
    root = _grow(Element("div"), _parser().parse(markdown))
    for table in list(root.iter("table")):
        for cell in table.iterfind("*/tr/*"):
            cell.attrib.setdefault("style", "text-align:left")
        figure = framed(*table)
        table.tag, table.attrib, table[:] = figure.tag, figure.attrib, list(figure)
    return root


def framed(head: Element, body: Element | None = None, keys: int = 1) -> Element:
    """A `figure.table` of a `thead` and a `tbody`, with rules above, between and below them."""
    style = "border-collapse:collapse;border-top:2px solid;border-bottom:2px solid"
    table = element("table", "", head, Element("tbody") if body is None else body, style=style)
    table.set("data-keys", str(keys))
    head[-1].set("style", "border-bottom:1px solid")
    if len(head[-1]) > 10:
        table.attrib |= {"class": "dense", "style": f"{style};--columns:{len(head[-1])}"}
    for cell in table.iter("td"):
        if LONG_WORD.search(plain(cell)):
            cell.set("class", "long")
    scroller = element("div", "", table, style="overflow-x:auto")
    return element("figure", "", scroller, class_="table", style="margin-left:0;margin-right:0")


def inline(markdown: str, tag: str = "span", **attributes: str) -> Element:
    """Inline Markdown, as the content of one element."""
    return _grow(Element(tag, attributes), _parser().parseInline(markdown))


def element(tag: str, text: str = "", *children: Element, **attributes: str) -> Element:
    """An element with plain text and then children. Write `class_` for `class`."""
    node = Element(tag, {name.rstrip("_"): value for name, value in attributes.items()})
    node.text = text
    node.extend(children)
    return node


def problem(what: str) -> Element:
    """A visible note in the place of something that cannot be shown."""
    return element("mark", f"[Not shown: {what}]", title=what)


def to_html(node: Element) -> str:
    return tostring(node, encoding="unicode", method="html")


def plain(node: Element) -> str:
    """The text of an element, without its markup."""
    return "".join(node.itertext())


@cache
def _parser() -> MarkdownIt:
    parser = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
    parser.use(dollarmath_plugin, double_inline=True, allow_labels=False, allow_blank_lines=False)
    parser.use(amsmath_plugin)
    parser.block.ruler.before("fence", "formula_start", _formula_start, {"alt": ["paragraph"]})
    parser.inline.ruler.before("autolink", "simple_tag", _simple_tag)
    # Addresses are judged in `_leaf` and `_grow`, where a refusal can be made visible.
    parser.validateLink = lambda url: True  # type: ignore[method-assign]
    # The rules are compiled on first use, which is not safe across threads.
    parser.parse("*a*")
    return parser


def _formula_start(state: StateBlock, line: int, _end: int, silent: bool) -> bool:
    """End a paragraph at an opening `$$`, so that a line `+ b` of the formula starts no list."""
    start = state.bMarks[line] + state.tShift[line]
    opening = state.src.startswith("$$", start) and state.src.count("$$", state.bMarks[state.line], start) % 2 == 0
    return silent and opening


_SIMPLE_TAG = re.compile(r"<br\s*/?>|<(su[bp])>(.*?)</\1>", re.IGNORECASE | re.DOTALL)


def _simple_tag(state: StateInline, silent: bool) -> bool:
    """The only HTML that is read as such: `<br>`, `<sub>` and `<sup>`."""
    match = _SIMPLE_TAG.match(state.src, state.pos, state.posMax)
    if not match:
        return False
    if not silent:
        state.push("simple_tag", (match[1] or "br").lower(), 0).content = match[2] or ""
    state.pos = match.end()
    return True


def _grow(root: Element, tokens: list[Token]) -> Element:
    path = [root]
    for token in tokens:
        parent = path[-1]
        if token.nesting == 1:
            attributes = {name: str(value) for name, value in token.attrs.items()}
            if token.tag == "a" and not re.match(r"(?i)(https?|ftp|mailto):|[^:#][^:]*$", attributes["href"]):
                path.append(SubElement(parent, "span"))
            else:
                path.append(parent if token.hidden else SubElement(parent, token.tag, attributes))
        elif token.nesting == -1:
            path.pop()
        elif token.type == "inline":
            _grow(parent, token.children or [])
        elif token.type in ("text", "text_special", "softbreak"):
            text = "\n" if token.type == "softbreak" else token.content
            if len(parent):
                parent[-1].tail = (parent[-1].tail or "") + text
            else:
                parent.text = (parent.text or "") + text
        else:
            parent.append(_leaf(token))
    return root


def _leaf(token: Token) -> Element:
    match token.type:
        case "math_inline":
            return formula(token.content)
        case "math_inline_double" | "math_block" | "amsmath":
            return formula(token.content, display=True)
        case "code_inline":
            return element("code", token.content)
        case "fence" | "code_block":
            return element("pre", token.content.rstrip("\n"))
        case "simple_tag":
            return inline(token.content, token.tag)
        case "image":
            source = str(token.attrs["src"])
            if re.match(r"(?i)(?!data:|attachment:)[a-z][a-z0-9+.-]+:|//", source):
                return problem(f"the remote image {source}")
            return element("img", src=source, alt=token.content, title=str(token.attrs.get("title", "")))
    return Element(token.tag)


def formula(latex: str, display: bool = False) -> Element:
    """LaTeX as MathML. A display formula is a `span.formula` that holds it and then its tag, if any."""
    from kclib.document.mathml import mathml  # slow to import, and a terminal shows no formulas

    source, label = latex, ""
    tags = list(_TAG.finditer(latex))
    if display and len(tags) == 1 and r"\\" not in latex[tags[0].end() :]:
        label = tags[0][2] if tags[0][1] else f"({tags[0][2]})"
        source = _TAG.sub("", latex)
    try:
        math = mathml(source, display)
    except ValueError as error:
        return problem(f"the formula {' '.join(latex.split())} ({error})")
    math.set("alttext", source.strip())
    return element("span", "", math, element("span", label), class_="formula") if display else math


_TAG = re.compile(r"\\tag(\*?)\s*\{([^{}]*)\}")
