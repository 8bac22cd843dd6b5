"""The images of the analyst's Markdown: finding them, and embedding their files."""

import base64
import re
from collections.abc import Mapping
from html import unescape

from markdown_it.common.utils import unescapeAll

from kclib.errors import InputError
from kclib.markdown import is_table_file
from kclib.markdown.comments import without_comments
from kclib.markdown.parser import in_code, parser, walk
from kclib.markdown.tags import image_sources
from kclib.markdown.text_parts import without_image_data
from kclib.read.files.opening import File

# The caption within ![…], which may have escaped characters and one level of brackets.
CAPTION = r"(?:\\.|[^][\\]|\[[^][]*\])*"
_ADDRESS = r"<[^<>\n]*>|(?:[^\s()]|\([^\s()]*\))+"
# In both patterns, group 1 leads up to an address and group 2 is the address.
_MARKDOWN_ADDRESS = re.compile(
    rf"(!\[{CAPTION}\]\(\s*|^ {{0,3}}\[[^][\n]+\]:\s*)({_ADDRESS})", re.MULTILINE
)
_HTML_ADDRESS = re.compile(
    r"""(<img\b[^<>]*?\ssrc\s*=\s*)("[^"]*"|'[^']*'|[^\s"'<>]+)""", re.IGNORECASE
)
_TYPE_BY_FIRST_BYTES = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg", b"GIF8": "gif"}
_SVG_NAMES_FILE = re.compile(rb"""<image\b[^>]*href\s*=\s*["'](?!data:)|<!ENTITY[^>]*SYSTEM""")


def linked_images(text: str) -> dict[str, str]:
    """The address of each image that is not embedded, with the word for it in a message."""
    if not re.search(r"(?i)!\[|<img", text):
        return {}
    images = {}
    for token in walk(parser().parse(without_comments(text))):
        if token.type == "image":
            images[str(token.attrs["src"])] = "image"
        elif token.type.startswith("html"):
            images |= dict.fromkeys(image_sources(token.content), "HTML image")
    return {
        address: kind for address, kind in images.items() if not address.startswith("data:image/")
    }


def data_uri(image: File) -> str:
    """An address that contains the image itself."""
    return f"data:image/{_image_type(image)};base64,{base64.b64encode(image.data).decode()}"


def with_data_uris(text: str, uris: Mapping[str, str]) -> str:
    """The text with these data URIs in place of the addresses, except within code."""

    def replaced(match: re.Match[str], address: str, quote: str) -> str:
        before = without_image_data(match.string[: match.start(2)])
        after = without_image_data(match.string[match.start(2) :])
        if address not in uris or in_code(before + after, len(before)):
            return match[0]
        return f"{match[1]}{quote}{uris[address]}{quote}"

    def in_html(match: re.Match[str]) -> str:
        address = unescape(match[2].strip("\"'"))
        return replaced(match, address, quote='"')

    def in_markdown(match: re.Match[str]) -> str:
        address = parser().normalizeLink(unescapeAll(match[2].strip("<>")))
        return replaced(match, address, quote="")

    text = _HTML_ADDRESS.sub(in_html, text)
    return _MARKDOWN_ADDRESS.sub(in_markdown, text)


def _image_type(image: File) -> str:
    """The media subtype, which is found from the content and not from the file's name."""
    for first_bytes, subtype in _TYPE_BY_FIRST_BYTES.items():
        if image.data.startswith(first_bytes):
            return subtype
    if is_table_file(image.name):
        raise InputError(
            "the file is not a PNG, JPEG, GIF or SVG image. To include a table, write "
            "![caption](file.xlsx)."
        )
    if b"<svg" not in image.data[:4000]:
        raise InputError("the file is not a PNG, JPEG, GIF or SVG image. Save it as PNG.")
    if _SVG_NAMES_FILE.search(image.data):
        raise InputError(
            "the SVG image refers to other files. Embed those files in the image, or save it as "
            "PNG."
        )
    return "svg+xml"
