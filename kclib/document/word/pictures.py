"""Images. A drawing goes in as a PNG, which needs no typeface of the reader's and looks the same everywhere."""

from io import BytesIO
from xml.etree.ElementTree import Element

from PIL import ExifTags, Image, ImageOps
from typst import TypstError

from kclib.document.elements import decode, svg_source
from kclib.document.pdf import compiler
from kclib.document.word.ooxml import render
from kclib.document.word.sizes import TEXT_HEIGHT

_EMU = 12700  # in a point
_SHRUNK = 0.75  # of its size, at which a drawing's labels are about 7 pt
_TALLEST = TEXT_HEIGHT - 70  # leaves room for a caption


def drawing(image: Element, room: float, height: float | None, files: dict[str, bytes]) -> str:
    """An image at its natural size, unless that exceeds the page or `room` points. May raise ValueError.

    Its file is added to `files`.
    """
    svg = svg_source(image)
    try:
        kind, data, (across, down) = _bitmap(
            compiler.png(svg) if svg else decode(image.attrib["src"])[1]
        )
    except TypstError as error:
        raise ValueError(error.message) from error
    file = f"image{len(files) + 1}.{kind}"
    files[file] = data
    natural = (
        int(image.attrib["width"]) * 0.75 if "width" in image.attrib else across * 72 / compiler.DPI
    )
    width = min(natural, room, _TALLEST * across / down)
    if height and "width" not in image.attrib and _SHRUNK * width <= height * across / down < width:
        width = height * across / down
    cx, cy = round(width * _EMU), round(width * down / across * _EMU)
    return render(
        "picture.xml", number=len(files), file=file, alt=image.get("alt", ""), cx=cx, cy=cy
    )


def _bitmap(data: bytes) -> tuple[str, bytes, tuple[int, int]]:
    """The kind, the content and the pixels of an upright PNG or JPEG, which every version of Word shows."""
    with Image.open(BytesIO(data)) as picture:
        if picture.format == "PNG":
            return "png", data, picture.size
        photograph = picture.format in ("JPEG", "MPO")
        if photograph and picture.getexif().get(ExifTags.Base.Orientation, 1) == 1:
            return "jpeg", data, picture.size
        upright = ImageOps.exif_transpose(picture)
    output = BytesIO()
    if photograph:
        upright.save(output, "JPEG", quality=95)
    else:
        upright.convert("RGBA").save(output, "PNG")
    return "jpeg" if photograph else "png", output.getvalue(), upright.size
