"""Images. A drawing goes in as a PNG, which needs no typeface of the reader's and looks the same everywhere."""

from io import BytesIO
from xml.etree.ElementTree import Element

from PIL import ExifTags, Image, ImageOps
from typst import TypstError

from kclib.document.elements import decode, svg_source
from kclib.document.pdf import compiler
from kclib.document.word.ooxml import NAMESPACES, tag
from kclib.document.word.styles import TEXT_HEIGHT

_EMU = 12700  # in a point
_SHRUNK = 0.75  # of its size, at which a drawing's labels are about 7 pt
_TALLEST = TEXT_HEIGHT - 70  # leaves room for a caption


class Pictures:
    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self._count = 0

    def drawing(self, image: Element, room: float, height: float | None) -> str:
        """An image at its natural size, unless that exceeds the page or `room` points. May raise ValueError."""
        self._count += 1
        svg = svg_source(image)
        try:
            kind, data, pixels = _bitmap(compiler.png(svg) if svg else decode(image.attrib["src"])[1])
        except TypstError as error:
            raise ValueError(error.message) from error
        file = f"image{self._count}.{kind}"
        self.files[file] = data
        natural = int(image.attrib["width"]) * 0.75 if "width" in image.attrib else pixels[0] * 72 / compiler.DPI
        width = min(natural, room, _TALLEST * pixels[0] / pixels[1])
        if height and "width" not in image.attrib and _SHRUNK * width <= height * pixels[0] / pixels[1] < width:
            width = height * pixels[0] / pixels[1]
        extent = {"cx": round(width * _EMU), "cy": round(width * pixels[1] / pixels[0] * _EMU)}
        name = f"Picture {self._count}"
        picture = tag(
            "pic:pic",
            tag("pic:nvPicPr", tag("pic:cNvPr", id=self._count, name=name), "<pic:cNvPicPr/>"),
            tag("pic:blipFill", tag("a:blip", r_embed=file), tag("a:stretch", "<a:fillRect/>")),
            tag(
                "pic:spPr",
                tag("a:xfrm", tag("a:off", x=0, y=0), tag("a:ext", **extent)),
                tag("a:prstGeom", "<a:avLst/>", prst="rect"),
            ),
        )
        inline = tag(
            "wp:inline",
            tag("wp:extent", **extent),
            tag("wp:docPr", id=self._count, name=name, descr=image.get("alt", "")),
            tag("wp:cNvGraphicFramePr", tag("a:graphicFrameLocks", noChangeAspect=1)),
            tag("a:graphic", tag("a:graphicData", picture, uri=NAMESPACES["pic"])),
            **dict.fromkeys(("distT", "distB", "distL", "distR"), 0),
        )
        return tag("w:drawing", inline)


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
