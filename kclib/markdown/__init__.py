"""The analyst's Markdown, as source text and as tokens.

The reader of a study and the typesetter share one parser. So the reader knows every file that the
typesetter will later need for a text.
"""

import re

_MARKUP = re.compile(
    r"[\\`*_\[\]<>#$&|~!@^{]"  # signs that can be markup anywhere
    r"|^[-+=:]"  # the start of a list, of a heading's underline or of a caption
    r"|(?<=\d)[.)](?!\S)"  # the number of a list's item
    r"|(?<=\\)[()]"  # the start or the end of a formula
    r"|(?<=^[Tt]able):"  # the start of a caption
)
_SPACE_THAT_MARKDOWN_DROPS = re.compile(r"[\r\n]|^\s|\s\Z")
_TABLE_FILE = re.compile(r"(?i)\.(csv|tsv|txt|xls[xm]?|ods|docx|ncb)$")


def is_table_file(address: str) -> bool:
    """Whether `![Caption](address)` stands for a table, and not for an image."""
    return _TABLE_FILE.search(address) is not None


def escape(text: str) -> str:
    r"""Protect a text, such as a name from a data file, from being read as Markdown.

    Parameters
    ----------
    text : str
        Any text.

    Returns
    -------
    str
        Markdown that prints exactly this text, in a sentence, a caption or a table.

    Examples
    --------
    >>> print(escape("LAB_1 [*]"))
    LAB\_1 \[\*\]
    """
    text = _MARKUP.sub(r"\\\g<0>", text)
    return _SPACE_THAT_MARKDOWN_DROPS.sub(lambda space: f"&#{ord(space[0])};", text)
