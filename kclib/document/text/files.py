"""The images and the table files that a text names, which are checked and put into the report."""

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
"""The files that were pasted into a Markdown cell: for each name, its content by media type."""

_PIXELS_PER_INCH = 96  # by the definition of CSS
_PIXELS_PER_UNIT = {
    "": 1,
    "px": 1,
    "pt": _PIXELS_PER_INCH / 72,
    "mm": _PIXELS_PER_INCH / 25.4,
    "cm": _PIXELS_PER_INCH / 2.54,
    "in": _PIXELS_PER_INCH,
    "em": 16,
    "%": 1.7 * _PIXELS_PER_INCH / 25.4,  # The text is 170 mm wide.
}
_WIDTH = re.compile(r"(?P<number>[0-9]{1,5}(?:\.[0-9]+)?) ?(?P<unit>[a-z%]*)")


@dataclass
class Folder:
    """The folder of a notebook, from which the paths in its text start.

    Attributes
    ----------
    path : Path
        The folder.
    read_table : callable, optional
        A function that is given a file and the name of a sheet, and returns a Markdown table. It
        raises ValueError if it cannot read the file.
    on_use : callable, optional
        A function that is told of each file before that file is read.
    """

    path: Path
    read_table: Callable[[Path, str | None], str] | None = None
    on_use: Callable[[Path], None] = lambda _: None

    def file(self, name: str, confined: bool) -> Path:
        """The path of a file. If `confined`, a file outside the folder raises ValueError."""
        if confined and not self._contains(name):
            raise ValueError("it is outside the notebook's folder")
        self.on_use(self.path / name)
        return self.path / name

    def _contains(self, name: str) -> bool:
        # Test this first: on Windows, merely resolving a network path contacts its server.
        if Path(name).anchor:
            return False
        return (self.path / name).resolve().is_relative_to(self.path.resolve())


def embed(part: Element, folder: Folder, attachments: Attachments, confined: bool) -> None:
    """Put into `part` each file that it names, or a note that says why the file is not shown.

    If `confined` is true, only files within `folder` are read.
    """
    figure_of = {
        figure[0]: figure for figure in part.iter("figure") if figure.get("class") == "figure"
    }
    for image in list(part.iter("img")):
        source = image.attrib["src"]
        if is_table_file(source) and not source.startswith("data:"):
            _embed_table(image, figure_of.get(image), folder, confined)
        else:
            _embed_image(image, folder, attachments, confined)


def _embed_table(image: Element, figure: Element | None, folder: Folder, confined: bool) -> None:
    """Turn the figure of `![Caption](file)` into the table that is in the file."""
    name = unquote(image.attrib["src"])
    try:
        path = folder.file(name, confined)
        if figure is None or folder.read_table is None:
            raise ValueError("a table from a file can only be a paragraph of its own in a report")
        table, *notes = parse(folder.read_table(path, image.get("data-sheet")))
    except ValueError as error:
        become(image, problem(f"the table {name} ({error})"))
        if figure is not None:
            # The note becomes a paragraph, without a caption or a number.
            figure.tag = "p"
            figure.attrib = {}
            del figure[1:]
        return
    caption = figure[1:]
    table[:0] = caption
    for note in notes:
        table.append(element("p", "", add(Element("small"), content_of(note))))
    if "data-label" in figure.attrib:
        table.set("data-label", figure.attrib["data-label"])
    become(figure, table)


def _embed_image(image: Element, folder: Folder, attachments: Attachments, confined: bool) -> None:
    """Give an `img` the content of its file as a data URI, and its width in CSS pixels."""
    source = image.attrib["src"]
    try:
        data = _load(source, folder, attachments, confined)
        _convert_width(image)
        if data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            _check_svg(data)
            image.set("src", data_uri(SVG, data[data.index(b"<") :]))
        else:
            _embed_bitmap(image, data)
    except ValueError as error:
        what = "an image" if source.startswith("data:") else f"the image {unquote(source)}"
        become(image, problem(f"{what} ({error})"))


def _load(source: str, folder: Folder, attachments: Attachments, confined: bool) -> bytes:
    """The content of an image, from its data URI, from an attachment or from a file."""
    if source.startswith("data:"):
        return decode(source)[1]
    name = unquote(source)
    if name.startswith("attachment:"):
        attachment = attachments.get(name.removeprefix("attachment:"))
        if not attachment:
            raise ValueError("the cell has no attachment of this name")
        content = next(iter(attachment.values()))
        is_svg_text = content.lstrip().startswith("<")
        return content.encode("utf-8") if is_svg_text else base64.b64decode(content)
    try:
        return folder.file(name, confined).read_bytes()
    except OSError as error:
        raise ValueError("the file is missing or cannot be read") from error


def _convert_width(image: Element) -> None:
    """Convert a width such as "5cm" to CSS pixels. A width that is not understood is dropped."""
    width = _WIDTH.fullmatch(image.attrib.pop("width", ""))
    if width and width["unit"] in _PIXELS_PER_UNIT:
        pixels = float(width["number"]) * _PIXELS_PER_UNIT[width["unit"]]
        image.set("width", str(max(round(pixels), 1)))


def _embed_bitmap(image: Element, data: bytes) -> None:
    try:
        with Image.open(BytesIO(data), formats=["PNG", "JPEG", "GIF", "WEBP"]) as picture:
            picture.load()
    except (OSError, SyntaxError, Image.DecompressionBombError) as error:
        raise ValueError("it is not a readable PNG, JPEG, GIF, WebP or SVG file") from error
    # Pillow calls the JPEG files of some cameras MPO.
    mime = f"image/{picture.format}".lower().replace("mpo", "jpeg")
    image.set("src", data_uri(mime, data))
    # Screenshots and cameras claim 72 dpi whatever their size, so a lower dpi is not believed.
    dpi = max(float(picture.info.get("dpi", [_PIXELS_PER_INCH])[0]), _PIXELS_PER_INCH)
    pixels = picture.width * _PIXELS_PER_INCH / dpi
    image.attrib.setdefault("width", str(max(round(pixels), 1)))


def _check_svg(data: bytes) -> None:
    """Raise ValueError unless the data are SVG that runs no script and needs no other file."""
    try:
        root = fromstring(data.decode("utf-8-sig").lstrip())
    except (ParseError, UnicodeDecodeError) as error:
        raise ValueError("it is not valid SVG in UTF-8") from error
    if root.tag != "{http://www.w3.org/2000/svg}svg":
        raise ValueError("it is not valid SVG")
    for node in root.iter():
        tag = node.tag.rpartition("}")[2]
        if tag in ("script", "foreignObject"):
            raise ValueError("the SVG file contains a script or HTML")
        addresses = [value.strip() for name, value in node.items() if name.endswith("href")]
        if tag != "a" and not all(address.startswith(("#", "data:")) for address in addresses):
            raise ValueError("the SVG file needs another file, which must be embedded in it")
