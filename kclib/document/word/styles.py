"""The page, the styles and the settings. Built-in styles have Word's own names, so that its menus know them."""

from kclib.document.word import ooxml
from kclib.document.word.lists import SECTIONS
from kclib.document.word.ooxml import border, tag, twips

# Fonts that come with Word on Windows and on a Mac.
TEXT_FONT = "Times New Roman"
CODE_FONT = "Courier New"
MATH_FONT = "Cambria Math"

# In points: A4, with the margins of the PDF.
PAGE_WIDTH, PAGE_HEIGHT = 595.3, 841.9
SIDE_MARGIN, TOP_MARGIN, BOTTOM_MARGIN = 56.7, 76.5, 70.9
TEXT_WIDTH = PAGE_WIDTH - 2 * SIDE_MARGIN
TEXT_HEIGHT = PAGE_HEIGHT - TOP_MARGIN - BOTTOM_MARGIN

TEXT_SIZE, CAPTION_SIZE, HEADER_SIZE, CODE_SIZE = 11, 10, 9, 9
TABLE_SIZES = (10, 9.5, 9, 8.5, 8, 7.5)

_ACCENT, _ALARM, _FAINT = "1C3D5F", "A61C1C", "464646"
_KEEP = "<w:keepNext/><w:keepLines/>"


def fonts(name: str) -> str:
    return tag("w:rFonts", ascii=name, hAnsi=name, cs=name)


def size(points: float) -> str:
    return tag("w:sz", val=round(2 * points)) + tag("w:szCs", val=round(2 * points))


def table_style(kind: str, points: float) -> str:
    """The id of the style "Text" or "Group" for the cells of a table in type of that size."""
    return f"Table{kind}" if points == TABLE_SIZES[0] else f"Table{kind}{points:g}".replace(".", "")


def part() -> str:
    faces = tag("w:rFonts", ascii=TEXT_FONT, hAnsi=TEXT_FONT, eastAsia="SimSun", cs=TEXT_FONT)
    defaults = tag(
        "w:docDefaults",
        tag("w:rPrDefault", tag("w:rPr", faces, size(TEXT_SIZE), tag("w:lang", val="en-GB", eastAsia="zh-CN"))),
        tag("w:pPrDefault", tag("w:pPr", "<w:widowControl/>")),
    )
    roots = (
        _style("paragraph", "Normal", "<w:qFormat/>", default=1),
        _style("character", "Default Paragraph Font", default=1),
        _style("table", "Normal Table", default=1, styleId="TableNormal"),
    )
    return ooxml.part("w:styles", defaults, *roots, *_front(), *_headings(), *_text(), *_tables(), *_characters())


def settings() -> str:
    # Without this mode, Word opens the file as one of Word 2007.
    mode = tag("w:compatSetting", name="compatibilityMode", uri="http://schemas.microsoft.com/office/word", val=15)
    return ooxml.part(
        "w:settings",
        tag("w:footnotePr", tag("w:footnote", id=-1), tag("w:footnote", id=0)),
        tag("w:compat", mode),
        tag("m:mathPr", tag("m:mathFont", val=MATH_FONT), "<m:dispDef/>"),
    )


def _front() -> list[str]:
    right_tab = tag("w:tabs", tag("w:tab", val="right", pos=twips(TEXT_WIDTH)))
    entry_tabs = tag("w:tabs", tag("w:tab", val="right", leader="dot", pos=twips(TEXT_WIDTH)))
    faint = _look(HEADER_SIZE, _FAINT)
    return [
        _paragraph("Title", _spacing(14, 6), _look(21, _ACCENT, bold=True)),
        _paragraph("Subtitle", _spacing(0, 10), size(14)),
        _paragraph("Author", _spacing(4, 2)),
        _paragraph("Date", _spacing(4, 2)),
        _paragraph("Title Rule", tag("w:pBdr", border("bottom", 1, _ACCENT)) + _spacing(0, 14, exactly=8)),
        _paragraph("TOC Heading", _KEEP + _spacing(14, 6), _look(13.5, _ACCENT, bold=True)),
        _paragraph("toc 1", entry_tabs + _spacing(2, 0)),
        _paragraph("toc 2", entry_tabs + _spacing(1, 0) + tag("w:ind", left=twips(20)), size(10)),
        _paragraph("header", tag("w:pBdr", border("bottom", 0.5, "828282", 4)) + right_tab + _spacing(0, 9), faint),
        _paragraph("footer", _align("center"), faint),
    ]


