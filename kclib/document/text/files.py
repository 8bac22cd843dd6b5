"""Images from files, attachments and outputs, checked and embedded as data URIs, and tables from files."""

import base64
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element, ParseError, fromstring

from PIL import Image

from kclib.document.elements import SVG, add, become, content_of, data_uri, decode, element, problem
from kclib.document.text.from_markdown import parse
from kclib.markdown import is_table_file

Attachments = Mapping[str, Mapping[str, str]]
_PIXELS = {
    "": 1,
    "px": 1,
    "pt": 96 / 72,
    "mm": 96 / 25.4,
    "cm": 96 / 2.54,
    "in": 96,
    "em": 16,
    "%": 1.7 * 96 / 25.4,
}


@dataclass
class Folder:
    """Where a notebook lies. `read_table` gives a file's sheet as a Markdown table, or raises ValueError."""

    path: Path
    read_table: Callable[[Path, str | None], str] | None = None
    on_use: Callable[[Path], None] = lambda _: None  # is told of each file, before that is read

    def file(self, name: str, confined: bool) -> Path:
        # On Windows, merely resolving a network path contacts its server.
        if confined and (
            Path(name).anchor
            or not (self.path / name).resolve().is_relative_to(self.path.resolve())
        ):
            raise ValueError("it is outside the notebook's folder")
        self.on_use(self.path / name)
        return self.path / name


def embed(part: Element, folder: Folder, attachments: Attachments, confined: bool) -> None:
    """Embed each file that `part` names, or put a note in its place. If `confined`, read only within `folder`."""
    figures = {
        figure[0]: figure for figure in part.iter("figure") if figure.get("class") == "figure"
    }
    for image in list(part.iter("img")):
        source = image.attrib["src"]
        is_table = is_table_file(source) and not source.startswith("data:")
        try:
            if is_table:
                _set_table(figures.get(image), folder.file(unquote(source), confined), folder)
            else:
                _store(image, _load(source, folder, attachments, confined))
        except ValueError as error:
            name = f"the {'table' if is_table else 'image'} {unquote(source)}"
            become(
                image, problem(f"{'an image' if source.startswith('data:') else name} ({error})")
            )
            if is_table and image in figures:
                figures[image].tag, figures[image].attrib = "p", {}
                del figures[image][1:]


def _set_table(figure: Element | None, path: Path, folder: Folder) -> None:
    if figure is None or folder.read_table is None:
        raise ValueError("a table from a file cannot stand here")
    table, *notes = parse(folder.read_table(path, figure[0].get("data-sheet")))
    table[:0] = figure[1:]
    table.extend([element("p", "", add(Element("small"), content_of(note))) for note in notes])
    table.attrib |= {name: value for name, value in figure.items() if name == "data-label"}
    become(figure, table)


def _load(source: str, folder: Folder, attachments: Attachments, confined: bool) -> bytes:
    if source.startswith("data:"):
        return decode(source)[1]
    name = unquote(source)
    if name.startswith("attachment:"):
        for content in attachments.get(name.removeprefix("attachment:"), {}).values():
            return (
                content.encode("utf-8")
                if content.lstrip().startswith("<")
                else base64.b64decode(content)
            )
        raise ValueError("the cell has no such attachment")
    try:
        return folder.file(name, confined).read_bytes()
    except OSError as error:
        raise ValueError("the file cannot be read") from error


def _store(image: Element, data: bytes) -> None:
    width = re.fullmatch(r"([0-9]{1,5}(?:\.[0-9]+)?) ?([a-z%]*)", image.attrib.pop("width", ""))
    if width and width[2] in _PIXELS:
        image.set("width", str(max(round(float(width[1]) * _PIXELS[width[2]]), 1)))
    if data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
        _check_svg(data)
        image.set("src", data_uri(SVG, data[data.index(b"<") :]))
        return
    try:
        with Image.open(BytesIO(data), formats=["PNG", "JPEG", "GIF", "WEBP"]) as picture:
            picture.load()
    except (OSError, SyntaxError, Image.DecompressionBombError) as error:
        raise ValueError("it is not a readable PNG, JPEG, GIF, WebP or SVG file") from error
    image.set("src", data_uri(f"image/{picture.format}".lower().replace("mpo", "jpeg"), data))
    # The width is in CSS pixels. Screenshots and cameras claim 72 dpi whatever their size.
    dpi = max(float(picture.info.get("dpi", [96])[0]), 96)
    image.attrib.setdefault("width", str(max(round(picture.width * 96 / dpi), 1)))


def _check_svg(data: bytes) -> None:
    try:
        root = fromstring(data.decode("utf-8-sig").lstrip())
    except (ParseError, UnicodeDecodeError) as error:
        raise ValueError("it is not valid SVG in UTF-8") from error
    if root.tag != "{http://www.w3.org/2000/svg}svg":
        raise ValueError("it is not valid SVG")
    for node in root.iter():
        tag = node.tag.rpartition("}")[2]
        if tag in ("script", "foreignObject"):
            raise ValueError("it has a script or HTML inside")
        links = [value for name, value in node.items() if name.endswith("href")]
        if tag != "a" and not all(re.match("#|data:", link.strip()) for link in links):
            raise ValueError("it refers to another file")
