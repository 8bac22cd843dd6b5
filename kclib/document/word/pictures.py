"""The images of a Word file.

An SVG drawing goes in as a PNG, which needs no font of the reader's and looks the same everywhere.
"""

from io import BytesIO
from typing import NamedTuple
from xml.etree.ElementTree import Element

from PIL import ExifTags, Image, ImageOps
from typst import TypstError

from kclib.document.elements import decode, svg_source
from kclib.document.pdf import compiler
from kclib.document.word.ooxml import render
from kclib.document.word.sizes import TEXT_HEIGHT

_EMU_PER_POINT = 12700  # Word measures pictures in "English metric units".
_POINTS_PER_CSS_PIXEL = 0.75
_SMALLEST_SCALE = 0.75  # At this scale, the labels of a figure are about 7 pt.
_TALLEST = TEXT_HEIGHT - 70  # This leaves room for a caption.


class _Bitmap(NamedTuple):
    """An upright PNG or JPEG file, which every version of Word can show."""

    ending: str
    data: bytes
    width: int  # in pixels
    height: int


def drawing(image: Element, room: float, height: float | None, files: dict[str, bytes]) -> str:
    """The XML for an image. Raises ValueError if the image cannot be converted.

    Parameters
    ----------
    image : Element
        An `img`. It gets its natural size, unless that exceeds the page.
    room : float
        The greatest width, in points.
    height : float or None
        The height, in points, to which a drawing shrinks if it is only a little higher.
    files : dict of str to bytes
        The picture files of the document. The file of this image is added.
    """
    svg = svg_source(image)
    try:
        data = compiler.png(svg) if svg else decode(image.attrib["src"])[1]
    except TypstError as error:
        raise ValueError(error.message) from error
    bitmap = _bitmap(data)
    number = len(files) + 1
    file = f"image{number}.{bitmap.ending}"
    files[file] = bitmap.data
    width = _printed_width(image, bitmap, room, height)
    return render(
        "picture.xml",
        number=number,
        file=file,
        alt=image.get("alt", ""),
        cx=round(width * _EMU_PER_POINT),
        cy=round(width * bitmap.height / bitmap.width * _EMU_PER_POINT),
    )


def _printed_width(image: Element, bitmap: _Bitmap, room: float, height: float | None) -> float:
    """The width of an image on the page, in points."""
    has_given_width = "width" in image.attrib
    if has_given_width:
        natural = int(image.attrib["width"]) * _POINTS_PER_CSS_PIXEL
    else:
        natural = bitmap.width * 72 / compiler.DPI
    width = min(natural, room, _TALLEST * bitmap.width / bitmap.height)
    if height and not has_given_width:
        shrunk = height * bitmap.width / bitmap.height
        if _SMALLEST_SCALE * width <= shrunk < width:
            return shrunk
    return width


def _bitmap(data: bytes) -> _Bitmap:
    """An image file as it is, or converted if it has another format or has to be turned upright."""
    with Image.open(BytesIO(data)) as picture:
        if picture.format == "PNG":
            return _Bitmap("png", data, *picture.size)
        is_photograph = picture.format in ("JPEG", "MPO")
        if is_photograph and picture.getexif().get(ExifTags.Base.Orientation, 1) == 1:
            return _Bitmap("jpeg", data, *picture.size)
        upright = ImageOps.exif_transpose(picture)
    output = BytesIO()
    if is_photograph:
        upright.save(output, "JPEG", quality=95)
        return _Bitmap("jpeg", output.getvalue(), *upright.size)
    upright.convert("RGBA").save(output, "PNG")
    return _Bitmap("png", output.getvalue(), *upright.size)
