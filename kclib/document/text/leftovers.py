"""Warnings about markup that the parser has not recognised, or may have misread."""

import re
from collections.abc import Iterator
from textwrap import shorten

from markdown_it.token import Token

from kclib.markdown.tags import TAG

# This character replaces whatever was escaped or was understood, before the patterns below are
# tried. So a name that has gone through `escape` causes no warning.
_UNDERSTOOD = "\0"

# What a piece of plain text seems to have been meant as, and the patterns that suggest it.
_MARKUP = {
    "LaTeX. Put a formula between dollar signs": (
        r"\\[A-Za-z]+\{",
        r"(?<![\w:.\\])\\[A-Za-z]{2,}",
        r"\$\$",
    ),
    "a table. A table needs a row of heads, and under it a line |---|---| with as many columns": (
        r"^\+[-=:]{2,}[-=:+]*$",  # +---+---+
        r"^\|.*\n\|",  # two lines that start with a bar
        r"^[-:| ]*-[-:]* *\|[-:| ]*$",  # ---|---
        r"^-{3,} +-{3,}",  # --- ---
    ),
    "a caption or a list of definitions. A caption must be directly above or below its table": (
        r"^(?:Table)?: +\S",
    ),
    "a special block of Pandoc or Quarto, which kclib cannot typeset": (
        r"^:::",
        r"^!!! ",
        r"^\[![A-Z]+\]",
        r"\{\{<",
    ),
    "a heading or a list. A space or a blank line is missing, or the list is nested too deeply": (
        r"^#{1,6} ",
        r"^#{2,6}\w",
        r"^[-*] (?=\w)",
    ),
    "a link, an image or marked text. Check its brackets, signs and spaces": (
        r"!\[",
        r"\]\((?:https?:|www\.|[^()]* [^()]*\.\w{3,4}\))",  # ](an address)
        r"[^\W\d]\]\[[a-z]{3}",  # [words][name]
        r"\*\*[^\W\d]{2}",
        r"[^\W\d]{2}\*\*(?![\d(])",
        r"~~\w",
        r"==\w[^=]*==",
    ),
}
_CODE_OR_FORMULA = re.compile(r"(?is)<(pre|code|script|style)\b.*?</\1>|\$+[^$]+\$+")
_PROSE = re.compile(r"\d; +\d|(?<!\S)[^\W\d_]{2,}[,.;]? +\w|\w[,.;]? +[^\W\d_]{2,}")
_LONGEST_QUOTATION = 60


def faults(token: Token) -> Iterator[str]:
    """A warning for each thing in a token that the report will not show as it was meant."""
    if token.children:
        yield from _unread_markup("".join(map(_plain_text, token.children)))
    elif token.type == "html_block":
        text = _CODE_OR_FORMULA.sub(_UNDERSTOOD, token.content)
        yield from _unread_markup(TAG.sub(_UNDERSTOOD, text))
    elif token.type == "formula" and _is_prose(token.content):
        yield (
            f"“${token.content}$” is printed as a formula, without its spaces. "
            r"To print a dollar sign, write \$"
        )
    elif token.type == "fence" and re.search(r"\{|\S +\S", token.info):
        yield (
            f"the block of code that begins with “{token.info}” is printed as typed, without that "
            "first line. It is not run. To run code, put it in a code cell of a notebook"
        )
    elif token.type == "citation" and re.search(r"[*$\\`^~]|</", token.content):
        yield (
            f"“[{token.content}]” is printed as typed. "
            "The brackets of a citation cannot hold a formula, italics or other markup"
        )
    elif token.type == "link_open" and token.attrs.get("title"):
        yield f"the title “{token.attrs['title']}” of a link is not shown, only the link itself"


def _is_prose(latex: str) -> bool:
    """Whether what was read as a formula is more probably words between two dollar signs."""
    has_notation = re.search(r"[\\_^=]", latex)
    return not has_notation and _PROSE.search(latex) is not None


def _unread_markup(text: str) -> Iterator[str]:
    """A warning for each kind of markup that is still in a text after it has been parsed."""
    for kind, patterns in _MARKUP.items():
        found = re.search(rf"(?m)(?:{'|'.join(patterns)})[^\0\n]*", text)
        if found:
            start = found[0].replace(_UNDERSTOOD, "…")[:_LONGEST_QUOTATION]
            quotation = shorten(start, _LONGEST_QUOTATION)
            yield f"“{quotation}” is printed as typed. It looks like {kind}"


def _plain_text(token: Token) -> str:
    """The text of a token that is plain text, or else a sign for what has been understood."""
    if token.type == "text" or (token.type == "text_special" and len(token.content) > 1):
        return token.content
    return "\n" if token.type.endswith("break") else _UNDERSTOOD
