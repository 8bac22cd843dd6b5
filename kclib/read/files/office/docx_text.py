"""What a paragraph or a cell of a Word document shows. An element that is not listed here is reported as unread."""

import re
from collections.abc import Iterator

from kclib.read.files.cells import clean
from kclib.read.files.numerals import is_number
from kclib.read.files.office.lettering import WHITE, Font, Run
from kclib.read.files.office.zipped_xml import (
    Archive,
    Element,
    Look,
    Styles,
    attribute,
    attributes,
    is_on,
    tag_of,
)

_CONTAINERS = re.compile(
    "tc|p|r|hyperlink|smartTag|sdt|sdtContent|customXml|ins|moveTo|fldSimple|dir"
    "|oMath|oMathPara|e|num|den|deg|sub|sup|sSub|sSup|sSubSup|box|func|fName"
)
_UNSEEN = re.compile(
    r"\w+(?:Pr|Start|End)|del|moveFrom|fldChar|instrText|proofErr|lastRenderedPageBreak|commentReference|\w+noteRef"
)
_CHARACTERS = {
    "tab": "\t",
    "ptab": "\t",
    "br": "\n",
    "cr": "\n",
    "noBreakHyphen": "-",
    "softHyphen": "\xad",
}
_UNREAD = {
    "drawing": "a picture or a shape",
    "pict": "a picture or a shape",
    "object": "an object",
    "tbl": "a table",
}
_PROPERTIES = ("{*}rPr/*", "{*}basedOn", "{*}pPr/{*}pStyle", "{*}pPr/*/{*}numId")
_POSITIONS = {"sup": "superscript", "sub": "subscript"}
_EMPTY_FIELDS = ("FORMTEXT", "XE", "TC", "TA", "SET", "ADDIN", "PRIVATE")


class Words:
    """The text of a document, with its styles, fields and footnotes."""

    def __init__(self, archive: Archive, main: str, document: Element) -> None:
        styles = archive.xml(archive.linked(main, "styles"))
        self._styles = Styles(
            {attribute(style, "styleId"): _properties(style) for style in styles}, "basedOn"
        )
        self._fields = _fields_without_result(document)
        notes = {
            (f"{kind}Reference", attribute(note, "id")): note
            for kind in ("footnote", "endnote")
            for note in archive.xml(archive.linked(main, f"{kind}s"))
        }
        references = enumerate(document.iter("{*}footnoteReference", "{*}endnoteReference"), 1)
        self.notes = {
            r: (str(number), notes.get((tag_of(r), attribute(r, "id")))) for number, r in references
        }
        for prompt in document.iterfind(".//{*}sdtPr/{*}showingPlcHdr"):
            # "Click or tap here to enter text." A program that fills in a form may leave the flag standing.
            texts = list(prompt.getparent().getparent().iter("{*}t"))
            shown = "".join(text.text or "" for text in texts)
            for text in () if is_number(shown) or shown.isalpha() else texts:
                text.text = ""

    def text(self, element: Element) -> str:
        return clean("".join(run.text for run in self.runs(element, {}) if not run.font.hidden))

    def runs(self, element: Element, look: Look) -> Iterator[Run]:
        tag = tag_of(element)
        if tag in ("p", "r"):
            own = _properties(element)
            look = look | self._styles[own.get(f"{tag}Style", "")] | own
        elif tag in _POSITIONS:
            look = look | {"vertAlign": _POSITIONS[tag]}
        if tag == "p" and look.get("numId", "0") != "0":
            yield Run("", _font(look), "an automatic number or bullet")
        if element in self._fields:
            yield _field(self._fields[element], element, _font(look))
        elif tag == "t" or tag in _CHARACTERS:
            text = _CHARACTERS.get(tag) or element.text or ""
            is_capital = is_on(look.get("caps", "0")) or is_on(look.get("smallCaps", "0"))
            unread = (
                "a u that is shown as a capital"
                if is_capital and re.match(r" *u(?![a-z]{2})", text)
                else ""
            )
            yield Run(text, _font(look, "ascii" if text.isascii() else "hAnsi"), unread)
        elif tag == "sym":
            yield Run(
                chr(int(attribute(element, "char"), 16)),
                _font(look)._replace(face=attribute(element, "font")),
            )
        elif element in self.notes:
            if not is_on(attribute(element, "customMarkFollows", "0")):
                yield Run(self.notes[element][0], _font(look)._replace(raised=True, face=""))
        elif tag in ("d", "f", "rad", "acc", "bar"):
            yield from self._formula(element, look)
        elif tag in _UNREAD:
            yield Run("", _font(look), _UNREAD[tag])
        elif not _UNSEEN.fullmatch(tag):
            if not _CONTAINERS.fullmatch(tag):
                yield Run("", _font(look), f"Word's element {tag}")
            for child in element:
                yield from self.runs(child, look)
            if tag == "p":
                yield Run("\n")

    def _formula(self, element: Element, look: Look) -> Iterator[Run]:
        """An equation has its brackets and strokes as structure. Without them, 4.89(7) would be 4.897."""
        tag = tag_of(element)
        signs = {
            tag_of(sign): attribute(sign, "val") for sign in element.iterfind(f"{{*}}{tag}Pr/*")
        }
        start, between, end = {
            "d": (signs.get("begChr", "("), signs.get("sepChr", "|"), signs.get("endChr", ")")),
            "f": ("", "/", ""),
            "rad": ("√", "", ""),
            "acc": ("", "", signs.get("chr", "\N{COMBINING CIRCUMFLEX ACCENT}")),
            "bar": ("", "", "\N{COMBINING OVERLINE}"),
        }[tag]
        yield Run(start, unread="a root" if any(map(self.text, element.iterfind("{*}deg"))) else "")
        for index, part in enumerate(element.iterchildren("{*}e", "{*}num", "{*}den")):
            is_compound = tag in ("f", "rad") and not re.fullmatch(
                r"[\d.,]+|[^\W\d]\w*", self.text(part)
            )
            before, after = ("(", ")") if is_compound else ("", "")
            yield from (
                Run(between + before if index else before),
                *self.runs(part, look),
                Run(after),
            )
        yield Run(end)


