"""The patterns of Pandoc's additions to Markdown: attributes in braces, captions and keys."""

import re

_ATTRIBUTE = (
    r"(?:[#.]\w[\w:.-]*"  # a label such as #fig-cell, or a class such as .named-only
    r"|-"  # the mark of a heading without a number
    r"""|[\w-]+=(?:"[^"\n]*"|[^\s"{}]+))"""  # an option such as width=5cm
)
ATTRIBUTES = re.compile(rf"\{{ *{_ATTRIBUTE}(?: +{_ATTRIBUTE})* *\}}")
"""The braces after a heading, a caption, an image or a formula."""

CAPTION = re.compile(r"(?:[Tt]able)?:\s+")
"""The start of a table's caption."""

KEY = re.compile(
    r"(?<![^\s;,(\[])-?@("
    r"\{[^\s{}]+\}"  # any key, in braces
    r"|(?:[^\W\d]|10\.\d{4,}/)(?:(?:://|[:./+-])?\w)*"  # a name, a DOI or a web address
    r"|\d+[^\W\d]\w*"  # digits and then letters, such as 2014duewer
    r"|\d{5,}\b"  # a long number
    r")"
)
"""An `@key`. Publishers export a number, a DOI or a whole address as the key of a work."""


def attributes(source: str) -> dict[str, str]:
    """What braces such as `{#fig-a .b width=5cm}` say.

    The label has the key "id". A class is a key with an empty value.
    """
    found = {}
    for item in re.findall(_ATTRIBUTE, source):
        if item.startswith("#"):
            found["id"] = item[1:]
        elif item == "-":
            found["unnumbered"] = ""
        else:
            name, _, value = item.lstrip(".").partition("=")
            found[name] = value.strip('"')
    return found
