"""Comments in Markdown. They are private, and must reach no file that a build writes."""

import re
from typing import NamedTuple

from kclib.markdown.parser import in_code

UNCLOSED = "<!--?-->"
"""What is left of a comment that has no end, so that the report can warn of it."""

_OPENING = re.compile(
    r"(?<!\\)(?:\\\\)*(?P<html><!--)"
    r"|^ {0,3}(?P<line>\[(?://|comment)\]: *(?:#|<>)(?: .*)?$)",  # such as "[//]: # (a note)"
    re.MULTILINE,
)
_RESULTS_LINE = re.compile(
    r"^ {0,3}<!--[ \t]*results[ \t]*-->[ \t]*$", re.IGNORECASE | re.MULTILINE
)
_PARAGRAPH_END = re.compile(r"\n[ \t]*\n|\Z")


class _Edit(NamedTuple):
    """A replacement for the characters of a text from `start` to `end`."""

    start: int
    end: int
    replacement: str


def without_comments(markdown: str, results_mark: str = "", trace: str = "") -> str:
    """Remove every comment from a text. What looks like a comment within code is kept.

    Parameters
    ----------
    markdown : str
        The text.
    results_mark : str, optional
        A text to put in place of the first line `<!-- results -->`.
    trace : str, optional
        A line to put in place of every other comment that has its lines to itself.
    """
    if not _OPENING.search(markdown):
        return markdown
    text = re.sub(r"\r\n?", "\n", markdown)
    position = 0
    while opening := _OPENING.search(text, position):
        start = opening.start("html") if opening["html"] else opening.start()
        if _is_kept(text, start, is_html=bool(opening["html"])):
            position = opening.end()
            continue
        results_line = _RESULTS_LINE.match(text, _line_start(text, start))
        if results_mark and results_line:
            edit = _Edit(results_line.start(), results_line.end(), results_mark)
            results_mark = ""
        elif opening["line"]:
            edit = _removal(text, start, opening.end(), trace)
        else:
            edit = _html_removal(text, start, trace)
        text = text[: edit.start] + edit.replacement + text[edit.end :]
        position = edit.start + len(edit.replacement)
    return text


def with_mark(markdown: str, results_mark: str) -> str:
    """The text with its comments, but with `results_mark` for the first line `<!-- results -->`."""
    return _RESULTS_LINE.sub(results_mark, markdown, count=1)


def _line_start(text: str, position: int) -> int:
    return text.rfind("\n", 0, position) + 1


def _is_kept(text: str, start: int, is_html: bool) -> bool:
    """Whether what opens at `start` is code, or is what was left of an unclosed comment."""
    if text.startswith(UNCLOSED, start):
        return True
    inside = start + (len("<!--") if is_html else 1)
    # Indented text does not count as code here. An indent is too often an accident.
    return in_code(text, inside, indented=False)


def _html_removal(text: str, start: int, trace: str) -> _Edit:
    """The edit that removes the comment `<!-- … -->` at `start`.

    A comment without an end hides the rest of its paragraph.
    """
    closing = text.find("-->", start + 2)
    # The line `<!-- results -->` closes no other comment, or whole sections would vanish.
    results_line = _RESULTS_LINE.search(text, start + 1)
    if closing >= 0 and not (results_line and results_line.start() < closing):
        return _removal(text, start, closing + len("-->"), trace)
    paragraph_end = _PARAGRAPH_END.search(text, start)
    assert paragraph_end is not None
    end = paragraph_end.start()
    if results_line:
        end = min(end, results_line.start() - 1)
    return _Edit(start, end, UNCLOSED)


def _removal(text: str, start: int, end: int, trace: str) -> _Edit:
    """The edit that removes a comment, together with any space that would change the text."""
    line_start = _line_start(text, start)
    has_text_before = bool(text[line_start:start].strip())
    if has_text_before:
        if text[end : end + 1] in ("", " ", "\n"):
            # Two spaces at the end of a line would break the line.
            start = len(text[:start].rstrip(" "))
        return _Edit(start, end, "")

    rest = text[end:].lstrip(" \t")
    end = len(text) - len(rest)
    has_text_after = bool(rest) and not rest.startswith("\n")
    if has_text_after:
        return _Edit(start, end, "")

    replacement = f"{trace}\n" if trace else ""
    if rest.startswith(("\n---", "\n===")):
        # Without a blank line, these signs would turn the line above into a heading.
        replacement += "\n"
    return _Edit(line_start, end + 1, replacement)
