"""What counts as a tag of HTML. Anything else between < and >, such as <LOD>, is text."""

import re
from html import unescape

_NAMES = (
    "a|abbr|address|article|aside|audio|b|bdi|bdo|big|blockquote|body|br|button|canvas|caption|"
    "center|cite|code|col|colgroup|data|dd|del|details|dfn|div|dl|dt|em|embed|fieldset|figcaption|"
    "figure|font|footer|form|h1|h2|h3|h4|h5|h6|head|header|hr|html|i|iframe|img|input|ins|kbd|"
    "label|legend|li|link|main|mark|math|meta|nav|nobr|noscript|object|ol|option|p|picture|pre|q|"
    "s|samp|script|section|select|small|source|span|strike|strong|style|sub|summary|sup|svg|table|"
    "tbody|td|textarea|tfoot|th|thead|time|title|tr|tt|u|ul|var|video|wbr|o:p"
)
# Only these attributes may lack a value. So "a<b and c>d" is text, and does not start bold type.
_FLAGS = (
    "allowfullscreen|async|autoplay|border|checked|controls|defer|disabled|hidden|loop|nowrap|"
    "open|reversed|scoped|selected"
)
_ATTRIBUTE = r"""([A-Za-z_:][\w:.-]*)\s*=\s*("[^"]*"|'[^']*'|[^\s"'=<>`]+)"""

TAG = re.compile(
    rf"</?(?P<name>{_NAMES})(?:[ \t\r\n]+(?:{_ATTRIBUTE}|{_FLAGS}))*[ \t\r\n]*/?>",
    re.IGNORECASE | re.ASCII,
)
"""An opening or a closing tag."""

NOT_SHOWN = re.compile(r"<!--.*?-->|<!doctype[^<>]*>|<\?xml[^<>]*>", re.DOTALL | re.IGNORECASE)
"""A comment or a declaration."""


def image_sources(html: str) -> list[str]:
    """The address of each image in a piece of HTML."""
    sources = []
    for tag in TAG.finditer(NOT_SHOWN.sub("", html)):
        if tag["name"].lower() != "img":
            continue
        for name, value in re.findall(_ATTRIBUTE, tag[0], re.ASCII):
            if name.lower() == "src":
                is_quoted = value[0] in "\"'"
                sources.append(unescape(value[1:-1] if is_quoted else value))
    return sources
