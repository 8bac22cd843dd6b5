"""The captions of Markdown tables, which the parser reads as paragraphs beside the tables."""

import re

from markdown_it.token import Token

from kclib.markdown.syntax import CAPTION

_PARAGRAPH_TOKENS = 3  # its opening, its text and its closing


def move_captions_into_tables(tokens: list[Token]) -> None:
    """Move each paragraph `: Caption` into the table above it, or else into the table below."""
    uncaptioned: int | None = None  # where the last table opens, while that table has no caption
    i = 0
    while i < len(tokens):
        if tokens[i].type == "table_open":
            uncaptioned = i
        elif tokens[i].type == "paragraph_open" and CAPTION.match(tokens[i + 1].content):
            after = i + _PARAGRAPH_TOKENS
            if uncaptioned is not None and tokens[i - 1].type == "table_close":
                _move(tokens, i, uncaptioned)
                uncaptioned = None
            elif after < len(tokens) and tokens[after].type == "table_open":
                # Once the paragraph has been taken out, the table opens in its place.
                _move(tokens, i, i)
                uncaptioned = None
        i += 1


def _move(tokens: list[Token], paragraph: int, table: int) -> None:
    """Take out the paragraph at one position, and make it the caption of the table at another."""
    words = tokens[paragraph + 1]
    assert words.children
    first = words.children[0]
    first.content = re.sub(r"^\w*:\s*", "", first.content)
    del tokens[paragraph : paragraph + _PARAGRAPH_TOKENS]
    caption = [Token("caption_open", "caption", 1), words, Token("caption_close", "caption", -1)]
    tokens[table + 1 : table + 1] = caption
