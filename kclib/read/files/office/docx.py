"""The tables of a Word document."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from lxml import etree

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.cells import Notice, clean
from kclib.read.files.office.raised_text import footnote_mark, superscript
from kclib.read.files.office.sheet import Font, Run, Sheet, add_sheet
from kclib.read.files.office.zipped_xml import Archive, Element, attribute, tag_of

_CAPTION = re.compile(
    r"(?:Table|Tabelle|Tableau|Tabla|Tabela|Tab\.|Таблица|表) ?[A-Z]?[-.]?\d+(?:[-.]\d+)*[a-z]?\b", re.I
)
_MAX_COLUMNS = 256  # a row of Word has at most 63 cells
_TRACKED = ("{*}ins", "{*}del", "{*}moveFrom", "{*}moveTo", "{*}cellDel")
_WRAPPERS = ("sdt", "sdtContent", "customXml")
_CHARACTERS = {"tab": " ", "br": " ", "cr": " ", "noBreakHyphen": "-"}
_WINGDINGS = {0xFB: "✗", 0xFC: "✓", 0xFD: "☒", 0xFE: "☑"}
_OFF = ("0", "false", "off")


def read_docx(archive: Archive, main: str) -> list[Sheet]:
    document = archive.xml(main)
    etree.strip_elements(document, "{*}Fallback")  # a second copy of each text box
    _spell_out_formulas(document)
    tables = list(document.iter("{*}tbl"))
    if not tables:
        raise InputError("the document has no table. Columns made with tabs, and pictures of tables, are not read.")
    words = _Words(archive, main, document)
    sheets: list[Sheet] = []
    names = _names(tables, words)
    known = set(names)
    for table, name in zip(tables, names, strict=True):
        sheet = add_sheet(sheets, name)
        sheet.in_word = True
        _read_table(sheet, table, words)
        sheet.footnotes = words.footnotes(table)
        if f"{name} (2)" in known:
            rest = quoted(f"{sheet.name} (2)")
            text = f"last row: the table may go on in {rest}, which is not read. If so, join the two."
            sheet.notices.append(Notice(text, in_print=True))
    return sheets


def _spell_out_formulas(document: Element) -> None:
    """An equation has its brackets and strokes as structure. Without them, 4.89(7) would be 4.897."""
    for part in list(document.iter("{*}d", "{*}den", "{*}rad")):
        start, end = {"d": ("(", ")"), "den": ("/", ""), "rad": ("√", "")}[tag_of(part)]
        for position, sign in ((0, start), (len(part) + 1, end)):
            run = etree.Element("r")
            etree.SubElement(run, "t").text = sign
            part.insert(position, run)


class _Words:
    """The text of a document, with its styles and footnotes."""

    def __init__(self, archive: Archive, main: str, document: Element) -> None:
        members = dict(archive.links(main).values())
        self._styles = {attribute(style, "styleId"): style for style in archive.xml(members.get("styles", ""))}
        self._styles.pop("", None)
        self._inherited: dict[str, dict[str, str]] = {}
        self._notes: dict[tuple[str, str], Element] = {}
        self._marks: dict[Element, str] = {}
        for kind in ("footnote", "endnote"):
            for note in archive.xml(members.get(f"{kind}s", "")):
                self._notes[f"{kind}Reference", attribute(note, "id")] = note
        for number, reference in enumerate(document.iter("{*}footnoteReference", "{*}endnoteReference"), 1):
            self._marks[reference] = str(number)

    def runs(self, element: Element, hidden: bool = False) -> Iterator[Run]:
        """The visible text of a paragraph, or else its hidden text."""
        style = self._style(attribute(element.find("{*}pPr/{*}pStyle"), "val"))
        for run in element.iter("{*}r"):
            around = [tag_of(ancestor) for ancestor in run.iterancestors()]
            if "del" in around or "moveFrom" in around or next(run.iterancestors("{*}p")) is not element:
                continue
            own = _properties(run)
            look = style | self._style(own.get("rStyle", "")) | own
            if _is_on(look, "vanish") != hidden:
                continue
            position = look.get("vertAlign", "")
            # Some raise a character by hand, in half points.
            raised = (
                position == "superscript"
                or "sup" in around
                or re.fullmatch("[4-9]|[1-9][0-9]", look.get("position", ""))
            )
            struck = _is_on(look, "strike") or _is_on(look, "dstrike")
            font = Font(
                bool(raised), position == "subscript" or "sub" in around, struck, look.get("rFonts") == "Symbol"
            )
            yield from self._pieces(run, font)

    def text(self, paragraph: Element) -> str:
        return clean("".join(run.text for run in self.runs(paragraph)))

    def footnotes(self, table: Element) -> list[str]:
        """Those that the table's cells refer to, and the paragraphs under it that start with a mark."""
        found = []
        for reference in table.iter("{*}footnoteReference", "{*}endnoteReference"):
            note = self._notes.get((tag_of(reference), attribute(reference, "id")))
            if note is not None:
                found.append(f"{superscript(self._marks[reference])} {' '.join(map(self.text, note.iter('{*}p')))}")
        for paragraph in _paragraphs_beside(table, before=False):
            runs = [run for run in self.runs(paragraph) if run.text.strip()]
            if runs[0].font.raised:
                mark = clean(runs[0].text)
                found.append(clean(f"{superscript(mark)} {self.text(paragraph).removeprefix(mark)}"))
            elif footnote_mark(self.text(paragraph), certain=True):
                found.append(self.text(paragraph))
            elif not re.match(r"notes?\b", self.text(paragraph), re.IGNORECASE):
                break
        return found

    def _pieces(self, run: Element, font: Font) -> Iterator[Run]:
        for piece in run:
            if tag_of(piece) == "t":
                yield Run(piece.text or "", font)
            elif tag_of(piece) in _CHARACTERS:
                yield Run(_CHARACTERS[tag_of(piece)], font)
            elif tag_of(piece) == "sym":
                code, face = int(attribute(piece, "char", "0"), 16) & 0xFF, attribute(piece, "font")
                text = chr(code) if face == "Symbol" else _WINGDINGS.get(code, "\ufffd")
                yield Run(text, font._replace(symbol=face == "Symbol"))
            elif piece in self._marks and attribute(piece, "customMarkFollows", "0") in _OFF:
                yield Run(self._marks[piece], font._replace(raised=True, symbol=False))

    def _style(self, name: str) -> dict[str, str]:
        if name not in self._inherited:
            self._inherited[name] = {}
            if (style := self._styles.get(name)) is not None:
                self._inherited[name] = self._style(attribute(style.find("{*}basedOn"), "val")) | _properties(style)
        return self._inherited[name]