def _properties(element: Element) -> Look:
    parts = (part for path in _PROPERTIES for part in element.iterfind(path))
    return {tag_of(part): attribute(part, "val") for part in parts} | attributes(
        *element.iterfind("{*}rPr/{*}rFonts")
    )


def _font(look: Look, script: str = "ascii") -> Font:
    by_hand = re.fullmatch(r"([0-9.]+)(pt)?", look.get("position", ""))
    half_points = float(by_hand[1]) * (2 if by_hand[2] else 1) if by_hand else 0
    effect = "slightly raised lettering" if 2 <= half_points < 4 else ""
    return Font(
        raised=look.get("vertAlign") == "superscript" or half_points >= 4,
        lowered=look.get("vertAlign") == "subscript",
        struck=is_on(look.get("strike", "0")) or is_on(look.get("dstrike", "0")),
        face=look.get(script) or look.get("ascii", ""),
        effect=WHITE if look.get("color", "").upper() == "FFFFFF" else effect,
        hidden=is_on(look.get("vanish", "0")),
    )


def _fields_without_result(document: Element) -> dict[Element, str]:
    """The instruction of each field that Word works out as it draws the page, by the element at which it begins."""
    fields = {
        f: attribute(f, "instr")
        for f in document.iter("{*}fldSimple")
        if not "".join(f.itertext()).strip()
    }
    begun: list[Element] = []
    for element in document.iter("{*}fldChar", "{*}instrText", "{*}t", "{*}sym"):
        kind = attribute(element, "fldCharType") or tag_of(element)
        if kind == "begin":
            begun.append(element)
            fields[element] = ""
        elif kind == "end" and begun:
            begun.pop()
        elif kind == "instrText" and begun and begun[-1] in fields:
            fields[begun[-1]] += element.text or ""
        elif kind == "sym" or (kind == "t" and element.text):
            for start in begun:
                fields.pop(start, None)
    return fields


def _field(instruction: str, start: Element, font: Font) -> Run:
    name = next(iter(instruction.upper().split()), "")
    form = {tag_of(part): attribute(part, "val") for part in start.iterfind("{*}ffData/*/*")}
    if name == "FORMDROPDOWN" and (entries := start.findall(".//{*}listEntry")):
        return Run(
            attribute(entries[int(form.get("result") or form.get("default") or 0)], "val"), font
        )
    if name == "FORMCHECKBOX":
        return Run("☒" if is_on(form.get("checked", form.get("default", "0"))) else "☐", font)
    if symbol := re.match(r'(?i) *SYMBOL +(\d{1,5})\b(?:.*\\f *"([^"]*)")?', instruction):
        return Run(chr(int(symbol[1])), font._replace(face=symbol[2] or font.face))
    return Run("", font, "" if name in _EMPTY_FIELDS else "a field without a result")
