"""Images from files, attachments and outputs, checked and embedded as data URIs."""

import base64
import re
from collections.abc import Mapping
from io import BytesIO
from pathlib import Path
from urllib.parse import unquote, unquote_to_bytes
from xml.etree.ElementTree import Element, ParseError, fromstring

from PIL import Image

from kclib.document.blocks import data_uri
from kclib.document.markup import element, problem

SVG = "image/svg+xml"
Attachments = Mapping[str, Mapping[str, str]]


def embed(part: Element, folder: Path, attachments: Attachments, confined: bool) -> Element:
    """Embed each image of `part`, or put a note in its place. If `confined`, read only within `folder`.

    A paragraph that is only an image becomes a figure, with the image's title as its caption.
    """
    for image in list(part.iter("img")):
        source = image.attrib["src"]
        try:
            _store(image, _load(source, folder, attachments, confined))
        except ValueError as error:
            name = "an image" if source.startswith("data:") else f"the image {unquote(source)}"
            note = problem(f"{name} ({error})")
            image.tag, image.text, image.attrib = note.tag, note.text, note.attrib
    if part.tag == "p" and [child.tag for child in part] == ["img"] and not (part.text or part[0].tail):
        title = part[0].attrib.pop("title")
        caption = [element("figcaption", title)] if title else []
        return element("figure", "", part[0], *caption, class_="figure")
    return part


def decode(uri: str) -> tuple[str, bytes]:
    """The type and the content of a data URI."""
    header, _, content = uri.partition(",")
    data = unquote_to_bytes(content)
    return header[5:].partition(";")[0], base64.b64decode(data) if header.endswith(";base64") else data


def svg_source(image: Element) -> str:
    """The source of an embedded image if it is SVG, and otherwise nothing."""
    uri = image.attrib["src"]
    return decode(uri)[1].decode("utf-8") if uri.startswith(f"data:{SVG}") else ""


def _load(source: str, folder: Path, attachments: Attachments, confined: bool) -> bytes:
    if source.startswith("data:"):
        return decode(source)[1]
    name = unquote(source)
    if name.startswith("attachment:"):
        for content in attachments.get(name.removeprefix("attachment:"), {}).values():
            return content.encode("utf-8") if content.lstrip().startswith("<") else base64.b64decode(content)
        raise ValueError("the cell has no such attachment")
    try:
        # On Windows, merely resolving a network path contacts its server.
        if confined and (Path(name).anchor or not (folder / name).resolve().is_relative_to(folder.resolve())):
            raise ValueError("it is outside the notebook's folder")
        return (folder / name).read_bytes()
    except OSError as error:
        raise ValueError("the file cannot be read") from error


def _store(image: Element, data: bytes) -> None:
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