def _properties(element: Element) -> dict[str, str]:
    return {
        tag_of(part): attribute(part, "ascii" if tag_of(part) == "rFonts" else "val")
        for part in element.iterfind("{*}rPr/*")
    }


def _is_on(look: dict[str, str], name: str) -> bool:
    return look.get(name, "0") not in _OFF


def _children(element: Element, tag: str) -> Iterator[Element]:
    """Also those inside the controls of a form."""
    for child in element:
        if tag_of(child) == tag:
            yield child
        elif tag_of(child) in _WRAPPERS:
            yield from _children(child, tag)


def _paragraphs_beside(table: Element, before: bool) -> Iterator[Element]:
    """Those with text, from the table outwards as far as the next table."""
    for sibling in table.itersiblings("{*}p", "{*}tbl", preceding=before):
        if tag_of(sibling) == "tbl":
            return
        if any((text.text or "").strip() for text in sibling.iter("{*}t")):
            yield sibling


def _names(tables: list[Element], words: _Words) -> list[str]:
    """The label of each table's caption. A table without one never takes a number that a caption might have."""

    def label(table: Element, before: bool) -> str:
        paragraph = next(_paragraphs_beside(table, before), None)
        match = None if paragraph is None else _CAPTION.match(words.text(paragraph))
        return match[0] if match else ""

    above, below = ([label(table, before) for table in tables] for before in (True, False))
    labels = above if above.count("") <= below.count("") else below
    nameless = "Uncaptioned" if any(labels) else "Table"
    seen: Counter[str] = Counter()
    names = []
    for name in labels:
        seen[name] += 1
        if not name:
            names.append(f"{nameless} {seen[name]}")
        else:
            names.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return names


