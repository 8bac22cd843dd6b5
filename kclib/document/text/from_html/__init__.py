"""From HTML to the elements of a report.

Only elements that are known to be harmless are built, and no attribute is copied without a check.
This module prepares the source for lxml. `reader` goes through what lxml has parsed, and
`structure` builds the paragraphs, lists and figures.
"""

import re
from xml.etree.ElementTree import Element

import lxml.html

from kclib.document.elements import Content, Items, content_of, has_tag, paragraphs, problem
from kclib.document.text.from_html.reader import PLACEHOLDER, Reader
from kclib.document.text.from_html.structure import without_blocks
from kclib.markdown.comments import UNCLOSED
from kclib.markdown.tags import NOT_SHOWN, TAG

_NOT_ALLOWED_IN_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_TAG_OR_LESS_THAN = re.compile(f"{TAG.pattern}|<", TAG.flags)
_UNCLOSED_HIDING_TAG = re.compile(r"(?is)<(style|title|noscript)\b(?!.*</\1)")
# lxml would stop at the end of a page and lose what follows. Word writes <o:p>.
_DROPPED_TAGS = ("html", "head", "body", "o:p")


def read_mixed(content: Content, blocks: bool) -> Items:
    """Read the pieces of HTML source that are mixed into some content.

    Parameters
    ----------
    content : iterable of Element and str
        Finished text and elements, and `html` elements that each hold a piece of source. The tags
        in those pieces may enclose the finished items, as in `<b>`, a formula, `</b>`.
    blocks : bool
        Whether the result may contain paragraphs, lists and tables. If not, they become lines.
    """
    source, finished = _as_one_source(content)
    parser = lxml.html.HTMLParser(huge_tree=True)
    page = lxml.html.document_fromstring(f"<body><div>{source}</div>", parser)
    try:
        items = Reader(finished).children(page, typeset=True)
    except RecursionError:
        return [problem("HTML with too many tags that are not closed")]
    if not blocks:
        return without_blocks(items)
    found = paragraphs(items)
    if len(found) == 1 and found[0].tag == "p":
        return content_of(found[0])
    return [*found]


def _as_one_source(content: Content) -> tuple[str, Items]:
    """HTML source with a numbered placeholder for each finished item, and those items."""
    finished: Items = []

    def placeholder(item: Element | str) -> str:
        finished.append(item)
        return f'<{PLACEHOLDER} n="{len(finished) - 1}"></{PLACEHOLDER}>'

    source = ""
    for item in content:
        if not has_tag(item, "html"):
            source += placeholder(item)
            continue
        html = item.text or ""
        if UNCLOSED in html:
            source += placeholder(problem("a comment that is not closed with -->"))
        source += _cleaned(html)
    unclosed = _UNCLOSED_HIDING_TAG.search(source)
    if unclosed:
        note = problem(f"the text after a tag <{unclosed[1]}> that is not closed")
        source = source[: unclosed.start()] + placeholder(note)
    return source, finished


def _cleaned(html: str) -> str:
    """The source without its comments, and with an entity for each < that does not open a tag."""
    html = NOT_SHOWN.sub("", html)
    html = _NOT_ALLOWED_IN_XML.sub("\ufffd", html)
    html = _TAG_OR_LESS_THAN.sub(lambda found: found[0] if found["name"] else "&lt;", html)
    return TAG.sub(lambda tag: "" if tag["name"].lower() in _DROPPED_TAGS else tag[0], html)
