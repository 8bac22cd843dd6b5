"""The text that a paragraph or a cell of a Word document shows.

Every element of Word's XML that kclib knows is listed here. Any other is reported as unreadable, so
that nothing which a person can see is passed over in silence.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from kclib.read.files.cells import clean
from kclib.read.files.office.docx_fields import field_run, fields_without_result, remove_prompts
from kclib.read.files.office.lettering import WHITE, Font, Run
from kclib.read.files.office.zipped_xml import (
    Archive,
    Element,
    Properties,
    Styles,
    attribute,
    attributes,
    is_on,
    tag_of,
)

NOTE_REFERENCES = ("{*}footnoteReference", "{*}endnoteReference")

# These elements show only their children. The second line has the parts of an equation.
_CONTAINER_TAG = re.compile(
    "tc|p|r|hyperlink|smartTag|sdt|sdtContent|customXml|ins|moveTo|fldSimple|dir"
    "|oMath|oMathPara|e|num|den|deg|sub|sup|sSub|sSup|sSubSup|box|func|fName"
)
# These show nothing: properties, the ends of ranges, deleted text and Word's own bookkeeping.
_INVISIBLE_TAG = re.compile(
    r"\w+(?:Pr|Start|End)|del|moveFrom|fldChar|instrText|proofErr|lastRenderedPageBreak"
    r"|commentReference|\w+noteRef"
)
_CHARACTER_TAGS = {
    "tab": "\t",
    "ptab": "\t",
    "br": "\n",
    "cr": "\n",
    "noBreakHyphen": "-",
    "softHyphen": "\xad",
}
_UNREADABLE_TAGS = {
    "drawing": "a picture or a shape",
    "pict": "a picture or a shape",
    "object": "an object",
    "tbl": "a table",
}
# In an equation: brackets, a fraction, a root, an accent and a bar.
_STRUCTURE_TAGS = ("d", "f", "rad", "acc", "bar")
_POSITION_TAGS = {"sup": "superscript", "sub": "subscript"}

# Where the properties are: the font, the parent style, the paragraph's style and its numbering.
_PROPERTY_PATHS = ("{*}rPr/*", "{*}basedOn", "{*}pPr/{*}pStyle", "{*}pPr/*/{*}numId")

# Text can be raised by hand. From 2 points it looks raised, and from 1 point it may.
_CLEARLY_RAISED_POINTS = 2
_SLIGHTLY_RAISED_POINTS = 1


class Note(NamedTuple):
    """A footnote or an endnote."""

    mark: str
    content: Element | None


class DocumentText:
    """Gives the text of any part of a document, with its styles, fields and footnotes applied.

    Attributes
    ----------
    notes
        Each footnote and endnote, by the element that refers to it.
    """

    def __init__(self, archive: Archive, main_member: str, document: Element) -> None:
        styles = archive.xml(archive.linked_member(main_member, "styles"))
        own_properties = {attribute(style, "styleId"): _own_properties(style) for style in styles}
        self._styles = Styles(own_properties, parent_property="basedOn")
        self._fields = fields_without_result(document)
        self.notes = _read_notes(archive, main_member, document)
        remove_prompts(document)

    def plain_text(self, element: Element) -> str:
        """The visible text of an element, without its formatting."""
        return clean("".join(run.text for run in self.runs(element) if not run.font.hidden))

    def runs(self, element: Element) -> list[Run]:
        """The pieces of text in an element, each with its font."""
        return list(self._runs(element, {}))

    def _runs(self, element: Element, inherited: Properties) -> Iterator[Run]:
        tag = tag_of(element)
        properties = self._properties(element, inherited)
        if tag == "p" and properties.get("numId", "0") != "0":
            yield Run("", _font(properties), unreadable="an automatic number or bullet")

        if element in self._fields:
            yield field_run(element, self._fields[element], _font(properties))
        elif tag == "t":
            yield _text_run(element.text or "", properties)
        elif tag in _CHARACTER_TAGS:
            yield _text_run(_CHARACTER_TAGS[tag], properties)
        elif tag == "sym":
            character = chr(int(attribute(element, "char"), 16))
            yield Run(character, _font(properties)._replace(face=attribute(element, "font")))
        elif element in self.notes:
            # A custom mark is typed as ordinary text after the reference.
            if not is_on(attribute(element, "customMarkFollows", "0")):
                font = _font(properties)._replace(raised=True, face="")
                yield Run(self.notes[element].mark, font)
        elif tag in _STRUCTURE_TAGS:
            yield from self._structure_runs(element, properties)
        elif tag in _UNREADABLE_TAGS:
            yield Run("", _font(properties), unreadable=_UNREADABLE_TAGS[tag])
        elif not _INVISIBLE_TAG.fullmatch(tag):
            yield from self._container_runs(element, properties)

    def _properties(self, element: Element, inherited: Properties) -> Properties:
        """The properties that are in force within an element."""
        tag = tag_of(element)
        if tag in ("p", "r"):
            own = _own_properties(element)
            style = self._styles[own.get(f"{tag}Style", "")]
            return inherited | style | own
        if tag in _POSITION_TAGS:
            return inherited | {"vertAlign": _POSITION_TAGS[tag]}
        return inherited

    def _container_runs(self, element: Element, properties: Properties) -> Iterator[Run]:
        tag = tag_of(element)
        if not _CONTAINER_TAG.fullmatch(tag):
            yield Run("", _font(properties), unreadable=f"Word's element {tag}")
        for child in element:
            yield from self._runs(child, properties)
        if tag == "p":
            yield Run("\n")

    def _structure_runs(self, element: Element, properties: Properties) -> Iterator[Run]:
        """An equation stores its brackets and strokes as structure, and not as text.

        They are written out here. Otherwise 4.89(7) would be read as 4.897.
        """
        opening, between, closing = _signs_of_structure(element)
        has_degree = any(self.plain_text(degree) for degree in element.iterfind("{*}deg"))
        yield Run(opening, unreadable="a root" if has_degree else "")

        is_fraction_or_root = tag_of(element) in ("f", "rad")
        for index, part in enumerate(element.iterchildren("{*}e", "{*}num", "{*}den")):
            needs_brackets = is_fraction_or_root and not _is_single_term(self.plain_text(part))
            if index > 0:
                yield Run(between)
            if needs_brackets:
                yield Run("(")
            yield from self._runs(part, properties)
            if needs_brackets:
                yield Run(")")
        yield Run(closing)


def _read_notes(archive: Archive, main_member: str, document: Element) -> dict[Element, Note]:
    """The footnotes and endnotes, numbered in the order in which the document refers to them."""
    contents = {}
    for kind in ("footnote", "endnote"):
        for note in archive.xml(archive.linked_member(main_member, f"{kind}s")):
            contents[f"{kind}Reference", attribute(note, "id")] = note

    notes = {}
    for number, reference in enumerate(document.iter(*NOTE_REFERENCES), start=1):
        content = contents.get((tag_of(reference), attribute(reference, "id")))
        notes[reference] = Note(str(number), content)
    return notes


def _signs_of_structure(element: Element) -> tuple[str, str, str]:
    """The text before, between and after the parts of a structure in an equation."""
    tag = tag_of(element)
    settings = element.iterfind(f"{{*}}{tag}Pr/*")
    signs = {tag_of(setting): attribute(setting, "val") for setting in settings}
    if tag == "d":
        return signs.get("begChr", "("), signs.get("sepChr", "|"), signs.get("endChr", ")")
    if tag == "f":
        return "", "/", ""
    if tag == "rad":
        return "√", "", ""
    if tag == "acc":
        return "", "", signs.get("chr", "\N{COMBINING CIRCUMFLEX ACCENT}")
    return "", "", "\N{COMBINING OVERLINE}"


def _is_single_term(text: str) -> bool:
    """Whether a part of an equation is one number or one symbol."""
    return bool(re.fullmatch(r"[\d.,]+|[^\W\d]\w*", text))


def _text_run(text: str, properties: Properties) -> Run:
    font = _font(properties, face_property="ascii" if text.isascii() else "hAnsi")
    # The case of this letter tells a standard uncertainty from an expanded uncertainty.
    is_in_capitals = is_on(properties.get("caps", "0")) or is_on(properties.get("smallCaps", "0"))
    if is_in_capitals and re.match(r" *u(?![a-z]{2})", text):
        return Run(text, font, unreadable="a u that is shown as a capital")
    return Run(text, font)


def _own_properties(element: Element) -> Properties:
    """The properties that a style, a paragraph or a run sets itself."""
    properties = {}
    for path in _PROPERTY_PATHS:
        for setting in element.iterfind(path):
            properties[tag_of(setting)] = attribute(setting, "val")
    typefaces = attributes(*element.iterfind("{*}rPr/{*}rFonts"))
    return properties | typefaces


def _font(properties: Properties, face_property: str = "ascii") -> Font:
    """Word has one typeface for ASCII and another, "hAnsi", for the other Latin characters."""
    points = _points_raised_by_hand(properties)
    if properties.get("color", "").upper() == "FFFFFF":
        effect = WHITE
    elif _SLIGHTLY_RAISED_POINTS <= points < _CLEARLY_RAISED_POINTS:
        effect = "slightly raised lettering"
    else:
        effect = ""
    return Font(
        raised=properties.get("vertAlign") == "superscript" or points >= _CLEARLY_RAISED_POINTS,
        lowered=properties.get("vertAlign") == "subscript",
        struck=is_on(properties.get("strike", "0")) or is_on(properties.get("dstrike", "0")),
        face=properties.get(face_property) or properties.get("ascii", ""),
        effect=effect,
        hidden=is_on(properties.get("vanish", "0")),
    )


def _points_raised_by_hand(properties: Properties) -> float:
    """The file gives this height in half points, unless it adds the unit pt."""
    match = re.fullmatch(r"([0-9.]+)(pt)?", properties.get("position", ""))
    if not match:
        return 0
    number, unit = match.groups()
    return float(number) if unit else float(number) / 2
