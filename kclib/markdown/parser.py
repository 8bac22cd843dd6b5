"""The one Markdown parser.

It reads CommonMark with tables and HTML. From Pandoc's Markdown it takes formulas, labels,
citations, footnotes, subscripts and superscripts.
"""

import re
from collections.abc import Iterable, Iterator
from functools import cache

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.amsmath import amsmath_plugin
from mdit_py_plugins.footnote import footnote_plugin

from kclib.markdown.block_rules import DEEPEST, add_block_rules
from kclib.markdown.inline_rules import add_inline_rules

_START_OF_CODE = re.compile(r"`|~~~|    |\t")
_PROBE = "\U000f0021"  # a private-use character


class _Parser(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        """Accept every address. `document` judges it later, where a refusal can be made visible."""
        return True

    def normalizeLink(self, url: str) -> str:
        """Leave the data of an image as it is, since normalising so long an address is slow."""
        if url.startswith("data:"):
            return url
        return super().normalizeLink(url)


@cache
def parser() -> MarkdownIt:
    """The parser, which is made once."""
    markdown = _Parser("commonmark", {"maxNesting": DEEPEST + 4, "inline_definitions": True})
    markdown.enable(["table", "strikethrough"])
    # An escaped sign stays a token of its own, so that it is not taken for mistyped markup.
    markdown.disable("text_join")
    markdown.use(amsmath_plugin)
    markdown.use(footnote_plugin, inline=False, move_to_end=False, always_match_refs=True)
    add_block_rules(markdown)
    add_inline_rules(markdown)
    # The rules are compiled on their first use. Do that now, since it is not safe across threads.
    markdown.parse("*a*")
    return markdown


def walk(tokens: Iterable[Token]) -> Iterator[Token]:
    """Each token, followed by all the tokens within it."""
    for token in tokens:
        yield token
        yield from walk(token.children or ())


def in_code(text: str, position: int, indented: bool = True) -> bool:
    """Whether a position in a text is within code. `indented` says whether an indent makes code.

    The text is parsed with one more character at that position. So the position must be one where
    a further character does not change the markup.
    """
    before = text[:position]
    if not _START_OF_CODE.search(before):
        return False
    probed = before.replace(_PROBE, " ") + _PROBE + text[position:].replace(_PROBE, " ")
    kinds = {"fence", "code_inline"}
    if indented:
        kinds.add("code_block")
    tokens = walk(parser().parse(probed))
    return any(_PROBE in token.content for token in tokens if token.type in kinds)
