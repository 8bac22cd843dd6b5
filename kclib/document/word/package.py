"""The ZIP file that holds a Word document's parts. Nothing in it depends on the clock or the platform."""

from collections.abc import Mapping
from datetime import date
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from kclib.dates import today
from kclib.document.blocks import Title
from kclib.document.word.ooxml import DECLARATION, NAMESPACES, escape, tag

_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_WORD = "application/vnd.openxmlformats-officedocument.wordprocessingml"
_EXTENSIONS = {
    "rels": "application/vnd.openxmlformats-package.relationships+xml",
    "xml": "application/xml",
    "png": "image/png",
    "jpeg": "image/jpeg",
}


def pack(parts: Mapping[str, str], pictures: Mapping[str, bytes], title: Title) -> bytes:
    """`parts` has each part's XML by its kind. That kind, or a picture's file name, is also its relationship's id."""
    others = [_relationship(kind, kind, f"{kind}.xml") for kind in parts if kind != "document"]
    core = tag(
        "Relationship", Id="core", Type=f"{_PACKAGE}/relationships/metadata/core-properties", Target="docProps/core.xml"
    )
    files = {
        "[Content_Types].xml": _content_types(parts),
        "_rels/.rels": _relationships(_relationship("document", "officeDocument", "word/document.xml"), core),
        "docProps/core.xml": _properties(title),
        **{f"word/{kind}.xml": xml for kind, xml in parts.items()},
        "word/_rels/document.xml.rels": _relationships(*others, *_shown(pictures, parts["document"])),
    }
    if in_notes := _shown(pictures, parts["footnotes"]):
        files["word/_rels/footnotes.xml.rels"] = _relationships(*in_notes)

    output = BytesIO()
    with ZipFile(output, "w") as archive:
        for name, xml in files.items():
            _add(archive, name, (DECLARATION + xml).encode("utf-8"))
        for name, data in pictures.items():
            _add(archive, f"word/media/{name}", data)
    return output.getvalue()


def _add(archive: ZipFile, name: str, data: bytes) -> None:
    entry = ZipInfo(name)  # dated 1980, as Word's own are
    entry.create_system = 0
    archive.writestr(entry, data, ZIP_STORED if name.endswith((".png", ".jpeg")) else ZIP_DEFLATED)


def _content_types(parts: Mapping[str, str]) -> str:
    types = {f"/word/{kind}.xml": f"{_WORD}.{kind}+xml" for kind in parts}
    types["/word/document.xml"] = f"{_WORD}.document.main+xml"
    types["/docProps/core.xml"] = "application/vnd.openxmlformats-package.core-properties+xml"
    return tag(
        "Types",
        *(tag("Default", Extension=extension, ContentType=kind) for extension, kind in _EXTENSIONS.items()),
        *(tag("Override", PartName=name, ContentType=kind) for name, kind in types.items()),
        xmlns=f"{_PACKAGE}/content-types",
    )


def _shown(pictures: Mapping[str, bytes], xml: str) -> list[str]:
    return [_relationship(name, "image", f"media/{name}") for name in pictures if f'r:embed="{name}"' in xml]


def _relationship(name: str, kind: str, target: str) -> str:
    return tag("Relationship", Id=name, Type=f"{NAMESPACES['r']}/{kind}", Target=target)


def _relationships(*items: str) -> str:
    return tag("Relationships", *items, xmlns=f"{_PACKAGE}/relationships")


def _properties(title: Title) -> str:
    day = date.fromisoformat(title.date) if title.date else today()
    midnight = f"{day.isoformat()}T00:00:00Z"
    texts = {
        "dc:title": title.title,
        "dc:subject": title.subtitle,
        "dc:creator": "; ".join(title.authors),
        "cp:contentStatus": title.status,
    }
    return tag(
        "cp:coreProperties",
        *(tag(name, escape(text[:255])) for name, text in texts.items() if text),  # Word's limit for a property
        *(tag(name, midnight, xsi_type="dcterms:W3CDTF") for name in ("dcterms:created", "dcterms:modified")),
        xmlns_cp=f"{_PACKAGE}/metadata/core-properties",
        xmlns_dc="http://purl.org/dc/elements/1.1/",
        xmlns_dcterms="http://purl.org/dc/terms/",
        xmlns_xsi="http://www.w3.org/2001/XMLSchema-instance",
    )
