"""The report as a Word file (Office Open XML, ECMA-376). Nothing in it depends on the clock or the platform.

The XML is written directly, since python-docx has no footnotes, fields or equations. What never varies stands in
`templates/`. Word refuses a file whose elements are not in the order of the standard's schema, so their order matters.
"""

from io import BytesIO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from kclib.document.tree import Document
from kclib.document.word import title_and_margins as front
from kclib.document.word.body import Body
from kclib.document.word.ooxml import render


def write(document: Document) -> bytes:
    body = Body(document)
    title = front.title(document.title, document.heading, body.runs)
    contents = [front.contents_entry(heading, body.runs) for heading in document.contents]
    header = front.header(document.title, body.runs)
    text = render("document.xml", title=title, contents=contents, blocks=body.parts())
    in_text = list(body.runs.pictures)
    notes = render("footnotes.xml", notes=body.footnotes())
    in_notes = [name for name in body.runs.pictures if name not in in_text]
    files = {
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
        "word/_rels/document.xml.rels": render("document.xml.rels", pictures=in_text),
    }
    if in_notes:
        files["word/_rels/footnotes.xml.rels"] = render("footnotes.xml.rels", pictures=in_notes)
    media = {f"word/media/{name}": data for name, data in body.runs.pictures.items()}
    output = BytesIO()
    with ZipFile(output, "w") as archive:
        for name, content in (files | media).items():
            entry = ZipInfo(name)  # dated 1980, as Word's own are
            entry.create_system = 0
            archive.writestr(entry, content, ZIP_STORED if name in media else ZIP_DEFLATED)
    return output.getvalue()
