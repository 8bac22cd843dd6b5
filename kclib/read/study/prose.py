"""The analyst's Markdown, made self-contained."""

import base64
import posixpath
import re
from pathlib import Path
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.common.utils import unescapeAll

from kclib.errors import InputError
from kclib.read.faults import Faults, quoted
from kclib.read.files.encoding import decode
from kclib.read.files.opening import File, open_inside
from kclib.study import Source

_TYPES = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg", b"GIF8": "gif"}
_DESTINATION = re.compile(
    r"(!\[(?:[^][]|\[[^][]*\])*\]\(\s*|^ {0,3}\[[^][\n]+\]:\s*)(<[^<>\n]*>|(?:[^\s()]|\([^\s()]*\))+)", re.MULTILINE
)


class _Parser(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        """See every image, since one that is passed over here might be fetched by a renderer."""
        return True

    def normalizeLink(self, url: str) -> str:
        return url


def read_prose(folder: Path, name: str) -> tuple[str, list[Source]]:
    """The text with its images as data: URIs, and the files that it was made from."""
    file = open_inside(folder, name)
    text, decisions = decode(file)
    sources, uris, faults = [file.source(decisions)], {}, Faults()
    for address in _images(file, text):
        with faults.at(f"{file.path}, image {quoted(address)}"):
            path = posixpath.join(posixpath.dirname(file.name), unquote(address).replace("\\", "/"))
            image = open_inside(folder, address if ":" in address else path)
            uris[address] = f"data:image/{_type(image)};base64,{base64.b64encode(image.data).decode()}"
            sources.append(image.source())
    faults.check()
    text = _DESTINATION.sub(lambda m: m[1] + uris.get(unescapeAll(m[2].strip("<>")), m[2]), text)
    for address in _images(file, text):
        faults.add(f"{file.path}, image {quoted(address)}", "it cannot be embedded. Write ![caption](file.png).")
    faults.check()
    return text, list(dict.fromkeys(sources))


def _images(file: File, text: str) -> list[str]:
    """The addresses of the images that are not embedded."""
    tokens = [token for block in _Parser().parse(text) for token in (block, *(block.children or ()))]
    if any(t.type.startswith("html") and re.search(r"<(?:img|image|picture)\b", t.content, re.I) for t in tokens):
        raise InputError(f"{file.path}: an image is written in HTML. Write ![caption](file.png).")
    addresses = [str(token.attrs["src"]) for token in tokens if token.type == "image"]
    return [address for address in dict.fromkeys(addresses) if not address.startswith("data:image/")]


def _type(image: File) -> str:
    for mark, name in _TYPES.items():
        if image.data.startswith(mark):
            return name
    if b"<svg" not in image.data[:4000]:
        raise InputError("it is not a PNG, JPEG, GIF or SVG image. Save it as PNG.")
    if re.search(rb"""<image\b[^>]*href\s*=\s*["'](?!data:)|<!ENTITY[^>]*SYSTEM""", image.data):
        raise InputError("the SVG refers to other files. Embed them in it, or save it as PNG.")
    return "svg+xml"
