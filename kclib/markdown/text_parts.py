"""The parts of a comparison's text file, which are printed at different places of its report."""

import re
from itertools import pairwise
from typing import Any

from kclib.markdown.parser import parser

RESULTS_MARK = "<!-- results -->"
"""The line of the analyst's text at which the generated results are printed."""

_IMAGE_DATA = re.compile(r"(;base64,[A-Za-z0-9+/=]{8})[A-Za-z0-9+/=]+")
_ABSTRACT_HEADING = re.compile(r"\s*#*\s*abstract\s*(\{.*\})?\s*$", re.IGNORECASE)


def without_image_data(text: str) -> str:
    """The same lines, without most of the data of each embedded image, which is slow to parse."""
    return _IMAGE_DATA.sub(r"\1", text)


def sections(text: str) -> list[str]:
    """The text, cut before each heading of the first or the second level."""
    starts = []
    for token in parser().parse(without_image_data(text)):
        is_main_heading = token.type == "heading_open" and token.tag in ("h1", "h2")
        # A heading of a higher `level` is within a list or a quotation.
        if is_main_heading and token.level == 0 and token.map:
            starts.append(token.map[0])
    lines = text.split("\n")
    pieces = ["\n".join(lines[start:end]) for start, end in pairwise([0, *starts, len(lines)])]
    return [piece for piece in pieces if piece.strip()]


def with_links(piece: str, text: str) -> str:
    """A piece of a text, followed by the lines `[name]: address` that it needs from the rest."""
    environment: dict[str, Any] = {}
    parser().parse(without_image_data(text), environment)
    lines = text.split("\n")
    # The parser gives the names in capitals.
    for name, reference in environment.get("references", {}).items():
        first_line, end_line = reference["map"]
        definition = "\n".join(lines[first_line:end_line])
        if f"[{name}]" in piece.upper() and definition not in piece:
            piece += f"\n\n{definition}\n"
    return piece


def text_parts(text: str) -> dict[str, str]:
    """The parts of a text, by the names that `show.own_text` takes. An empty part is left out."""
    before, _, after = text.partition(RESULTS_MARK)
    abstract = []
    introduction = []
    for section in sections(before):
        first_line = section.partition("\n")[0]
        if _ABSTRACT_HEADING.match(first_line):
            abstract.append(section)
        else:
            introduction.append(section)
    parts = {
        "all": f"{before}\n{after}",
        "before": before,
        "abstract": "\n".join(abstract),
        "introduction": "\n".join(introduction),
        "after": after,
    }
    return {name: with_links(part, text) for name, part in parts.items() if part.strip()}
