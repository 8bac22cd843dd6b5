"""The report as a Word file (Office Open XML, ECMA-376).

The XML is written directly, since python-docx has no footnotes, fields or equations. Word refuses a file whose
elements are not in the order of the standard's schema, so the order in which they are written here matters.
"""

from kclib.document.tree import Document
from kclib.document.word import package, styles
from kclib.document.word import title_and_margins as front
from kclib.document.word.body import Body
from kclib.document.word.ooxml import part, tag


def write(document: Document) -> bytes:
    body = Body(document)
    opening = front.title(document.title, document.heading, body.runs) + front.contents(document.contents, body.runs)
    header = front.header(document.title, body.runs)
    blocks = body.parts()
    parts = {
        "document": part("w:document", tag("w:body", *map(str, opening + blocks), front.section())),
        "footnotes": body.footnotes(),
        "header": header,
        "footer": front.footer(),
        "numbering": body.lists.part(),
        "styles": styles.part(),
        "settings": styles.settings(),
    }
    return package.pack(parts, body.runs.pictures.files, document.title)
