"""Numbers for sections, annexes, tables and figures."""

import re
from collections import Counter
from collections.abc import Iterable
from xml.etree.ElementTree import Element

from kclib.document.markup import element

HEADINGS = ("h1", "h2", "h3", "h4", "h5", "h6")


def number(parts: Iterable[Element]) -> None:
    """Start each heading and caption with a `span.label`. Top-level sections become `h2`."""
    counts: Counter[str] = Counter()
    top = ""
    below: list[int] = []
    for part in parts:
        if part.tag in HEADINGS:
            # A skipped level would give a number such as 2.0.1.
            depth = min(max(int(part.tag[1]) - 2, 0), len(below) + 1) if top else 0
            annex = re.match(r"Annex:\s*", part.text or "") if depth == 0 else None
            if depth:
                below = [*below[: depth - 1], below[depth - 1] + 1 if depth <= len(below) else 1]
            elif annex:
                counts["annex"] += 1
                top, below = _letters(counts["annex"]), []
                part.text = annex.string[annex.end() :]
            else:
                counts["section"] += 1
                top, below = str(counts["section"]), []
            label = ".".join([top, *map(str, below)])
            part.tag = f"h{depth + 2}"
            part.set("id", f"section-{label}")
            _label(part, f"Annex {label}" if annex else label)
        elif part.tag == "figure" and (caption := part.find("figcaption")) is not None:
            kind = part.attrib["class"]
            counts[kind] += 1
            part.set("id", f"{kind}-{counts[kind]}")
            _label(caption, f"{kind.capitalize()} {counts[kind]}.")


def _letters(n: int) -> str:
    """A, B, … Z, AA, AB, …"""
    return _letters((n - 1) // 26) + chr(ord("A") + (n - 1) % 26) if n else ""


def _label(node: Element, text: str) -> None:
    label = element("span", text, class_="label")
    label.tail, node.text = f" {node.text or ''}", ""
    node.insert(0, label)
