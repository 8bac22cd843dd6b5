"""Reading the analyst's Markdown, with the images and tables that it names embedded in it."""

import posixpath
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from textwrap import indent
from urllib.parse import unquote

from markdown_it.common.utils import unescapeAll

from kclib.markdown import escape, is_table_file
from kclib.markdown.comments import with_mark, without_comments
from kclib.markdown.parser import in_code, parser
from kclib.markdown.syntax import ATTRIBUTES, attributes
from kclib.markdown.text_parts import RESULTS_MARK, text_parts, without_image_data
from kclib.read.faults import Faults, quoted
from kclib.read.files.encoding import decode
from kclib.read.files.opening import File, open_inside
from kclib.read.study.annex import read_annex
from kclib.read.study.images import CAPTION, data_uri, linked_images, with_data_uris
from kclib.study import Source

# ![caption](address "title"){attributes}. Unlike in standard Markdown, the address may have
# spaces, as a name that is copied from a folder has.
_FILE_LINK = re.compile(
    rf"(?<!\\)!\[(?P<caption>{CAPTION})\]"
    r"""\(\s*(?P<address><[^<>\n]*>|(?:[^()"\n]|\([^()\n]*\))+?)"""
    r"""(?:\s+"(?P<title>[^"\n]*)")?\s*\)"""
    rf"(?: *(?P<attributes>{ATTRIBUTES.pattern}))?"
)
# The start of a line that is indented, or is an item of a list.
_MARGIN = re.compile(r" *(?:[-*+]|\d+[.)]) +| +")
# A character of a private area of Unicode, which marks where a comment was.
_COMMENT_TRACE = "\U000f0023"

# Makes the code of a table from its file's name, caption, sheet and label.
TableCode = Callable[[str, str, str | None, str | None], str]


def read_prose(folder: Path, name: str) -> tuple[str, list[Source]]:
    """The text with its images and tables embedded and no comments, and the files that it used."""
    file = open_inside(folder, name)
    text, decisions = decode(file)
    embedder = _Embedder(folder, file)
    text = _FILE_LINK.sub(embedder.embed_table, _without_empty_sections(text))
    text = embedder.embed_images(text)
    embedder.faults.check()
    _check_no_images_left(file, text)
    sources = dict.fromkeys([file.source(decisions), *embedder.sources])
    return text if text.strip() else "", [replace(source, of_text=True) for source in sources]


def _check_no_images_left(file: File, text: str) -> None:
    """The report typesets each part of the text separately, so no part may still name a file."""
    faults = Faults()
    for part in dict.fromkeys(text_parts(without_image_data(text)).values()):
        for address, kind in linked_images(part).items():
            place = f"{file.path}, {kind} {quoted(address)}"
            faults.add(
                place, "the image cannot be embedded in this form. Write ![caption](file.png)."
            )
    faults.check()


def read_for_notebook(folder: Path, name: str, table_code: TableCode) -> str:
    """The text with its comments, its images embedded, and code in place of each table's file."""
    file = open_inside(folder, name)
    text, _ = decode(file)
    text = with_mark(text, RESULTS_MARK)
    printed = without_comments(text)
    embedder = _Embedder(folder, file, table_code)

    def embed_if_printed(link: re.Match[str]) -> str:
        return embedder.embed_table(link) if link[0] in printed else link[0]

    return embedder.embed_images(_FILE_LINK.sub(embed_if_printed, text))


def markdown_table(
    folder: Path, name: str, sheet: str | None, caption: str = "", label: str | None = None
) -> tuple[str, Source]:
    """A file's table and its footnotes as Markdown, in which each cell stays plain text."""
    table, source = read_annex(folder, name, sheet=sheet)
    rule = "|" + "---|" * len(table.head)
    lines = [_markdown_row(table.head), rule, *map(_markdown_row, table.rows)]
    blocks = ["\n".join(lines)]
    if label:
        caption = f"{caption} {{#{label}}}".strip()
    if caption:
        blocks.append(f": {caption}")
    if table.note:
        blocks.append(escape(table.note))
    return "\n\n".join(blocks), source


