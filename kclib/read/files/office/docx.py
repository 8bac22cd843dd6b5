"""Reading the tables of a Word document, with their captions and footnotes."""

import re
from collections import Counter
from collections.abc import Iterator

from kclib.errors import InputError
from kclib.read.faults import quoted
from kclib.read.files.cells import as_shown, clean
from kclib.read.files.numerals import is_number
from kclib.read.files.office.docx_cells import read_cells
from kclib.read.files.office.docx_split_tables import join_if_continued
from kclib.read.files.office.docx_text import NOTE_REFERENCES, DocumentText
from kclib.read.files.office.lettering import text_cell
from kclib.read.files.office.raised_text import footnote_mark, superscript
from kclib.read.files.office.sheet import Sheet, add_sheet
from kclib.read.files.office.zipped_xml import Archive, Element, tag_of

# The start of a caption, such as "Table 3", "Tabelle A.1" or "Tab. 2b".
_CAPTION_LABEL = re.compile(
    r"(?:Table|Tabelle|Tableau|Tabla|Tabela|Tab\.|Таблица|表) ?[A-Z]?[-.]?\d+(?:[-.]\d+)*[a-z]?\b",
    re.IGNORECASE,
)


def read_docx(archive: Archive, main_member: str) -> list[Sheet]:
    """A sheet for each table of a docx file. `main_member` is the member with the document."""
    document = archive.xml(main_member)
    tables = list(document.iter("{*}tbl"))
    if not tables:
        raise InputError(
            "the document has no table. "
            "kclib cannot read a picture of a table, or columns that are made with tabs."
        )
    text = DocumentText(archive, main_member, document)

    sheets: list[Sheet] = []
    # For each table, the sheet that holds its rows. The parts of a split table share one sheet.
    sheet_with_rows: dict[Element, Sheet] = {}
    # The latest sheet within each table that holds other tables. None stands for the document.
    latest_within: dict[Element | None, Sheet] = {}
    for table, name in zip(tables, _table_names(tables, text), strict=True):
        sheet = add_sheet(sheets, name, in_word=True)
        read_cells(sheet, table, text)
        sheet.footnotes = [*_word_footnotes(table, text), *_typed_footnotes(table, text)]

        outer_table = next(table.iterancestors("{*}tbl"), None)
        if outer_table is not None and any(is_number(cell) for cell in sheet.cells.values()):
            sheet_with_rows[outer_table].warnings.append(
                f"in a cell: the table {quoted(name)} is not read. "
                "If its rows belong to the outer table, move them there."
            )

        previous = latest_within.get(outer_table)
        is_adjacent = _nearest_paragraph(table, above=True) is None
        is_joined = previous is not None and join_if_continued(previous, sheet, is_adjacent)
        if not is_joined:
            latest_within[outer_table] = sheet
        sheet_with_rows[table] = latest_within[outer_table]
    return sheets


def _table_names(tables: list[Element], text: DocumentText) -> list[str]:
    """The name of each table, which is the label of its caption if it has one."""
    labels_above = [_caption_label(table, text, above=True) for table in tables]
    labels_below = [_caption_label(table, text, above=False) for table in tables]
    # A document has all its captions on one side, so the side with more captions is taken.
    are_above = labels_above.count("") <= labels_below.count("")
    labels = labels_above if are_above else labels_below

    # A table without a caption must not get a name that a caption might have.
    word_without_caption = "Uncaptioned" if any(labels) else "Table"
    counts: Counter[str] = Counter()
    names = []
    for label in labels:
        counts[label] += 1
        if not label:
            names.append(f"{word_without_caption} {counts[label]}")
        elif counts[label] == 1:
            names.append(label)
        else:
            names.append(f"{label} ({counts[label]})")
    return names


def _caption_label(table: Element, text: DocumentText, above: bool) -> str:
    paragraph = _nearest_paragraph(table, above)
    if paragraph is None:
        return ""
    match = _CAPTION_LABEL.match(text.plain_text(paragraph))
    return match[0] if match else ""


def _word_footnotes(table: Element, text: DocumentText) -> Iterator[str]:
    """The footnotes and endnotes that the table's cells refer to, each after its mark."""
    for reference in table.iter(*NOTE_REFERENCES):
        note = text.notes[reference]
        if note.content is not None:
            paragraphs = [_shown_text(paragraph, text) for paragraph in note.content]
            yield f"{superscript(note.mark)} {' '.join(paragraphs)}"


def _typed_footnotes(table: Element, text: DocumentText) -> Iterator[str]:
    """The paragraphs directly under the table that start with a footnote mark."""
    for paragraph in _paragraphs_beside(table, above=False):
        shown = _shown_text(paragraph, text)
        filled_runs = [run for run in text.runs(paragraph) if run.text.strip()]
        if filled_runs and filled_runs[0].font.raised:
            mark = superscript(clean(filled_runs[0].text))
            yield clean(f"{mark} {shown.removeprefix(mark)}")
        elif footnote_mark(shown, must_be_clear=True):
            yield shown
        elif not re.match(r"(?i)notes?\b", shown):
            # The footnotes may follow a line such as "Notes:". Any other paragraph ends them.
            return


def _shown_text(paragraph: Element, text: DocumentText) -> str:
    return as_shown(text_cell(text.runs(paragraph)))


def _nearest_paragraph(table: Element, above: bool) -> Element | None:
    return next(_paragraphs_beside(table, above), None)


def _paragraphs_beside(table: Element, above: bool) -> Iterator[Element]:
    """The paragraphs with text above or below a table, from the nearest as far as another table."""
    for sibling in table.itersiblings("{*}p", "{*}tbl", preceding=above):
        if tag_of(sibling) == "tbl":
            return
        if any((piece.text or "").strip() for piece in sibling.iter("{*}t")):
            yield sibling
