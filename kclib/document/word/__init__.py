"""The report as a Word file (Office Open XML, ECMA-376).

The XML is written directly, since python-docx has no footnotes, fields or equations. The parts that
never vary are in `templates/`. Nothing in the file depends on the clock or on the platform.

The order of XML elements matters throughout this package. Word refuses a file whose elements are
not in the order that the standard's schema gives.
"""

from io import BytesIO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from kclib.document.tree import Document
from kclib.document.word import title_and_margins
from kclib.document.word.body import Body
from kclib.document.word.ooxml import render


def write(document: Document) -> bytes:
    """The content of a document's Word file."""
    body = Body(document)
    runs = body.runs
    title = title_and_margins.title(document.title, document.heading, runs)
    contents = [title_and_margins.contents_entry(heading, runs) for heading in document.contents]
    header = title_and_margins.header(document.title, runs)
    text = render("document.xml", title=title, contents=contents, blocks=body.parts())
    # The text and the footnotes are separate files, and each lists its own pictures.
    text_pictures = list(runs.pictures)
    notes = render("footnotes.xml", notes=body.footnotes())
    note_pictures = [name for name in runs.pictures if name not in text_pictures]

    xml = {
        "[Content_Types].xml": render("content_types.xml"),
        "_rels/.rels": render("package.xml.rels"),
        "docProps/core.xml": render("core.xml", about=document.title, day=document.day()),
        "word/document.xml": text,
        "word/footnotes.xml": notes,
        "word/header.xml": render("header.xml", header=header),
        "word/footer.xml": render("footer.xml"),
        "word/numbering.xml": render("numbering.xml", lists=body.lists),
        "word/styles.xml": render("styles.xml"),
        "word/settings.xml": render("settings.xml"),
        "word/_rels/document.xml.rels": render("document.xml.rels", pictures=text_pictures),
    }
    if note_pictures:
        xml["word/_rels/footnotes.xml.rels"] = render("footnotes.xml.rels", pictures=note_pictures)
    return _zipped(xml, runs.pictures)


def _zipped(xml: dict[str, str], pictures: dict[str, bytes]) -> bytes:
    """The ZIP archive that a Word file is. The pictures are compressed already."""
    output = BytesIO()
    with ZipFile(output, "w") as archive:
        for name, source in xml.items():
            archive.writestr(_entry(name), source, ZIP_DEFLATED)
        for name, data in pictures.items():
            archive.writestr(_entry(f"word/media/{name}"), data, ZIP_STORED)
    return output.getvalue()


def _entry(name: str) -> ZipInfo:
    """An entry that is dated 1980 and claims to come from Windows, as Word's own entries do."""
    entry = ZipInfo(name)
    entry.create_system = 0
    return entry