def _markdown_row(cells: Iterable[str]) -> str:
    return "| " + " | ".join(map(escape, cells)) + " |"


class _Embedder:
    """Puts the files that one text names into that text, and collects their faults and sources."""

    def __init__(self, folder: Path, file: File, table_code: TableCode | None = None) -> None:
        self.folder = folder
        self.file = file
        self.table_code = table_code
        self.faults = Faults()
        self.sources: list[Source] = []

    def file_name(self, address: str) -> str:
        """A file's name within the study's folder, from its address in the text."""
        name = unquote(address).replace("\\", "/")
        if ":" in name:
            return name  # a web address or a drive, which opening the file refuses
        return posixpath.join(posixpath.dirname(self.file.name), name)

    def embed_table(self, link: re.Match[str]) -> str:
        """The text that replaces `![Caption](file.xlsx){#label}`. An image's link is kept."""
        text = link.string
        address = unescapeAll(link["address"].strip("<>"))
        if address.startswith("data:") or in_code(text, link.start()):
            return link[0]
        if not is_table_file(address):
            return _standard_image_link(link)
        name = self.file_name(address)
        options = attributes(link["attributes"] or "")
        sheet = options.get("sheet")
        label = options.get("id")
        caption = escape(link["title"]) if link["title"] else " ".join(link["caption"].split())
        start_of_line = text.rfind("\n", 0, link.start()) + 1
        margin = _MARGIN.match(text, start_of_line)
        if self.table_code and not margin:
            return self.table_code(name, caption, sheet, label)
        with self.faults.at(f"{self.file.path}, table {quoted(address)}"):
            table, source = markdown_table(self.folder, name, sheet, caption, label)
            self.sources.append(source)
            width = len(margin[0]) if margin else 0
            return "\n\n" + indent(table, " " * width) + "\n\n"
        return ""

    def embed_images(self, text: str) -> str:
        """The text with the content of each image in place of its address."""
        uris = {}
        for address, kind in linked_images(text).items():
            with self.faults.at(f"{self.file.path}, {kind} {quoted(unquote(address))}"):
                image = open_inside(self.folder, self.file_name(address))
                uris[address] = data_uri(image)
                self.sources.append(image.source())
        return with_data_uris(text, uris)


def _standard_image_link(link: re.Match[str]) -> str:
    """The link with <…> around a file name that has spaces, as standard Markdown needs."""
    address = link["address"]
    if " " in address and re.fullmatch(r"[^<'].*\.\w{3,4}", address):
        return link[0].replace(f"]({address}", f"](<{address}>")
    return link[0]


def _without_empty_sections(text: str) -> str:
    """The text without its comments, and without each section that has nothing but comments."""
    lines = without_comments(text, RESULTS_MARK, _COMMENT_TRACE).split("\n")
    levels = _heading_levels("\n".join(lines).replace(_COMMENT_TRACE, ""))
    # From the last section to the first, so that a section with only empty subsections is empty.
    for start in sorted(levels, reverse=True):
        end = _end_of_section(lines, levels, start)
        content = "".join(lines[start + 1 : end])
        if _COMMENT_TRACE in content and not content.replace(_COMMENT_TRACE, "").strip():
            lines[start:end] = [_COMMENT_TRACE] * (end - start)
    kept = [line for line in lines if line.strip() != _COMMENT_TRACE]
    return "\n".join(kept).replace(_COMMENT_TRACE, "")


def _heading_levels(text: str) -> dict[int, int]:
    """The level of each heading that is outside lists and quotations, by the index of its line."""
    levels = {}
    for token in parser().parse(text):
        if token.type == "heading_open" and token.map and token.level == 0:
            levels[token.map[0]] = int(token.tag.removeprefix("h"))
    return levels


def _end_of_section(lines: list[str], levels: dict[int, int], start: int) -> int:
    """The index of the first line after the section whose heading is at `start`."""
    for index in range(start + 1, len(lines)):
        begins_next_section = index in levels and levels[index] <= levels[start]
        if begins_next_section or lines[index] == RESULTS_MARK:
            return index
    return len(lines)