@dataclass(frozen=True)
class _Cell:
    element: Element
    row: int
    columns: range  # of the table's grid


def _read_table(sheet: Sheet, table: Element, words: _Words) -> None:
    if next(table.iter(*_TRACKED), None) is not None:
        text = "tracked changes: the table is read as if all were accepted. Accept or reject them."
        sheet.notices.append(Notice(text, in_print=True))
    cells = list(_cells(sheet, table))
    kept = _true_columns(table, {cell.columns for cell in cells})
    merged: dict[tuple[int, int], tuple[range, range]] = {}
    tops: dict[int, int] = {}  # for each column, the row in which its last cell began
    for cell in cells:
        columns = range(bisect_left(kept, cell.columns.start), bisect_left(kept, cell.columns.stop))
        join = cell.element.find("{*}tcPr/{*}vMerge")
        if join is None or attribute(join, "val") == "restart" or columns.start not in tops:
            tops |= dict.fromkeys(columns, cell.row)
            _read_cell(sheet, cell, columns.start, words)
        top = tops[columns.start]
        if top < cell.row or len(columns) > 1:
            merged[top, columns.start] = range(top, cell.row + 1), columns
    sheet.merged = list(merged.values())


def _read_cell(sheet: Sheet, cell: _Cell, column: int, words: _Words) -> None:
    sheet.reach(cell.row, column)
    runs: list[Run] = []
    for paragraph in _children(cell.element, "p"):
        runs += [*words.runs(paragraph), Run(" ")]
        if hidden := clean("".join(run.text for run in words.runs(paragraph, hidden=True))):
            text = f"row {cell.row + 1}: the hidden text {quoted(hidden)} is not read. Delete it, or make it visible."
            sheet.notices.append(Notice(text, columns=frozenset({column}), in_print=True))
    sheet.cells[cell.row, column] = tuple(runs)


def _cells(sheet: Sheet, table: Element) -> Iterator[_Cell]:
    lines = [line for line in _children(table, "tr") if line.find("{*}trPr/{*}del") is None]
    sheet.reach(len(lines) - 1, 0)
    for row, line in enumerate(lines):
        start = int(attribute(line.find("{*}trPr/{*}gridBefore"), "val", "0"))
        for cell in _children(line, "tc"):
            stop = start + max(1, int(attribute(cell.find("{*}tcPr/{*}gridSpan"), "val", "1")))
            if start < 0 or stop > _MAX_COLUMNS:
                raise InputError(f"{quoted(sheet.name)} has more than the limit of {_MAX_COLUMNS} columns. Split it.")
            yield _Cell(cell, row, range(start, stop))
            start = stop


def _true_columns(table: Element, spans: set[range]) -> list[int]:
    """The grid's columns but for the slivers that Word makes where the borders of two rows do not quite meet."""
    widths = dict(enumerate(attribute(column, "w") for column in table.iterfind("{*}tblGrid/{*}gridCol")))
    kept = list(range(max((span.stop for span in spans), default=0)))
    for column in sorted(kept, key=lambda index: int(re.sub(r"\D.*", "", widths.get(index, "")) or 0)):
        holders = (span for span in spans if column in span)
        if all(bisect_left(kept, span.stop) - bisect_left(kept, span.start) > 1 for span in holders):
            kept.remove(column)
    return kept
