"""The parts of a comparison's text, which stand at different places of its report."""

import re
from itertools import pairwise
from typing import Any

from kclib.markdown.parser import parser

RESULTS_MARK = (
    "<!-- results -->"  # the line of the analyst's text at which the generated results stand
)
_DATA = re.compile(r"(;base64,[A-Za-z0-9+/=]{8})[A-Za-z0-9+/=]+")
_ABSTRACT = re.compile(r"\s*#*\s*abstract\s*(\{.*\})?\s*$", re.IGNORECASE)


def without_image_data(text: str) -> str:
    """The same lines without the bulk of each image, which is slow to parse."""
    return _DATA.sub(r"\1", text)


def sections(text: str) -> list[str]:
    """The text, cut ahead of each heading of the first or second level."""
    lines, tokens = text.split("\n"), parser().parse(without_image_data(text))
    starts = [
        t.map[0]
        for t in tokens
        if t.type == "heading_open" and t.tag in ("h1", "h2") and t.map and not t.level
    ]
    pieces = ("\n".join(lines[start:end]) for start, end in pairwise([0, *starts, len(lines)]))
    return [piece for piece in pieces if piece.strip()]


def with_links(piece: str, text: str) -> str:
    """A piece of a text, with the addresses `[name]: …` that it needs from the rest."""
    environment: dict[str, Any] = {}
    parser().parse(without_image_data(text), environment)
    lines = text.split("\n")
    for name, found in environment.get("references", {}).items():
        definition = "\n".join(lines[slice(*found["map"])])
        if f"[{name}]" in piece.upper() and definition not in piece:
            piece += f"\n\n{definition}\n"
    return piece


def text_parts(text: str) -> dict[str, str]:
    """By the names that `show.own_text` takes. A part that has nothing is left out."""
    before, _, after = text.partition(RESULTS_MARK)
    each = sections(before)
    abstract = [section for section in each if _ABSTRACT.match(section.partition("\n")[0])]
    parts = {
        "all": f"{before}\n{after}",
        "before": before,
        "abstract": "\n".join(abstract),
        "introduction": "\n".join(section for section in each if section not in abstract),
        "after": after,
    }
    return {name: with_links(part, text) for name, part in parts.items() if part.strip()}
