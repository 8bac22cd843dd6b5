"""The analyst's Markdown, made self-contained."""

import base64
import posixpath
import re
from collections.abc import Callable
from dataclasses import replace
from html import unescape
from pathlib import Path
from textwrap import indent
from urllib.parse import unquote

from markdown_it.common.utils import unescapeAll

from kclib.errors import InputError
from kclib.markdown import escape, is_table_file
from kclib.markdown.comments import with_mark, without_comments
from kclib.markdown.parser import ATTRIBUTES, attributes, in_code, parser, walk
from kclib.markdown.tags import image_sources
from kclib.markdown.text_parts import RESULTS_MARK, text_parts, without_image_data
from kclib.read.faults import Faults, quoted
from kclib.read.files.encoding import decode
from kclib.read.files.opening import File, open_inside
from kclib.read.study.annex import read_annex
from kclib.study import Source

_TYPES = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg", b"GIF8": "gif"}
_WORDS = r"(?:\\.|[^][\\]|\[[^][]*\])*"
_ADDRESS = r"<[^<>\n]*>|(?:[^\s()]|\([^\s()]*\))+"
_DESTINATION = re.compile(
    rf"(!\[{_WORDS}\]\(\s*|^ {{0,3}}\[[^][\n]+\]:\s*)({_ADDRESS})", re.MULTILINE
)
_HTML_SOURCE = re.compile(
    r"""(<img\b[^<>]*?\ssrc\s*=\s*)("[^"]*"|'[^']*'|[^\s"'<>]+)""", re.IGNORECASE
)
# A file's name may have spaces here, as one that is copied from a folder has.
_FILE = re.compile(
    rf"""(?<!\\)!\[(?P<caption>{_WORDS})\]\(\s*(?P<address><[^<>\n]*>|(?:[^()"\n]|\([^()\n]*\))+?)"""
    rf"""(?:\s+"(?P<title>[^"\n]*)")?\s*\)(?: *(?P<attributes>{ATTRIBUTES.pattern}))?"""
)
TableCode = Callable[
    [str, str, str | None, str | None], str
]  # from its name, caption, sheet and label


def read_prose(folder: Path, name: str) -> tuple[str, list[Source]]:
    """The text with its images and tables in it and no comments, and the files that it was made from."""
    file = open_inside(folder, name)
    text, decisions = decode(file)
    reader = _Reader(folder, file)
    text = reader.embed_images(_FILE.sub(reader.table, _filled_sections(text)))
    reader.faults.check()
    # The report sets the parts apart, and must find no file's name in any.
    for part in dict.fromkeys(text_parts(without_image_data(text)).values()):
        for address, kind in _images(part).items():
            place = f"{file.path}, {kind} {quoted(address)}"
            reader.faults.add(place, "it cannot be embedded. Write ![caption](file.png).")
    reader.faults.check()
    sources = dict.fromkeys([file.source(decisions), *reader.sources])
    return text if text.strip() else "", [replace(source, of_text=True) for source in sources]


def read_for_notebook(folder: Path, name: str, table_code: TableCode) -> str:
    """The text with its images in it, its comments, and what `table_code` makes of each table's file."""
    file = open_inside(folder, name)
    text, reader = with_mark(decode(file)[0], RESULTS_MARK), _Reader(folder, file, table_code)
    printed = without_comments(text)
    return reader.embed_images(
        _FILE.sub(lambda match: reader.table(match) if match[0] in printed else match[0], text)
    )


def markdown_table(
    folder: Path, name: str, sheet: str | None, caption: str = "", label: str | None = None
) -> tuple[str, Source]:
    """A file's table and its footnotes as Markdown, in which each cell stays text."""
    table, source = read_annex(folder, name, sheet=sheet)
    head, *rows = ("| " + " | ".join(map(escape, row)) + " |" for row in (table.head, *table.rows))
    blocks = ["\n".join([head, "|" + "---|" * len(table.head), *rows])]
    if caption := f"{caption} {{#{label}}}".strip() if label else caption:
        blocks.append(f": {caption}")
    if table.note:
        blocks.append(escape(table.note))
    return "\n\n".join(blocks), source


