"""Markup that the parser has passed over or may have misread, of which a report warns."""

import re
from collections.abc import Iterator
from textwrap import shorten

from markdown_it.token import Token

from kclib.markdown.tags import TAG

# What is escaped or was understood is blanked first, so a name that went through `escape` draws no warning.
_MARKUP = {
    "LaTeX, which is set only between dollar signs": r"\\[A-Za-z]+\{|(?<![\w:.\\])\\[A-Za-z]{2,}|\$\$",
    "a table. Give it a head, and under that a line |---|---| with as many columns": (
        r"^\+[-=:]{2,}[-=:+]*$|^\|.*\n\||^[-:| ]*-[-:]* *\|[-:| ]*$|^-{3,} +-{3,}"
    ),
    "a caption with no table beside it, or a list of definitions": r"^(?:Table)?: +\S",
    "a block of Pandoc or Quarto that kclib does not know": r"^:::|^!!! |^\[![A-Z]+\]|\{\{<",
    "a heading or an item that lacks a space or a blank line, or is nested too deeply": (
        r"^#{1,6} |^#{2,6}\w|^[-*] (?=\w)"
    ),
    "a link, an image or a change of type that is not set": (
        r"!\[|\]\((?:https?:|www\.|[^()]* [^()]*\.\w{3,4}\))|[^\W\d]\]\[[a-z]{3}"
        r"|\*\*[^\W\d]{2}|[^\W\d]{2}\*\*(?![\d(])|~~\w|==\w[^=]*=="
    ),
}
_LITERAL = re.compile(r"(?is)<(pre|code|script|style)\b.*?</\1>|\$+[^$]+\$+")
_PROSE = re.compile(r"\d; +\d|(?<!\S)[^\W\d_]{2,}[,.;]? +\w|\w[,.;]? +[^\W\d_]{2,}")


def faults(token: Token) -> Iterator[str]:
    """A sentence on each thing in a token that a report will not show as it was meant."""
    if token.children:
        yield from _left_in("".join(map(_typed, token.children)))
    elif token.type == "html_block":
        yield from _left_in(TAG.sub("\0", _LITERAL.sub("\0", token.content)))
    elif (
        token.type == "formula"
        and not re.search(r"[\\_^=]", token.content)
        and _PROSE.search(token.content)
    ):
        yield rf"“${token.content}$” is set as a formula, without its spaces. For a dollar sign, write \$"
    elif token.type == "fence" and re.search(r"\{|\S +\S", token.info):
        yield f"the block “{token.info}” is printed as typed, without that line. Only a notebook's code cells are run"
    elif token.type == "citation" and re.search(r"[*$\\`^~]|</", token.content):
        yield f"“[{token.content}]” is printed as typed. A citation's brackets can hold only plain words"
    elif token.type == "link_open" and token.attrs.get("title"):
        yield f"the title “{token.attrs['title']}” of a link is not shown"


def _left_in(text: str) -> Iterator[str]:
    for kind, pattern in _MARKUP.items():
        if found := re.search(rf"(?m)(?:{pattern})[^\0\n]*", text):
            yield f"“{shorten(found[0].replace(chr(0), '…')[:60], 60)}” is printed as typed. It looks like {kind}"


def _typed(token: Token) -> str:
    if token.type == "text" or (token.type == "text_special" and len(token.content) > 1):
        return token.content
    return "\n" if token.type.endswith("break") else "\0"
