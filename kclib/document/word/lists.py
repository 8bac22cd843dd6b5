"""What Word numbers by itself: sections, annexes and the items of lists."""

from kclib.document.word import ooxml
from kclib.document.word.ooxml import tag, twips

UNNUMBERED, SECTIONS, ANNEXES, BULLETS, _ORDERED = range(5)
LEVELS, STARTS = 9, range(32768)  # the limits of Word
INDENT = 22  # points for each level of a list
_HEADING_LEVELS = 5


class Lists:
    def __init__(self) -> None:
        self._starts: list[tuple[int, int]] = []

    def ordered(self, level: int, start: int) -> int:
        """The id of a new list that counts from `start`."""
        self._starts.append((level, start))
        return _ORDERED + len(self._starts) - 1

    def part(self) -> str:
        kinds = {
            SECTIONS: [_heading(level, annex=False) for level in range(_HEADING_LEVELS)],
            ANNEXES: [_heading(level, annex=True) for level in range(_HEADING_LEVELS)],
            BULLETS: [_item(level, "bullet", "–" if level % 2 else "•") for level in range(LEVELS)],
            _ORDERED: [_item(level, "decimal", f"%{level + 1}.") for level in range(LEVELS)],
        }
        definitions = [
            tag("w:abstractNum", tag("w:multiLevelType", val="multilevel"), *levels, abstractNumId=kind)
            for kind, levels in kinds.items()
        ]
        lists = [tag("w:num", tag("w:abstractNumId", val=kind), numId=kind) for kind in (SECTIONS, ANNEXES, BULLETS)]
        for number, (level, start) in enumerate(self._starts, _ORDERED):
            restart = tag("w:lvlOverride", tag("w:startOverride", val=start), ilvl=level)
            lists.append(tag("w:num", tag("w:abstractNumId", val=_ORDERED), restart, numId=number))
        return ooxml.part("w:numbering", *definitions, *lists)


def _heading(level: int, *, annex: bool) -> str:
    pattern = ".".join(f"%{i + 1}" for i in range(level + 1))
    if annex and level == 0:
        return _level(level, "upperLetter", f"Annex {pattern}", 66, 66)
    width = 25 + 8 * level
    return _level(level, "decimal", pattern, width, width, style="" if annex else f"Heading{level + 1}")


def _item(level: int, kind: str, pattern: str) -> str:
    return _level(level, kind, pattern, INDENT * (level + 1), 12 if kind == "bullet" else 18)


def _level(level: int, kind: str, pattern: str, left: float, hanging: float, style: str = "") -> str:
    return tag(
        "w:lvl",
        tag("w:start", val=1),
        tag("w:numFmt", val=kind),
        tag("w:pStyle", val=style) if style else "",
        tag("w:lvlText", val=pattern),
        tag("w:lvlJc", val="left"),
        tag("w:pPr", tag("w:ind", left=twips(left), hanging=twips(hanging))),
        ilvl=level,
    )
