"""The analyst's Markdown as source text and tokens.

The reader of a study and the typesetter share one parser, so that the reader has seen every file that a text names.
"""

import re

_SIGN = re.compile(r"[\\`*_\[\]<>#$&|~!@^{]|^[-+=:]|(?<=\d)[.)](?!\S)|(?<=\\)[()]|(?<=^[Tt]able):")


def is_table_file(address: str) -> bool:
    """Whether `![Caption](address)` stands for a table."""
    return re.search(r"(?i)\.(csv|tsv|txt|xls[xm]?|ods|docx|ncb)$", address) is not None


def escape(text: str) -> str:
    """Markdown that shows `text` literally, wherever it is put."""
    text = _SIGN.sub(r"\\\g<0>", text)
    return re.sub(r"[\r\n]|^\s|\s\Z", lambda space: f"&#{ord(space[0])};", text)