def _headings() -> list[str]:
    styles = []
    for level, (points, before) in enumerate([(13.5, 18), (11.5, 13), (11, 10), (11, 10), (11, 10)]):
        numbering = tag("w:numPr", tag("w:ilvl", val=level), tag("w:numId", val=SECTIONS))
        layout = _KEEP + numbering + _spacing(before, 6) + tag("w:outlineLvl", val=level)
        styles.append(_paragraph(f"heading {level + 1}", layout, _look(points, _ACCENT, bold=True), then="BodyText"))
    return styles


def _text() -> list[str]:
    shade = tag("w:shd", val="clear", color="auto", fill="F6F6F6")
    return [
        _paragraph("Body Text", _spacing(0, 7, lines=1.05) + _align("both")),
        _paragraph("Subheading", _KEEP + _spacing(6, 4), "<w:b/>", then="BodyText"),
        _paragraph("List Paragraph", _spacing(0, 3, lines=1.05), base="BodyText"),
        _paragraph("Quote", tag("w:pBdr", border("left", 1.25, "B4B4B4", 8)), base="BodyText"),
        _paragraph("Bibliography", _spacing(0, 4) + tag("w:ind", left=twips(26), hanging=twips(26))),
        _paragraph("Source Code", shade + _spacing(4, 9), fonts(CODE_FONT) + "<w:noProof/>" + size(CODE_SIZE)),
        _paragraph("Divider", tag("w:pBdr", border("bottom", 0.5, "969696")) + _spacing(0, 9, exactly=4)),
        _paragraph("Equation", _spacing(3, 9) + _align("center"), then="BodyText"),
        _paragraph("Equation End", _spacing(0, 0, exactly=5), then="BodyText"),
        _paragraph("Figure", _spacing(10, 4) + _align("center"), then="Caption"),
        _paragraph("caption", "<w:keepLines/>" + _spacing(10, 5) + _align("both"), size(CAPTION_SIZE), then="BodyText"),
        _paragraph("footnote text", _spacing(0, 2), size(9)),
    ]


def _tables() -> list[str]:
    styles = [
        _paragraph("Table Note", "<w:keepLines/>" + _spacing(4, 12) + _align("both"), size(8.5), then="BodyText"),
        _paragraph("Table End", _spacing(0, 0, exactly=10), then="BodyText"),
    ]
    underlined = tag("w:pBdr", border("bottom", 0.5, space=2)) + _spacing(3, 0) + _align("center")
    for points in TABLE_SIZES:
        suffix = "" if points == TABLE_SIZES[0] else f" {points:g}"
        styles.append(_paragraph(f"Table Text{suffix}", _spacing(0.5, 0.5), size(points)))
        styles.append(_paragraph(f"Table Group{suffix}", underlined, base=table_style("Text", points)))
    ruled = tag("w:tblPr", tag("w:tblBorders", border("top", 0.75), border("bottom", 0.75)))
    return [*styles, _style("table", "Report Table", tag("w:basedOn", val="TableNormal"), ruled, customStyle=1)]


def _characters() -> list[str]:
    looks = {
        "Hyperlink": tag("w:color", val=_ACCENT),
        # In black, a call after a number would read as a power.
        "footnote reference": tag("w:color", val=_ACCENT) + tag("w:vertAlign", val="superscript"),
        "Code": fonts(CODE_FONT) + "<w:noProof/>",
        "Not Shown": tag("w:color", val=_ALARM),
        "Simulated": "<w:b/>" + tag("w:color", val="FFFFFF") + tag("w:shd", val="clear", color="auto", fill=_ALARM),
    }
    return [_style("character", name, tag("w:rPr", look)) for name, look in looks.items()]


def _paragraph(name: str, layout: str, look: str = "", base: str = "Normal", then: str = "") -> str:
    """`then` is the style of the paragraph that Enter starts, if that is another."""
    relatives = tag("w:basedOn", val=base) + (tag("w:next", val=then) if then else "")
    return _style("paragraph", name, relatives, "<w:qFormat/>", tag("w:pPr", layout), tag("w:rPr", look))


def _style(kind: str, name: str, *content: str, **attributes: object) -> str:
    words = name.replace("toc", "TOC").replace(".", "").split()
    attributes.setdefault("styleId", "".join(word[0].upper() + word[1:] for word in words))
    return tag("w:style", tag("w:name", val=name), *content, type=kind, **attributes)


def _look(points: float, colour: str, *, bold: bool = False) -> str:
    return ("<w:b/>" if bold else "") + tag("w:color", val=colour) + size(points)


def _spacing(before: float, after: float, *, lines: float = 1, exactly: float = 0) -> str:
    line, rule = (twips(exactly), "exact") if exactly else (round(240 * lines), "auto")
    return tag("w:spacing", before=twips(before), after=twips(after), line=line, lineRule=rule)


def _align(side: str) -> str:
    return tag("w:jc", val=side)
