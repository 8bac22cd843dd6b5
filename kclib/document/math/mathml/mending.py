"""The elements that latex2mathml has made, turned into MathML Core or refused with ValueError."""

from xml.etree.ElementTree import Element

from kclib.document.math.mathml.tokens import ACCENTS, TOKEN_TAGS, mend_token

CHILD_COUNTS = {
    "mfrac": 2,
    "mroot": 2,
    "msub": 2,
    "msup": 2,
    "munder": 2,
    "mover": 2,
    "msubsup": 3,
    "munderover": 3,
}
"""The elements that have a fixed number of children, such as a base and a script."""

_OTHER_TAGS = ("math", "mrow", "mstyle", "msqrt", "mspace", "mphantom", "mtable", "mtr", "mtd")
_SUPPORTED_TAGS = {*CHILD_COUNTS, *TOKEN_TAGS, *_OTHER_TAGS}
# The units of TeX, at a type size of 10 pt.
_EM_PER_UNIT = {"em": 1, "ex": 0.43, "mu": 1 / 18, "pt": 0.1, "mm": 0.285, "cm": 2.85, "in": 7.23}


def mend(node: Element) -> None:
    """Mend one element in place. Its children are mended after it."""
    if node.tag == "menclose" and node.get("notation") == "box":
        node.tag = "mrow"
        node.attrib = {"class": "boxed", "style": "border:1px solid;padding:0.25em"}
    if node.tag in ("mover", "munderover") and node[-1].tag == "mpadded":
        _mend_long_arrow(node)
    if node.tag in TOKEN_TAGS and len(node):
        node.tag = "mrow"
    _check(node)
    if node.tag == "mspace":
        node.set("width", _in_em(node.get("width", "0em")))
    elif node.tag in TOKEN_TAGS:
        mend_token(node)
    elif node.tag in ("mover", "munder") and node[1].tag == "mo" and node[1].text in ACCENTS:
        _mend_accent(node)
    elif node.tag == "mtable":
        _draw_rules(node)
        _centre_single_column(node)


def _check(node: Element) -> None:
    if node.get("linebreak"):
        raise ValueError(r"a line cannot break with \\ inside braces")
    if node.tag not in _SUPPORTED_TAGS:
        raise ValueError("it uses a command that is not supported")
    if node.tag in CHILD_COUNTS and len(node) != CHILD_COUNTS[node.tag]:
        raise ValueError("an argument is missing")


def _in_em(width: str) -> str:
    """A length of TeX, converted to em."""
    if width == "negativethinmathspace":
        return "-0.167em"
    unit = width[-2:]
    if unit not in _EM_PER_UNIT:
        raise ValueError(f"the length {width} is not supported")
    return f"{float(width[:-2]) * _EM_PER_UNIT[unit]:.3f}em"


def _mend_long_arrow(node: Element) -> None:
    r"""Let an arrow such as \xrightarrow reach a little beyond the words on it."""
    arrow = node[0][0]
    arrow.attrib = {"stretchy": "true", "class": "long-arrow"}
    node[0] = arrow
    for words in node[1:]:
        words.tag = "mrow"
        words.attrib = {}
        # The last child is padding that latex2mathml has added.
        words[:] = [Element("mspace", width="0.5em"), *words[:-1], Element("mspace", width="0.5em")]


def _mend_accent(node: Element) -> None:
    base, accent = node
    is_over = node.tag == "mover"
    if accent.text == "―":
        # Browsers do not stretch a bar reliably, so it becomes a border.
        side = "top" if is_over else "bottom"
        node.tag = "mrow"
        node[:] = [base]
        node.attrib = {
            "class": "overline" if is_over else "underline",
            "style": f"border-{side}:0.06em solid;padding-{side}:0.12em",
        }
        return
    node.set("accent" if is_over else "accentunder", "true")
    is_wide = accent.text in ("⏞", "⏟") or len(list(base.iter("mi"))) > 1
    accent.text = ACCENTS[accent.text or ""]
    accent.attrib = {"stretchy": "true" if is_wide else "false"}
    if accent.text in ("→", "←"):
        accent.set("class", "arrow")


def _draw_rules(table: Element) -> None:
    """Give the cells of an array borders, since browsers ignore `rowlines` and `columnlines`."""
    rows_with_rule = _ruled(table, "rowlines")
    columns_with_rule = _ruled(table, "columnlines")
    for i, row in enumerate(table):
        for j, cell in enumerate(row):
            borders = []
            if i in rows_with_rule:
                borders.append("border-bottom:1px solid")
            if j in columns_with_rule:
                borders.append("border-right:1px solid")
            if borders:
                cell.set("style", ";".join(borders))


def _ruled(table: Element, attribute: str) -> set[int]:
    """The rows or the columns of an array that have a rule after them."""
    return {i for i, line in enumerate(table.get(attribute, "").split()) if line != "none"}


def _centre_single_column(table: Element) -> None:
    """Centre the lines of a formula that has several lines but no point of alignment."""
    if table.get("displaystyle") and all(len(row) == 1 for row in table):
        for cell in table.iterfind("mtr/mtd"):
            cell.set("columnalign", "center")