class _Reader:
    def __init__(self, folder: Path, file: File, table_code: TableCode | None = None) -> None:
        self.folder, self.file, self.table_code = folder, file, table_code
        self.faults = Faults()
        self.sources: list[Source] = []

    def name(self, address: str) -> str:
        """A file's name within the study's folder, from its address in the text."""
        name = unquote(address).replace("\\", "/")
        return name if ":" in name else posixpath.join(posixpath.dirname(self.file.name), name)

    def table(self, match: re.Match[str]) -> str:
        """`![Caption](file.xlsx){#label}` as a table with its caption."""
        address, text = unescapeAll(match["address"].strip("<>")), match.string
        if address.startswith("data:") or in_code(text, match.start()):
            return match[0]
        if not is_table_file(address):
            if " " in match["address"] and re.fullmatch(r"[^<'].*\.\w{3,4}", match["address"]):
                return match[0].replace(f"]({match['address']}", f"](<{match['address']}>")
            return match[0]
        name, given = self.name(address), attributes(match["attributes"] or "")
        caption = escape(match["title"]) if match["title"] else " ".join(match["caption"].split())
        margin = re.compile(r" *(?:[-*+]|\d+[.)]) +| +").match(
            text, text.rfind("\n", 0, match.start()) + 1
        )
        if self.table_code and not margin:
            return self.table_code(name, caption, given.get("sheet"), given.get("id"))
        with self.faults.at(f"{self.file.path}, table {quoted(address)}"):
            table, source = markdown_table(
                self.folder, name, given.get("sheet"), caption, given.get("id")
            )
            self.sources.append(source)
            return "\n\n" + indent(table, " " * len(margin[0] if margin else "")) + "\n\n"
        return ""

    def embed_images(self, text: str) -> str:
        uris = {}
        for address, kind in _images(text).items():
            with self.faults.at(f"{self.file.path}, {kind} {quoted(unquote(address))}"):
                image = open_inside(self.folder, self.name(address))
                uris[address] = (
                    f"data:image/{_type(image)};base64,{base64.b64encode(image.data).decode()}"
                )
                self.sources.append(image.source())

        def embedded(match: re.Match[str], address: str, quote: str = "") -> str:
            before, after = map(
                without_image_data, (match.string[: match.start(2)], match.string[match.start(2) :])
            )
            if address not in uris or in_code(before + after, len(before)):
                return match[0]
            return f"{match[1]}{quote}{uris[address]}{quote}"

        text = _HTML_SOURCE.sub(lambda m: embedded(m, unescape(m[2].strip("\"'")), '"'), text)
        return _DESTINATION.sub(
            lambda m: embedded(m, parser().normalizeLink(unescapeAll(m[2].strip("<>")))), text
        )


def _filled_sections(text: str) -> str:
    """The text without its comments, and without each section that holds nothing but comments."""
    trace = "\U000f0023"
    lines = without_comments(text, RESULTS_MARK, trace).split("\n")
    tokens = parser().parse("\n".join(line.replace(trace, "") for line in lines))
    levels = {
        t.map[0]: int(t.tag[1])
        for t in tokens
        if t.type == "heading_open" and t.map and t.level == 0
    }
    for start, level in sorted(levels.items(), reverse=True):
        ends = (
            i
            for i in range(start + 1, len(lines))
            if levels.get(i, 9) <= level or lines[i] == RESULTS_MARK
        )
        end = next(ends, len(lines))
        if set("".join("".join(lines[start + 1 : end]).split())) == {trace}:
            lines[start:end] = [trace] * (end - start)
    kept = (line.replace(trace, "") for line in lines if line.strip() != trace)
    return "\n".join(kept)


def _images(text: str) -> dict[str, str]:
    """The addresses of the images that are not embedded, and what to call each."""
    found = {}
    for token in (
        walk(parser().parse(without_comments(text))) if re.search(r"(?i)!\[|<img", text) else ()
    ):
        if token.type == "image":
            found[str(token.attrs["src"])] = "image"
        elif token.type.startswith("html"):
            found |= dict.fromkeys(image_sources(token.content), "HTML image")
    return {
        address: kind for address, kind in found.items() if not address.startswith("data:image/")
    }


def _type(image: File) -> str:
    for mark, name in _TYPES.items():
        if image.data.startswith(mark):
            return name
    if is_table_file(image.name):
        raise InputError(
            "it is not a PNG, JPEG, GIF or SVG image. Write a table as ![caption](file.xlsx)."
        )
    if b"<svg" not in image.data[:4000]:
        raise InputError("it is not a PNG, JPEG, GIF or SVG image. Save it as PNG.")
    if re.search(rb"""<image\b[^>]*href\s*=\s*["'](?!data:)|<!ENTITY[^>]*SYSTEM""", image.data):
        raise InputError("the SVG refers to other files. Embed them in it, or save it as PNG.")
    return "svg+xml"
