"""Images. An SVG goes in with a PNG of itself, for the programs that show no SVG."""

import re
from io import BytesIO
from xml.etree.ElementTree import Element

from PIL import ExifTags, Image, ImageOps
from typst import TypstError

from kclib.document import fonts
from kclib.document.elements import decode, svg_source
from kclib.document.pdf import compiler
from kclib.document.word.ooxml import NAMESPACES, tag
from kclib.document.word.styles import TEXT_FONT, TEXT_HEIGHT

_DPI = 200  # of compiler.png
_EMU = 12700  # in a point
_SVG_EXTENSION = "{96DAC541-7B7A-43D3-8B79-37D633B846F1}"
_FONTS = {fonts.FAMILY: TEXT_FONT, fonts.SPARE_FAMILY: TEXT_FONT, "DejaVu Sans": "Arial"}
_SHRUNK = 0.75  # of its size, at which a drawing's labels are about 7 pt
_TALLEST = TEXT_HEIGHT - 70  # leaves room for a caption


class Pictures:
    def __init__(self) -> None:
        self.files: dict[str, bytes] = {}
        self._count = 0

    def drawing(self, image: Element, room: float, height: float | None) -> str:
        """An image at its natural size, unless that exceeds the page or `room` points. May raise ValueError."""
        self._count += 1
        if svg := svg_source(image):
            try:
                kind, data, pixels = _bitmap(compiler.png(svg))
            except TypstError as error:
                raise ValueError(error.message) from error
            vector = tag("asvg:svgBlip", r_embed=self._store("svg", _in_words_fonts(svg).encode("utf-8")))
            extension = tag("a:extLst", tag("a:ext", vector, uri=_SVG_EXTENSION))
        else:
            kind, data, pixels = _bitmap(decode(image.attrib["src"])[1])
            extension = ""
        natural = int(image.attrib["width"]) * 0.75 if "width" in image.attrib else pixels[0] * 72 / _DPI
        width = min(natural, room, _TALLEST * pixels[0] / pixels[1])
        if height and "width" not in image.attrib and _SHRUNK * width <= height * pixels[0] / pixels[1] < width:
            width = height * pixels[0] / pixels[1]
        extent = {"cx": round(width * _EMU), "cy": round(width * pixels[1] / pixels[0] * _EMU)}
        name = f"Picture {self._count}"
        picture = tag(
            "pic:pic",
            tag("pic:nvPicPr", tag("pic:cNvPr", id=self._count, name=name), "<pic:cNvPicPr/>"),
            tag(
                "pic:blipFill",
                tag("a:blip", extension, r_embed=self._store(kind, data)),
                tag("a:stretch", "<a:fillRect/>"),
            ),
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

    def _store(self, kind: str, data: bytes) -> str:
        name = f"image{self._count}.{kind}"
        self.files[name] = data
        return name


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


def _in_words_fonts(svg: str) -> str:
    """Word draws an SVG's text in an installed font, and matplotlib's fonts are not installed."""
    svg = re.sub(r"@font-face\s*\{[^}]*\}", "", svg)
    for ours, installed in _FONTS.items():
        svg = re.sub(rf"font-family: '{ours}'[^;\"<>]*", f"font-family: '{installed}'", svg)
    return svg
