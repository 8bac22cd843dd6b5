"""Braces such as `{#fig-cell width=60%}`, which belong to a heading, caption, image or formula."""

import re
from xml.etree.ElementTree import Element

from kclib.document.elements import add, content_of, fill, remark
from kclib.errors import listing
from kclib.markdown.syntax import attributes

# Each key in the braces, and the attribute of the element that takes its value.
_ATTRIBUTES = {
    "id": "data-label",
    "unnumbered": "data-unnumbered",
    "width": "width",
    "sheet": "data-sheet",
}
# An anonymous build acts on the class .named-only before the text is typeset.
_KNOWN_KEYS = (*_ATTRIBUTES, "named-only")
_LABEL_OR_CLASS = re.compile(r"#\w+[-:]|[{ ]\.[a-z]")


def place_attributes(parent: Element, source: str, is_last: bool) -> None:
    """Apply the braces `source`, which follow all that `parent` holds so far.

    They belong to the heading or caption that they end, or to the image or formula before them.
    Anywhere else they are text. `is_last` says whether they end the text of `parent`.
    """
    if is_last and re.fullmatch(r"h\d|caption", parent.tag):
        items = content_of(parent)
        if items and isinstance(items[-1], str):
            items[-1] = items[-1].rstrip()
        warnings = apply_attributes(parent, source)
        fill(parent, [*items, *warnings])
    elif _ends_with_image_or_formula(parent):
        warnings = apply_attributes(parent[-1], source)
        add(parent, warnings)
    else:
        add(parent, [source])
        if _LABEL_OR_CLASS.search(source):
            fault = (
                f"“{source}” is printed as typed. To use it as a label or an option, "
                "put it directly after a heading, a caption, an image or a formula"
            )
            add(parent, [remark(fault)])


def _ends_with_image_or_formula(parent: Element) -> bool:
    if not len(parent):
        return False
    last = parent[-1]
    if (last.tail or "").strip():
        return False
    # A `mark` is the note for an image or a formula that cannot be shown.
    return last.tag in ("img", "mark") or last.get("class") == "formula"


def apply_attributes(node: Element, source: str) -> list[Element]:
    """Give an element what the braces `source` say, and return a warning about unknown keys."""
    given = attributes(source)
    for name, value in given.items():
        if name in _ATTRIBUTES:
            node.set(_ATTRIBUTES[name], value)
    unknown = [name for name in given if name not in _KNOWN_KEYS]
    if not unknown:
        return []
    return [remark(f"kclib does not know {listing(unknown)} in {source}, and ignores it")]
