"""Comments, which are private and must reach no file that is written."""

import re

from kclib.markdown.parser import in_code

_OPENING = re.compile(
    r"(?<!\\)(?:\\\\)*(<!--)|^ {0,3}(\[(?://|comment)\]: *(?:#|<>)(?: .*)?$)", re.MULTILINE
)
_RESULTS = re.compile(r"^ {0,3}<!--[ \t]*results[ \t]*-->[ \t]*$", re.IGNORECASE | re.MULTILINE)
_PARAGRAPH_END = re.compile(r"\n[ \t]*\n|\Z")
UNCLOSED = "<!--?-->"  # stands for the paragraph of a comment that has no end, so that the report can warn of it


def without_comments(markdown: str, results_mark: str = "", trace: str = "") -> str:
    """The text with no comment outside code.

    `results_mark` takes the place of the first line `<!-- results -->`, and a line `trace` that of each other comment
    that has its lines to itself.
    """
    if not _OPENING.search(markdown):
        return markdown
    text, position = re.sub(r"\r\n?", "\n", markdown), 0
    while opening := _OPENING.search(text, position):
        start = opening.start(1) if opening[1] else opening.start()
        line = text.rfind("\n", 0, start) + 1
        # An indent is too often an accident to make a comment public.
        if text.startswith(UNCLOSED, start) or in_code(
            text, start + (4 if opening[1] else 1), indented=False
        ):
            position = opening.end()
            continue
        if results_mark and (mark := _RESULTS.match(text, line)):
            start, end, put, results_mark = line, mark.end(), results_mark, ""
        elif opening[2]:
            end, put = opening.end(), ""
        else:
            end, put = _end(text, start)
        if not put:
            start, end, put = _with_space(text, line, start, end, trace)
        text, position = text[:start] + put + text[end:], start + len(put)
    return text


def with_mark(markdown: str, results_mark: str) -> str:
    """The text with its comments, and `results_mark` in place of the first line `<!-- results -->`."""
    return _RESULTS.sub(results_mark, markdown, count=1)


def _end(text: str, start: int) -> tuple[int, str]:
    """Where a comment ends, and what to leave of it."""
    closing = text.find("-->", start + 2)
    # The line that places the results closes no other comment: whole sections would vanish.
    mark = _RESULTS.search(text, start + 1)
    if closing >= 0 and not (mark and mark.start() < closing):
        return closing + 3, ""
    paragraph_end = _PARAGRAPH_END.search(text, start)
    assert paragraph_end is not None
    return min(paragraph_end.start(), mark.start() - 1 if mark else len(text)), UNCLOSED


def _with_space(text: str, line: int, start: int, end: int, trace: str) -> tuple[int, int, str]:
    """A comment with the space that would change the text around it, and what to put there."""
    if text[line:start].strip():
        # Two spaces at the end of a line would break it.
        return len(text[:start].rstrip(" ")) if text[end : end + 1] in " \n" else start, end, ""
    rest = text[end:].lstrip(" \t")
    end = len(text) - len(rest)
    if rest and not rest.startswith("\n"):
        return start, end, ""
    # Without a blank line, dashes would turn the line above into a heading.
    put = (f"{trace}\n" if trace else "") + ("\n" if rest.startswith(("\n---", "\n===")) else "")
    return line, end + 1, put
